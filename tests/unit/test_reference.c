/* The models against an independent evaluation of their equations, in tests/reference. */
#include "support/check.h"

#include <emribank/inspiral.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static table_row rows[100];

static void for_each_row(const char *path, size_t expected,
                         void (*check)(const emribank_model *, const double *)) {
    REQUIRE(read_table(path, rows, 100) == expected);
    for (size_t i = 0; i < expected; i++) {
        bool named = isnan(rows[i].value[0]);
        emribank_model *model;
        REQUIRE(emribank_model_new(named ? rows[i].name : "seob", &model, NULL) == EMRIBANK_OK);
        for (emribank_simd simd = emribank_simd_active() + 1; simd-- > 0;) {
            setenv("EMRIBANK_SIMD", emribank_simd_name(simd), 1);
            check(model, rows[i].value + named);
        }
        unsetenv("EMRIBANK_SIMD");
        emribank_model_free(model);
    }
}

static void check_orbit(const emribank_model *model, const double *c) {
    emribank_orbit orbit;
    REQUIRE(!emribank_orbits(model, &(emribank_shape){c[0], c[1], c[2]}, 1, &c[3], &orbit, NULL));
    CHECK_RELATIVE(orbit.r, c[4], 1e-11);
    CHECK_RELATIVE(orbit.e_eff, c[5], 1e-11);
    CHECK_RELATIVE(orbit.l, c[6], 1e-11);
    CHECK_RELATIVE(orbit.dl_dv, c[7], 1e-11);
    CHECK_RELATIVE(orbit.h_real, c[8], 1e-11);
}

static void check_flux(const emribank_model *model, const double *c) {
    double infinity, horizon;
    REQUIRE(!emribank_fluxes(model, &(emribank_shape){c[0], c[1], c[2]}, 1, &c[3], &infinity,
                             &horizon, NULL));
    CHECK_NEAR(infinity, c[4], 1e-11 * fabs(c[4] + c[5]));
    CHECK_NEAR(horizon, c[5], 1e-11 * fabs(c[4] + c[5]));
}

static void check_mode(const emribank_model *model, const double *c) {
    double h[2];
    REQUIRE(!emribank_mode(model, &(emribank_shape){c[0], c[1], c[2]}, (int)c[4], (int)c[5], 1,
                           &c[3], h, NULL));
    CHECK_RELATIVE(hypot(h[0], h[1]), c[6], 1e-11);
}

static void check_inspiral(const emribank_model *model, const double *c) {
    emribank_band band = EMRIBANK_BAND_INIT;
    band.duration_s = c[4] * EMRIBANK_YEAR_S;
    band.f_max_hz = c[5];
    emribank_template *inspiral;
    REQUIRE(!emribank_template_new(model, &band, &(emribank_binary){c[0], c[1], c[2], c[3]},
                                   &inspiral, NULL));
    double allowed = strstr(emribank_model_name(model), "teukolsky") ? 0.01 : 1e-4;
    CHECK_NEAR(inspiral->total_phase, c[8], allowed);
    /* The start frequency, to what moves the phase by as much. */
    CHECK_NEAR(inspiral->f_lower, c[6], allowed / (2 * M_PI * band.duration_s));
    CHECK_RELATIVE(inspiral->f_final, c[7], 1e-11);
    CU_ASSERT_EQUAL(inspiral->flags, 0);
    emribank_template_free(inspiral);
}

static void orbits_agree(void) {
    for_each_row("tests/reference/model_orbits.csv", 30, check_orbit);
}

static void fluxes_agree(void) {
    for_each_row("tests/reference/model_fluxes.csv", 84, check_flux);
}

static void modes_agree(void) {
    for_each_row("tests/reference/model_modes.csv", 35, check_mode);
}

static void inspirals_agree(void) {
    for_each_row("tests/reference/model_inspirals.csv", 62, check_inspiral);
}

TEST_MAIN(TEST(orbits_agree), TEST(fluxes_agree), TEST(modes_agree), TEST(inspirals_agree))
