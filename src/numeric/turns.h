/* Short polynomials, and the sine and cosine of an angle in turns, for *.simd.c files. Whole turns
 * drop out exactly, so a phase of millions of radians needs no other reduction. */
#ifndef NUMERIC_TURNS_H
#define NUMERIC_TURNS_H

#include "numeric/vector.h"

/* The polynomial of n terms c[k] x^k, for a constant n. */
INLINE vec vec_polynomial(int n, const double *c, vec x) {
    vec sum = vec_set(c[n - 1]);
    UNROLL
    for (int k = n - 2; k >= 0; k--)
        sum = sum * x + c[k];
    return sum;
}

/* Up to so many vectors go through a long chain side by side, so that none waits for its last
 * result. */
enum { MAX_ABREAST = 4 };

/* Holds an operation in its place. GCC would otherwise finish one chain before it starts the next.
 */
#ifdef __x86_64__
#define IN_ORDER(x) __asm__ volatile("" : "+v"(x))
#else
#define IN_ORDER(x) (void)(x)
#endif

INLINE void vec_polynomials(int count, int n, const double *c, const vec *x, vec *sum) {
    UNROLL
    for (int k = n - 2; k >= 0; k--) {
        UNROLL
        for (int i = 0; i < count; i++) {
            vec next = (k == n - 2 ? vec_set(c[n - 1]) : sum[i]) * x[i] + c[k];
            IN_ORDER(next);
            sum[i] = next;
        }
    }
}

/* By Chebyshev fits over half a turn either way, good to 1.2e-10. */
INLINE void vec_sincos_turns(int count, const vec *turns, vec *sine, vec *cosine) {
    static const double odd[8] = {6.2831853071363515, -41.341702218258554, 81.60524741403077,
                                  -76.70580003163633, 42.05775187640783,   -15.086552699921647,
                                  3.7812823478863007, -0.6207369744067331};
    static const double even[8] = {0.9999999998846177, -19.73920874308773, 64.93938905248876,
                                   -85.45665775366736, 60.242124930672276, -26.404630620590822,
                                   7.8000222125709575, -1.4529875452477699};
    vec r[MAX_ABREAST], r2[MAX_ABREAST], odd_sum[MAX_ABREAST], even_sum[MAX_ABREAST];
    UNROLL
    for (int i = 0; i < count; i++) {
        r[i] = turns[i] - vec_round(turns[i]);
        r2[i] = r[i] * r[i];
    }
    vec_polynomials(count, 8, odd, r2, odd_sum);
    UNROLL
    for (int i = 0; i < count; i++)
        sine[i] = r[i] * odd_sum[i];
    vec_polynomials(count, 8, even, r2, even_sum);
    UNROLL
    for (int i = 0; i < count; i++)
        cosine[i] = even_sum[i];
}

#endif
