/* Noise curves and SNRs, against published values, limits and sums in time. */
#include "support/check.h"

#include <emribank/noise.h>
#include <math.h>
#include <string.h>

static double psd_of(const char *name, double f) {
    emribank_noise *noise = NULL;
    double psd = NAN;
    if (emribank_noise_new(name, &noise, NULL) == EMRIBANK_OK)
        emribank_noise_psd(noise, 1, &f, &psd);
    emribank_noise_free(noise);
    return psd;
}

static void curves_have_their_published_values(void) {
    CHECK_RELATIVE(psd_of("lisa-instrument", 1e-3), 1.6341e-38, 5e-5);
    CHECK_RELATIVE(psd_of("lisa-instrument", 3e-3), 3.0406e-40, 5e-5);
    CHECK_RELATIVE(psd_of("lisa-instrument", 1e-2), 1.4432e-40, 5e-5);
    /* At 10 mHz, 1 + tanh cancels to three digits in doubles; this value is from mpmath. */
    const double f[] = {1e-3, 3e-3, 1e-2}, galaxy[] = {6.6624e-38, 8.5050e-42, 3.9078e-52};
    for (int i = 0; i < 3; i++)
        CHECK_RELATIVE(psd_of("lisa", f[i]) - psd_of("lisa-instrument", f[i]), galaxy[i], 1e-4);
    CHECK_RELATIVE(psd_of("lisa-4yr", 2e-3), psd_of("lisa", 2e-3), 0);
    /* The formulas, evaluated in mpmath. */
    CHECK_RELATIVE(psd_of("lisa-0.5yr", 0.002), 2.659979147e-38, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-1yr", 0.002), 2.757984270e-38, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-2yr", 0.002), 1.534173704e-38, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-scird", 0.0005), 3.235045993e-37, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-scird", 0.02), 1.969263221e-40, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-2005", 0.0005), 8.176930567e-37, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-2005", 0.002), 1.593443271e-39, 1e-9);
    CHECK_RELATIVE(psd_of("lisa-2005", 0.02), 3.534736580e-40, 1e-9);
}

static void every_curve_is_positive_over_its_whole_range(void) {
    for (size_t i = 0; emribank_noise_list(i); i++) {
        emribank_noise *noise = NULL;
        REQUIRE(emribank_noise_new(emribank_noise_list(i), &noise, NULL) == EMRIBANK_OK);
        double low, high, psd;
        emribank_noise_range(noise, &low, &high);
        for (int j = 0; j < 1000; j++) {
            double f = low * pow(high / low, j / 1000.0);
            emribank_noise_psd(noise, 1, &f, &psd);
            CU_ASSERT(psd > 0 && isfinite(psd));
        }
        bool is_old = strcmp(emribank_noise_name(noise), "lisa-2005") == 0;
        CHECK_NEAR(emribank_noise_channel_factor(noise), is_old ? 0.15 : 0.3, 0);
        emribank_noise_free(noise);
    }
}

static void a_table_is_straight_in_log_log_axes(void) {
    const double f[] = {1e-4, 1e-3, 1.001e-3, 1}, psd[] = {1e-34, 1e-38, 2e-38, 2e-38};
    emribank_noise *noise = NULL;
    REQUIRE(emribank_noise_from_table(NULL, 4, f, psd, &noise, NULL) == EMRIBANK_OK);
    const double at[] = {1e-4, 2e-4, sqrt(f[1] * f[2]), 1, 0.99e-4, 1.01, NAN};
    double value[7];
    emribank_noise_psd(noise, 7, at, value);
    CHECK_RELATIVE(value[0], 1e-34, 1e-12);
    CHECK_RELATIVE(value[1], 1e-34 / 16, 1e-12);
    CHECK_RELATIVE(value[2], sqrt(2) * 1e-38, 1e-10);
    CHECK_RELATIVE(value[3], 2e-38, 1e-12);
    CU_ASSERT(isnan(value[4]) && isnan(value[5]) && isnan(value[6]));
    CU_ASSERT(emribank_noise_check(noise, 1e-4, 1, NULL) == EMRIBANK_OK);
    CU_ASSERT(emribank_noise_check(noise, 1e-4, 1.01, NULL) == EMRIBANK_INVALID);
    emribank_noise_free(noise);
}

static bool table_is_refused(size_t count, const double *f, const double *psd, const char *cause) {
    emribank_noise *noise = NULL;
    emribank_error error;
    return emribank_noise_from_table("mine", count, f, psd, &noise, &error) == EMRIBANK_INVALID &&
           !noise && strstr(error.message, cause);
}

