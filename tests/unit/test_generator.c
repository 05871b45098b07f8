/* Batches: that a row's bits are its own, that the vector widths agree, and rows that go wrong. */
#include "support/check.h"
#include "support/draw.h"

#include <emribank/inspiral.h>
#include <string.h>

enum { ROWS = 700, TERMS = 64, AMPLITUDE_TERMS = 24 };

typedef struct {
    double m1[ROWS], m2[ROWS], q1[ROWS], q2[ROWS];
    double f_lower[ROWS], f_final[ROWS], duration[ROWS], total_phase[ROWS];
    uint8_t flags[ROWS];
    double time[ROWS][TERMS], phase[ROWS][TERMS];
    float amplitude[ROWS][AMPLITUDE_TERMS];
} columns;

static columns a, b;

static emribank_batch rows_of(columns *c, size_t first, size_t count) {
    return (emribank_batch){.size = sizeof(emribank_batch),
                            .count = count,
                            .terms = TERMS,
                            .amplitude_terms = AMPLITUDE_TERMS,
                            .m1 = c->m1 + first,
                            .m2 = c->m2 + first,
                            .q1 = c->q1 + first,
                            .q2 = c->q2 + first,
                            .f_lower = c->f_lower + first,
                            .f_final = c->f_final + first,
                            .duration = c->duration + first,
                            .total_phase = c->total_phase + first,
                            .flags = c->flags + first,
                            .time = c->time[first],
                            .phase = c->phase[first],
                            .amplitude = c->amplitude[first]};
}

/* Few spins, so that rows share profiles, and some at which there is no inspiral. */
static void draw_rows(draw *d) {
    const double spins[] = {-0.9, 0, -0.0, 0.5, 0.9, 0.97};
    for (size_t i = 0; i < ROWS; i++) {
        a.m1[i] = draw_log(d, 1e4, 1e7);
        a.m2[i] = draw_log(d, 1, 100);
        a.q1[i] = i % 7 ? spins[draw_index(d, 6)] : draw_uniform(d, -0.99, 0.99);
        a.q2[i] = draw_uniform(d, -1, 1);
    }
    b = a;
}

static const emribank_band test_band = {sizeof test_band, EMRIBANK_YEAR_S, 1e-3, 0.05, 1e-4};

/* Fills c in pieces of up to `longest` rows, from the last to the first. */
static bool generate(const char *name, columns *c, draw *d, int longest) {
    emribank_model *model;
    emribank_generator *generator = NULL;
    bool done = !emribank_model_new(name, &model, NULL) &&
                !emribank_generator_new(model, &test_band, &generator, NULL);
    for (size_t end = ROWS; done && end;) {
        size_t count = longest == ROWS ? ROWS : 1 + (size_t)draw_index(d, longest);
        count = count < end ? count : end;
        end -= count;
        emribank_batch batch = rows_of(c, end, count);
        done = !emribank_generate(generator, &batch, NULL);
    }
    emribank_generator_free(generator);
    emribank_model_free(model);
    return done;
}

static void rows_do_not_depend_on_their_batch(void) {
    draw d = {{11, 12, 13}};
    for (emribank_simd simd = emribank_simd_active() + 1; simd-- > 0;) {
        setenv("EMRIBANK_SIMD", emribank_simd_name(simd), 1);
        for (size_t i = 0; emribank_model_list(i); i++) {
            draw_rows(&d);
            REQUIRE(generate(emribank_model_list(i), &a, &d, ROWS));
            REQUIRE(generate(emribank_model_list(i), &b, &d, 11));
            CU_ASSERT(memcmp((const char *)&a, (const char *)&b, sizeof a) == 0);
        }
    }
    unsetenv("EMRIBANK_SIMD");
}

static void compare_widths(size_t row) {
    emribank_template views[2] = {EMRIBANK_TEMPLATE_INIT, EMRIBANK_TEMPLATE_INIT};
    double phase[2], amplitude[2], time = -0.6 * a.duration[row];
    for (int i = 0; i < 2; i++) {
        emribank_batch batch = rows_of(i ? &b : &a, 0, ROWS);
        emribank_batch_row(&batch, row, &views[i]);
        emribank_template_at_times(&views[i], 1, &time, NULL, &phase[i], &amplitude[i]);
    }
    CHECK_NEAR(phase[0], phase[1], test_band.tolerance_rad);
    CHECK_NEAR(a.total_phase[row], b.total_phase[row], test_band.tolerance_rad);
    CHECK_RELATIVE(amplitude[0], amplitude[1], 1e-5);
}

