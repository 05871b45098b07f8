/* The built-in table and its two models, against the solver. A stale table fails here. */
#include "support/check.h"
#include "teukolsky/geodesic.h"
#include "teukolsky/grid.h"
#include "teukolsky/modes.h"

#include <emribank/inspiral.h>
#include <gsl/gsl_integration.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double max_nu = 0.01 / (1.01 * 1.01);
static unsigned short seed[3] = {2, 7, 1};

enum { TEUKOLSKY, RESCALED, UNCALIBRATED, SEOB, MODELS };

/* They live as long as the program. SEOB is `seob` without its calibration. */
static emribank_model *model(int which) {
    static const char *const names[MODELS] = {"teukolsky", "seob-teukolsky", "eob-uncal", "seob"};
    static emribank_model *made[MODELS];
    if (!made[which]) {
        CU_ASSERT_EQUAL_FATAL(emribank_model_new(names[which], &made[which], NULL), EMRIBANK_OK);
        if (which == SEOB)
            CU_ASSERT_EQUAL(emribank_model_calibrate(made[which], NULL, 0, NULL), EMRIBANK_OK);
    }
    return made[which];
}

/* Each piece alike, so that high spins get their share. */
static double random_spin(void) {
    int piece = (int)(GRID_PIECES * erand48(seed));
    return grid_spin(piece, 2 * erand48(seed) - 1);
}

static double random_velocity(double end) {
    return end * (1 - 0.995 * pow(erand48(seed), 2));
}

static emribank_shape random_shape(void) {
    double q1 = random_spin(), nu = max_nu * erand48(seed);
    return (emribank_shape){nu, q1, 2 * erand48(seed) - 1};
}

typedef struct {
    double infinity, horizon;
} fluxes;

static fluxes fluxes_of(int which, emribank_shape shape, double v) {
    fluxes f = {NAN, NAN};
    CU_ASSERT_EQUAL(emribank_fluxes(model(which), &shape, 1, &v, &f.infinity, &f.horizon, NULL),
                    EMRIBANK_OK);
    return f;
}

static double complex mode_of(int which, emribank_shape shape, int l, int m, double v) {
    double h[2] = {NAN, NAN};
    CU_ASSERT_EQUAL(emribank_mode(model(which), &shape, l, m, 1, &v, h, NULL), EMRIBANK_OK);
    return h[0] + I * h[1];
}

static double isco_of(int which, emribank_shape shape) {
    double v = NAN;
    CU_ASSERT_EQUAL(emribank_isco(model(which), &shape, &v, NULL), EMRIBANK_OK);
    return v;
}

static fluxes solved_fluxes(double q1, double v) {
    emribank_teukolsky_flux flux = EMRIBANK_TEUKOLSKY_FLUX_INIT;
    CU_ASSERT_EQUAL(emribank_teukolsky_orbit(q1, geodesic_radius(q1, v), 1e-14, &flux, NULL),
                    EMRIBANK_OK);
    double newtonian = 6.4 * pow(v, 10);
    return (fluxes){flux.infinity / newtonian, flux.horizon / newtonian};
}

/* The largest error of any mode, over the (2,2) amplitude. */
static double mode_error(double q1, double v) {
    emribank_teukolsky_mode modes[EMRIBANK_TEUKOLSKY_MODE_COUNT(GRID_MAX_L)];
    emribank_shape shape = {0, q1, 0};
    geodesic orbit;
    if (geodesic_init(&orbit, q1, geodesic_radius(q1, v), NULL) != EMRIBANK_OK)
        return INFINITY;
    double worst = 0;
    for (int m = 1; m <= GRID_MAX_L; m++) {
        int last = m > 2 ? m : 2;
        while (emribank_model_has_mode(model(TEUKOLSKY), last + 1, m))
            last++;
        if (teukolsky_modes_of_m(&orbit, EMRIBANK_SPHERICAL, m, last, modes, NULL) != EMRIBANK_OK)
            return INFINITY;
        for (int l = m > 2 ? m : 2; l <= last; l++) {
            const double *a = modes[EMRIBANK_TEUKOLSKY_MODE_INDEX(l, m)].strain;
            worst = fmax(worst,
                         cabs(mode_of(TEUKOLSKY, shape, l, m, v) - pow(-1, m) * (a[0] + I * a[1])));
        }
    }
    return worst / cabs(mode_of(TEUKOLSKY, shape, 2, 2, v));
}

