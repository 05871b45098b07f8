/* Choosing, at run time, among the copies of a symbol that a *.simd.c file defines.
 *
 *     kernel.h        SIMD_DECLARE(kernel_function, kernel);    (kernel_function is a typedef)
 *     kernel.simd.c   void WIDE(kernel)(...) { ... }
 *     caller.c        SIMD_CHOOSE(kernel, emribank_simd_active())(...); */
#ifndef NUMERIC_SIMD_H
#define NUMERIC_SIMD_H

#include <emribank/base.h>

enum { MAX_LANES = 8, SIMD_ALIGNMENT = 64 };

#ifdef __x86_64__
#define SIMD_DECLARE(type, name) extern type name##_portable, name##_avx2, name##_avx512
#define SIMD_CHOOSE(name, simd)                      \
    ((simd) == EMRIBANK_SIMD_AVX512 ? &name##_avx512 \
     : (simd) == EMRIBANK_SIMD_AVX2 ? &name##_avx2   \
                                    : &name##_portable)
#else
#define SIMD_DECLARE(type, name) extern type name##_portable
#define SIMD_CHOOSE(name, simd) ((void)(simd), &name##_portable)
#endif

/* Memory aligned for any vector, to be released with free; NULL if there is none. */
void *simd_alloc(size_t bytes);

#endif
