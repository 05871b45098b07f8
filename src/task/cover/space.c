#include "task/cover/space.h"

#include "numeric/error.h"
#include "parallel/run.h"
#include "task/random.h"
#include <math.h>
#include <sys/param.h>

enum { MASS_AXES = 2, CORNERS = 1 << SPACE_AXES, TERM_TRIALS = 64, CHUNK = 256 };

/* Placing needs the phase only to a small part of a template's radius. */
static const double TOLERANCE_RADII = 0.004;

/* The corners come first. They have the ends of the band, so a noise curve that is too narrow is
 * refused here. */
static emribank_status try_space(cover_space *space, template_set *set, emribank_error *error) {
    emribank_binary trials[TERM_TRIALS];
    for (unsigned i = 0; i < TERM_TRIALS; i++) {
        unit_point point;
        for (int k = 0; k < SPACE_AXES; k++)
            point.x[k] = i < CORNERS ? (i >> k) & 1 : random_even(0, i, k);
        trials[i] = space_binary(space, &point);
    }
    TRY(set_choose_terms(set, space->generator, trials, TERM_TRIALS, error));
    space->terms = set->terms;
    space->amplitude_terms = set->amplitude_terms;
    TRY(set_generate(set, space->generator, trials, TERM_TRIALS, error));
    return set_check_noise(set, 0, space->request.noise, error);
}

emribank_status space_open(cover_space *space, const cover_request *request,
                           emribank_error *error) {
    *space = (cover_space){.request = *request, .loss = -log(request->minimal_match)};
    for (int k = 0; k < SPACE_AXES; k++) {
        double low = request->low[k], high = request->high[k];
        space->span[k] = k < MASS_AXES ? log(high / low) : high - low;
        if (high > low)
            space->free_axis[space->free_count++] = k;
    }
    chart_rule_start(&space->rule, request->noise);
    emribank_band band = request->band;
    band.tolerance_rad = TOLERANCE_RADII * sqrt(2 * space->loss);
    TRY(emribank_generator_new(request->model, &band, &space->generator, error));
    TRY(emribank_matcher_new(request->noise, &space->matcher, error));
    template_set set = {0};
    emribank_status status = try_space(space, &set, error);
    set_free(&set);
    return status;
}

void space_close(cover_space *space) {
    emribank_generator_free(space->generator);
    emribank_matcher_free(space->matcher);
    space->generator = NULL;
    space->matcher = NULL;
}

emribank_binary space_binary(const cover_space *space, const unit_point *point) {
    double value[SPACE_AXES];
    for (int k = 0; k < SPACE_AXES; k++) {
        double low = space->request.low[k], high = space->request.high[k];
        double step = space->span[k] * point->x[k];
        value[k] = k < MASS_AXES ? low * exp(step) : low + step;
        if (value[k] > high || point->x[k] >= 1)
            value[k] = high;
    }
    return (emribank_binary){value[0], value[1], value[2], value[3]};
}

unit_point space_point(const cover_space *space, const emribank_binary *binary) {
    const double value[SPACE_AXES] = {binary->m1, binary->m2, binary->q1, binary->q2};
    unit_point point = {{0}};
    for (int i = 0; i < space->free_count; i++) {
        int k = space->free_axis[i];
        double low = space->request.low[k];
        point.x[k] = (k < MASS_AXES ? log(value[k] / low) : value[k] - low) / space->span[k];
    }
    return point;
}

template_set space_set(const cover_space *space) {
    return (template_set){.terms = space->terms, .amplitude_terms = space->amplitude_terms};
}

emribank_status space_generate(const cover_space *space, template_set *set,
                               const unit_point *points, size_t count, emribank_error *error) {
    size_t start = set->count;
    for (size_t first = 0; first < count; first += CHUNK) {
        TRY(stop_if_asked(error));
        emribank_binary binaries[CHUNK];
        size_t some = MIN(count - first, CHUNK);
        for (size_t i = 0; i < some; i++)
            binaries[i] = space_binary(space, &points[first + i]);
        TRY(set_generate(set, space->generator, binaries, some, error));
    }
    return set_check_noise(set, start, space->request.noise, error);
}

void space_locate(const cover_space *space, const chart *map, const template_set *set, size_t index,
                  double at[CHART_AXES]) {
    chart_locate(map, set, index, at);
    double band_scale = 1 / space->loss, phase_scale = sqrt(band_scale / 2);
    for (int k = 0; k < CHART_AXES; k++)
        at[k] *= k < AXIS_LOWER ? phase_scale : band_scale;
}
