#include "task/cover/cell.h"

#include "numeric/array.h"
#include "task/cover/holes.h"
#include "task/cover/realize.h"
#include "task/random.h"
#include <math.h>

/* The shares of signals below the minimal match that a cell aims at, and that it may keep. */
static const double MISSED_AIM = 0.005, MISSED_ALLOWED = 0.007;

/* Trial signals for each template: to arrange them, and in each check. */
static const double GUIDE_SIGNALS = 32, CHECK_SIGNALS = 10;
enum { LEAST_SIGNALS = 30000, MOST_DRAWS = 3, MOST_CHECKS = 12 };

static size_t signals_for(double templates, double each) {
    return (size_t)fmax(templates * each, LEAST_SIGNALS);
}

static emribank_status take_existing(cell_placer *placer, const cover_cell *cell,
                                     emribank_error *error) {
    double margin = 2 * cell->level_reach;
    for (size_t i = 0; i < placer->existing_count; i++) {
        const existing_template *old = &placer->existing[i];
        double level = cell_level(cell, old->traits);
        if (level > cell->low_level - margin && level < cell->high_level + margin)
            TRY(set_generate(&placer->templates, placer->space->generator, &old->binary, 1, error));
    }
    return EMRIBANK_OK;
}

/* The survey's count can be far off in one cell, and the seeds then give a better one. */
static emribank_status seed_sites(cell_placer *placer, const cover_cell *cell,
                                  emribank_error *error) {
    size_t count = signals_for(cell->templates, GUIDE_SIGNALS);
    for (int draw = 0; draw < MOST_DRAWS; draw++) {
        TRY(crowd_draw(&placer->crowd, cell, random_bits(cell->seed, 0), count, count / 4, error));
        TRY(crowd_settle(&placer->crowd, &placer->templates, error));
        TRY(relax_seed(&placer->arrangement, &placer->crowd, error));
        size_t needed = signals_for((double)placer->arrangement.count, GUIDE_SIGNALS);
        if (2 * needed <= 3 * count)
            break;
        count = needed;
    }
    return EMRIBANK_OK;
}

/* Checks go on until one adds next to nothing. */
static emribank_status check_cell(cell_placer *placer, const cover_cell *cell,
                                  emribank_error *error) {
    for (uint64_t round = 1; round <= MOST_CHECKS; round++) {
        double templates = fmax((double)placer->arrangement.count, cell->templates);
        TRY(crowd_draw(&placer->crowd, cell, random_bits(cell->seed, round), 0,
                       signals_for(templates, CHECK_SIGNALS), error));
        hole_report result;
        TRY(fill_holes(&placer->crowd, &placer->templates, MISSED_ALLOWED, &result, error));
        if (result.missed <= 1.2 * MISSED_ALLOWED &&
            result.added <= placer->crowd.sample.set.count / 4000)
            break;
    }
    return EMRIBANK_OK;
}

static int by_parameters(const void *a, const void *b) {
    const emribank_binary *x = a, *y = b;
    const double left[] = {x->m1, x->m2, x->q1, x->q2}, right[] = {y->m1, y->m2, y->q1, y->q2};
    for (int k = 0; k < SPACE_AXES; k++)
        if (left[k] != right[k])
            return left[k] < right[k] ? -1 : 1;
    return 0;
}

static emribank_status collect(cell_placer *placer, size_t first, emribank_error *error) {
    size_t count = placer->templates.count - first;
    TRY(RESIZE(placer->placed, count, error));
    emribank_binary *placed = placer->placed;
    for (size_t i = 0; i < count; i++)
        placed[i] = placer->templates.members[first + i].binary;
    qsort(placed, count, sizeof *placed, by_parameters);
    placer->placed_count = 0;
    for (size_t i = 0; i < count; i++)
        if (i == 0 || by_parameters(&placed[i], &placed[placer->placed_count - 1]) != 0)
            placed[placer->placed_count++] = placed[i];
    return EMRIBANK_OK;
}

emribank_status place_cell(cell_placer *placer, const cover_cell *cell, emribank_error *error) {
    if (!placer->crowd.space) {
        placer->crowd.space = placer->space;
        placer->crowd.sample.set = placer->templates = space_set(placer->space);
    }
    placer->templates.count = 0;
    TRY(take_existing(placer, cell, error));
    size_t existing = placer->templates.count;
    TRY(seed_sites(placer, cell, error));
    TRY(relax_sites(&placer->arrangement, &placer->crowd, MISSED_AIM, error));
    TRY(realize_sites(&placer->arrangement, &placer->crowd, cell, &placer->templates, error));
    TRY(check_cell(placer, cell, error));
    return collect(placer, existing, error);
}

void placer_free(cell_placer *placer) {
    crowd_free(&placer->crowd);
    relax_free(&placer->arrangement);
    set_free(&placer->templates);
    free(placer->placed);
    placer->placed = NULL;
}
