#include "signal/tracks.h"

#include "numeric/error.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

/* A row climbs these lengths until it meets the tolerance. drift.simd.c needs them even. */
static const struct {
    size_t terms, amplitude_terms;
} ladder[] = {{16, 12}, {28, 22}, {48, 40}, {88, 80}, {160, 152}, {256, 256}};
enum { RUNGS = sizeof ladder / sizeof ladder[0] };

/* A follower's band starts this much wider than its guide's, and grows by at least as much. */
static const double WIDENING = 1.1;

/* The columns and series of one call of the generator. */
struct track_block {
    track_block *next;
    bool in_use;
    size_t bytes;
    double *numbers;
};

/* A row that is still to be made. */
typedef struct track_wish {
    size_t row, rung;
    double f_min_hz, f_max_hz, duration_s;
} track_wish;

enum { INPUT_COLUMNS = 6, OUTPUT_COLUMNS = 4 };

static emribank_status reset(track_set *set, size_t count, emribank_error *error) {
    for (track_block *block = set->blocks; block; block = block->next)
        block->in_use = false;
    set->count = 0;
    if (count > set->capacity) {
        free(set->rows);
        free(set->wishes);
        set->rows = calloc(count, sizeof *set->rows);
        set->wishes = calloc(count, sizeof *set->wishes);
        set->capacity = set->rows && set->wishes ? count : 0;
        if (!set->capacity)
            return FAIL_NO_MEMORY(error);
        for (size_t i = 0; i < count; i++)
            set->rows[i] = (emribank_template)EMRIBANK_TEMPLATE_INIT;
    }
    set->count = count;
    return EMRIBANK_OK;
}

emribank_status tracks_start(track_set *set, size_t count, const double *m1, const double *m2,
                             const double *q1, const double *q2, emribank_error *error) {
    TRY(reset(set, count, error));
    for (size_t i = 0; i < count; i++)
        set->rows[i].binary = (emribank_binary){m1[i], m2[i], q1[i], q2 ? q2[i] : 0};
    return EMRIBANK_OK;
}

emribank_status tracks_start_like(track_set *set, const track_set *other, const double *q2,
                                  emribank_error *error) {
    TRY(reset(set, other->count, error));
    for (size_t i = 0; i < other->count; i++) {
        set->rows[i].binary = other->rows[i].binary;
        if (q2)
            set->rows[i].binary.q2 = q2[i];
    }
    return EMRIBANK_OK;
}

void tracks_free(track_set *set) {
    while (set->blocks) {
        track_block *next = set->blocks->next;
        free(set->blocks->numbers);
        free(set->blocks);
        set->blocks = next;
    }
    free(set->rows);
    free(set->wishes);
}

/* NULL if there is no memory. */
static double *take_block(track_set *set, size_t bytes) {
    track_block **link = &set->blocks;
    while (*link && (*link)->in_use)
        link = &(*link)->next;
    if (!*link)
        *link = calloc(1, sizeof **link);
    track_block *block = *link;
    if (!block)
        return NULL;
    if (block->bytes < bytes) {
        free(block->numbers);
        block->numbers = malloc(bytes);
        block->bytes = block->numbers ? bytes : 0;
    }
    block->in_use = true;
    return block->numbers;
}

