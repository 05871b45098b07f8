/* The solver against identities, limits, and values from public codes. */
#include "support/check.h"
#include "teukolsky/ladder.h"

#include <emribank/teukolsky.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LMAX = 100 };
static emribank_teukolsky_mode modes[EMRIBANK_TEUKOLSKY_MODE_COUNT(LMAX)];
static unsigned short seed[3] = {3, 1, 4};

static double random_spin(void) {
    return 1 - pow(0.1 + 1.159 * erand48(seed), 3);
}

/* From a little inside the ISCO out to a thousand times that, and most often close in. */
static double random_radius(double q1) {
    double inner = 0.85 * geodesic_isco(q1) + 0.15 * geodesic_light_ring(q1);
    return inner * pow(1e3, pow(erand48(seed), 3));
}

static emribank_teukolsky_flux solve(double q1, double r, double tolerance) {
    emribank_teukolsky_flux flux = EMRIBANK_TEUKOLSKY_FLUX_INIT;
    CU_ASSERT_EQUAL(emribank_teukolsky_orbit(q1, r, tolerance, &flux, NULL), EMRIBANK_OK);
    return flux;
}

static emribank_teukolsky_mode mode(double q1, double r, emribank_harmonics kind, int l, int m) {
    CU_ASSERT_EQUAL(emribank_teukolsky_modes(q1, r, kind, l, modes, NULL), EMRIBANK_OK);
    return modes[EMRIBANK_TEUKOLSKY_MODE_INDEX(l, m)];
}

static void check_complex(double complex actual, double complex expected, double relative) {
    CHECK_NEAR(cabs(actual / expected - 1), 0, relative);
}

/* (R_in R_up' - R_up R_in') / Delta, for a mode of this orbit but taken at another radius. */
static double complex wronskian(geodesic orbit, int l, int m, double r) {
    static mode_ladder ladder;
    orbit.r = r;
    orbit.delta = (r - orbit.r_plus) * (r - orbit.r_plus + orbit.gap);
    ladder_start(&ladder, &orbit, m);
    while (ladder.l < l)
        CU_ASSERT_EQUAL(ladder_climb(&ladder, NULL), EMRIBANK_OK);
    radial_solution in = ladder.in[ladder.lane], up = ladder.up[ladder.lane];
    return (orbit.delta * (up.rate - in.rate) - 4 * (r - 1) + 2 * I * ladder.source.k) /
           (in.inverse * up.inverse);
}

static void wronskian_is_constant(void) {
    for (int i = 0; i < 200; i++) {
        double q1 = random_spin(), r = random_radius(q1);
        int m = 1 + (int)(30 * erand48(seed)), l = m + 1 + (int)(5 * erand48(seed));
        geodesic orbit;
        REQUIRE(geodesic_init(&orbit, q1, r, NULL) == EMRIBANK_OK);
        check_complex(wronskian(orbit, l, m, 1.3 * r), wronskian(orbit, l, m, r), 1e-12);
    }
}

/* The harmonics of one m are orthonormal, and each solves the angular equation: so by
 * Hellmann and Feynman d lambda / dc is the mean of the operator's derivative. */
static void harmonics_are_orthonormal_eigenfunctions(void) {
    static spherical_basis basis;
    static spheroidal_block block, below, above;
    spheroidal_function *solve_block = SIMD_CHOOSE(spheroidal_solve, emribank_simd_active());
    for (int i = 0; i < 100; i++) {
        int m = 1 + (int)(150 * erand48(seed)), l = m + 1 + (int)(20 * erand48(seed));
        double c = m * (0.65 * erand48(seed) - 0.15), h = 1e-3;
        spheroidal_block *blocks[] = {&below, &above, &block};
        for (int k = 0; k < 3; k++) {
            spherical_basis_init(&basis, m, c + (k == 2 ? 0 : k ? h : -h));
            REQUIRE(solve_block(&basis, l, blocks[k]));
        }
        double norm = 0, overlap = 0;
        for (int j = 0; j < block.terms; j++) {
            norm += block.mixing[j][0] * block.mixing[j][0];
            overlap += block.mixing[j][0] * block.mixing[j][1];
        }
        CHECK_NEAR(norm, 1, 1e-14);
        CHECK_NEAR(overlap, 0, 1e-14);

        double slope = 2 * (c - m);
        for (int side = -1; side <= 1; side += 2) {
            spherical_basis_init(&basis, m, c + side * h);
            spherical_basis_extend(&basis, l + 60);
            for (int j = 0; j < block.terms; j++)
                for (int k = 0; k < 3 && j + k < block.terms; k++)
                    slope += side * (k ? 2 : 1) * basis.band[k][j] * block.mixing[j][0] *
                             block.mixing[j + k][0] / (2 * h);
        }
        CHECK_NEAR((above.lambda[0] - below.lambda[0]) / (2 * h), slope, 1e-6);
    }
}

