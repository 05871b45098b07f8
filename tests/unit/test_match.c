/* The match against reference values, a brute-force Fourier transform, and its own properties. */
#include "support/check.h"
#include "support/draw.h"

#include <emribank/match.h>
#include <gsl/gsl_fft_complex.h>
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double DAY_S = 86400;

static emribank_template *make(const char *name, emribank_binary binary, double duration_s,
                               double f_max_hz) {
    emribank_model *model = NULL;
    emribank_template *inspiral = NULL;
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = duration_s;
    band.f_max_hz = f_max_hz;
    if (emribank_model_new(name, &model, NULL) == EMRIBANK_OK)
        CU_ASSERT(emribank_template_new(model, &band, &binary, &inspiral, NULL) == EMRIBANK_OK);
    emribank_model_free(model);
    return inspiral;
}

typedef struct {
    emribank_noise *noise;
    emribank_matcher *matcher;
} detector;

static detector named(const char *name) {
    detector d = {0};
    CU_ASSERT_FATAL(emribank_noise_new(name, &d.noise, NULL) == EMRIBANK_OK);
    CU_ASSERT_FATAL(emribank_matcher_new(d.noise, &d.matcher, NULL) == EMRIBANK_OK);
    return d;
}

/* A table from 1e-5 to 1 Hz: the default curve times a random factor of up to `jitter`. */
static detector tabulated(size_t count, double jitter, gsl_rng *rng) {
    static double f[4000], psd[4000];
    detector d = named("lisa");
    for (size_t i = 0; i < count; i++)
        f[i] = pow(1e-5, 1 - (double)i / (double)(count - 1));
    emribank_noise_psd(d.noise, count, f, psd);
    for (size_t i = 0; i < count; i++)
        psd[i] *= pow(jitter, gsl_rng_uniform(rng));
    emribank_matcher_free(d.matcher);
    emribank_noise_free(d.noise);
    CU_ASSERT_FATAL(emribank_noise_from_table("table", count, f, psd, &d.noise, NULL) ==
                    EMRIBANK_OK);
    CU_ASSERT_FATAL(emribank_matcher_new(d.noise, &d.matcher, NULL) == EMRIBANK_OK);
    return d;
}

static void release(detector d) {
    emribank_matcher_free(d.matcher);
    emribank_noise_free(d.noise);
}

static double match_of(detector d, const emribank_template *a, const emribank_template *b,
                       double *shift_s) {
    double match = NAN;
    CU_ASSERT(emribank_match(d.matcher, a, b, &match, shift_s, NULL) == EMRIBANK_OK);
    return match;
}

/* The whitened spectrum in equal bins, as modulus and phase, from the template's samples alone. */
static void spectrum(detector d, const emribank_template *h, double f_low, double f_high,
                     size_t bins, double *modulus, double *phase) {
    double width = (f_high - f_low) / (double)bins, t_below = NAN;
    emribank_template_at_frequencies(h, 1, &f_low, &t_below, NULL, NULL);
    for (size_t i = 0; i < bins; i++) {
        double f[2] = {f_low + width * ((double)i + 0.5),
                       fmin(f_low + width * (double)(i + 1), f_high)};
        double t[2], angle[2], amplitude[2], psd;
        emribank_template_at_frequencies(h, 2, f, t, angle, amplitude);
        emribank_noise_psd(d.noise, 1, f, &psd);
        modulus[i] = amplitude[0] * sqrt(fmax(t[1] - t_below, 0) / psd);
        phase[i] = 2 * M_PI * f[0] * t[0] - angle[0];
        t_below = t[1];
    }
}

static double brute_norm(detector d, const emribank_template *h, size_t bins, double *scratch) {
    spectrum(d, h, h->f_lower, h->f_final, bins, scratch, scratch + bins);
    double power = 0;
    for (size_t i = 0; i < bins; i++)
        power += scratch[i] * scratch[i];
    return sqrt(power);
}

/* Tries a span of bins / bandwidth in the shift, sampled at 16 times the bandwidth. */
static double brute_match(detector d, const emribank_template *a, const emribank_template *b,
                          size_t bins) {
    double f_low = fmax(a->f_lower, b->f_lower), f_high = fmin(a->f_final, b->f_final);
    if (f_low >= f_high)
        return 0;
    size_t points = 16 * bins, best = 0;
    double *z = calloc(2 * points + 4 * bins, sizeof *z);
    if (!z)
        return NAN;
    double *x = z + 2 * points, *y = x + 2 * bins;
    double norm = brute_norm(d, a, bins, x) * brute_norm(d, b, bins, x);
    spectrum(d, a, f_low, f_high, bins, x, x + bins);
    spectrum(d, b, f_low, f_high, bins, y, y + bins);
    for (size_t i = 0; i < bins; i++) {
        z[2 * i] = x[i] * y[i] * cos(x[bins + i] - y[bins + i]) / norm;
        z[2 * i + 1] = x[i] * y[i] * sin(x[bins + i] - y[bins + i]) / norm;
    }
    gsl_fft_complex_radix2_forward(z, 1, points);
    for (size_t i = 0; i < points; i++) {
        z[i] = sqrt(z[2 * i] * z[2 * i] + z[2 * i + 1] * z[2 * i + 1]);
        best = z[i] > z[best] ? i : best;
    }
    double left = z[(best + points - 1) % points], top = z[best], right = z[(best + 1) % points];
    double offset = 0.5 * (right - left) / (2 * top - left - right);
    free(z);
    return top + 0.25 * (right - left) * offset;
}

