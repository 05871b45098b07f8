/* Vectors of floats, as wide as a `vec` and so with twice its lanes, for *.simd.c files. */
#ifndef NUMERIC_SINGLE_H
#define NUMERIC_SINGLE_H

#include "numeric/vector.h"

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

INLINE floats floats_lane_numbers(void) {
    floats numbers;
    for (int i = 0; i < FLOAT_LANES; i++)
        numbers[i] = (float)i;
    return numbers;
}

/* The polynomial of n terms c[k] x^k, for a constant n. */
INLINE floats floats_polynomial(int n, const float *c, floats x) {
    floats sum = floats_set(c[n - 1]);
    UNROLL
    for (int k = n - 2; k >= 0; k--)
        sum = sum * x + c[k];
    return sum;
}

/* exp(2 pi i turns) for half a turn either way, by Chebyshev fits that are good to 1e-6. */
INLINE complex_floats complex_turn(floats turns) {
    static const float even[6] = {0.999999211F, -19.7389804F, 64.9286574F,
                                  -85.2716215F, 58.7904921F,  -21.0711056F};
    static const float odd[6] = {6.28318279F,  -41.3414194F, 81.5961388F,
                                 -76.5796879F, 41.2037436F,  -12.2688599F};
    return (complex_floats){floats_polynomial(6, even, turns * turns),
                            turns * floats_polynomial(6, odd, turns * turns)};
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