/* The series are those of Tagoshi, Shibata, Tanaka and Sasaki 1996 and of Tagoshi, Mano and
 * Takasugi 1997. Each tolerance is the first order left out. */
static void far_orbits_are_post_newtonian(void) {
    for (int i = 0; i < 30; i++) {
        double q = random_spin(), v = 0.002 * pow(20, erand48(seed));
        emribank_teukolsky_flux flux = solve(q, geodesic_radius(q, v), 1e-14);
        double newtonian = 32.0 / 5 * pow(v, 10);
        double sixth = 6643739519.0 / 69854400 + 16 * M_PI * M_PI / 3 - 65 * M_PI * q / 6 +
                       611 * q * q / 504 - 1712.0 / 105 * (0.5772156649015329 + log(4 * v));
        double series = 1 - 1247.0 / 336 * v * v + (4 * M_PI - 11 * q / 4) * pow(v, 3) +
                        (33 * q * q / 16 - 44711.0 / 9072) * pow(v, 4) -
                        (8191 * M_PI / 672 + 59 * q / 16) * pow(v, 5) + sixth * pow(v, 6);
        CHECK_NEAR(flux.infinity / newtonian, series, 200 * pow(v, 7) + 3e-14);
        CHECK_NEAR(flux.horizon / newtonian / pow(v, 5),
                   -q * (1 + 3 * q * q) / 4 - q * (1 + 33 * q * q / 16) * v * v, 25 * pow(v, 3));
    }
    double v = 0.01;
    CHECK_NEAR(solve(0, 1 / (v * v), 1e-12).horizon / (6.4 * pow(v, 18)), 1 + 4 * v * v, 1e-6);
    CHECK_RELATIVE(mode(0, 1e8, EMRIBANK_SPHERICAL, 2, 2).strain[0], -sqrt(64 * M_PI / 5) * 1e-8,
                   1e-7);
}

static void spheroidal_and_spherical_sums_agree(void) {
    for (int i = 0; i < 12; i++) {
        double q1 = fmin(random_spin(), 0.99), r = random_radius(q1);
        emribank_teukolsky_flux flux = solve(q1, r, 1e-13);
        for (int kind = EMRIBANK_SPHEROIDAL; kind <= EMRIBANK_SPHERICAL; kind++) {
            REQUIRE(flux.lmax <= LMAX);
            REQUIRE(emribank_teukolsky_modes(q1, r, kind, flux.lmax, modes, NULL) == EMRIBANK_OK);
            double infinity = 0, horizon = 0;
            for (int k = EMRIBANK_TEUKOLSKY_MODE_COUNT(flux.lmax); k-- > 0;) {
                infinity += modes[k].infinity;
                horizon += modes[k].horizon;
            }
            CHECK_RELATIVE(infinity, flux.infinity, 2e-13);
            CHECK_RELATIVE(horizon, flux.horizon, 2e-13);
        }
    }
}

static void error_estimate_bounds_the_error(void) {
    for (int i = 0; i < 100; i++) {
        double q1 = random_spin(), r = random_radius(q1), tolerance = pow(1e-12, erand48(seed)) / 2;
        emribank_teukolsky_flux best = solve(q1, r, 1e-14), flux = solve(q1, r, tolerance);
        CU_ASSERT(flux.error <= tolerance);
        CHECK_RELATIVE(flux.infinity, best.infinity, flux.error + 1e-14);
        CHECK_RELATIVE(flux.horizon, best.horizon, flux.error + 1e-14);
    }
}

/* The horizon takes energy from a faster orbit, and gives it to a slower one. */
static void horizon_flux_changes_sign_at_corotation(void) {
    double q1 = 0.3, r = geodesic_radius(q1, cbrt(q1 / (2 + 2 * sqrt(1 - q1 * q1))));
    emribank_teukolsky_flux flux = solve(q1, r, 1e-12);
    CHECK_NEAR(flux.horizon / flux.infinity, 0, 1e-16);
    CU_ASSERT(solve(q1, r * 0.9999, 1e-12).horizon > 0);
    CU_ASSERT(solve(q1, r * 1.0001, 1e-12).horizon < 0);
}

static void vector_widths_agree(void) {
    emribank_teukolsky_flux active = solve(0.99, 1.5, 1e-13);
    REQUIRE(setenv("EMRIBANK_SIMD", "portable", 1) == 0);
    emribank_teukolsky_flux portable = solve(0.99, 1.5, 1e-13);
    REQUIRE(unsetenv("EMRIBANK_SIMD") == 0);
    CHECK_RELATIVE(portable.infinity, active.infinity, 5e-14);
    CHECK_RELATIVE(portable.horizon, active.horizon, 5e-14);
}

