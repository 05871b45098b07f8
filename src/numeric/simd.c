#include "numeric/simd.h"

#include <stdlib.h>
#include <strings.h>

static emribank_simd widest_supported(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") ? EMRIBANK_SIMD_AVX512 : EMRIBANK_SIMD_AVX2;
#endif
    return EMRIBANK_SIMD_PORTABLE;
}

const char *emribank_simd_name(emribank_simd simd) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return (size_t)simd < sizeof names / sizeof names[0] ? names[simd] : NULL;
}

emribank_simd emribank_simd_active(void) {
    emribank_simd widest = widest_supported();
    const char *wanted = getenv("EMRIBANK_SIMD");
    for (emribank_simd simd = EMRIBANK_SIMD_PORTABLE; wanted && simd < widest; simd++)
        if (strcasecmp(wanted, emribank_simd_name(simd)) == 0)
            return simd;
    return widest;
}

void *simd_alloc(size_t bytes) {
    void *memory = NULL;
    return posix_memalign(&memory, SIMD_ALIGNMENT, bytes ? bytes : 1) == 0 ? memory : NULL;
}
