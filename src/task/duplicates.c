#include "task/duplicates.h"

#include "parallel/run.h"
#include <stdlib.h>
#include <sys/param.h>

enum { KEYS_A_PASS = 1 << 22, BLOCK_ROWS = 8192 };

/* An open-addressed set, in which 0 marks a free slot. */
typedef struct {
    uint64_t *slots;
    size_t size, used;
    bool has_zero;
} key_set;

static bool add_is_repeat(key_set *set, uint64_t key) {
    if (key == 0) {
        bool had = set->has_zero;
        set->has_zero = true;
        return had;
    }
    size_t slot = (size_t)((key >> 32) * set->size >> 32);
    while (set->slots[slot] && set->slots[slot] != key)
        slot = slot + 1 < set->size ? slot + 1 : 0;
    if (set->slots[slot])
        return true;
    set->slots[slot] = key;
    set->used++;
    return false;
}

static emribank_status run_pass(const duplicate_search *search, uint64_t pass, uint64_t passes,
                                key_set *set, emribank_error *error) {
    uint64_t keys[BLOCK_ROWS];
    for (uint64_t first = 0; first < search->rows && !stop_requested(); first += BLOCK_ROWS) {
        size_t count = MIN(search->rows - first, BLOCK_ROWS);
        if (set->used + count >= set->size)
            return FAIL(error, EMRIBANK_INVALID, "the rows' hashes are not evenly spread");
        TRY(search->read_keys(search->context, first, count, keys, error));
        for (size_t i = 0; i < count; i++)
            if ((keys[i] & UINT32_MAX) * passes >> 32 == pass && add_is_repeat(set, keys[i]))
                search->found(search->context, first + i);
    }
    return EMRIBANK_OK;
}

emribank_status find_duplicates(const duplicate_search *search, emribank_error *error) {
    uint64_t passes = search->rows / KEYS_A_PASS + 1;
    emribank_status status = EMRIBANK_OK;
    for (uint64_t pass = team_rank(); pass < passes && status == EMRIBANK_OK; pass += team_size()) {
        key_set set = {.size = 2 * (search->rows / passes + BLOCK_ROWS)};
        set.slots = calloc(set.size, sizeof *set.slots);
        status = set.slots ? run_pass(search, pass, passes, &set, error) : FAIL_NO_MEMORY(error);
        free(set.slots);
    }
    return agree_or_stop(status, error);
}