static void check_refused(double q1, double r, double tolerance, emribank_status status,
                          const char *words) {
    emribank_teukolsky_flux flux = EMRIBANK_TEUKOLSKY_FLUX_INIT;
    emribank_error error = {0};
    CU_ASSERT_EQUAL(emribank_teukolsky_orbit(q1, r, tolerance, &flux, &error), status);
    CU_ASSERT_PTR_NOT_NULL(strstr(error.message, words));
}

static void bad_input_is_named(void) {
    check_refused(0, 3, 1e-12, EMRIBANK_INVALID, "light ring");
    check_refused(0.5, -6, 1e-12, EMRIBANK_INVALID, "light ring");
    check_refused(0, 3.001, 1e-12, EMRIBANK_NOT_CONVERGED, "too close to the light ring");
    check_refused(0, NAN, 1e-12, EMRIBANK_INVALID, "r = ");
    check_refused(0, 2e9, 1e-12, EMRIBANK_INVALID, "r = ");
    check_refused(0.9991, 10, 1e-12, EMRIBANK_INVALID, "q1");
    check_refused(NAN, 10, 1e-12, EMRIBANK_INVALID, "q1");
    check_refused(0, 10, 1e-16, EMRIBANK_INVALID, "double precision");
    check_refused(0, 10, 0, EMRIBANK_INVALID, "tolerance");
    check_refused(0, 10, NAN, EMRIBANK_INVALID, "tolerance");
    CU_ASSERT_EQUAL(emribank_teukolsky_modes(0, 10, EMRIBANK_SPHERICAL, 1, modes, NULL),
                    EMRIBANK_INVALID);
}

/* Computed with pybhpt (Z. Nasipak); psi_0 by its solver for spin weight +2. */
static void single_values_of_pybhpt(void) {
    emribank_teukolsky_flux flux = solve(0.99, 1.5999477318656392, 1e-13);
    CHECK_RELATIVE(flux.infinity, 0.08299214837435448, 1e-12);
    CHECK_RELATIVE(flux.horizon, -0.0069176589803748, 1e-12);
    emribank_teukolsky_mode h = mode(0.9, 3, EMRIBANK_SPHERICAL, 3, 2);
    check_complex(h.strain[0] + I * h.strain[1], -0.11650657104168327 + 0.029911663035875807 * I,
                  1e-12);
    h = mode(0.9, 3, EMRIBANK_SPHEROIDAL, 2, 2);
    check_complex(h.psi0[0] + I * h.psi0[1], -0.2553800908019713 + 0.046443449342545184 * I, 1e-12);
    h = mode(0.9, 3, EMRIBANK_SPHEROIDAL, 2, 1);
    check_complex(h.psi0[0] + I * h.psi0[1], -0.02524027424165287 - 0.02330087096451742 * I, 1e-12);
}

/* Other people's tables are no part of the project, and are read where a developer has them. */
static table_row rows[100];
static size_t read_outside(const char *name) {
    char path[100];
    snprintf(path, sizeof path, "../shared/reference/teukolsky_%s.csv", name);
    size_t count = read_table(path, rows, sizeof rows / sizeof rows[0]);
    if (!count)
        printf("skipped: there is no %s\n", path);
    return count;
}

static void tables_of_pybhpt(void) {
    for (size_t i = read_outside("converged"); i-- > 0;) {
        const double *x = rows[i].value;
        emribank_teukolsky_flux flux = solve(x[0], x[1], 1e-12);
        CHECK_RELATIVE(flux.infinity, x[2], 2e-12);
        CHECK_RELATIVE(flux.horizon, x[3], 2e-12);
    }
    for (size_t i = read_outside("modes"); i-- > 0;) {
        const double *x = rows[i].value;
        emribank_teukolsky_mode h = mode(x[0], x[1], EMRIBANK_SPHEROIDAL, (int)x[2], (int)x[3]);
        CHECK_RELATIVE(h.infinity, x[4], 1e-12);
        CHECK_RELATIVE(h.horizon, x[5], 1e-12);
    }
    for (size_t i = read_outside("amplitudes"); i-- > 0;) {
        const double *x = rows[i].value;
        emribank_teukolsky_mode h = mode(x[0], x[1], EMRIBANK_SPHERICAL, (int)x[2], (int)x[3]);
        check_complex(h.strain[0] + I * h.strain[1], x[4] + I * x[5], 1e-12);
    }
}

TEST_MAIN(TEST(wronskian_is_constant), TEST(harmonics_are_orthonormal_eigenfunctions),
          TEST(far_orbits_are_post_newtonian), TEST(spheroidal_and_spherical_sums_agree),
          TEST(error_estimate_bounds_the_error), TEST(horizon_flux_changes_sign_at_corotation),
          TEST(vector_widths_agree), TEST(bad_input_is_named), TEST(single_values_of_pybhpt),
          TEST(tables_of_pybhpt))
