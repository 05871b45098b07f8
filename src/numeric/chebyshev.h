/* Chebyshev series on [-1, 1]: the plain sum of c[k] T_k(x), for k below n. */
#ifndef NUMERIC_CHEBYSHEV_H
#define NUMERIC_CHEBYSHEV_H

#include <stddef.h>

/* Root j of T_n, in rising order. */
double chebyshev_node(size_t n, size_t j);

/* The series through values at the n nodes. The arrays must not overlap. */
void chebyshev_fit(size_t n, const double *values, double *c);

double chebyshev_value(size_t n, const double *c, double x);

/* The n terms of d/dx, the last of them zero. The arrays must not overlap. */
void chebyshev_derivative(size_t n, const double *c, double *derivative);

#endif
