#include "peak.h"

#include "timing.h"

#include <emribank/base.h>
#include <math.h>

enum { REPEATS = 15 };

#ifdef __x86_64__
#include <immintrin.h>

/* Twelve independent chains keep every multiply-add unit busy. Returns lane-operations a second. */
#define PEAK_FUNCTION(name, features, type, lanes, set, fma)                     \
    __attribute__((target(features))) static double name(void) {                 \
        enum { CHAINS = 12, ROUNDS = 1000000 };                                  \
        type x[CHAINS];                                                          \
        _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) x[i] = set(i); \
        double start = cpu_seconds();                                            \
        for (int round = 0; round < ROUNDS; round++) {                           \
            _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) {          \
                x[i] = fma(x[i], set(0.5), set(1));                              \
                __asm__ volatile("" : "+x"(x[i]));                               \
            }                                                                    \
        }                                                                        \
        return (double)(lanes)*CHAINS * ROUNDS / (cpu_seconds() - start);        \
    }
PEAK_FUNCTION(peak_avx2, "avx2,fma", __m256d, 4, _mm256_set1_pd, _mm256_fmadd_pd)
PEAK_FUNCTION(peak_avx512, "avx512f", __m512d, 8, _mm512_set1_pd, _mm512_fmadd_pd)
#endif

double peak_rate(void) {
    double best = NAN;
#ifdef __x86_64__
    for (int i = 0; i < REPEATS && emribank_simd_active() != EMRIBANK_SIMD_PORTABLE; i++)
        best =
            fmax(best, emribank_simd_active() == EMRIBANK_SIMD_AVX2 ? peak_avx2() : peak_avx512());
#endif
    return best;
}
