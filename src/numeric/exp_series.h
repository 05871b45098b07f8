/* An exponential for the inner loops of *.simd.c files: inline, and only as exact as is needed. */
#ifndef NUMERIC_EXP_SERIES_H
#define NUMERIC_EXP_SERIES_H

#include "numeric/turns.h"

#include <stdint.h>

/* Terms for a relative error of 1e-14, and of 1e-8. */
enum { FINE_EXP = 12, ROUGH_EXP = 8 };

/* exp(x) at up to MAX_ABREAST vectors, for |x| < 700. NaN need not give NaN. */
INLINE void vec_exp_series(int count, int terms, const vec *x, vec *result) {
    typedef uint64_t vec_bits __attribute__((vector_size(sizeof(vec))));
    static const double taylor[FINE_EXP] = {
        1,         1,          1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,
        1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800};
    const double rounder = 0x1.8p52; /* leaves the nearest integer in the lowest bits */
    vec octaves[MAX_ABREAST], rest[MAX_ABREAST], sum[MAX_ABREAST];
    UNROLL
    for (int i = 0; i < count; i++) {
        octaves[i] = x[i] * M_LOG2E + rounder;
        rest[i] = x[i] - (octaves[i] - rounder) * M_LN2;
    }
    vec_polynomials(count, terms, taylor, rest, sum);
    UNROLL
    for (int i = 0; i < count; i++)
        result[i] = (vec)((vec_bits)sum[i] + ((vec_bits)octaves[i] << 52));
}

#endif
