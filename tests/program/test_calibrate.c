/* The fits, judged by their flux between the fitted points and by the dephasing that they leave. */
#include "support/check.h"
#include "task/calibrate.h"

#include <emribank/inspiral.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The phase that System II gains in its first months; NaN on failure. The band becomes that of the
 * models that are compared with this one. */
static double early_phase(const emribank_model *model, double q1, double months,
                          emribank_band *band) {
    const emribank_binary system_ii = {1e6, 10, q1, 0};
    emribank_template *inspiral;
    if (emribank_template_new(model, band, &system_ii, &inspiral, NULL) != EMRIBANK_OK)
        return NAN;
    double time_s = EMRIBANK_YEAR_S * months / 12 - inspiral->duration, phase;
    emribank_template_at_times(inspiral, 1, &time_s, NULL, &phase, NULL);
    phase += inspiral->total_phase;
    band->duration_s = INFINITY;
    band->f_min_hz = inspiral->f_lower;
    emribank_template_free(inspiral);
    return phase;
}

static double dephasing(const emribank_model *model, const emribank_model *reference, double q1,
                        double months) {
    emribank_band band = EMRIBANK_BAND_INIT;
    band.f_max_hz = 0.01;
    double reference_phase = early_phase(reference, q1, months, &band);
    return early_phase(model, q1, months, &band) - reference_phase;
}

typedef struct {
    double six_months; /* at q1 = 0.9 */
    double worst;      /* of any spin, after 11.5 months */
} phase_error;

static phase_error phase_error_of(const emribank_model *model, const emribank_model *reference) {
    phase_error result = {dephasing(model, reference, 0.9, 6), 0};
    for (int i = 0; i <= 63; i++) {
        double error = fabs(dephasing(model, reference, 0.9 - 0.03 * i, 11.5));
        CU_ASSERT(isfinite(error));
        result.worst = fmax(result.worst, error);
    }
    printf("%.2f and %.1f rad ... ", result.six_months, result.worst);
    return result;
}

static double total_flux(const emribank_model *model, const emribank_shape *shape, double v) {
    double infinity = NAN, horizon = NAN;
    CU_ASSERT_EQUAL(emribank_fluxes(model, shape, 1, &v, &infinity, &horizon, NULL), EMRIBANK_OK);
    return infinity + horizon;
}

static double largest_error(const emribank_model *model, const emribank_model *reference) {
    unsigned short seed[3] = {8, 16, 0};
    double largest = 0;
    for (int i = 0; i < 5000; i++) {
        emribank_shape shape = {0, 0.9 - 1.89 * pow(erand48(seed), 2), 0};
        double v = NAN;
        CU_ASSERT_EQUAL(emribank_isco(reference, &shape, &v, NULL), EMRIBANK_OK);
        v *= 1 - 0.9 * pow(erand48(seed), 2);
        largest = fmax(largest,
                       fabs(total_flux(model, &shape, v) / total_flux(reference, &shape, v) - 1));
    }
    return largest;
}

/* Checks the errors that a fit reports, and gives System II's dephasing before and after it. */
static void run_fit(calibration_fit *fit, phase_error *before, phase_error *after) {
    emribank_model *eob = NULL, *teukolsky = NULL;
    *before = *after = (phase_error){NAN, NAN};
    if (calibrate_run(fit, NULL) == EMRIBANK_OK &&
        emribank_model_new("eob", &eob, NULL) == EMRIBANK_OK &&
        emribank_model_new("teukolsky", &teukolsky, NULL) == EMRIBANK_OK) {
        CHECK_RELATIVE(fit->published.largest, largest_error(eob, teukolsky), 0.1);
        *before = phase_error_of(eob, teukolsky);
        CU_ASSERT_EQUAL(emribank_model_calibrate(eob, fit->terms, fit->count, NULL), EMRIBANK_OK);
        CHECK_RELATIVE(fit->fitted.largest, largest_error(eob, teukolsky), 0.1);
        *after = phase_error_of(eob, teukolsky);
    }
    emribank_model_free(eob);
    emribank_model_free(teukolsky);
}

static void eight_coefficients_beat_the_published_ones(void) {
    calibration_fit fit = {.count = SHORT_CALIBRATION_TERMS, .q1_min = -0.99, .q1_max = 0.9};
    phase_error before, after;
    run_fit(&fit, &before, &after);
    CHECK_NEAR(before.six_months, 8.7, 0.05); /* Yunes et al. 2011 */
    CU_ASSERT(fit.fitted.largest < fit.published.largest && fit.fitted.rms < fit.published.rms);
    CU_ASSERT(after.worst < before.worst);
}

static void sixteen_coefficients_halve_the_dephasing(void) {
    calibration_fit fit = {.count = LONG_CALIBRATION_TERMS, .q1_min = -0.99, .q1_max = 0.9};
    phase_error before, after;
    run_fit(&fit, &before, &after);
    CHECK_NEAR(after.six_months, 0, before.six_months / 2);
    CHECK_NEAR(fit.fitted.largest, 0, 1e-4);
    CHECK_NEAR(fit.fitted.rms, 0, 1.2e-5);
}

TEST_MAIN(TEST(eight_coefficients_beat_the_published_ones),
          TEST(sixteen_coefficients_halve_the_dephasing))