static void vector_widths_agree(void) {
    draw d = {{14, 15, 16}};
    emribank_simd widest = emribank_simd_active();
    for (size_t i = 0; emribank_model_list(i); i++)
        for (emribank_simd simd = EMRIBANK_SIMD_AVX2; simd <= widest; simd++) {
            draw_rows(&d);
            setenv("EMRIBANK_SIMD", "portable", 1);
            REQUIRE(emribank_simd_active() == EMRIBANK_SIMD_PORTABLE);
            REQUIRE(generate(emribank_model_list(i), &a, &d, ROWS));
            setenv("EMRIBANK_SIMD", emribank_simd_name(simd), 1);
            REQUIRE(emribank_simd_active() == simd);
            REQUIRE(generate(emribank_model_list(i), &b, &d, ROWS));
            CU_ASSERT(memcmp(a.flags, b.flags, sizeof a.flags) == 0);
            for (size_t row = 0; row < ROWS; row++)
                if (a.flags[row] <= EMRIBANK_FLAG_VALIDITY)
                    compare_widths(row);
        }
    unsetenv("EMRIBANK_SIMD");
}

static unsigned flags_of(const char *name, emribank_binary binary, emribank_band band) {
    emribank_model *model;
    emribank_generator *generator = NULL;
    a.m1[0] = binary.m1, a.m2[0] = binary.m2, a.q1[0] = binary.q1, a.q2[0] = binary.q2;
    emribank_batch batch = rows_of(&a, 0, 1);
    bool done = !emribank_model_new(name, &model, NULL) &&
                !emribank_generator_new(model, &band, &generator, NULL) &&
                !emribank_generate(generator, &batch, NULL);
    emribank_generator_free(generator);
    emribank_model_free(model);
    bool absent = a.flags[0] & EMRIBANK_FLAG_NO_INSPIRAL;
    CU_ASSERT(absent == !isfinite(a.f_lower[0]) && absent == !isfinite(a.phase[0][TERMS - 1]));
    return done ? a.flags[0] : 99;
}

static void rows_are_flagged(void) {
    emribank_band year = EMRIBANK_BAND_INIT, cut = year, high = year, strict = year;
    cut.f_max_hz = 5e-3;
    high.f_min_hz = 5e-3;
    strict.tolerance_rad = 1e-11;
    CU_ASSERT_EQUAL(flags_of("seob", (emribank_binary){1e6, 10, 0.9, 1}, year), 0);
    CU_ASSERT_EQUAL(flags_of("seob", (emribank_binary){1e6, 1e4, 0, 0}, year), 0);
    CU_ASSERT_EQUAL(flags_of("seob", (emribank_binary){1e6, 1.1e4, 0, 0}, year), 1);
    CU_ASSERT_EQUAL(flags_of("eob", (emribank_binary){1e6, 10, 0.95, 0}, year), 1);
    CU_ASSERT_EQUAL(flags_of("teukolsky", (emribank_binary){1e6, 10, 0.95, 0}, year), 0);
    CU_ASSERT_EQUAL(flags_of("eob", (emribank_binary){1e6, 10, 0, 0}, strict), 2);
    CU_ASSERT_EQUAL(flags_of("seob", (emribank_binary){1e6, 10, 0, 0}, high), 4);
    CU_ASSERT_EQUAL(flags_of("taylor", (emribank_binary){1e6, 10, 0.99, 0}, year), 5);
    /* That flux turns negative only after this f_max. */
    CU_ASSERT_EQUAL(flags_of("taylor", (emribank_binary){1e6, 10, 0.99, 0}, cut), 0);
}

/* Far outside any use, a row is computed or flagged, and never hangs or comes out as nonsense. */
static void extreme_rows_are_safe(void) {
    draw d = {{17, 18, 19}};
    for (int i = 0; i < draw_cases(900); i++) {
        emribank_binary binary = {draw_log(&d, 1e-3, 1e13), 0, draw_uniform(&d, -0.999, 0.9), 1};
        binary.m2 = draw_log(&d, 1e-6, binary.m1 / 100);
        emribank_band band = {sizeof band, draw_log(&d, 1e-3, EMRIBANK_MAX_DURATION_S), 0,
                              i % 2 ? draw_log(&d, 1e-12, 1e6) : 0, draw_log(&d, 1e-12, 1)};
        const char *name = emribank_model_list((size_t)draw_index(&d, 9));
        CU_ASSERT(flags_of(name, binary, band) <= EMRIBANK_FLAG_TOLERANCE);
        CU_ASSERT(a.f_lower[0] > 0 && a.f_lower[0] < a.f_final[0]);
        double turn = 2 * M_PI * a.duration[0],
               slack = band.tolerance_rad + 1e-9 * a.total_phase[0];
        CU_ASSERT(a.total_phase[0] >= turn * a.f_lower[0] - slack);
        CU_ASSERT(a.total_phase[0] <= turn * a.f_final[0] + slack);
    }
}