static void bad_curves_are_refused_by_cause(void) {
    const double good[] = {1, 2, 3};
    CU_ASSERT(table_is_refused(1, good, good, "has 1 points"));
    CU_ASSERT(table_is_refused(3, (double[]){0, 1, 2}, good, "frequency of point 1"));
    CU_ASSERT(table_is_refused(3, (double[]){1, 2, 2}, good, "rising frequency"));
    CU_ASSERT(table_is_refused(3, good, (double[]){1, 0, 1}, "at 2 Hz (point 2) is 0"));
    CU_ASSERT(table_is_refused(3, good, (double[]){1, 1, NAN}, "must be positive"));
    emribank_noise *noise = NULL;
    emribank_error error;
    CU_ASSERT(emribank_noise_new("ligo", &noise, &error) == EMRIBANK_INVALID);
    CU_ASSERT(strstr(error.message, "lisa-scird") != NULL);
}

/* The midpoint rule in time, with the model's own mode. */
static double snr_by_steps(const emribank_noise *noise, const emribank_model *model,
                           const emribank_template *h, int l, int m, double elapsed_s) {
    enum { STEPS = 20000 };
    static double t[STEPS], f[STEPS], v[STEPS], psd[STEPS], h_lm[2 * STEPS];
    emribank_shape shape = {0, h->binary.q1, h->binary.q2};
    double mass_s, sum = 0, dt = elapsed_s / STEPS;
    emribank_model_scales(model, &h->binary, &mass_s, &shape.nu);
    for (int i = 0; i < STEPS; i++)
        t[i] = (i + 0.5) * dt - h->duration;
    emribank_template_at_times(h, STEPS, t, f, NULL, NULL);
    for (int i = 0; i < STEPS; i++) {
        v[i] = cbrt(M_PI * mass_s * f[i]);
        f[i] *= 0.5 * m;
    }
    emribank_noise_psd(noise, STEPS, f, psd);
    CU_ASSERT(emribank_mode(model, &shape, l, m, STEPS, v, h_lm, NULL) == EMRIBANK_OK);
    for (size_t i = 0; i < STEPS; i++)
        sum += (h_lm[2 * i] * h_lm[2 * i] + h_lm[2 * i + 1] * h_lm[2 * i + 1]) / psd[i];
    return shape.nu * mass_s * EMRIBANK_LIGHT_M_PER_S / (2 * EMRIBANK_GPC_M) *
           sqrt(sum * dt / M_PI);
}

static void mode_snrs_equal_sums_in_time_and_add_in_squares(void) {
    emribank_noise *noise = NULL;
    emribank_model *model = NULL;
    emribank_template *h = NULL;
    emribank_band band = EMRIBANK_BAND_INIT;
    REQUIRE(emribank_noise_new("lisa-2005", &noise, NULL) == EMRIBANK_OK);
    REQUIRE(emribank_model_new("seob", &model, NULL) == EMRIBANK_OK);
    REQUIRE(emribank_template_new(model, &band, &(emribank_binary){1.5e6, 30, 0.6, 0.5}, &h,
                                  NULL) == EMRIBANK_OK);
    double squares = 0, snr = NAN;
    for (int l = 2; l <= 3; l++) {
        for (int m = 1; m <= l; m++) {
            CU_ASSERT(emribank_mode_snr(noise, model, h, l, m, 2, 1e7, &snr, NULL) == EMRIBANK_OK);
            CHECK_RELATIVE(snr, snr_by_steps(noise, model, h, l, m, 1e7), 2e-5);
            CU_ASSERT(emribank_mode_snr(noise, model, h, l, m, 2, INFINITY, &snr, NULL) ==
                      EMRIBANK_OK);
            CHECK_RELATIVE(snr, snr_by_steps(noise, model, h, l, m, h->duration), 5e-5);
            squares += snr * snr;
        }
    }
    CU_ASSERT(emribank_total_snr(noise, model, h, 3, 2, INFINITY, &snr, NULL) == EMRIBANK_OK);
    CHECK_RELATIVE(snr, sqrt(squares), 1e-12);
    CU_ASSERT(emribank_snr(noise, model, h, 0, &snr, NULL) == EMRIBANK_INVALID);
    CU_ASSERT(emribank_mode_snr(noise, model, h, 9, 9, 1, 1, &snr, NULL) == EMRIBANK_INVALID);
    CU_ASSERT(emribank_mode_snr(noise, model, h, 2, 2, 1, -1, &snr, NULL) == EMRIBANK_INVALID);
    emribank_template_free(h);
    emribank_model_free(model);
    emribank_noise_free(noise);
}

TEST_MAIN(TEST(curves_have_their_published_values),
          TEST(every_curve_is_positive_over_its_whole_range),
          TEST(a_table_is_straight_in_log_log_axes), TEST(bad_curves_are_refused_by_cause),
          TEST(mode_snrs_equal_sums_in_time_and_add_in_squares))
