/* What every part of libemribank shares: statuses, errors, constants and the vector width.
 *
 * The library never prints, exits or aborts, and has no global state. An object that a function
 * takes as const may be shared between threads; any other belongs to one thread at a time.
 *
 * A structure whose first member is `size` may gain members at its end in a later release. Start it
 * from its ..._INIT macro, and a program built today keeps working with that release. */
#ifndef EMRIBANK_BASE_H
#define EMRIBANK_BASE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define EMRIBANK_API extern "C" __attribute__((visibility("default")))
#else
#define EMRIBANK_API extern __attribute__((visibility("default")))
#endif

#define EMRIBANK_SOLAR_MASS_S 4.925490947641267e-6 /* G M_sun / c^3 */
#define EMRIBANK_YEAR_S 31558149.763545603
#define EMRIBANK_GPC_M 3.085677581491367e25
#define EMRIBANK_LIGHT_M_PER_S 299792458.0

typedef enum {
    EMRIBANK_OK = 0,
    EMRIBANK_INVALID = 1,       /* an argument is wrong or outside the domain */
    EMRIBANK_NO_MEMORY = 2,     /* an allocation failed */
    EMRIBANK_NOT_CONVERGED = 3, /* the accuracy asked for was not reached */
    EMRIBANK_FAILED = 4         /* anything else, such as a file that cannot be written */
} emribank_status;

/* Every function that can fail takes one of these last, or NULL, and fills it only on failure. */
typedef struct {
    emribank_status status;
    char message[1020];
} emribank_error;

EMRIBANK_API const char *emribank_version(void);

typedef enum {
    EMRIBANK_SIMD_PORTABLE = 0,
    EMRIBANK_SIMD_AVX2 = 1,
    EMRIBANK_SIMD_AVX512 = 2
} emribank_simd;

/* The vector width that new objects use: the widest that this processor has, or the narrower one
 * that the environment variable EMRIBANK_SIMD names. */
EMRIBANK_API emribank_simd emribank_simd_active(void);

/* "portable", "avx2" or "avx512"; NULL for any other value. */
EMRIBANK_API const char *emribank_simd_name(emribank_simd simd);

#endif
