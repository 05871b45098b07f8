/* The product of a matched filter's data with a template's stationary-phase spectrum. */
#ifndef SIGNAL_CORRELATE_H
#define SIGNAL_CORRELATE_H

#include "numeric/interpolant.h"
#include "signal/band_transform.h"
#include "signal/synthesis.h"
#include <emribank/inspiral.h>

/* The loops read and write up to CORRELATE_SPARE bins past their last. */
enum { MAX_STREAMS = 3, CORRELATE_SPARE = 8 * MAX_LANES };

/* Whether stationary phase, which misses the ripples at a band's edges, loses some per cent. */
static inline bool chirps_too_little(double f_lower, double f_final, double duration_s) {
    return duration_s * (f_final - f_lower) < 25;
}

/* Streams, such as data over the noise, at the frequencies (first + i) df for i < count. */
typedef struct {
    double df;
    size_t first, count, streams;
    double *weight; /* a constant over the noise */
    split_complex stream[MAX_STREAMS];
} band_spectrum;

typedef struct {
    size_t first, count;
} bin_range;

/* The bins of the template's band that the spectrum has. */
bin_range correlate_bins(const band_spectrum *data, const emribank_template *inspiral);

/* What serves all templates of one model. */
typedef struct {
    const band_spectrum *data;
    const emribank_model *model;
    emribank_simd simd;
    interpolant rule;
} correlator;

void correlator_init(correlator *with, const band_spectrum *data, const emribank_model *model);

/* Writes each stream times the conjugate of the (2,2) spectrum of a template that ends at time 0,
 * and rubbish in the spare bins. `norm` is the sum of weight |h|^2. */
emribank_status correlate_template(const correlator *with, const emribank_template *inspiral,
                                   const split_complex product[MAX_STREAMS], double *norm,
                                   emribank_error *error);

/* A template's spectrum, as series in x, the logarithm of the frequency scaled to [-1, 1]. */
typedef struct {
    const emribank_template *inspiral;
    double log_band;
    double dt_dx[EMRIBANK_MAX_TERMS], amplitude[EMRIBANK_MAX_TERMS];
    double mode_turns[PHASE_TERMS]; /* the phase of H_22, in powers of x */
} spectrum_series;

typedef struct {
    /* The phase of conj(h), and |h|^2 up to a factor, at frequencies within the band. */
    void (*sample)(const spectrum_series *h, const double f[PHASE_TERMS], double turns[PHASE_TERMS],
                   double power[PHASE_TERMS]);
    /* correlate_template for a run of bins, where |h|^2 is the polynomial `power`. Returns the
     * norm. */
    double (*multiply)(const band_spectrum *data, const sample_run *run,
                       const double power[PHASE_TERMS], const split_complex product[MAX_STREAMS]);
} correlate_kernels;
SIMD_DECLARE(const correlate_kernels, correlate);

#endif
