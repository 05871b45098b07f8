/* Vectors of floats, as wide as a `vec` and so with twice its lanes, for *.simd.c files. */
#ifndef NUMERIC_SINGLE_H
#define NUMERIC_SINGLE_H

#include "numeric/turns.h"

enum { FLOAT_LANES = 2 * LANES };

typedef float floats __attribute__((vector_size(sizeof(vec))));
typedef __typeof__((floats){0} < (floats){0}) floats_mask;

typedef struct {
    floats re, im;
} complex_floats;

INLINE floats floats_set(float x) {
    return x - (floats){0};
}

INLINE floats floats_load(const float *from) {
    floats x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void floats_store(float *to, floats x) {
    memcpy(to, &x, sizeof x);
}

/* The compiler turns each of the next loops into one or two vector instructions. */
INLINE void vec_store_floats(float *to, vec x) {
    for (int i = 0; i < LANES; i++)
        to[i] = (float)x[i];
}

INLINE vec floats_half(floats x, int half) {
    vec wide;
    for (int i = 0; i < LANES; i++)
        wide[i] = x[half * LANES + i];
    return wide;
}

INLINE floats floats_sqrt(floats x) {
    for (int i = 0; i < FLOAT_LANES; i++)
        x[i] = sqrtf(x[i]);
    return x;
}

INLINE floats floats_max(floats a, floats b) {
    for (int i = 0; i < FLOAT_LANES; i++)
        a[i] = b[i] > a[i] ? b[i] : a[i];
    return a;
}

INLINE float floats_greatest(floats x) {
    UNROLL
    for (int step = LANES; step > 0; step /= 2) {
        floats other;
        UNROLL
        for (int i = 0; i < FLOAT_LANES; i++)
            other[i] = x[i ^ step];
        x = floats_max(x, other);
    }
    return x[0];
}

/* Bit i is lane i. */
INLINE uint32_t floats_mask_bits(floats_mask mask) {
    floats_mask bit;
    UNROLL
    for (int i = 0; i < FLOAT_LANES; i++)
        bit[i] = 1 << i;
    mask &= bit;
    uint32_t bits = 0;
    for (int i = 0; i < FLOAT_LANES; i++)
        bits |= (uint32_t)mask[i];
    return bits;
}

INLINE floats floats_lane_numbers(void) {
    floats numbers;
    for (int i = 0; i < FLOAT_LANES; i++)
        numbers[i] = (float)i;
    return numbers;
}

/* As vec_polynomials. */
INLINE void floats_polynomials(int count, int n, const float *c, const floats *x, floats *sum) {
    UNROLL
    for (int k = n - 2; k >= 0; k--) {
        UNROLL
        for (int i = 0; i < count; i++) {
            floats next = (k == n - 2 ? floats_set(c[n - 1]) : sum[i]) * x[i] + c[k];
            IN_ORDER(next);
            sum[i] = next;
        }
    }
}

/* exp(2 pi i turns) for half a turn either way, by Chebyshev fits that are good to 1e-6. */
INLINE void complex_turns(int count, const floats *turns, complex_floats *z) {
    static const float even[6] = {0.999999211F, -19.7389804F, 64.9286574F,
                                  -85.2716215F, 58.7904921F,  -21.0711056F};
    static const float odd[6] = {6.28318279F,  -41.3414194F, 81.5961388F,
                                 -76.5796879F, 41.2037436F,  -12.2688599F};
    floats squares[MAX_ABREAST], even_sum[MAX_ABREAST], odd_sum[MAX_ABREAST];
    UNROLL
    for (int i = 0; i < count; i++)
        squares[i] = turns[i] * turns[i];
    floats_polynomials(count, 6, odd, squares, odd_sum);
    floats_polynomials(count, 6, even, squares, even_sum);
    UNROLL
    for (int i = 0; i < count; i++)
        z[i] = (complex_floats){even_sum[i], turns[i] * odd_sum[i]};
}

INLINE complex_floats complex_sum(complex_floats a, complex_floats b) {
    return (complex_floats){a.re + b.re, a.im + b.im};
}

INLINE complex_floats complex_difference(complex_floats a, complex_floats b) {
    return (complex_floats){a.re - b.re, a.im - b.im};
}

INLINE complex_floats complex_product(complex_floats a, complex_floats b) {
    return (complex_floats){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

#endif
