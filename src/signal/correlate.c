/* A template's spectrum is fitted by short polynomials, on stretches as wide as they can hold, so a
 * bin costs no logarithm and no long series. The fit is of |h|^2, which is smooth at the ISCO where
 * |h| is not. */
#include "signal/correlate.h"

#include "numeric/chebyshev.h"
#include "numeric/error.h"
#include "signal/template_mode.h"
#include <math.h>

/* Bounds on a fit's last Chebyshev term. Its error is smaller still. */
static const double phase_tolerance_turns = 2e-4, power_tolerance = 2e-4;

void correlator_init(correlator *with, const band_spectrum *data, const emribank_model *model) {
    *with = (correlator){.data = data, .model = model, .simd = emribank_simd_active()};
    interpolant_init(&with->rule, PHASE_TERMS);
}

bin_range correlate_bins(const band_spectrum *data, const emribank_template *inspiral) {
    double first = fmax(ceil(inspiral->f_lower / data->df), (double)data->first);
    double end = fmin(floor(inspiral->f_final / data->df) + 1, (double)(data->first + data->count));
    return end > first ? (bin_range){(size_t)first, (size_t)(end - first)} : (bin_range){0, 0};
}

/* A bank stores only the size of H_22, and at high spin leaving out its phase would cost 2% of the
 * SNR. That phase is small and smooth, so one polynomial holds it over the band. */
static emribank_status fit_mode_phase(const correlator *with, spectrum_series *h,
                                      emribank_error *error) {
    double mode[PHASE_TERMS][2], turns[PHASE_TERMS];
    TRY(template_mode(with->model, h->inspiral, (emribank_lm){2, 2}, PHASE_TERMS, with->rule.node,
                      (double *)mode, error));
    for (int j = 0; j < PHASE_TERMS; j++) {
        turns[j] = atan2(mode[j][1], mode[j][0]) / (2 * M_PI);
        if (j > 0)
            turns[j] -= rint(turns[j] - turns[j - 1]);
    }
    interpolant_fit(&with->rule, PHASE_TERMS, turns, h->mode_turns);
    return EMRIBANK_OK;
}

/* Fits run->count bins from run->first. */
static void fit_run(const correlator *with, const spectrum_series *h, sample_run *run,
                    double power[PHASE_TERMS]) {
    const emribank_template *inspiral = h->inspiral;
    double half = (double)(run->count - 1) / 2, centre = run->first + half;
    double f[PHASE_TERMS], size[PHASE_TERMS], turns[PHASE_TERMS];
    for (int j = 0; j < PHASE_TERMS; j++)
        f[j] = fmin(fmax((centre + half * with->rule.node[j]) * with->data->df, inspiral->f_lower),
                    inspiral->f_final);
    SIMD_CHOOSE(correlate, with->simd)->sample(h, f, turns, size);
    interpolant_fit(&with->rule, PHASE_TERMS, turns, run->turns);
    interpolant_fit(&with->rule, PHASE_TERMS, size, power);
    run->slope = half > 0 ? 1 / half : 0;
    run->offset = -centre * run->slope;
}

/* The larger of the two last Chebyshev terms, each over its bound. */
static double excess_of(const double turns[PHASE_TERMS], const double power[PHASE_TERMS]) {
    return ldexp(fmax(fabs(turns[PHASE_TERMS - 1]) / phase_tolerance_turns,
                      fabs(power[PHASE_TERMS - 1] / power[0]) / power_tolerance),
                 2 - PHASE_TERMS);
}

emribank_status correlate_template(const correlator *with, const emribank_template *inspiral,
                                   const split_complex product[MAX_STREAMS], double *norm,
                                   emribank_error *error) {
    const band_spectrum *data = with->data;
    spectrum_series h;
    h.inspiral = inspiral;
    h.log_band = log1p((inspiral->f_final - inspiral->f_lower) / inspiral->f_lower);
    chebyshev_derivative(inspiral->terms, inspiral->time, h.dt_dx);
    for (size_t k = 0; k < inspiral->amplitude_terms; k++)
        h.amplitude[k] = inspiral->amplitude[k];
    TRY(fit_mode_phase(with, &h, error));

    bin_range bins = correlate_bins(data, inspiral);
    double width = (double)bins.first / 4;
    *norm = 0;
    for (size_t done = 0; done < bins.count;) {
        sample_run run = {.first = (double)(bins.first + done),
                          .count = (size_t)fmin(fmax(width, 1), (double)(bins.count - done))};
        double power[PHASE_TERMS];
        fit_run(with, &h, &run, power);
        double excess = excess_of(run.turns, power);
        width = (double)run.count * fmin(2, 0.9 * pow(excess, -1.0 / (PHASE_TERMS - 1)));
        if (excess > 1 && run.count > 1)
            continue;
        split_complex to[MAX_STREAMS] = {0};
        for (size_t s = 0; s < data->streams; s++)
            to[s] = split_from(product[s], done);
        *norm += SIMD_CHOOSE(correlate, with->simd)->multiply(data, &run, power, to);
        done += run.count;
    }
    return EMRIBANK_OK;
}
