/* A vector of LANES doubles, for *.simd.c files, which are compiled once for each width.
 *
 * Arithmetic and comparisons are the compiler's own, and mix with scalars. This is the only file
 * that knows an instruction set. */
#ifndef NUMERIC_VECTOR_H
#define NUMERIC_VECTOR_H

#include "numeric/simd.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* Gives an external symbol the name of this width: WIDE(kernel) is kernel_avx2. */
#define WIDE(name) WIDE_EXPAND(name, SIMD_NAME)
#define WIDE_EXPAND(name, width) WIDE_JOIN(name, width)
#define WIDE_JOIN(name, width) name##_##width

#define INLINE static inline __attribute__((always_inline))

/* Clang takes GCC's count for a partial unrolling, and leaves nested loops rolled. */
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#pragma clang diagnostic ignored "-Wpass-failed"
#else
#define UNROLL _Pragma("GCC unroll 64")
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));

/* The result of a comparison: all ones in the lanes where it holds. */
typedef __typeof__((vec){0} < (vec){0}) vec_mask;

INLINE vec vec_set(double x) {
    return x - (vec){0};
}

INLINE vec vec_load(const double *from) {
    vec x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void vec_store(double *to, vec x) {
    memcpy(to, &x, sizeof x);
}

#if LANES == 8 && defined(__AVX512F__)
#include <immintrin.h>
#include <sleef.h>
#define VEC_MATH(name, ulp, x) Sleef_##name##d8_##ulp##avx512f(x)
#define VEC_SQRT(x) _mm512_sqrt_pd(x)
#define VEC_ANY(mask) _mm512_test_epi64_mask((__m512i)(mask), (__m512i)(mask))
#elif LANES == 4 && defined(__AVX2__)
#include <immintrin.h>
#include <sleef.h>
#define VEC_MATH(name, ulp, x) Sleef_##name##d4_##ulp##avx2(x)
#define VEC_SQRT(x) _mm256_sqrt_pd(x)
#define VEC_ANY(mask) _mm256_movemask_pd((__m256d)(mask))
#else
INLINE vec vec_map(double (*function)(double), vec x) {
    for (int i = 0; i < LANES; i++)
        x[i] = function(x[i]);
    return x;
}
INLINE bool vec_any_lane(vec_mask mask) {
    bool any = false;
    for (int i = 0; i < LANES; i++)
        any |= mask[i] != 0;
    return any;
}
#define VEC_MATH(name, ulp, x) vec_map(name, x)
#define VEC_SQRT(x) vec_map(sqrt, x)
#define VEC_ANY(mask) vec_any_lane(mask)
#endif

/* u10 and u35 are SLEEF's error bounds, in tenths of a unit in the last place. */
#define VEC_FUNCTION(name, ulp)        \
    INLINE vec vec_##name(vec x) {     \
        return VEC_MATH(name, ulp, x); \
    }
VEC_FUNCTION(exp, u10)
VEC_FUNCTION(expm1, u10)
VEC_FUNCTION(log, u35)
VEC_FUNCTION(log1p, u10)
VEC_FUNCTION(cbrt, u35)
VEC_FUNCTION(sin, u35)
VEC_FUNCTION(cos, u35)
VEC_FUNCTION(acos, u35)
VEC_FUNCTION(atan, u35)

INLINE vec vec_sqrt(vec x) {
    return VEC_SQRT(x);
}

INLINE bool vec_any(vec_mask mask) {
    return VEC_ANY(mask) != 0;
}

INLINE vec vec_select(vec_mask mask, vec yes, vec no) {
    return (vec)((mask & (vec_mask)yes) | (~mask & (vec_mask)no));
}

INLINE vec vec_abs(vec x) {
    return (vec)((vec_mask)x & ~(vec_mask)vec_set(-0.0));
}

INLINE vec_mask vec_is_nan(vec x) {
    return ~(vec_abs(x) >= 0);
}

/* Both give `a` where either is NaN. */
INLINE vec vec_min(vec a, vec b) {
    return vec_select(b < a, b, a);
}

INLINE vec vec_max(vec a, vec b) {
    return vec_select(b > a, b, a);
}

/* x^n by squaring, for n < 32. With a constant n the loop folds into a few products. */
INLINE vec vec_power(vec x, int n) {
    vec result = n & 1 ? x : vec_set(1);
    UNROLL
    for (int bit = 1; bit < 5; bit++) {
        x *= x;
        if (n >> bit & 1)
            result *= x;
    }
    return result;
}

/* The nearest integer, for |x| < 2^51. */
INLINE vec vec_round(vec x) {
    return (x + 0x1.8p52) - 0x1.8p52;
}

INLINE double vec_sum(vec x) {
    double sum = 0;
    for (int i = 0; i < LANES; i++)
        sum += x[i];
    return sum;
}

#endif
