#define LANES 2
#define SIMD_NAME portable
#include "numeric/chebyshev.h"
#include "support/check.h"
#include "support/draw.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>

enum { TERMS = 20 };

static void fit_exponential(double *c) {
    double values[TERMS];
    for (size_t j = 0; j < TERMS; j++)
        values[j] = exp(chebyshev_node(TERMS, j));
    chebyshev_fit(TERMS, values, c);
}

static void exponential_has_bessel_coefficients(void) {
    double c[TERMS];
    fit_exponential(c);
    for (int k = 0; k < TERMS; k++)
        CHECK_NEAR(c[k], (k ? 2 : 1) * gsl_sf_bessel_In(k, 1), 1e-15);
}

static void exponential_is_its_own_derivative(void) {
    double c[TERMS], derivative[TERMS];
    fit_exponential(c);
    chebyshev_derivative(TERMS, c, derivative);
    for (int i = -4; i <= 4; i++) {
        CHECK_NEAR(chebyshev_value(TERMS, c, i / 4.0), exp(i / 4.0), 1e-14);
        CHECK_NEAR(chebyshev_value(TERMS, derivative, i / 4.0), exp(i / 4.0), 1e-12);
    }
}

static void a_restricted_series_keeps_its_values(void) {
    draw d = {{1, 2, 3}};
    for (int i = 0; i < draw_cases(200); i++) {
        size_t terms = 1 + (size_t)draw_index(&d, TERMS);
        vec c[TERMS], result[TERMS + 1], scratch[TERMS + 1];
        vec half = {draw_uniform(&d, 0, 1), draw_log(&d, 1e-12, 1)};
        vec centre = (1 - half) * draw_uniform(&d, -1, 1);
        for (size_t k = 0; k < terms; k++)
            c[k] = (vec){draw_uniform(&d, -1, 1), draw_uniform(&d, -1, 1)};
        chebyshev_restrict_portable(terms, c, centre, half, result, scratch);
        for (int lane = 0; lane < LANES; lane++) {
            double whole[TERMS], part[TERMS], y = draw_uniform(&d, -1, 1);
            for (size_t k = 0; k < terms; k++)
                whole[k] = c[k][lane], part[k] = result[k][lane];
            CHECK_NEAR(chebyshev_value(terms, part, y),
                       chebyshev_value(terms, whole, centre[lane] + half[lane] * y), 1e-12);
        }
    }
}

TEST_MAIN(TEST(a_restricted_series_keeps_its_values), TEST(exponential_has_bessel_coefficients),
          TEST(exponential_is_its_own_derivative))
