#include "numeric/chebyshev.h"

#include <math.h>

/* cos(pi k / (2 n)), reduced in integers so that it is exact to rounding for any k. */
static double quarter_cosine(size_t k, size_t n) {
    k %= 4 * n;
    if (k > 2 * n)
        k = 4 * n - k;
    return sin(M_PI_2 * ((double)n - (double)k) / (double)n);
}

double chebyshev_node(size_t n, size_t j) {
    return quarter_cosine(2 * (n - j) - 1, n);
}

void chebyshev_fit(size_t n, const double *values, double *c) {
    for (size_t k = 0; k < n; k++) {
        double sum = 0;
        for (size_t j = 0; j < n; j++)
            sum += values[j] * quarter_cosine(k * (2 * (n - j) - 1), n);
        c[k] = sum * (k ? 2 : 1) / (double)n;
    }
}

/* Clenshaw's recurrence. */
double chebyshev_value(size_t n, const double *c, double x) {
    double b1 = 0, b2 = 0;
    for (size_t k = n; k-- > 1;) {
        double b0 = (c[k] - b2) + 2 * x * b1;
        b2 = b1;
        b1 = b0;
    }
    return n ? (c[0] - b2) + x * b1 : 0;
}

void chebyshev_derivative(size_t n, const double *c, double *derivative) {
    for (size_t k = n; k-- > 0;)
        derivative[k] =
            (k + 1 < n ? 2 * (double)(k + 1) * c[k + 1] : 0) + (k + 2 < n ? derivative[k + 2] : 0);
    if (n)
        derivative[0] /= 2;
}
