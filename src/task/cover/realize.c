/* Damped Gauss-Newton steps from the site's nearest signal, for many sites at once so that their
 * templates are generated in batches. */
#include "task/cover/realize.h"

#include "numeric/error.h"
#include <math.h>
#include <sys/param.h>

enum { GROUP = 64, MOST_STEPS = 4 };

/* Distances in radii: one that is near enough, and that of a finite difference along the pivot. */
static const double NEAR_ENOUGH = 0.03, DIFFERENCE = 0.1;

typedef struct {
    const template_site *site;
    unit_point point, best_point;
    double miss[CHART_AXES], best_square; /* from the point to the site */
    bool is_done;
} site_fit;

typedef struct {
    const cover_space *space;
    const cover_cell *cell;
    template_set scratch;
    site_fit fits[GROUP];
    size_t count;
} fitter;

static double difference_step(const fitter *work, double x) {
    double step = fmin(DIFFERENCE / (1 + work->cell->pivot_length), 0.01);
    return x + step <= 1 ? step : -step;
}

static void note_position(const fitter *work, site_fit *fit, const template_set *set,
                          size_t index) {
    double square = 0;
    space_locate(work->space, &fit->site->map, set, index, fit->miss);
    for (int c = 0; c < CHART_AXES; c++) {
        fit->miss[c] = fit->site->offset[c] - fit->miss[c];
        square += fit->miss[c] * fit->miss[c];
    }
    /* What is left once the steps stop gaining lies outside the box, or along a thin direction. */
    fit->is_done = !(square > NEAR_ENOUGH * NEAR_ENOUGH) ||
                   fabs(square - fit->best_square) < NEAR_ENOUGH * NEAR_ENOUGH;
    if (square < fit->best_square) {
        fit->best_square = square;
        fit->best_point = fit->point;
    }
}

/* Minimises |J step - miss|^2 + damping |step|^2. A parameter that leaves the box is held at its
 * face, and the others are solved for again. */
static void take_step(const cover_space *space, site_fit *fit,
                      double jacobian[SPACE_AXES][CHART_AXES], double damping) {
    int n = space->free_count;
    bool is_held[SPACE_AXES] = {false};
    for (int pass = 0; pass <= n; pass++) {
        small_matrix normal = {.rows = n};
        double step[SPACE_AXES] = {0};
        for (int i = 0; i < n; i++) {
            normal.a[i][i] = damping;
            for (int c = 0; !is_held[i] && c < CHART_AXES; c++) {
                step[i] += jacobian[i][c] * fit->miss[c];
                for (int j = 0; j <= i; j++)
                    normal.a[i][j] += is_held[j] ? 0 : jacobian[i][c] * jacobian[j][c];
            }
        }
        matrix_factor(&normal);
        matrix_solve(&normal, step);
        double fraction = 1;
        int blocked = -1;
        for (int i = 0; i < n; i++) {
            double x = fit->point.x[space->free_axis[i]], room = step[i] > 0 ? 1 - x : x;
            if (fabs(step[i]) * fraction > room) {
                fraction = room / fabs(step[i]);
                blocked = i;
            }
        }
        for (int i = 0; i < n; i++) {
            double *x = &fit->point.x[space->free_axis[i]];
            *x = fmin(fmax(*x + fraction * step[i], 0), 1);
            for (int c = 0; c < CHART_AXES; c++)
                fit->miss[c] -= jacobian[i][c] * fraction * step[i];
        }
        if (blocked < 0)
            return;
        is_held[blocked] = true;
    }
}

static emribank_status step_all(fitter *work, double damping, emribank_error *error) {
    const cover_space *space = work->space;
    unit_point points[GROUP * SPACE_AXES];
    site_fit *open[GROUP];
    size_t count = 0, n = (size_t)space->free_count;
    for (size_t f = 0; f < work->count; f++)
        if (!work->fits[f].is_done)
            open[count++] = &work->fits[f];
    for (size_t f = 0; f < count; f++)
        for (size_t i = 0; i < n; i++) {
            points[f * n + i] = open[f]->point;
            double *x = &points[f * n + i].x[space->free_axis[i]];
            *x += difference_step(work, *x);
        }
    work->scratch.count = 0;
    TRY(space_generate(space, &work->scratch, points, count * n, error));
    for (size_t f = 0; f < count; f++) {
        site_fit *fit = open[f];
        double jacobian[SPACE_AXES][CHART_AXES];
        for (size_t i = 0; i < n; i++) {
            double step = difference_step(work, fit->point.x[space->free_axis[i]]);
            space_locate(space, &fit->site->map, &work->scratch, f * n + i, jacobian[i]);
            for (int c = 0; c < CHART_AXES; c++)
                jacobian[i][c] = (jacobian[i][c] - fit->site->offset[c] + fit->miss[c]) / step;
        }
        take_step(space, fit, jacobian, damping);
        points[f] = fit->point;
    }
    work->scratch.count = 0;
    TRY(space_generate(space, &work->scratch, points, count, error));
    for (size_t f = 0; f < count; f++)
        note_position(work, open[f], &work->scratch, f);
    return EMRIBANK_OK;
}

static emribank_status realize_group(fitter *work, const template_site *sites,
                                     const template_set *signals, template_set *templates,
                                     emribank_error *error) {
    for (size_t f = 0; f < work->count; f++) {
        site_fit *fit = &work->fits[f];
        *fit = (site_fit){.site = &sites[f], .best_square = INFINITY};
        fit->point = space_point(work->space, &signals->members[sites[f].anchor].binary);
        fit->best_point = fit->point;
        note_position(work, fit, signals, sites[f].anchor);
    }
    /* A step along a needle leaves it by about its square times the pivot's length. The damping
     * keeps that within what later steps, which are damped more, can bring back. */
    double damping = 1e-4 * (1 + work->cell->pivot_length);
    for (int step = 0; step < MOST_STEPS; step++) {
        TRY(step_all(work, damping, error));
        damping *= 10;
    }
    unit_point points[GROUP];
    for (size_t f = 0; f < work->count; f++)
        points[f] = work->fits[f].best_point;
    return space_generate(work->space, templates, points, work->count, error);
}

emribank_status realize_sites(const site_arrangement *arrangement, const signal_crowd *crowd,
                              const cover_cell *cell, template_set *templates,
                              emribank_error *error) {
    fitter work = {.space = crowd->space, .cell = cell, .scratch = space_set(crowd->space)};
    emribank_status status = EMRIBANK_OK;
    for (size_t first = 0; first < arrangement->count && status == EMRIBANK_OK; first += GROUP) {
        work.count = MIN(arrangement->count - first, GROUP);
        status =
            realize_group(&work, arrangement->sites + first, &crowd->sample.set, templates, error);
    }
    set_free(&work.scratch);
    return status;
}
