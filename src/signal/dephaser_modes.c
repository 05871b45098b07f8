/* The dephasing, amplitude error and mismatch of one mode, from two inspirals' samples. */
#include "numeric/error.h"
#include "signal/dephaser.h"
#include "signal/match.h"

#include <math.h>

/* One row of the reference or of the model. */
typedef struct {
    const emribank_model *model;
    const emribank_template *inspiral;
    const double *s, *amplitude; /* [times] */
    double mass_s, nu;
} side;

static side side_of(const emribank_model *model, const track_set *tracks,
                    const drift_samples *samples, size_t row, size_t times) {
    side result = {.model = model,
                   .inspiral = &tracks->rows[row],
                   .s = samples->s + row * times,
                   .amplitude = samples->amplitude + row * times};
    emribank_model_scales(model, &result.inspiral->binary, &result.mass_s, &result.nu);
    return result;
}

/* Amplitudes are over nu M, which a test-particle model takes to be m2. */
static double strain_ratio(const side *reference, const side *model) {
    return model->nu * model->mass_s / (reference->nu * reference->mass_s);
}

static void fill_amplitude_error_22(const side *reference, const side *model, size_t times,
                                    double *result) {
    double scale = strain_ratio(reference, model);
    for (size_t i = 0; i < times; i++)
        result[i] = scale * model->amplitude[i] / reference->amplitude[i] - 1;
}

static emribank_status make_chirp(const side *of, const emribank_dephasing *mode, chirp *result,
                                  emribank_error *error) {
    chirp_set(result, of->inspiral, mode->m);
    if (mode->l == 2 && mode->m == 2)
        return EMRIBANK_OK;
    return chirp_take_amplitude(result, of->model, &of->inspiral->binary, mode->l, mode->m, error);
}

static void fill_amplitude_error(const side *reference, const side *model, const chirp *a,
                                 const chirp *b, size_t times, double *result) {
    double scale = strain_ratio(reference, model);
    for (size_t i = 0; i < times; i++)
        result[i] = scale * chirp_at(b, b->u_low + model->s[i]).amplitude /
                        chirp_at(a, a->u_low + reference->s[i]).amplitude -
                    1;
}

/* Stretches narrower than this in ln f are beyond the resolution of the match's nodes. */
static const double NARROWEST_STRETCH = 1e-9;

/* The stretches run from the start to s_a and s_b. A match seeks its own shifts, so it does not
 * depend on the alignment. */
static emribank_status stretch_mismatch(const emribank_dephaser *d, chirp *a, chirp *b, double s_a,
                                        double s_b, double *result, emribank_error *error) {
    *result = NAN;
    if (isnan(s_a + s_b))
        return EMRIBANK_OK;
    double narrower = fmin(s_a, s_b), wider = fmax(s_a, s_b);
    TRY(emribank_noise_check(d->options.noise, exp(a->u_low), exp(a->u_low + wider), error));
    if (wider < NARROWEST_STRETCH) {
        /* Both spectra are flat, with a straight phase. */
        *result = narrower > 0 ? 1 - sqrt(narrower / wider) : 0;
        return EMRIBANK_OK;
    }
    a->u_high = a->u_low + s_a;
    b->u_high = b->u_low + s_b;
    peak match;
    TRY(match_chirps(d->matcher, a, b, 0, &match, error));
    *result = 1 - match.height;
    return EMRIBANK_OK;
}

static void fill_with_nan(double *cells, size_t count) {
    for (size_t i = 0; cells && i < count; i++)
        cells[i] = NAN;
}

static emribank_status fill_row(const emribank_dephaser *d, const emribank_model *compared,
                                const emribank_dephasing *mode, size_t row, emribank_error *error) {
    size_t times = d->options.time_count;
    side reference =
        side_of(d->reference.model, &d->reference_tracks, &d->request.of_reference, row, times);
    side model = side_of(compared, &d->model_tracks, &d->request.of_model, row, times);
    double *amplitude_error = mode->amplitude_error ? mode->amplitude_error + row * times : NULL;
    double *mismatch = mode->mismatch ? mode->mismatch + row * times : NULL;
    if (model.inspiral->flags & EMRIBANK_FLAG_NO_INSPIRAL) {
        fill_with_nan(amplitude_error, times);
        fill_with_nan(mismatch, times);
        return EMRIBANK_OK;
    }
    if (amplitude_error && mode->l == 2 && mode->m == 2) {
        fill_amplitude_error_22(&reference, &model, times, amplitude_error);
        amplitude_error = NULL;
    }
    if (!amplitude_error && !mismatch)
        return EMRIBANK_OK;
    chirp chirps[2], *a = &chirps[0], *b = &chirps[1];
    TRY(make_chirp(&reference, mode, a, error));
    TRY(make_chirp(&model, mode, b, error));
    if (amplitude_error)
        fill_amplitude_error(&reference, &model, a, b, times, amplitude_error);
    for (size_t i = 0; mismatch && i < times; i++)
        TRY(stretch_mismatch(d, a, b, reference.s[i], d->request.unaligned_s[row * times + i],
                             &mismatch[i], error));
    return EMRIBANK_OK;
}

emribank_status dephaser_fill_mode(const emribank_dephaser *dephaser, const emribank_model *model,
                                   const emribank_dephasing *mode, emribank_error *error) {
    const drift_request *request = &dephaser->request;
    size_t cells = request->rows * dephaser->options.time_count;
    for (size_t i = 0; mode->dephasing && i < cells; i++)
        mode->dephasing[i] =
            0.5 * mode->m * (request->of_model.phase[i] - request->of_reference.phase[i]);
    for (size_t row = 0; mode->flags && row < request->rows; row++)
        mode->flags[row] = (uint8_t)(dephaser->reference_tracks.rows[row].flags |
                                     dephaser->model_tracks.rows[row].flags);
    for (size_t row = 0; (mode->amplitude_error || mode->mismatch) && row < request->rows; row++)
        TRY(fill_row(dephaser, model, mode, row, error));
    return EMRIBANK_OK;
}

void dephaser_widen_band(const emribank_dephaser *dephaser, double *f_low_hz, double *f_high_hz) {
    const drift_request *request = &dephaser->request;
    size_t times = dephaser->options.time_count;
    for (size_t row = 0; row < request->rows; row++) {
        double widest = -INFINITY, f_lower = dephaser->reference_tracks.rows[row].f_lower;
        for (size_t i = row * times; i < (row + 1) * times; i++)
            if (!isnan(request->of_reference.s[i] + request->unaligned_s[i]))
                widest = fmax(widest, fmax(request->of_reference.s[i], request->unaligned_s[i]));
        if (isfinite(widest)) {
            *f_low_hz = fmin(*f_low_hz, f_lower);
            *f_high_hz = fmax(*f_high_hz, f_lower * exp(widest));
        }
    }
}