static void table_matches_solver(void) {
    double worst_flux[2] = {0, 0}, worst_mode = 0;
    for (int i = 0; i < 504; i++) {
        /* The last four are the corners. */
        double q1 = i < 500 ? random_spin() : i % 2 ? EMRIBANK_MAX_Q1 : -EMRIBANK_MAX_Q1;
        double end = grid_end(q1) - 1e-12;
        double v = i < 500 ? random_velocity(end) : i < 502 ? end : 1e-3;
        fluxes table = fluxes_of(TEUKOLSKY, (emribank_shape){0, q1, 0}, v);
        fluxes solved = solved_fluxes(q1, v);
        double total = solved.infinity + solved.horizon, *worst = &worst_flux[fabs(q1) > 0.99];
        *worst = fmax(*worst, fabs(table.infinity + table.horizon - total) / total);
        CHECK_NEAR(table.horizon, solved.horizon, 1e-11 * total);
        worst_mode = fmax(worst_mode, mode_error(q1, v));
    }
    printf("total flux %.1e for |q1| <= 0.99 and %.1e above, modes %.1e ... ", worst_flux[0],
           worst_flux[1], worst_mode);
    CHECK_NEAR(worst_flux[0], 0, 1e-11);
    CHECK_NEAR(worst_flux[1], 0, 1e-11);
    CHECK_NEAR(worst_mode, 0, 1e-6);
}

static double flux_left_out(double q1, double v) {
    emribank_shape shape = {0, q1, 0};
    double sum = 0;
    int count = 0;
    for (int l = 0; l <= EMRIBANK_MAX_L; l++)
        for (int m = 0; m <= l + 1; m++)
            if (emribank_model_has_mode(model(TEUKOLSKY), l, m)) {
                sum += pow(m * cabs(mode_of(TEUKOLSKY, shape, l, m, v)), 2);
                CU_ASSERT(grid_mode_index(l, m) < GRID_MODES);
                count++;
            }
    CU_ASSERT_EQUAL(count, GRID_MODES);
    return 1 - sum / (8 * M_PI * 6.4 * pow(v, 4)) / fluxes_of(TEUKOLSKY, shape, v).infinity;
}

static void modes_carry_the_flux(void) {
    for (int i = 0; i <= 40; i++) {
        double q1 = 0.99 - 1.9889 * pow(i / 40.0, 2);
        CHECK_NEAR(flux_left_out(q1, grid_end(q1) - 1e-12), 0, 1e-4);
    }
    double worst = flux_left_out(0.999, grid_end(0.999) - 1e-12);
    printf("left out: %.1e at q1 = 0.99, %.1e at 0.999 ... ",
           flux_left_out(0.99, grid_end(0.99) - 1e-12), worst);
    CHECK_NEAR(worst, 0, 1e-3);
}

/* There the factorized model is exact to rounding, and it fixes the conventions of the modes. */
static void slow_orbits_are_post_newtonian(void) {
    for (int i = 0; i < 100; i++) {
        emribank_shape shape = {0, random_spin(), 0};
        double v = 0.01 * pow(1e-4, erand48(seed));
        fluxes table = fluxes_of(TEUKOLSKY, shape, v), series = fluxes_of(UNCALIBRATED, shape, v);
        CHECK_NEAR(table.infinity, series.infinity, 1e-13);
        CHECK_NEAR(table.horizon, series.horizon, 1e-8 * pow(v, 5));
        int l = 2 + i % 7, m = 1 + (int)(l * erand48(seed));
        CHECK_NEAR(
            cabs(mode_of(TEUKOLSKY, shape, l, m, v) / mode_of(UNCALIBRATED, shape, l, m, v) - 1), 0,
            2e-4);
    }
}

