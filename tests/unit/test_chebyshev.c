#include "numeric/chebyshev.h"
#include "support/check.h"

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

TEST_MAIN(TEST(exponential_has_bessel_coefficients), TEST(exponential_is_its_own_derivative))
