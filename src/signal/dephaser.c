/* Dephasing scans: makes the inspirals, and has them sampled at equal times. */
#include "signal/dephaser.h"

#include "numeric/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static emribank_status check_options(const emribank_dephasing_options *options,
                                     emribank_error *error) {
    if (options->size != sizeof *options)
        return FAIL(error, EMRIBANK_INVALID,
                    "the options were not started from EMRIBANK_DEPHASING_OPTIONS_INIT");
    if (options->time_count == 0 || !options->times_s)
        return FAIL(error, EMRIBANK_INVALID, "a dephasing scan needs at least one time");
    for (size_t i = 0; i < options->time_count; i++)
        if (!(options->times_s[i] > 0 &&
              options->times_s[i] <= EMRIBANK_MAX_DURATION_S * (1 + 1e-15)))
            return FAIL(error, EMRIBANK_INVALID, "the time %g s must be above 0 and at most 100 yr",
                        options->times_s[i]);
    if (!(options->threshold_rad > 0))
        return FAIL(error, EMRIBANK_INVALID, "the threshold is %g rad, and must be positive",
                    options->threshold_rad);
    if (options->alignment != EMRIBANK_ALIGN_START &&
        options->alignment != EMRIBANK_ALIGN_LEAST_SQUARES)
        return FAIL(error, EMRIBANK_INVALID, "there is no alignment %d", (int)options->alignment);
    return EMRIBANK_OK;
}

static emribank_status enter(const emribank_dephaser *d, const emribank_model *model,
                             contender *entry, emribank_error *error) {
    if (!model)
        return FAIL(error, EMRIBANK_INVALID, "emribank_dephaser_new: a model is NULL");
    emribank_band open = EMRIBANK_BAND_INIT;
    open.duration_s = INFINITY;
    open.tolerance_rad = d->band.tolerance_rad;
    entry->model = model;
    return emribank_generator_new(model, &open, &entry->follower, error);
}

static emribank_status set_up(emribank_dephaser *d, const emribank_model *reference,
                              const emribank_model *const *models, size_t model_count,
                              emribank_error *error) {
    const double *given = d->options.times_s;
    double *times_s = calloc(d->options.time_count, sizeof *times_s);
    d->options.times_s = times_s;
    d->models = calloc(model_count, sizeof *d->models);
    d->request.scratch = simd_alloc(DRIFT_SCRATCH_BYTES);
    if (!times_s || !d->models || !d->request.scratch)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < d->options.time_count; i++) {
        times_s[i] = given[i];
        d->last_time_s = fmax(d->last_time_s, given[i]);
    }
    d->model_count = model_count;
    d->simd = emribank_simd_active();
    TRY(enter(d, reference, &d->reference, error));
    TRY(emribank_generator_new(reference, &d->band, &d->generator, error));
    for (size_t i = 0; i < model_count; i++)
        TRY(enter(d, models[i], &d->models[i], error));
    return d->options.noise ? emribank_matcher_new(d->options.noise, &d->matcher, error)
                            : EMRIBANK_OK;
}

emribank_status emribank_dephaser_new(const emribank_model *reference,
                                      const emribank_model *const *models, size_t model_count,
                                      const emribank_band *band,
                                      const emribank_dephasing_options *options,
                                      emribank_dephaser **dephaser, emribank_error *error) {
    if (!models || model_count == 0 || !band || !options || !dephaser)
        return FAIL(error, EMRIBANK_INVALID, "a dephasing scan needs models, a band and options");
    *dephaser = NULL;
    TRY(emribank_band_check(band, error));
    TRY(check_options(options, error));
    emribank_dephaser *d = calloc(1, sizeof *d);
    if (!d)
        return FAIL_NO_MEMORY(error);
    d->options = *options;
    d->band = *band;
    emribank_status status = set_up(d, reference, models, model_count, error);
    if (status == EMRIBANK_OK)
        *dephaser = d;
    else
        emribank_dephaser_free(d);
    return status;
}

void emribank_dephaser_free(emribank_dephaser *dephaser) {
    if (!dephaser)
        return;
    for (size_t i = 0; i < dephaser->model_count; i++)
        emribank_generator_free(dephaser->models[i].follower);
    emribank_generator_free(dephaser->reference.follower);
    emribank_generator_free(dephaser->generator);
    emribank_matcher_free(dephaser->matcher);
    tracks_free(&dephaser->reference_tracks);
    tracks_free(&dephaser->model_tracks);
    free(dephaser->models);
    free(dephaser->numbers);
    free(dephaser->request.scratch);
    free((void *)dephaser->options.times_s);
    free(dephaser);
}

static emribank_status make_room(emribank_dephaser *d, size_t rows, emribank_error *error) {
    if (rows <= d->capacity)
        return EMRIBANK_OK;
    size_t cells = rows * d->options.time_count;
    free(d->numbers);
    d->capacity = 0;
    d->numbers = calloc(rows, (2 + 7 * d->options.time_count) * sizeof(double));
    if (!d->numbers)
        return FAIL_NO_MEMORY(error);
    d->capacity = rows;
    d->horizon_s = d->numbers;
    d->needed_s = d->numbers + rows;
    double *at = d->numbers + 2 * rows;
    d->request.of_reference = (drift_samples){at, at + cells, at + 2 * cells};
    d->request.of_model = (drift_samples){at + 3 * cells, at + 4 * cells, at + 5 * cells};
    d->request.unaligned_s = at + 6 * cells;
    return EMRIBANK_OK;
}

