/* Dephasing scans against whole templates sampled one at a time, and their own properties. */
#include "support/check.h"

#include <emribank/dephasing.h>
#include <emribank/match.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS = 61, TIMES = 4 };

typedef struct {
    double dephasing[ROWS][TIMES], amplitude_error[ROWS][TIMES], mismatch[ROWS][TIMES];
    double time_to_threshold[ROWS], f_lower[ROWS];
    uint8_t flags[ROWS];
} results;

typedef struct {
    emribank_model *reference, *model;
    emribank_noise *noise;
    emribank_band band;
    emribank_dephasing_options options;
    int l, m;
    double times_s[TIMES], m1[ROWS], m2[ROWS], q1[ROWS], q2[ROWS];
} scan;

static void scan_open(scan *s, const char *reference, const char *model, double f_max_hz) {
    const double year = EMRIBANK_YEAR_S;
    *s = (scan){.band = EMRIBANK_BAND_INIT,
                .options = EMRIBANK_DEPHASING_OPTIONS_INIT,
                .l = 2,
                .m = 2,
                .times_s = {0.5 * year, 0.01 * year, 0.97 * year, 1.5 * year}};
    CU_ASSERT_FATAL(emribank_model_new(reference, &s->reference, NULL) == EMRIBANK_OK);
    CU_ASSERT_FATAL(emribank_model_new(model, &s->model, NULL) == EMRIBANK_OK);
    CU_ASSERT_FATAL(emribank_noise_new("lisa", &s->noise, NULL) == EMRIBANK_OK);
    s->band.f_max_hz = f_max_hz;
    s->options.time_count = TIMES;
    s->options.times_s = s->times_s;
    unsigned short seed[3] = {4, 5, 6};
    for (int i = 0; i < ROWS; i++) {
        s->m1[i] = 5e4 * pow(200, erand48(seed));
        s->m2[i] = 2 * pow(30, erand48(seed));
        s->q1[i] = i % 10 ? 1.8 * erand48(seed) - 0.9 : 0.99;
        s->q2[i] = 2 * erand48(seed) - 1;
    }
}

static void scan_close(scan *s) {
    emribank_model_free(s->reference);
    emribank_model_free(s->model);
    emribank_noise_free(s->noise);
}

static void scan_run(const scan *s, size_t batch, results *r) {
    emribank_dephaser *dephaser = NULL;
    const emribank_model *model = s->model;
    CU_ASSERT_FATAL(emribank_dephaser_new(s->reference, &model, 1, &s->band, &s->options, &dephaser,
                                          NULL) == EMRIBANK_OK);
    memset(r, 0, sizeof *r);
    for (size_t i = 0; i < ROWS; i += batch) {
        const emribank_dephasing mode = {sizeof mode,
                                         s->l,
                                         s->m,
                                         r->dephasing[i],
                                         r->amplitude_error[i],
                                         s->options.noise ? r->mismatch[i] : NULL,
                                         r->time_to_threshold + i,
                                         r->flags + i},
                                 *modes = &mode;
        CU_ASSERT(emribank_dephaser_start(dephaser, i + batch < ROWS ? batch : ROWS - i, s->m1 + i,
                                          s->m2 + i, s->q1 + i, s->q2 + i, r->f_lower + i,
                                          NULL) == EMRIBANK_OK);
        CU_ASSERT(emribank_dephase(dephaser, 0, NULL, &modes, 1, NULL) == EMRIBANK_OK);
    }
    emribank_dephaser_free(dephaser);
}

/* The inspiral of a row from f_min to f_max or the ISCO; NULL if there is none. */
static emribank_template *between(const scan *s, const emribank_model *model, size_t row,
                                  double f_min_hz, double f_max_hz) {
    emribank_band band = {sizeof band, INFINITY, f_min_hz, f_max_hz, 1e-5};
    emribank_binary binary = {s->m1[row], s->m2[row], s->q1[row], s->q2[row]};
    emribank_template *inspiral = NULL;
    emribank_template_new(model, &band, &binary, &inspiral, NULL);
    return inspiral;
}

typedef struct {
    double f, phase, amplitude;
} state;

static state after(const emribank_template *h, double elapsed_s) {
    state at;
    double t = elapsed_s - h->duration;
    emribank_template_at_times(h, 1, &t, &at.f, &at.phase, &at.amplitude);
    at.phase += h->total_phase;
    return at;
}

static double gap_after(const emribank_template *a, const emribank_template *b, double elapsed_s) {
    return after(b, elapsed_s).phase - after(a, elapsed_s).phase;
}

