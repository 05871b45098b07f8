/* Sine and cosine of an angle in turns, for *.simd.c files. Whole turns drop out exactly, so a
 * phase of millions of radians needs no other reduction. */
#ifndef NUMERIC_TURNS_H
#define NUMERIC_TURNS_H

#include "numeric/vector.h"

enum { MAX_ABREAST = 4 };

/* The polynomial of n terms c[k] x^k at `count` vectors, side by side so that none waits for its
 * own last result. Both numbers are constants. */
INLINE void vec_polynomials(int count, int n, const double *c, const vec *x, vec *sum) {
    UNROLL
    for (int i = 0; i < count; i++)
        sum[i] = vec_set(c[n - 1]);
    UNROLL
    for (int k = n - 2; k >= 0; k--) {
        UNROLL
        for (int i = 0; i < count; i++)
            sum[i] = sum[i] * x[i] + c[k];
    }
}

INLINE vec vec_polynomial(int n, const double *c, vec x) {
    vec sum;
    vec_polynomials(1, n, c, &x, &sum);
    return sum;
}

/* Stores complex numbers, each real part before its imaginary one. */
INLINE void vec_store_pairs(double *to, vec re, vec im) {
    vec low, high;
    UNROLL
    for (int i = 0; i < LANES; i++) {
        low[i] = i % 2 ? im[i / 2] : re[i / 2];
        high[i] = i % 2 ? im[(LANES + i) / 2] : re[(LANES + i) / 2];
    }
    vec_store(to, low);
    vec_store(to + LANES, high);
}

/* Up to MAX_ABREAST vectors, by Chebyshev fits over half a turn either way, good to 1.2e-10. */
INLINE void vec_sincos_turns(int count, const vec *turns, vec *sine, vec *cosine) {
    static const double odd[8] = {6.2831853071363515, -41.341702218258554, 81.60524741403077,
                                  -76.70580003163633, 42.05775187640783,   -15.086552699921647,
                                  3.7812823478863007, -0.6207369744067331};
    static const double even[8] = {0.9999999998846177, -19.73920874308773, 64.93938905248876,
                                   -85.45665775366736, 60.242124930672276, -26.404630620590822,
                                   7.8000222125709575, -1.4529875452477699};
    vec r[MAX_ABREAST], r2[MAX_ABREAST], sum[MAX_ABREAST];
    UNROLL
    for (int i = 0; i < count; i++) {
        r[i] = turns[i] - vec_round(turns[i]);
        r2[i] = r[i] * r[i];
    }
    vec_polynomials(count, 8, odd, r2, sum);
    UNROLL
    for (int i = 0; i < count; i++)
        sine[i] = r[i] * sum[i];
    vec_polynomials(count, 8, even, r2, sum);
    UNROLL
    for (int i = 0; i < count; i++)
        cosine[i] = sum[i];
}

#endif