static void table_reaches_every_isco_and_no_further(void) {
    for (int i = 0; i <= 200; i++) {
        double q1 = EMRIBANK_MAX_Q1 * cos(M_PI * i / 200), end = grid_end(q1), infinity;
        for (int q2 = -1; q2 <= 1; q2++)
            for (int k = 0; k <= 4; k++)
                CU_ASSERT(isco_of(RESCALED, (emribank_shape){max_nu * k / 4, q1, q2}) <
                          0.995 * end);
        emribank_shape shape = {0, q1, 0};
        emribank_error error = {0};
        double beyond = end * (1 + 1e-9), h[2];
        CU_ASSERT_EQUAL(
            emribank_fluxes(model(TEUKOLSKY), &shape, 1, &beyond, &infinity, NULL, &error),
            EMRIBANK_INVALID);
        CU_ASSERT_PTR_NOT_NULL(strstr(error.message, "does not reach"));
        CU_ASSERT_EQUAL(emribank_mode(model(RESCALED), &shape, 2, 2, 1, &beyond, h, NULL),
                        EMRIBANK_INVALID);
    }
}

static double complex mode_ratio(emribank_shape shape, int l, int m, double v) {
    return mode_of(RESCALED, shape, l, m, v) / mode_of(TEUKOLSKY, shape, l, m, v);
}

static double complex factorized_ratio(emribank_shape shape, int l, int m, double v) {
    return mode_of(SEOB, shape, l, m, v) / mode_of(UNCALIBRATED, shape, l, m, v);
}

/* At q1 = 0.99 the factorized ratio of (2,1), (5,5) and (6,6) passes through a pole. */
static void rescaled_modes_follow_the_factorized_ratio_without_its_poles(void) {
    const emribank_shape mild = {1e-3, 0.5, 1}, extreme = {1e-3, 0.99, 1};
    double mild_isco = isco_of(RESCALED, mild), extreme_isco = isco_of(RESCALED, extreme);
    double wildest = 0;
    for (int l = 2; l <= 8; l++)
        for (int m = 1; m <= l; m++)
            for (int k = 1; k <= 100; k++) {
                double v = mild_isco * k / 100;
                CHECK_NEAR(cabs(mode_ratio(mild, l, m, v) - factorized_ratio(mild, l, m, v)), 0,
                           v * mild.nu);
                v = extreme_isco * k / 100;
                CHECK_NEAR(cabs(mode_ratio(extreme, l, m, v) - 1), 0, 30 * extreme.nu);
                wildest = fmax(wildest, cabs(factorized_ratio(extreme, l, m, v)));
            }
    CU_ASSERT(wildest > 2);
}

static void rescaled_model_is_the_table_times_the_ratio(void) {
    double worst = 0;
    for (int i = 0; i < 2000; i++) {
        emribank_shape shape = random_shape();
        double v = random_velocity(isco_of(RESCALED, shape));
        double ratio =
            fluxes_of(SEOB, shape, v).infinity / fluxes_of(UNCALIBRATED, shape, v).infinity;
        fluxes table = fluxes_of(TEUKOLSKY, shape, v), rescaled = fluxes_of(RESCALED, shape, v);
        worst = fmax(worst, fabs(rescaled.infinity / (ratio * table.infinity) - 1));
        CHECK_NEAR(rescaled.horizon, ratio * table.horizon, 1e-10 * rescaled.infinity);
        CHECK_NEAR(cabs(mode_ratio(shape, 2, 2, v) / factorized_ratio(shape, 2, 2, v) - 1), 0,
                   1e-12);
    }
    printf("%.1e ... ", worst);
    CHECK_NEAR(worst, 0, 1e-10);
}

/* A mode of mass ratio nu is about X1^(l - 1) times the test particle's, for any l. */
static void rescaled_high_modes_are_newtonian_far_out(void) {
    emribank_shape shape = {max_nu, 0.7, 0.3};
    for (int l = 9; l <= GRID_MAX_L; l++)
        CHECK_NEAR(cabs(mode_ratio(shape, l, l, 0.01) - pow(1.01, 1 - l)), 0, 1e-4);
}