/* The dephasing is at the threshold at the time found, and within it at 400 earlier times. */
static void check_crossing(const emribank_template *a, const emribank_template *b, double threshold,
                           double found_s, double horizon_s) {
    if (isfinite(found_s))
        CHECK_NEAR(fabs(gap_after(a, b, found_s)), threshold, 1e-3 * threshold + 3e-4);
    double end_s = fmin(fmin(found_s, horizon_s), fmin(a->duration, b->duration)), largest = 0;
    for (int i = 1; i < 400; i++)
        largest = fmax(largest, fabs(gap_after(a, b, end_s * i / 400)));
    CU_ASSERT(!isnan(found_s) && largest < threshold * 1.001 + 3e-4);
}

static void check_against_templates(const char *reference, const char *model, double f_max_hz,
                                    double threshold) {
    static scan s;
    static results r;
    scan_open(&s, reference, model, f_max_hz);
    s.options.threshold_rad = threshold;
    scan_run(&s, ROWS, &r);
    size_t defined = 0;
    for (size_t i = 0; i < ROWS; i++) {
        emribank_template *a = between(&s, s.reference, i, r.f_lower[i], 0);
        emribank_template *b = between(&s, s.model, i, r.f_lower[i], 0);
        /* A flux that fails before the ISCO may still serve the shorter band of a scan. */
        if (a && b) {
            for (size_t k = 0; k < TIMES; k++) {
                state x = after(a, s.times_s[k]), y = after(b, s.times_s[k]);
                CU_ASSERT(!isnan(r.dephasing[i][k]) == !isnan(x.phase + y.phase));
                CU_ASSERT(!isnan(r.amplitude_error[i][k]) == !isnan(x.phase + y.phase));
                if (isnan(x.phase + y.phase))
                    continue;
                defined++;
                CHECK_NEAR(r.dephasing[i][k], y.phase - x.phase, 3e-4);
                CHECK_RELATIVE(1 + r.amplitude_error[i][k], y.amplitude / x.amplitude, 3e-5);
            }
            check_crossing(a, b, threshold, r.time_to_threshold[i], s.times_s[TIMES - 1]);
        }
        if (r.flags[i] & EMRIBANK_FLAG_NO_INSPIRAL)
            CU_ASSERT(!b && isnan(r.dephasing[i][1]) && isnan(r.time_to_threshold[i]));
        emribank_template_free(a);
        emribank_template_free(b);
    }
    CU_ASSERT(defined > 2 * (size_t)ROWS && defined < TIMES * (size_t)ROWS);
    scan_close(&s);
}

static void equals_templates_that_end_at_the_isco(void) {
    check_against_templates("teukolsky", "eob", 0, 1);
    check_against_templates("eob", "seob", 0, 0.1);
    check_against_templates("teukolsky", "kludge", 0, 10);
    check_against_templates("teukolsky", "taylor", 0, 1);
}

static void runs_on_past_f_max(void) {
    check_against_templates("teukolsky", "eob", 0.004, 1);
    check_against_templates("seob-teukolsky", "eob-uncal", 0.002, 30);
}

static bool same_bits(const results *a, const results *b) {
    const double *x = &a->dephasing[0][0], *y = &b->dephasing[0][0];
    for (size_t i = 0; i < offsetof(results, flags) / sizeof(double); i++)
        if (x[i] != y[i] && !(isnan(x[i]) && isnan(y[i])))
            return false;
    return memcmp(a->flags, b->flags, sizeof a->flags) == 0;
}

static void a_row_does_not_depend_on_its_batch(void) {
    static scan s;
    static results whole, pieces;
    scan_open(&s, "teukolsky", "seob", 0.01);
    s.options.noise = s.noise;
    s.options.alignment = EMRIBANK_ALIGN_LEAST_SQUARES;
    scan_run(&s, ROWS, &whole);
    for (size_t batch = 1; batch < 12; batch += 5) {
        scan_run(&s, batch, &pieces);
        CU_ASSERT(same_bits(&whole, &pieces));
    }
    scan_close(&s);
}

