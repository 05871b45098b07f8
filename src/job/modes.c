#include "job/modes.h"
#include "job/value.h"
#include "job/words.h"
#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

/* Reads `22`, `(2,2)` or `(10, 10)`. */
static bool read_mode(char *item, emribank_lm *mode) {
    item = unwrap(item);
    if (is_digit(item[0]) && is_digit(item[1]) && !item[2]) {
        *mode = (emribank_lm){item[0] - '0', item[1] - '0'};
        return true;
    }
    char *comma = strchr(item, ',');
    uint64_t l = 0, m = 0;
    if (!comma)
        return false;
    *comma = '\0';
    bool read = parse_count(item, 0, EMRIBANK_MAX_L, &l, NULL) == EMRIBANK_OK &&
                parse_count(comma + 1, 0, EMRIBANK_MAX_L, &m, NULL) == EMRIBANK_OK;
    *mode = (emribank_lm){(int)l, (int)m};
    return read;
}

static emribank_status read_modes(char *list, size_t most, emribank_lm *modes, size_t *count,
                                  emribank_error *error) {
    /* Brackets round the whole are a list's, unless they hold one pair such as (2,2). From l = 21
     * a lone pair reads as two modes, so it needs both: [(22,21)]. */
    char pair[16];
    if (most > 0 && snprintf(pair, sizeof pair, "%s", list) < (int)sizeof pair &&
        read_mode(pair, modes) && modes->m >= 1 && modes->m <= modes->l && modes->l >= 2 &&
        modes->l < 21) {
        *count = 1;
        return EMRIBANK_OK;
    }
    *count = 0;
    for (char *rest = unwrap(list); rest;) {
        char *item = next_item(&rest, ",; \t"), as_typed[SHOWN_BYTES];
        if (!*item)
            continue;
        shown(item, as_typed);
        emribank_lm mode;
        if (!read_mode(item, &mode) || mode.l < 2 || mode.m < 1 || mode.m > mode.l)
            return FAIL(error, EMRIBANK_INVALID,
                        "'%s' is not a mode: write 22 or (2,2), with 1 <= m <= l and 2 <= l <= %d",
                        as_typed, EMRIBANK_MAX_L);
        for (size_t i = 0; i < *count; i++)
            if (modes[i].l == mode.l && modes[i].m == mode.m)
                return FAIL(error, EMRIBANK_INVALID, "the mode %s is listed twice", as_typed);
        if (*count == most)
            return FAIL(error, EMRIBANK_INVALID, "there are more than the limit of %zu modes",
                        most);
        modes[(*count)++] = mode;
    }
    return *count ? EMRIBANK_OK : FAIL(error, EMRIBANK_INVALID, "a mode is missing");
}

emribank_status parse_modes(const char *text, size_t most, emribank_lm *modes, size_t *count,
                            emribank_error *error) {
    char *copy = strdup(text);
    if (!copy)
        return FAIL_NO_MEMORY(error);
    emribank_status status = read_modes(unquote(make_plain(copy)), most, modes, count, error);
    free(copy);
    return status;
}