emribank_status emribank_dephaser_start(emribank_dephaser *dephaser, size_t count, const double *m1,
                                        const double *m2, const double *q1, const double *q2,
                                        double *f_lower_hz, emribank_error *error) {
    emribank_dephaser *d = dephaser;
    d->is_started = false;
    if (count > 0 && !(m1 && m2 && q1))
        return FAIL(error, EMRIBANK_INVALID, "the binaries lack m1, m2 or q1");
    TRY(make_room(d, count, error));
    track_set *tracks = &d->reference_tracks;
    TRY(tracks_start(tracks, count, m1, m2, q1, q2, error));
    TRY(tracks_generate(tracks, d->generator, error));
    for (size_t i = 0; i < count; i++) {
        const emribank_template *row = &tracks->rows[i];
        d->horizon_s[i] = row->duration > d->last_time_s ? row->duration : d->last_time_s;
        if (f_lower_hz)
            f_lower_hz[i] = row->f_lower;
    }
    TRY(tracks_follow(tracks, d->reference.follower, tracks, d->band.f_max_hz, d->horizon_s,
                      error));
    for (size_t i = 0; i < count; i++) {
        const emribank_template *row = &tracks->rows[i];
        double needed = row->duration < d->horizon_s[i] ? row->duration : d->horizon_s[i];
        /* Alignment shifts a model by a small part of its window. */
        if (d->options.alignment == EMRIBANK_ALIGN_LEAST_SQUARES)
            needed += fmin(needed, ALIGNMENT_CYCLES / row->f_lower);
        d->needed_s[i] = needed;
    }
    d->request.options = &d->options;
    d->request.rows = count;
    d->request.reference = tracks->rows;
    d->request.horizon_s = d->horizon_s;
    SIMD_CHOOSE(drift_sample_reference, d->simd)(&d->request);
    d->is_started = true;
    return EMRIBANK_OK;
}

static emribank_status check_mode(const emribank_dephaser *d, const emribank_model *model,
                                  const emribank_dephasing *mode, emribank_error *error) {
    if (!mode || mode->size != sizeof *mode)
        return FAIL(error, EMRIBANK_INVALID, "a mode was not started from EMRIBANK_DEPHASING_INIT");
    const emribank_model *both[] = {d->reference.model, model};
    for (int i = 0; i < 2; i++)
        if (!emribank_model_has_mode(both[i], mode->l, mode->m))
            return FAIL(error, EMRIBANK_INVALID, "%s has no mode (%d,%d)",
                        emribank_model_name(both[i]), mode->l, mode->m);
    if (mode->mismatch && !d->matcher)
        return FAIL(error, EMRIBANK_INVALID, "a mismatch needs a noise curve among the options");
    return EMRIBANK_OK;
}

static emribank_status sample_model(emribank_dephaser *d, const emribank_dephasing *const *modes,
                                    size_t mode_count, emribank_error *error) {
    drift_crossing *crossings = calloc(mode_count + 1, sizeof *crossings);
    if (!crossings)
        return FAIL_NO_MEMORY(error);
    drift_request request = d->request;
    request.model = d->model_tracks.rows;
    request.crossings = crossings;
    for (size_t i = 0; i < mode_count; i++)
        if (modes[i]->time_to_threshold)
            crossings[request.crossing_count++] = (drift_crossing){
                2 * d->options.threshold_rad / modes[i]->m, modes[i]->time_to_threshold};
    SIMD_CHOOSE(drift_sample_model, d->simd)(&request);
    free(crossings);
    return EMRIBANK_OK;
}

emribank_status emribank_dephase(emribank_dephaser *dephaser, size_t model, const double *q2,
                                 const emribank_dephasing *const *modes, size_t mode_count,
                                 emribank_error *error) {
    emribank_dephaser *d = dephaser;
    if (!d->is_started)
        return FAIL(error, EMRIBANK_INVALID, "call emribank_dephaser_start first");
    if (model >= d->model_count)
        return FAIL(error, EMRIBANK_INVALID, "there is no model %zu among %zu", model,
                    d->model_count);
    const contender *entry = &d->models[model];
    for (size_t i = 0; i < mode_count; i++)
        TRY(check_mode(d, entry->model, modes ? modes[i] : NULL, error));
    TRY(tracks_start_like(&d->model_tracks, &d->reference_tracks, q2, error));
    TRY(tracks_follow(&d->model_tracks, entry->follower, &d->reference_tracks, 0, d->needed_s,
                      error));
    TRY(sample_model(d, modes, mode_count, error));
    for (size_t i = 0; i < mode_count; i++)
        TRY(dephaser_fill_mode(d, entry->model, modes[i], error));
    return EMRIBANK_OK;
}