/* Makes the first `count` wishes, which are on one rung. */
static emribank_status grant(track_set *set, emribank_generator *generator, size_t count,
                             bool has_limits, emribank_error *error) {
    emribank_batch batch = EMRIBANK_BATCH_INIT;
    batch.count = count;
    batch.terms = ladder[set->wishes->rung].terms;
    batch.amplitude_terms = ladder[set->wishes->rung].amplitude_terms;
    size_t doubles = INPUT_COLUMNS + OUTPUT_COLUMNS + 2 * batch.terms;
    double *in = take_block(
        set, count * (doubles * sizeof(double) + batch.amplitude_terms * sizeof(float) + 1));
    if (!in)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const track_wish *wish = &set->wishes[i];
        const emribank_binary *b = &set->rows[wish->row].binary;
        double row[INPUT_COLUMNS] = {b->m1, b->m2, b->q1, b->q2, wish->f_min_hz, wish->f_max_hz};
        for (size_t column = 0; column < INPUT_COLUMNS; column++)
            in[column * count + i] = row[column];
    }
    batch.m1 = in;
    batch.m2 = batch.m1 + count;
    batch.q1 = batch.m2 + count;
    batch.q2 = batch.q1 + count;
    batch.f_min_hz = has_limits ? batch.q2 + count : NULL;
    batch.f_max_hz = has_limits ? batch.q2 + 2 * count : NULL;
    batch.f_lower = in + INPUT_COLUMNS * count;
    batch.f_final = batch.f_lower + count;
    batch.duration = batch.f_final + count;
    batch.total_phase = batch.duration + count;
    batch.time = batch.total_phase + count;
    batch.phase = batch.time + count * batch.terms;
    batch.amplitude = (void *)(batch.phase + count * batch.terms);
    batch.flags = (void *)(batch.amplitude + count * batch.amplitude_terms);
    TRY(emribank_generate(generator, &batch, error));
    for (size_t i = 0; i < count; i++)
        emribank_batch_row(&batch, i, &set->rows[set->wishes[i].row]);
    return EMRIBANK_OK;
}

/* Whether the row has stopped at f_max, and not at its ISCO, before the time wished for. */
static bool falls_short(const emribank_template *row, const track_wish *wish) {
    return wish->f_max_hz > 0 && row->duration < wish->duration_s &&
           row->f_final >= wish->f_max_hz * (1 - 1e-13);
}

/* Changes a wish that its row does not yet satisfy. */
static bool revise(const emribank_template *row, track_wish *wish) {
    if (falls_short(row, wish)) {
        /* The chirp quickens, so this rarely overshoots by much. */
        double growth = WIDENING * fmin(wish->duration_s / row->duration, 1e3);
        wish->f_max_hz = row->f_lower * exp(fmin(growth * log(row->f_final / row->f_lower), 60));
        return true;
    }
    return (row->flags & EMRIBANK_FLAG_TOLERANCE) && ++wish->rung < RUNGS;
}

static emribank_status grant_all(track_set *set, emribank_generator *generator, size_t count,
                                 bool has_limits, emribank_error *error) {
    track_wish *wishes = set->wishes;
    for (size_t rung = 0; count > 0;) {
        size_t on_rung = 0, kept = 0;
        for (size_t i = 0; i < count; i++) {
            if (wishes[i].rung == rung) {
                track_wish wish = wishes[i];
                wishes[i] = wishes[on_rung];
                wishes[on_rung++] = wish;
            }
        }
        if (on_rung == 0) {
            rung++;
            continue;
        }
        TRY(grant(set, generator, on_rung, has_limits, error));
        for (size_t i = 0; i < count; i++)
            if (i >= on_rung || revise(&set->rows[wishes[i].row], &wishes[i]))
                wishes[kept++] = wishes[i];
        count = kept;
    }
    return EMRIBANK_OK;
}

emribank_status tracks_generate(track_set *set, emribank_generator *generator,
                                emribank_error *error) {
    for (size_t i = 0; i < set->count; i++)
        set->wishes[i] = (track_wish){.row = i};
    return grant_all(set, generator, set->count, false, error);
}

static size_t rung_of(const emribank_template *row) {
    size_t rung = 0;
    while (ladder[rung].terms < row->terms)
        rung++;
    return rung;
}

emribank_status tracks_follow(track_set *set, emribank_generator *generator,
                              const track_set *guides, double f_max_hz, const double *duration_s,
                              emribank_error *error) {
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++) {
        const emribank_template *guide = &guides->rows[i];
        track_wish wish = {i, rung_of(guide), guide->f_lower, f_max_hz, duration_s[i]};
        if (guide->flags & EMRIBANK_FLAG_NO_INSPIRAL) {
            emribank_binary binary = set->rows[i].binary;
            set->rows[i] = *guide;
            set->rows[i].binary = binary;
        } else if (guides != set || falls_short(guide, &wish)) {
            wish.f_max_hz = guide->f_lower + WIDENING * (guide->f_final - guide->f_lower);
            set->wishes[count++] = wish;
        }
    }
    return grant_all(set, generator, count, true, error);
}