/* Bins enough for sixteen times the spread of the delay between the two. */
static size_t bins_needed(const emribank_template *a, const emribank_template *b) {
    double f_low = fmax(a->f_lower, b->f_lower), f_high = fmin(a->f_final, b->f_final);
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < 64; i++) {
        double f = f_low + (f_high - f_low) * i / 64, t_a, t_b;
        emribank_template_at_frequencies(a, 1, &f, &t_a, NULL, NULL);
        emribank_template_at_frequencies(b, 1, &f, &t_b, NULL, NULL);
        low = fmin(low, t_a - t_b);
        high = fmax(high, t_a - t_b);
    }
    size_t bins = 4096;
    while (f_high > f_low && (double)bins < 16 * (high - low) * (f_high - f_low))
        bins *= 2;
    return bins;
}

static void agrees_with_the_reference_values(void) {
    table_row rows[16];
    size_t count = read_table("tests/reference/model_matches.csv", rows, 16);
    REQUIRE(count == 8);
    detector d = named("lisa");
    emribank_model *model = NULL;
    REQUIRE(emribank_model_new("seob", &model, NULL) == EMRIBANK_OK);
    for (size_t i = 0; i < count; i++) {
        const double *v = rows[i].value;
        emribank_template *a =
            make("seob", (emribank_binary){v[1], v[2], v[3], v[4]}, v[0] * DAY_S, 0);
        emribank_template *b =
            make("seob", (emribank_binary){v[5], v[6], v[7], v[8]}, v[0] * DAY_S, 0);
        double snr = NAN;
        CHECK_NEAR(match_of(d, a, b, NULL), v[9], 1e-4);
        CU_ASSERT(emribank_snr(d.noise, model, a, 1, &snr, NULL) == EMRIBANK_OK);
        CHECK_RELATIVE(snr, v[10], 1e-3);
        emribank_template_free(a);
        emribank_template_free(b);
    }
    emribank_model_free(model);
    release(d);
}

static double log_uniform(gsl_rng *rng, double low, double high) {
    return low * pow(high / low, gsl_rng_uniform(rng));
}

/* From near twins to strangers, with bands that differ in a third of the pairs. */
static void random_pair(gsl_rng *rng, emribank_template **a, emribank_template **b) {
    static const char *const models[] = {"eob", "seob", "teukolsky", "seob-teukolsky"};
    size_t choice = gsl_rng_uniform_int(rng, 4);
    const char *model = models[choice];
    emribank_binary first = {log_uniform(rng, 1e5, 1e7), log_uniform(rng, 3, 50),
                             1.8 * gsl_rng_uniform(rng) - 0.9, 0};
    if (choice >= 2 && gsl_rng_uniform(rng) < 0.5)
        first.q1 = 1 - log_uniform(rng, 1e-3, 0.1);
    double duration = log_uniform(rng, 3, 700) * DAY_S;
    *a = make(model, first, duration, 0);
    double f_max = 0;
    if (*a && gsl_rng_uniform(rng) < 0.3) {
        f_max = (*a)->f_final * log_uniform(rng, 0.4, 1);
        emribank_template_free(*a);
        *a = make(model, first, duration, f_max);
    }
    double distance = *a ? log_uniform(rng, 1, 3e3) / (*a)->total_phase : 0;
    distance = fmin(distance, 0.05);
    emribank_binary second = first;
    second.m1 *= 1 + distance * (gsl_rng_uniform(rng) - 0.5);
    second.m2 *= 1 + 4 * distance * (gsl_rng_uniform(rng) - 0.5);
    second.q1 = fmin(first.q1 + distance * (gsl_rng_uniform(rng) - 0.5), EMRIBANK_MAX_Q1);
    *b = make(model, second,
              gsl_rng_uniform(rng) < 0.33 ? duration * log_uniform(rng, 0.3, 2) : duration, f_max);
}

