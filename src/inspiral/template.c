/* Single templates: making one, and sampling its series. */
#include "numeric/chebyshev.h"
#include "numeric/error.h"

#include <emribank/inspiral.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

void emribank_batch_row(const emribank_batch *batch, size_t row, emribank_template *view) {
    view->binary = (emribank_binary){batch->m1[row], batch->m2[row], batch->q1[row],
                                     batch->q2 ? batch->q2[row] : 0};
    view->f_lower = batch->f_lower[row];
    view->f_final = batch->f_final[row];
    view->duration = batch->duration[row];
    view->total_phase = batch->total_phase[row];
    view->flags = batch->flags[row];
    view->terms = batch->terms;
    view->amplitude_terms = batch->amplitude_terms;
    view->time = batch->time + row * batch->terms;
    view->phase = batch->phase + row * batch->terms;
    view->amplitude = batch->amplitude + row * batch->amplitude_terms;
}

static emribank_status explain_no_inspiral(const emribank_model *model, const emribank_band *band,
                                           const emribank_binary *binary, emribank_error *error) {
    double mass_s, v;
    emribank_shape shape = {0, binary->q1, binary->q2};
    emribank_model_scales(model, binary, &mass_s, &shape.nu);
    TRY(emribank_isco(model, &shape, &v, error));
    double f_isco = v * v * v / (M_PI * mass_s);
    if (band->f_min_hz >= f_isco * (1 - 1e-12))
        return FAIL(error, EMRIBANK_INVALID,
                    "there is no such inspiral: f_min = %.6g Hz is not below the ISCO, at %.6g Hz",
                    band->f_min_hz, f_isco);
    return FAIL(
        error, EMRIBANK_INVALID,
        "there is no such inspiral: at q1 = %.15g the flux of %s is not positive all the way "
        "to the end; set a lower f_max (the ISCO is at %.6g Hz), or use seob-teukolsky",
        binary->q1, emribank_model_name(model), f_isco);
}

/* The series follow the structure in one allocation. */
static emribank_status generate_one(emribank_generator *generator, const emribank_binary *binary,
                                    emribank_template **result, emribank_error *error) {
    double f_lower, f_final, duration, total_phase;
    uint8_t flags;
    emribank_batch batch = {.size = sizeof batch,
                            .count = 1,
                            .m1 = &binary->m1,
                            .m2 = &binary->m2,
                            .q1 = &binary->q1,
                            .q2 = &binary->q2,
                            .f_lower = &f_lower,
                            .f_final = &f_final,
                            .duration = &duration,
                            .total_phase = &total_phase,
                            .flags = &flags};
    TRY(emribank_choose_terms(generator, &batch, error));
    emribank_template *made = malloc(sizeof *made + 2 * batch.terms * sizeof(double) +
                                     batch.amplitude_terms * sizeof(float));
    if (!made)
        return FAIL_NO_MEMORY(error);
    *result = made;
    made->size = sizeof *made;
    batch.time = (double *)(made + 1);
    batch.phase = batch.time + batch.terms;
    batch.amplitude = (float *)(batch.phase + batch.terms);
    TRY(emribank_generate(generator, &batch, error));
    emribank_batch_row(&batch, 0, made);
    return EMRIBANK_OK;
}

emribank_status emribank_template_new(const emribank_model *model, const emribank_band *band,
                                      const emribank_binary *binary, emribank_template **result,
                                      emribank_error *error) {
    *result = NULL;
    emribank_generator *generator;
    TRY(emribank_generator_new(model, band, &generator, error));
    emribank_template *made = NULL;
    emribank_status status = generate_one(generator, binary, &made, error);
    emribank_generator_free(generator);
    if (status == EMRIBANK_OK && made->flags & EMRIBANK_FLAG_NO_INSPIRAL)
        status = explain_no_inspiral(model, band, binary, error);
    if (status == EMRIBANK_OK)
        *result = made;
    else
        free(made);
    return status;
}

void emribank_template_free(emribank_template *owned) {
    free(owned);
}

static double amplitude_at(const emribank_template *inspiral, double x) {
    double b1 = 0, b2 = 0;
    for (size_t k = inspiral->amplitude_terms; k-- > 1;) {
        double b0 = (inspiral->amplitude[k] - b2) + 2 * x * b1;
        b2 = b1;
        b1 = b0;
    }
    return (inspiral->amplitude[0] - b2) + x * b1;
}

static double log_band(const emribank_template *inspiral) {
    return log1p((inspiral->f_final - inspiral->f_lower) / inspiral->f_lower);
}

/* Newton's method inside a bracket. dt/dx vanishes at the ISCO, so the step is taken on sqrt(-t),
 * which is nearly straight there. */
static double solve_for_x(const emribank_template *inspiral, const double *slope, double time_s,
                          double x) {
    double low = -1, high = 1;
    for (int step = 0; step < 100; step++) {
        double here = chebyshev_value(inspiral->terms, inspiral->time, x);
        *(here < time_s ? &low : &high) = x;
        double root = sqrt(fmax(-here, 0));
        double change = (time_s - here) / chebyshev_value(inspiral->terms, slope, x) * 2 * root /
                        (root + sqrt(-time_s));
        bool inside = root > 0 && x + change >= low && x + change <= high;
        x = inside ? x + change : (low + high) / 2;
        if ((inside && fabs(change) < 1e-10) || high - low < 1e-15)
            break;
    }
    return x;
}

void emribank_template_at_times(const emribank_template *inspiral, size_t count,
                                const double *time_s, double *f_hz, double *phase,
                                double *amplitude) {
    double slope[EMRIBANK_MAX_TERMS], band = log_band(inspiral), guess = 0;
    bool usable = inspiral->terms <= EMRIBANK_MAX_TERMS;
    if (usable)
        chebyshev_derivative(inspiral->terms, inspiral->time, slope);
    for (size_t i = 0; i < count; i++) {
        double t = time_s[i], x = NAN;
        if (usable && t <= 0 && t >= -inspiral->duration)
            guess = x = t == 0                     ? 1
                        : t == -inspiral->duration ? -1
                                                   : solve_for_x(inspiral, slope, t, guess);
        double f = x == -1 ? inspiral->f_lower : inspiral->f_final * exp(band * (x - 1) / 2);
        if (f_hz)
            f_hz[i] = f;
        if (phase)
            phase[i] = x == 1    ? 0
                       : x == -1 ? -inspiral->total_phase
                                 : chebyshev_value(inspiral->terms, inspiral->phase, x);
        if (amplitude)
            amplitude[i] = amplitude_at(inspiral, x);
    }
}

void emribank_template_at_frequencies(const emribank_template *inspiral, size_t count,
                                      const double *f_hz, double *time_s, double *phase,
                                      double *amplitude) {
    double band = log_band(inspiral), f_lower = inspiral->f_lower;
    for (size_t i = 0; i < count; i++) {
        double f = f_hz[i], x = NAN;
        if (f >= f_lower && f <= inspiral->f_final)
            x = 2 * log1p((f - f_lower) / f_lower) / band - 1;
        if (time_s)
            time_s[i] = chebyshev_value(inspiral->terms, inspiral->time, x);
        if (phase)
            phase[i] = chebyshev_value(inspiral->terms, inspiral->phase, x);
        if (amplitude)
            amplitude[i] = amplitude_at(inspiral, x);
    }
}