/* With one term fewer than it would choose, this row holds only on a better profile than usual. */
static void a_tight_row_gets_a_better_profile(void) {
    emribank_model *model;
    emribank_generator *generator;
    emribank_band year = EMRIBANK_BAND_INIT;
    REQUIRE(emribank_model_new("kludge", &model, NULL) == EMRIBANK_OK);
    REQUIRE(emribank_generator_new(model, &year, &generator, NULL) == EMRIBANK_OK);
    a.m1[0] = 106010.83, a.m2[0] = 85.0 / 7, a.q1[0] = 0.9, a.q2[0] = 0;
    emribank_batch batch = rows_of(&a, 0, 1);
    batch.terms = 31;
    CU_ASSERT(emribank_generate(generator, &batch, NULL) == EMRIBANK_OK && a.flags[0] == 0);
    emribank_generator_free(generator);
    emribank_model_free(model);
}

static void expect_refusal(emribank_status status, const emribank_error *error, const char *words) {
    CU_ASSERT(status == EMRIBANK_INVALID && strstr(error->message, words));
}

static void bad_input_is_named(void) {
    emribank_model *model;
    emribank_error e;
    expect_refusal(emribank_model_new("sob", &model, &e), &e, "seob");
    REQUIRE(emribank_model_new("seob", &model, NULL) == EMRIBANK_OK);
    expect_refusal(emribank_model_check(model, &(emribank_binary){NAN, 1, 0, 0}, &e), &e, "m1");
    expect_refusal(emribank_model_check(model, &(emribank_binary){9, 1, 0, 0}, &e), &e, "m2/m1");
    expect_refusal(emribank_model_check(model, &(emribank_binary){1e6, 1, 1, 0}, &e), &e, "q1");
    expect_refusal(emribank_model_set(model, "convention", "primary", &e), &e, "test-particle");
    expect_refusal(emribank_model_set(model, "horizon", "maybe", &e), &e, "on or off");
    expect_refusal(
        emribank_model_calibrate(model, &(emribank_calibration_term){9, 1, 0, 0, 1, 1}, 1, &e), &e,
        "(9, 1)");
    emribank_orbit orbit;
    expect_refusal(
        emribank_orbits(model, &(emribank_shape){1e-5, 0, 0}, 1, &(double){0.7}, &orbit, &e), &e,
        "v = 0.7");
    emribank_band band = EMRIBANK_BAND_INIT;
    band.f_min_hz = 1;
    emribank_template *none;
    expect_refusal(
        emribank_template_new(model, &band, &(emribank_binary){1e6, 10, 0, 0}, &none, &e), &e,
        "ISCO");
    band.duration_s = 101 * EMRIBANK_YEAR_S;
    expect_refusal(emribank_band_check(&band, &e), &e, "duration");
    CU_ASSERT(emribank_model_set(model, "potential", "pade3", NULL) == EMRIBANK_OK);
    expect_refusal(emribank_model_check(model, &(emribank_binary){1e6, 1, 0, 0.5}, &e), &e, "q2");
    emribank_model_free(model);
}

static double total_phase_with(const char *option, const char *value, emribank_binary binary) {
    emribank_model *model;
    emribank_template *inspiral = NULL;
    emribank_band band = EMRIBANK_BAND_INIT;
    bool done = !emribank_model_new("eob", &model, NULL) &&
                !emribank_model_set(model, option, value, NULL) &&
                !strcmp(emribank_model_get(model, option), value) &&
                !emribank_template_new(model, &band, &binary, &inspiral, NULL);
    double phase = done ? inspiral->total_phase : NAN;
    emribank_template_free(inspiral);
    emribank_model_free(model);
    return phase;
}

static void options_do_what_they_say(void) {
    /* The primary convention is the total one of the binary with the same M and nu. */
    double x1 = 0.5 + sqrt(0.25 - 1e-4);
    emribank_binary binary = {1e5, 10, 0.7, 0}, same = {1e5 * x1, 10 / x1, 0.7, 0};
    CHECK_NEAR(total_phase_with("convention", "primary", binary),
               total_phase_with("convention", "total", same), 1e-4);
    /* A fast hole feeds the orbit, so with its horizon the last year starts at a higher frequency.
     */
    CU_ASSERT(total_phase_with("horizon", "on", binary) >
              total_phase_with("horizon", "off", binary) + 1);
}

TEST_MAIN(TEST(rows_do_not_depend_on_their_batch), TEST(vector_widths_agree),
          TEST(rows_are_flagged), TEST(a_tight_row_gets_a_better_profile),
          TEST(extreme_rows_are_safe), TEST(bad_input_is_named), TEST(options_do_what_they_say))
