#include "signal/chirp.h"

#include "numeric/chebyshev.h"
#include "numeric/error.h"

#include <math.h>

/* A panel spans at most so much of ln f, and so many terms' share of a series. */
static const double WIDEST_PANEL = 1.0, TERMS_PER_PANEL = 32;

emribank_status chirp_check(const emribank_template *inspiral, emribank_error *error) {
    if (!inspiral || !inspiral->time || !inspiral->phase || !inspiral->amplitude)
        return FAIL(error, EMRIBANK_INVALID, "the template has no series");
    const emribank_binary *binary = &inspiral->binary;
    if ((inspiral->flags & EMRIBANK_FLAG_NO_INSPIRAL) ||
        !(inspiral->f_lower > 0 && inspiral->f_final > inspiral->f_lower &&
          isfinite(inspiral->f_final)))
        return FAIL(error, EMRIBANK_INVALID,
                    "the template of m1 = %g, m2 = %g, q1 = %g, q2 = %g has no inspiral",
                    binary->m1, binary->m2, binary->q1, binary->q2);
    if (inspiral->terms < 2 || inspiral->terms > EMRIBANK_MAX_TERMS ||
        inspiral->amplitude_terms < 1 || inspiral->amplitude_terms > EMRIBANK_MAX_TERMS)
        return FAIL(error, EMRIBANK_INVALID,
                    "the template's series have %zu and %zu terms; the most is %d", inspiral->terms,
                    inspiral->amplitude_terms, EMRIBANK_MAX_TERMS);
    return EMRIBANK_OK;
}

void chirp_set(chirp *mode, const emribank_template *inspiral, int m) {
    double harmonic = 0.5 * m;
    mode->u_low = log(harmonic * inspiral->f_lower);
    mode->u_high = log(harmonic * inspiral->f_final);
    double span = mode->u_high - mode->u_low, x_per_u = 2 / span;
    mode->u_middle = 0.5 * (mode->u_low + mode->u_high);
    mode->x_per_u = x_per_u;

    size_t terms = inspiral->terms, amplitude_terms = inspiral->amplitude_terms;
    /* A bank's rows end in zeros where they need fewer terms than its longest. */
    while (terms > 2 && inspiral->time[terms - 1] == 0 && inspiral->phase[terms - 1] == 0)
        terms--;
    while (amplitude_terms > 1 && inspiral->amplitude[amplitude_terms - 1] == 0)
        amplitude_terms--;
    double share = span * TERMS_PER_PANEL / (double)terms;
    mode->widest_panel = share < WIDEST_PANEL ? share : WIDEST_PANEL;
    mode->terms = terms > amplitude_terms ? terms : amplitude_terms;
    mode->amplitude_terms = amplitude_terms;

    /* The derivative's terms follow from the top down: d[k - 1] = d[k + 1] + 2 k c[k]. */
    double rate = 0, rate_above = 0;
    for (size_t k = mode->terms; k-- > 0;) {
        double time = k < terms ? inspiral->time[k] : 0;
        mode->series[k] = (chirp_term){time, k < terms ? harmonic * inspiral->phase[k] : 0, rate,
                                       k < amplitude_terms ? inspiral->amplitude[k] : 0};
        double rate_below = rate_above + 2 * x_per_u * (double)(int)k * time;
        rate_above = rate;
        rate = rate_below;
    }
    mode->series[0].rate /= 2;
}

/* The values at the roots of T_n become the amplitude's n terms. */
static void fit_amplitude(chirp *mode, size_t n, const double *x, const double *h_lm) {
    for (size_t k = 0; k < n; k++)
        mode->series[k].amplitude = 0;
    for (size_t j = 0; j < n; j++) {
        double share = 2 * hypot(h_lm[2 * j], h_lm[2 * j + 1]) / (double)n, t_k = 1, t_below = x[j];
        for (size_t k = 0; k < n; k++) {
            mode->series[k].amplitude += share * t_k;
            double t_above = 2 * x[j] * t_k - t_below;
            t_below = t_k;
            t_k = t_above;
        }
    }
    mode->series[0].amplitude /= 2;
    mode->amplitude_terms = n;
}

emribank_status chirp_take_amplitude(chirp *mode, const emribank_model *model,
                                     const emribank_binary *binary, int l, int m,
                                     emribank_error *error) {
    emribank_shape shape = {0, binary->q1, binary->q2};
    double mass_s, x[EMRIBANK_MAX_TERMS], v[EMRIBANK_MAX_TERMS], h_lm[2 * EMRIBANK_MAX_TERMS];
    emribank_model_scales(model, binary, &mass_s, &shape.nu);
    size_t n = mode->terms;
    for (size_t j = 0; j < n; j++) {
        x[j] = chebyshev_node(n, j);
        v[j] = cbrt(2 * M_PI * mass_s / m * exp(mode->u_middle + x[j] / mode->x_per_u));
    }
    TRY(emribank_mode(model, &shape, l, m, n, v, h_lm, error));
    fit_amplitude(mode, n, x, h_lm);
    return EMRIBANK_OK;
}

chirp_term chirp_at(const chirp *mode, double u) {
    double x = (u - mode->u_middle) * mode->x_per_u, t_k = 1, t_below = x;
    chirp_term sum = {0, 0, 0, 0};
    for (const chirp_term *term = mode->series; term < mode->series + mode->terms; term++) {
        sum.time += term->time * t_k;
        sum.phase += term->phase * t_k;
        sum.rate += term->rate * t_k;
        sum.amplitude += term->amplitude * t_k;
        double t_above = 2 * x * t_k - t_below;
        t_below = t_k;
        t_k = t_above;
    }
    return sum;
}