static void compare_random_pairs(detector d, gsl_rng *rng, size_t count, size_t least_bins) {
    size_t near = 0, far = 0;
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        emribank_template *a = NULL, *b = NULL;
        size_t bins;
        do { /* Brute force takes too long over wider pairs; the strangers stand for them. */
            emribank_template_free(a);
            emribank_template_free(b);
            random_pair(rng, &a, &b);
            REQUIRE(a && b);
            bins = bins_needed(a, b);
        } while (bins > 1 << 15);
        double match = match_of(d, a, b, NULL);
        bins = bins > least_bins ? bins : least_bins;
        double brute = brute_match(d, a, b, bins);
        /* Even bins follow a rough table badly at the bottom of a wide band. */
        if (fabs(match - brute) > 3e-5)
            brute = brute_match(d, a, b, 8 * bins);
        if (!CHECK_NEAR(match, brute, 1e-4))
            printf("    pair %zu: m1 %g, q1 %g, %g s\n", i, a->binary.m1, a->binary.q1,
                   a->duration);
        worst = fmax(worst, fabs(match - brute));
        near += match > 0.9;
        far += match > 0 && match < 0.3;
        emribank_template_free(a);
        emribank_template_free(b);
    }
    printf("[%s: %zu near, %zu far, worst %.1e] ", emribank_noise_name(d.noise), near, far, worst);
    CU_ASSERT(near >= count / 10 && far >= count / 20);
    release(d);
}

static void equals_brute_force_on_random_pairs(void) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, 1);
    compare_random_pairs(named("lisa"), rng, (size_t)draw_cases(80), 0);
    compare_random_pairs(named("lisa-2005"), rng, (size_t)draw_cases(40), 0);
    gsl_rng_free(rng);
}

static void equals_brute_force_in_coarse_and_rough_tables(void) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, 2);
    compare_random_pairs(tabulated(16, 1, rng), rng, (size_t)draw_cases(30), 0);
    compare_random_pairs(tabulated(500, 10, rng), rng, (size_t)draw_cases(30), 8192);
    gsl_rng_free(rng);
}

/* These need several transforms, each over a part of the band. */
static void equals_brute_force_for_strangers(void) {
    detector d = named("lisa");
    emribank_template *a = make("eob", (emribank_binary){3e5, 10, 0.5, 0}, EMRIBANK_YEAR_S, 0);
    emribank_template *b = make("seob", (emribank_binary){3e5, 14, 0.3, 0}, EMRIBANK_YEAR_S, 0);
    REQUIRE(a && b);
    double match = match_of(d, a, b, NULL);
    CU_ASSERT(match > 1e-3);
    CHECK_NEAR(match, brute_match(d, a, b, 1 << 18), 1e-4);
    emribank_template_free(a);
    emribank_template_free(b);
    release(d);
}

static void vector_widths_agree(void) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, 5);
    detector widest = named("lisa");
    for (emribank_simd simd = emribank_simd_active(); simd-- > 0;) {
        setenv("EMRIBANK_SIMD", emribank_simd_name(simd), 1);
        detector narrower = named("lisa");
        unsetenv("EMRIBANK_SIMD");
        for (int i = 0; i < draw_cases(100); i++) {
            emribank_template *a, *b;
            random_pair(rng, &a, &b);
            CHECK_NEAR(match_of(narrower, a, b, NULL), match_of(widest, a, b, NULL), 1e-6);
            emribank_template_free(a);
            emribank_template_free(b);
        }
        release(narrower);
    }
    release(widest);
    gsl_rng_free(rng);
}

static void is_symmetric_and_one_for_twins(void) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, 3);
    detector d = named("lisa-scird");
    for (int i = 0; i < 200; i++) {
        emribank_template *a, *b;
        random_pair(rng, &a, &b);
        double shift, back, match = match_of(d, a, b, &shift);
        CHECK_NEAR(match_of(d, b, a, &back), match, 1e-6);
        if (match > 0.8)
            CHECK_NEAR(back, -shift, 1e-2 / (a->f_final - a->f_lower));
        CHECK_NEAR(match_of(d, a, a, &shift), 1, 1e-8);
        CHECK_NEAR(shift, 0, 1e-5 / (a->f_final - a->f_lower));
        emribank_template_free(a);
        emribank_template_free(b);
    }
    release(d);
    gsl_rng_free(rng);
}

