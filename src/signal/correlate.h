/* The parts of a matched filter on either side of its Fourier transform: the product of the data
 * with a template's stationary-phase spectrum, and the scan of the result for peaks. */
#ifndef SIGNAL_CORRELATE_H
#define SIGNAL_CORRELATE_H

#include "signal/synthesis.h"
#include <emribank/inspiral.h>

/* The loops read and write up to CORRELATE_SPARE bins past their last. */
enum { MAX_STREAMS = 3, CORRELATE_SPARE = MAX_LANES, SCAN_BLOCK = 32 };

/* Whether stationary phase, which misses the ripples at a band's edges, loses some per cent. */
static inline bool chirps_too_little(double f_lower, double f_final, double duration_s) {
    return duration_s * (f_final - f_lower) < 25;
}

/* Streams, such as data over the noise, at the frequencies (first + i) df for i < count. */
typedef struct {
    double df;
    size_t first, count, streams;
    double *weight; /* a constant over the noise */
    double *re[MAX_STREAMS], *im[MAX_STREAMS];
} band_spectrum;

typedef struct {
    size_t first, count;
} bin_range;

/* The bins of the template's band that the spectrum has. */
bin_range correlate_bins(const band_spectrum *data, const emribank_template *inspiral);

/* Writes each stream times the conjugate of the (2,2) spectrum of a template that ends at time 0,
 * as pairs from product[stream], with zeros in any spare bins. `norm` is the sum of weight |h|^2.
 */
emribank_status correlate_template(const band_spectrum *data, const emribank_model *model,
                                   const emribank_template *inspiral, emribank_simd simd,
                                   float *const product[MAX_STREAMS], double *norm,
                                   emribank_error *error);

/* The same for one run of bins, on which |h|^2 is the polynomial `power`. Returns the norm. */
typedef double correlate_run_function(const band_spectrum *data, const sample_run *run,
                                      const double power[PHASE_TERMS],
                                      float *const product[MAX_STREAMS]);
SIMD_DECLARE(correlate_run_function, correlate_run);

/* The outputs z0 and z1 of the streams give SNR^2 = |a z0|^2 + |b z0 + c z1|^2. */
typedef struct {
    float a, b, c;
} whitening;

/* The greatest SNR^2 in each block of SCAN_BLOCK complex outputs. Two streams have a whitening for
 * each block; if z1 is NULL, the first serves all. */
typedef void scan_blocks_function(size_t blocks, const float *z0, const float *z1,
                                  const whitening *white, float *greatest);
SIMD_DECLARE(scan_blocks_function, scan_blocks);

#endif
