/* Numbers, lists and axes as people type them. */
#include "job/axis.h"
#include "job/modes.h"
#include "job/number.h"
#include "support/check.h"
#include "support/scratch.h"
#include <gsl/gsl_rng.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void quantities_have_their_values(void) {
    static const struct {
        const char *text;
        unit_kind kind;
        double value;
    } cases[] = {{" 1.5e6 ", UNIT_NONE, 1.5e6},
                 {"1.0d6", UNIT_NONE, 1e6},
                 {"1.D-3", UNIT_NONE, 1e-3},
                 {"\u22120.5", UNIT_NONE, -0.5},
                 {"\u201C+.5\u201D", UNIT_NONE, 0.5},
                 {"1_000_000", UNIT_NONE, 1e6},
                 {"1d", UNIT_TIME, 86400},
                 {"1d2 d", UNIT_TIME, 8640000},
                 {"90", UNIT_TIME, 90},
                 {"2\u00A0Weeks", UNIT_TIME, 1209600},
                 {"1.5 h", UNIT_TIME, 5400},
                 {"12 months", UNIT_TIME, 31558149.763545603},
                 {"'1 YR'", UNIT_TIME, 31558149.763545603},
                 {"10 mHz", UNIT_FREQUENCY, 0.01},
                 {"100 \u00B5Hz", UNIT_FREQUENCY, 1e-4},
                 {"1e6 M\u2609", UNIT_MASS, 1e6},
                 {"180deg", UNIT_ANGLE, M_PI},
                 {"500 Mpc", UNIT_DISTANCE, 0.5}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value = NAN;
        CU_ASSERT_EQUAL(parse_quantity(cases[i].text, cases[i].kind, &value, NULL), EMRIBANK_OK);
        CHECK_NEAR(value, cases[i].value, 0);
    }
}