/* The phase between a template's ends, by Gauss-Legendre quadrature of the solver's own flux. */
static double solved_phase(const emribank_template *inspiral) {
    double mass_s, nu, sum = 0;
    emribank_model_scales(model(TEUKOLSKY), &inspiral->binary, &mass_s, &nu);
    emribank_shape shape = {0, inspiral->binary.q1, 0};
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(64);
    for (size_t j = 0; j < rule->n; j++) {
        double v, weight;
        emribank_orbit orbit = {0};
        gsl_integration_glfixed_point(cbrt(M_PI * mass_s * inspiral->f_lower),
                                      cbrt(M_PI * mass_s * inspiral->f_final), j, &v, &weight,
                                      rule);
        CU_ASSERT_EQUAL(emribank_orbits(model(TEUKOLSKY), &shape, 1, &v, &orbit, NULL),
                        EMRIBANK_OK);
        fluxes flux = solved_fluxes(shape.q1, v);
        sum -= weight * 2 * orbit.dl_dv / (6.4 * nu * pow(v, 4) * (flux.infinity + flux.horizon));
    }
    gsl_integration_glfixed_table_free(rule);
    return sum;
}

static void a_years_phase_matches_the_solver(void) {
    const emribank_binary binaries[] = {
        {1e5, 10, -0.999, 0}, {1e6, 10, 0, 0}, {1e6, 10, 0.9, 0}, {1e6, 10, 0.999, 0}};
    emribank_band band = EMRIBANK_BAND_INIT;
    for (size_t i = 0; i < sizeof binaries / sizeof binaries[0]; i++) {
        emribank_template *inspiral = NULL;
        REQUIRE(emribank_template_new(model(TEUKOLSKY), &band, &binaries[i], &inspiral, NULL) ==
                EMRIBANK_OK);
        double phase = solved_phase(inspiral);
        printf("%.0e ", inspiral->total_phase - phase);
        CHECK_NEAR(inspiral->total_phase, phase, 1e-4);
        emribank_template_free(inspiral);
    }
}

/* A template's amplitude comes from the table's real series, and a mode from the complex one. */
static void templates_are_unflagged_and_match_their_modes(void) {
    emribank_band band = EMRIBANK_BAND_INIT;
    for (int i = 0; i < 200; i++) {
        int which = i % 2 ? RESCALED : TEUKOLSKY;
        emribank_binary binary = {1e6, 1e4 * pow(1e-4, erand48(seed)), 0, 0};
        binary.q1 = random_spin();
        binary.q2 = 2 * erand48(seed) - 1;
        emribank_template *inspiral = NULL;
        REQUIRE(emribank_template_new(model(which), &band, &binary, &inspiral, NULL) ==
                EMRIBANK_OK);
        CU_ASSERT_EQUAL(inspiral->flags, 0);
        emribank_shape shape = {0, binary.q1, binary.q2};
        double mass_s, amplitude, f = sqrt(inspiral->f_lower * inspiral->f_final);
        emribank_model_scales(model(which), &binary, &mass_s, &shape.nu);
        emribank_template_at_frequencies(inspiral, 1, &f, NULL, NULL, &amplitude);
        CHECK_RELATIVE(amplitude, cabs(mode_of(which, shape, 2, 2, cbrt(M_PI * mass_s * f))), 1e-5);
        emribank_template_free(inspiral);
    }
}

static void horizon_can_be_left_out(void) {
    emribank_shape shape = {1e-3, 0.9, 0.5};
    for (int which = TEUKOLSKY; which <= RESCALED; which++) {
        fluxes with = fluxes_of(which, shape, 0.5);
        REQUIRE(emribank_model_set(model(which), "horizon", "off", NULL) == EMRIBANK_OK);
        fluxes without = fluxes_of(which, shape, 0.5);
        REQUIRE(emribank_model_set(model(which), "horizon", "on", NULL) == EMRIBANK_OK);
        CU_ASSERT(with.horizon < 0 && without.horizon == 0 && without.infinity == with.infinity);
    }
}

TEST_MAIN(TEST(table_matches_solver), TEST(modes_carry_the_flux),
          TEST(slow_orbits_are_post_newtonian), TEST(table_reaches_every_isco_and_no_further),
          TEST(rescaled_model_is_the_table_times_the_ratio),
          TEST(rescaled_modes_follow_the_factorized_ratio_without_its_poles),
          TEST(rescaled_high_modes_are_newtonian_far_out), TEST(a_years_phase_matches_the_solver),
          TEST(templates_are_unflagged_and_match_their_modes), TEST(horizon_can_be_left_out))
