/* Short polynomials in powers of u, through values at the Chebyshev nodes of [-1, 1]. */
#ifndef NUMERIC_INTERPOLANT_H
#define NUMERIC_INTERPOLANT_H

enum { INTERPOLANT_MAX_TERMS = 8 };

typedef struct {
    double node[INTERPOLANT_MAX_TERMS];
    double basis[INTERPOLANT_MAX_TERMS][INTERPOLANT_MAX_TERMS]; /* Lagrange's, [node][power] */
} interpolant;

void interpolant_init(interpolant *rule, int terms);

/* The coefficients of u^0, u^1, ... The arrays must not overlap. */
static inline void interpolant_fit(const interpolant *rule, int terms, const double *values,
                                   double *restrict c) {
    for (int k = 0; k < terms; k++)
        c[k] = 0;
    for (int j = 1; j < terms; j++)
        for (int k = 0; k < terms; k++)
            c[k] += (values[j] - values[0]) * rule->basis[j][k];
    c[0] += values[0];
}

#endif
