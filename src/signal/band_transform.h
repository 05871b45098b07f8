/* The inverse Fourier transform of a band, in single precision, sampled twice as finely as its
 * width needs:
 *
 *     z[n] = sum over k < length / 2 of x[k] exp(2 pi i (k - length / 4) n / length)
 *
 * bench/bench_transform.c times it beside FFTW, whose repeatable plans are slow out of the cache.
 */
#ifndef SIGNAL_BAND_TRANSFORM_H
#define SIGNAL_BAND_TRANSFORM_H

#include "numeric/simd.h"

/* Lengths are 5 to 9 times a power of two, from 5 << LEAST_SHIFT on. */
enum { SHAPES = 5, LEAST_SHIFT = 9, TRANSFORM_SIZES = SHAPES * 19 };

/* The delays' phases are tabled at every DELAY_STEP-th bin, and at the bins before the first. */
enum { DELAY_STEP = 32 };

typedef struct {
    float *re, *im;
} split_complex;

static inline split_complex split_from(split_complex x, size_t first) {
    return (split_complex){x.re + first, x.im + first};
}

typedef struct {
    float re, im;
} twiddle;

/* Complex vectors, here and in the output, are `lanes` real parts and then `lanes` imaginary. */
typedef struct {
    size_t length, lanes, vectors, leaf;
    emribank_simd simd;
    uint32_t *place;        /* [vectors / leaf]: where each leaf goes */
    twiddle (*twiddles)[3]; /* [q + k] is exp(2 pi i k / 4q) to the powers 1, 2 and 3 */
    float *folds, *fine_delays, *coarse_delays;
} band_transform;

/* The least size that holds so many bins, or TRANSFORM_SIZES if none does. */
int band_transform_size(size_t bins);

/* A failure leaves it all zeros, as freeing does. */
emribank_status band_transform_init(band_transform *transform, int size, emribank_simd simd,
                                    emribank_error *error);
void band_transform_free(band_transform *transform);

/* z has room for 2 length floats, from simd_alloc. */
void band_transform_run(const band_transform *transform, split_complex x, float *z);

typedef struct {
    size_t lanes;
    void (*run)(const band_transform *transform, split_complex x, float *z);
} transform_kernel;
SIMD_DECLARE(const transform_kernel, band_kernel);

#endif