static void the_mismatch_is_that_of_the_two_stretches(void) {
    static scan s;
    static results r;
    scan_open(&s, "teukolsky", "seob", 0.01);
    s.options.noise = s.noise;
    scan_run(&s, ROWS, &r);
    emribank_matcher *matcher = NULL;
    REQUIRE(emribank_matcher_new(s.noise, &matcher, NULL) == EMRIBANK_OK);
    for (size_t i = 0; i < ROWS; i++) {
        emribank_template *stretch[2] = {NULL, NULL};
        for (int side = 0; side < 2 && !isnan(r.dephasing[i][0]); side++) {
            const emribank_model *model = side ? s.model : s.reference;
            emribank_template *whole = between(&s, model, i, r.f_lower[i], 0);
            stretch[side] = between(&s, model, i, r.f_lower[i], after(whole, s.times_s[0]).f);
            emribank_template_free(whole);
        }
        double match = NAN;
        if (emribank_match(matcher, stretch[0], stretch[1], &match, NULL, NULL) == EMRIBANK_OK)
            CHECK_NEAR(r.mismatch[i][0], 1 - match, 5e-5);
        else
            CU_ASSERT(isnan(r.mismatch[i][0]) && s.q1[i] > 0.9);
        emribank_template_free(stretch[0]);
        emribank_template_free(stretch[1]);
    }
    emribank_matcher_free(matcher);
    scan_close(&s);
}

static double mode_size(const emribank_model *model, const emribank_template *h, double elapsed_s) {
    emribank_shape shape = {0, h->binary.q1, h->binary.q2};
    double mass_s, h_33[2] = {NAN, NAN};
    emribank_model_scales(model, &h->binary, &mass_s, &shape.nu);
    double v = cbrt(M_PI * mass_s * after(h, elapsed_s).f);
    emribank_mode(model, &shape, 3, 3, 1, &v, h_33, NULL);
    return shape.nu * mass_s * hypot(h_33[0], h_33[1]);
}

static void a_higher_mode_has_its_own_phase_and_amplitude(void) {
    static scan s;
    static results dominant, higher;
    scan_open(&s, "teukolsky", "eob", 0.01);
    CU_ASSERT(emribank_model_set(s.model, "convention", "primary", NULL) == EMRIBANK_OK);
    s.options.noise = s.noise;
    scan_run(&s, ROWS, &dominant);
    s.l = s.m = 3;
    scan_run(&s, ROWS, &higher);
    for (size_t i = 1; i < 10; i++) {
        emribank_template *a = between(&s, s.reference, i, higher.f_lower[i], 0);
        emribank_template *b = between(&s, s.model, i, higher.f_lower[i], 0);
        REQUIRE(a && b);
        double t = s.times_s[0];
        CHECK_RELATIVE(higher.dephasing[i][0], 1.5 * dominant.dephasing[i][0], 1e-15);
        CHECK_NEAR(1 + higher.amplitude_error[i][0],
                   mode_size(s.model, b, t) / mode_size(s.reference, a, t), 1e-6);
        check_crossing(a, b, 1 / 1.5, higher.time_to_threshold[i], s.times_s[TIMES - 1]);
        CU_ASSERT(higher.mismatch[i][0] > 0.99 * dominant.mismatch[i][0]);
        emribank_template_free(a);
        emribank_template_free(b);
    }
    scan_close(&s);
}

/* Gauss-Newton on the phases themselves, which a crude model in a short band makes well posed. */
static double fitted_gap(const emribank_template *a, const emribank_template *b, double elapsed_s) {
    enum { POINTS = 400 };
    double window = 64 / a->f_lower, lag = 0, offset = 0;
    for (int step = 0; step < 4; step++) {
        double omega = 0, gap = 0, omega_squared = 0, product = 0;
        for (int i = 0; i < POINTS; i++) {
            double t = window * (i + 0.5) / POINTS;
            state y = after(b, fmax(t + lag, 0));
            y.phase += 2 * M_PI * y.f * fmin(t + lag, 0);
            double w = 2 * M_PI * (y.f - a->f_lower), d = y.phase - after(a, t).phase;
            omega += w / POINTS;
            gap += d / POINTS;
            omega_squared += w * w / POINTS;
            product += w * d / POINTS;
        }
        offset = gap;
        if (step < 3)
            lag -= (product - omega * gap) / (omega_squared - omega * omega);
    }
    return after(b, elapsed_s + lag).phase - offset - after(a, elapsed_s).phase;
}

static void least_squares_equals_a_fit_of_the_phases(void) {
    static scan s;
    static results plain, fitted;
    scan_open(&s, "teukolsky", "taylor", 0);
    s.band.duration_s = 3e6;
    s.times_s[0] = 2e6;
    scan_run(&s, ROWS, &plain);
    s.options.alignment = EMRIBANK_ALIGN_LEAST_SQUARES;
    scan_run(&s, ROWS, &fitted);
    size_t moved = 0;
    for (size_t i = 0; i < ROWS; i++) {
        emribank_template *a = between(&s, s.reference, i, plain.f_lower[i], 0);
        emribank_template *b = between(&s, s.model, i, plain.f_lower[i], 0);
        double change = fabs(fitted.dephasing[i][0] - plain.dephasing[i][0]);
        if (a && b && change > 0.1) {
            moved++;
            CHECK_NEAR(fitted.dephasing[i][0], fitted_gap(a, b, s.times_s[0]), 0.02 * change);
        }
        emribank_template_free(a);
        emribank_template_free(b);
    }
    CU_ASSERT(moved >= 10);
    scan_close(&s);
}