/* A part of a template matches the whole by the ratio of their SNRs, and ends earlier. */
static void a_part_matches_by_its_share_of_the_snr(void) {
    detector d = named("lisa");
    emribank_binary binary = {1e6, 10, 0.5, 0};
    emribank_template *whole = make("seob", binary, EMRIBANK_YEAR_S, 0);
    REQUIRE(whole);
    double cut_s = -0.25 * EMRIBANK_YEAR_S, f_cut, shift, snr_whole = NAN, snr_part = NAN;
    emribank_template_at_times(whole, 1, &cut_s, &f_cut, NULL, NULL);
    emribank_template *part = make("seob", binary, 0.5 * EMRIBANK_YEAR_S, f_cut);
    emribank_template *late = make("seob", binary, 0.2 * EMRIBANK_YEAR_S, 0);
    emribank_model *model = NULL;
    REQUIRE(emribank_model_new("seob", &model, NULL) == EMRIBANK_OK);
    CU_ASSERT(emribank_snr(d.noise, model, whole, 1, &snr_whole, NULL) == EMRIBANK_OK);
    CU_ASSERT(emribank_snr(d.noise, model, part, 1, &snr_part, NULL) == EMRIBANK_OK);
    CHECK_NEAR(match_of(d, whole, part, &shift), snr_part / snr_whole, 1e-5);
    CHECK_NEAR(shift, cut_s, 0.5);
    CHECK_NEAR(match_of(d, part, late, &shift), 0, 0);
    emribank_model_free(model);
    emribank_template_free(whole);
    emribank_template_free(part);
    emribank_template_free(late);
    release(d);
}

static void a_threshold_never_hides_a_match(void) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(rng, 4);
    detector d = named("lisa");
    size_t bounds = 0, exact = 0;
    size_t cases = (size_t)draw_cases(1000);
    for (size_t i = 0; i < cases; i++) {
        emribank_template *a, *b;
        random_pair(rng, &a, &b);
        double match = match_of(d, a, b, NULL);
        const double thresholds[] = {0.97, gsl_rng_uniform(rng), 0.999 * match, match + 1e-3};
        for (int k = 0; k < 4; k++) {
            double result = NAN, shift = 0;
            CU_ASSERT(emribank_match_held(d.matcher, b, thresholds[k], &result, &shift, NULL) ==
                      EMRIBANK_OK);
            if (match >= thresholds[k]) {
                exact += CHECK_NEAR(result, match, 1e-9);
            } else {
                CU_ASSERT(result < thresholds[k] && result > match - 1e-5);
                bounds += result > match + 1e-3 && isnan(shift);
            }
        }
        emribank_template_free(a);
        emribank_template_free(b);
    }
    CU_ASSERT(bounds > cases / 2 && exact > cases / 2);
    release(d);
    gsl_rng_free(rng);
}

static void refuses_what_it_cannot_match(void) {
    const double f[] = {3e-3, 1}, psd[] = {1e-40, 1e-40};
    detector d = named("lisa"), narrow = {0};
    REQUIRE(emribank_noise_from_table("mine", 2, f, psd, &narrow.noise, NULL) == EMRIBANK_OK);
    REQUIRE(emribank_matcher_new(narrow.noise, &narrow.matcher, NULL) == EMRIBANK_OK);
    emribank_template *a = make("eob", (emribank_binary){1e6, 10, 0, 0}, EMRIBANK_YEAR_S, 0);
    REQUIRE(a);
    emribank_error error;
    double match, broken_series[EMRIBANK_MAX_TERMS] = {0, NAN};
    CU_ASSERT(emribank_match_held(d.matcher, a, 0, &match, NULL, NULL) == EMRIBANK_INVALID);
    CU_ASSERT(emribank_match(narrow.matcher, a, a, &match, NULL, &error) == EMRIBANK_INVALID);
    CU_ASSERT(strstr(error.message, "noise mine covers 0.003 to 1 Hz") != NULL);
    emribank_template b = *a;
    b.flags = EMRIBANK_FLAG_NO_INSPIRAL;
    CU_ASSERT(emribank_match(d.matcher, a, &b, &match, NULL, &error) == EMRIBANK_INVALID);
    CU_ASSERT(strstr(error.message, "no inspiral") != NULL);
    b = *a;
    b.phase = broken_series;
    CU_ASSERT(emribank_match(d.matcher, a, &b, &match, NULL, NULL) == EMRIBANK_INVALID);
    b = *a;
    b.time = broken_series;
    CU_ASSERT(emribank_match(d.matcher, a, &b, &match, NULL, NULL) == EMRIBANK_INVALID);
    CU_ASSERT(emribank_match_held(d.matcher, a, NAN, &match, NULL, NULL) == EMRIBANK_INVALID);
    emribank_template_free(a);
    release(d);
    release(narrow);
}

TEST_MAIN(TEST(agrees_with_the_reference_values), TEST(equals_brute_force_on_random_pairs),
          TEST(equals_brute_force_in_coarse_and_rough_tables),
          TEST(equals_brute_force_for_strangers), TEST(vector_widths_agree),
          TEST(is_symmetric_and_one_for_twins), TEST(a_part_matches_by_its_share_of_the_snr),
          TEST(a_threshold_never_hides_a_match), TEST(refuses_what_it_cannot_match))
