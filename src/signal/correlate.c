/* A template's spectrum is fitted by short polynomials, on stretches as wide as they can hold, so a
 * bin costs no logarithm and no long series. The fit is of |h|^2, which is smooth at the ISCO where
 * |h| is not. */
#include "signal/correlate.h"

#include "numeric/chebyshev.h"
#include "numeric/interpolant.h"
#include <math.h>
#include <string.h>

/* Bounds on a fit's last Chebyshev term. Its error is smaller still. */
static const double phase_tolerance_turns = 2e-4, power_tolerance = 2e-4;

typedef struct {
    const emribank_template *inspiral;
    double df, log_band;
    interpolant rule;
    double dt_dx[EMRIBANK_MAX_TERMS];
} spectrum_fitter;

bin_range correlate_bins(const band_spectrum *data, const emribank_template *inspiral) {
    double first = fmax(ceil(inspiral->f_lower / data->df), (double)data->first);
    double end = fmin(floor(inspiral->f_final / data->df) + 1, (double)(data->first + data->count));
    return end > first ? (bin_range){(size_t)first, (size_t)(end - first)} : (bin_range){0, 0};
}

/* Fits run->count bins from run->first. Returns the larger last term over its bound. */
static double fit_run(const spectrum_fitter *fit, sample_run *run, double power[PHASE_TERMS]) {
    const emribank_template *inspiral = fit->inspiral;
    double half = (double)(run->count - 1) / 2, centre = run->first + half;
    double f[PHASE_TERMS], time[PHASE_TERMS], turns[PHASE_TERMS], size[PHASE_TERMS];
    for (int j = 0; j < PHASE_TERMS; j++)
        f[j] = fmin(fmax((centre + half * fit->rule.node[j]) * fit->df, inspiral->f_lower),
                    inspiral->f_final);
    emribank_template_at_frequencies(inspiral, PHASE_TERMS, f, time, turns, size);
    for (int j = 0; j < PHASE_TERMS; j++) {
        double x = 2 * log(f[j] / inspiral->f_lower) / fit->log_band - 1;
        turns[j] = f[j] * time[j] - turns[j] / (2 * M_PI);
        size[j] *= size[j] * chebyshev_value(inspiral->terms, fit->dt_dx, x) / f[j];
    }
    interpolant_fit(&fit->rule, PHASE_TERMS, turns, run->turns);
    interpolant_fit(&fit->rule, PHASE_TERMS, size, power);
    run->slope = half > 0 ? 1 / half : 0;
    run->offset = -centre * run->slope;
    return ldexp(fmax(fabs(run->turns[PHASE_TERMS - 1]) / phase_tolerance_turns,
                      fabs(power[PHASE_TERMS - 1] / power[0]) / power_tolerance),
                 2 - PHASE_TERMS);
}

double correlate_template(const band_spectrum *data, const emribank_template *inspiral,
                          emribank_simd simd, float *const product[MAX_STREAMS]) {
    spectrum_fitter fit;
    fit.inspiral = inspiral;
    fit.df = data->df;
    fit.log_band = log(inspiral->f_final / inspiral->f_lower);
    interpolant_init(&fit.rule, PHASE_TERMS);
    chebyshev_derivative(inspiral->terms, inspiral->time, fit.dt_dx);

    bin_range bins = correlate_bins(data, inspiral);
    double width = (double)bins.first / 4, norm = 0;
    for (size_t done = 0; done < bins.count;) {
        sample_run run = {.first = (double)(bins.first + done),
                          .count = (size_t)fmin(fmax(width, 1), (double)(bins.count - done))};
        double power[PHASE_TERMS], excess = fit_run(&fit, &run, power);
        width = (double)run.count * fmin(2, 0.9 * pow(excess, -1.0 / (PHASE_TERMS - 1)));
        if (excess > 1 && run.count > 1)
            continue;
        float *to[MAX_STREAMS] = {0};
        for (size_t s = 0; s < data->streams; s++)
            to[s] = product[s] + 2 * done;
        norm += SIMD_CHOOSE(correlate_run, simd)(data, &run, power, to);
        done += run.count;
    }
    return norm;
}