static void a_model_does_not_drift_from_itself(void) {
    static scan s;
    static results r;
    scan_open(&s, "seob-teukolsky", "seob-teukolsky", 0.01);
    s.options.noise = s.noise;
    scan_run(&s, ROWS, &r);
    for (size_t i = 0; i < ROWS; i++) {
        CHECK_NEAR(r.dephasing[i][2], 0, 2e-4);
        CHECK_NEAR(r.mismatch[i][2], 0, 1e-7);
        CU_ASSERT(r.time_to_threshold[i] == INFINITY && r.flags[i] == 0);
    }
    scan_close(&s);
}

/* Too short to dephase, two stretches differ only in how far they have chirped. */
static void a_moment_has_the_mismatch_of_the_two_chirp_rates(void) {
    static scan s;
    static results r;
    scan_open(&s, "teukolsky", "eob-uncal", 0);
    s.options.noise = s.noise;
    s.options.alignment = EMRIBANK_ALIGN_LEAST_SQUARES;
    s.times_s[0] = 1e-2;
    s.times_s[1] = 100;
    scan_run(&s, ROWS, &r);
    for (size_t i = 1; i < 10; i++) {
        emribank_template *a = between(&s, s.reference, i, r.f_lower[i], 0);
        emribank_template *b = between(&s, s.model, i, r.f_lower[i], 0);
        REQUIRE(a && b);
        double ratio = (after(a, 1e3).f - a->f_lower) / (after(b, 1e3).f - b->f_lower);
        for (size_t k = 0; k < 2; k++)
            CHECK_NEAR(r.mismatch[i][k], 1 - sqrt(fmin(ratio, 1 / ratio)), 2e-5);
        emribank_template_free(a);
        emribank_template_free(b);
    }
    scan_close(&s);
}

static void wrong_calls_are_refused(void) {
    static scan s;
    scan_open(&s, "teukolsky", "eob", 0);
    emribank_dephaser *d = NULL;
    const emribank_model *model = s.model;
    s.times_s[1] = 0;
    CU_ASSERT(emribank_dephaser_new(s.reference, &model, 1, &s.band, &s.options, &d, NULL) ==
              EMRIBANK_INVALID);
    s.times_s[1] = 1;
    REQUIRE(emribank_dephaser_new(s.reference, &model, 1, &s.band, &s.options, &d, NULL) ==
            EMRIBANK_OK);
    emribank_dephasing mode = EMRIBANK_DEPHASING_INIT;
    const emribank_dephasing *modes = &mode;
    emribank_error error;
    CU_ASSERT(emribank_dephase(d, 0, NULL, &modes, 1, NULL) == EMRIBANK_INVALID);
    CU_ASSERT(emribank_dephaser_start(d, 1, s.m2, s.m1, s.q1, NULL, NULL, NULL) ==
              EMRIBANK_INVALID);
    CU_ASSERT(emribank_dephaser_start(d, 1, s.m1, s.m2, s.q1, NULL, NULL, NULL) == EMRIBANK_OK);
    CU_ASSERT(emribank_dephase(d, 0, NULL, &modes, 1, NULL) == EMRIBANK_OK);
    CU_ASSERT(emribank_dephase(d, 1, NULL, &modes, 1, NULL) == EMRIBANK_INVALID);
    mode.mismatch = s.m2;
    CU_ASSERT(emribank_dephase(d, 0, NULL, &modes, 1, &error) == EMRIBANK_INVALID);
    CU_ASSERT(strstr(error.message, "noise") != NULL);
    mode.l = mode.m = 9;
    CU_ASSERT(emribank_dephase(d, 0, NULL, &modes, 1, &error) == EMRIBANK_INVALID);
    CU_ASSERT(strstr(error.message, "eob has no mode (9,9)") != NULL);
    emribank_dephaser_free(d);
    scan_close(&s);
}

TEST_MAIN(TEST(equals_templates_that_end_at_the_isco), TEST(runs_on_past_f_max),
          TEST(a_row_does_not_depend_on_its_batch), TEST(the_mismatch_is_that_of_the_two_stretches),
          TEST(a_higher_mode_has_its_own_phase_and_amplitude),
          TEST(least_squares_equals_a_fit_of_the_phases), TEST(a_model_does_not_drift_from_itself),
          TEST(a_moment_has_the_mismatch_of_the_two_chirp_rates), TEST(wrong_calls_are_refused))