static void bad_quantities_name_their_cause(void) {
    static const struct {
        const char *text;
        unit_kind kind;
        const char *cause;
    } cases[] = {{"", UNIT_NONE, "missing"},           {"nan", UNIT_NONE, "not a number"},
                 {"inf", UNIT_NONE, "not a number"},   {"0x10", UNIT_NONE, "no unit"},
                 {"1e999", UNIT_NONE, "too large"},    {"1e308 yr", UNIT_TIME, "too large"},
                 {"1,5 yr", UNIT_TIME, "decimal"},     {"10^6", UNIT_NONE, "powers of ten"},
                 {"1 000", UNIT_NONE, "not a number"}, {"6 m", UNIT_TIME, "unknown unit"},
                 {"1 Hz", UNIT_TIME, "unknown unit"},  {"10 MHz", UNIT_FREQUENCY, "ambiguous"},
                 {"1.2.3", UNIT_NONE, "not a number"}, {"97%", UNIT_NONE, "not a number"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        double value;
        emribank_error error = {0};
        check_refusal(cases[i].text, parse_quantity(cases[i].text, cases[i].kind, &value, &error),
                      &error, cases[i].cause);
    }
}

static void counts_are_whole_and_bounded(void) {
    uint64_t count = 0;
    CU_ASSERT(parse_count("1e6", 1, UINT64_MAX, &count, NULL) == EMRIBANK_OK && count == 1000000);
    CU_ASSERT(parse_count("18446744073709551615", 0, UINT64_MAX, &count, NULL) == EMRIBANK_OK &&
              count == UINT64_MAX);
    static const char *const bad[] = {"18446744073709551616", "1e20", "-1", "2.5", "0", "ten"};
    for (size_t i = 0; i < COUNT(bad); i++)
        CU_ASSERT_EQUAL(parse_count(bad[i], 1, UINT64_MAX, &count, NULL), EMRIBANK_INVALID);
}

static void axes_have_their_values(void) {
    static const struct {
        const char *text;
        uint64_t count;
        double values[4];
    } cases[] = {{"-0.9, 0, 0.5", 3, {-0.9, 0, 0.5}},
                 {"-0.9,0,0.5,", 3, {-0.9, 0, 0.5}},
                 {"[0.1,0.2]", 2, {0.1, 0.2}},
                 {"(1, 4)", 2, {1, 4}},
                 {"1,4,10", 3, {1, 4, 10}},
                 {"100, 200", 2, {100, 200}},
                 {"1e5,1e6", 2, {1e5, 1e6}},
                 {"\"5 10\t20\"", 3, {5, 10, 20}},
                 {"['5', '10']", 2, {5, 10}},
                 {"0,5; \u22120,125;1", 3, {0.5, -0.125, 1}},
                 {"1e6 Msun, 2e6", 2, {1e6, 2e6}},
                 {"linspace(100,400,4)", 4, {100, 200, 300, 400}},
                 {"np.LinSpace (1, 0, num=3)", 3, {1, 0.5, 0}},
                 {"linspace(7, 9, 1)", 1, {7}},
                 {"geomspace(1e4, 1e7, 4)", 4, {1e4, 1e5, 1e6, 1e7}},
                 {"geomspace(-1, -100, 3)", 3, {-1, -10, -100}},
                 {"9.9e5 .. 1.01e6", 2, {9.9e5, 1.01e6}},
                 {"[-1..1]", 2, {-1, 1}}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        axis values;
        emribank_error error;
        if (axis_parse(cases[i].text, UNIT_MASS, &values, &error) != EMRIBANK_OK) {
            printf("\n%s\n", error.message);
            CU_FAIL("a good axis is refused");
            continue;
        }
        CU_ASSERT_EQUAL(values.count, cases[i].count);
        for (uint64_t k = 0; k < values.count && k < 4; k++)
            CHECK_NEAR(axis_value(&values, k), cases[i].values[k], 0);
        axis_free(&values);
    }
}

static void bad_axes_name_their_cause(void) {
    static const char *const cases[][2] = {{"1,4", "ambiguous"},
                                           {"100,000", "ambiguous"},
                                           {"1,000,000", "ambiguous"},
                                           {"10,00,000", "ambiguous"},
                                           {"1,234.5", "ambiguous"},
                                           {"100 500", "ambiguous"},
                                           {"1, 100 500", "ambiguous"},
                                           {"[-0,9]", "ambiguous"},
                                           {"1,5e6", "ambiguous"},
                                           {"1,5 yr", "ambiguous"},
                                           {"0,5, 0,9", "ambiguous"},
                                           {"1,500; 2,500", "ambiguous"},
                                           {"2, 4, 6 months", "its unit"},
                                           {"linspace(1, 12 months, 3)", "their unit"},
                                           {"0...5", "ambiguous"},
                                           {"1,, 2", "missing"},
                                           {"[]", "missing"},
                                           {"[1, 2", "not a number"},
                                           {"1-2", "not a number"},
                                           {"0, 1, -0", "twice"},
                                           {"2 .. 1", "backwards"},
                                           {"logspace(5, 7, 3)", "geomspace"},
                                           {"linspace(1, 2)", "three values"},
                                           {"linspace(0,5, 0,9, 3)", "three values"},
                                           {"linspace(1, 2, 0)", "whole number"},
                                           {"linspace(1, 2, 1e30)", "whole number"},
                                           {"linspace(1, 1, 2)", "distinct"},
                                           {"linspace(1, 1.000000001, 1e9)", "distinct"},
                                           {"geomspace(0, 1, 3)", "zero"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        axis values;
        emribank_error error = {0};
        check_refusal(cases[i][0], axis_parse(cases[i][0], UNIT_TIME, &values, &error), &error,
                      cases[i][1]);
    }
}

static void any_double_reads_back(void) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    REQUIRE(random);
    for (int i = 0; i < 20000; i++) {
        uint64_t bits = (uint64_t)gsl_rng_get(random) << 32 | gsl_rng_get(random);
        double value, back = NAN;
        memcpy(&value, &bits, sizeof value);
        char text[NUMBER_TEXT_BYTES];
        parse_quantity(format_number(value, text), UNIT_NONE, &back, NULL);
        if (isfinite(value) && !CHECK_NEAR(back, value, 0))
            break;
    }
    gsl_rng_free(random);
}

static void modes_are_read_in_both_forms(void) {
    static const char *const same[] = {"22, 33", "22,33", "(2,2), (3, 3)", "[(2,2) 33]",
                                       "(22, 33)"};
    emribank_lm modes[4];
    size_t count = 0;
    for (size_t i = 0; i < COUNT(same); i++) {
        REQUIRE(parse_modes(same[i], 4, modes, &count, NULL) == EMRIBANK_OK && count == 2);
        CU_ASSERT(modes[0].l == 2 && modes[0].m == 2 && modes[1].l == 3 && modes[1].m == 3);
    }
    REQUIRE(parse_modes("(10,9)", 4, modes, &count, NULL) == EMRIBANK_OK);
    CU_ASSERT(count == 1 && modes[0].l == 10 && modes[0].m == 9);
    static const char *const bad[] = {"23", "20", "11", "22, 22", "222", "", "21 22 31 32 33"};
    for (size_t i = 0; i < COUNT(bad); i++)
        CU_ASSERT_EQUAL(parse_modes(bad[i], 4, modes, &count, NULL), EMRIBANK_INVALID);
}

TEST_MAIN(TEST(quantities_have_their_values), TEST(bad_quantities_name_their_cause),
          TEST(counts_are_whole_and_bounded), TEST(axes_have_their_values),
          TEST(bad_axes_name_their_cause), TEST(any_double_reads_back),
          TEST(modes_are_read_in_both_forms))
