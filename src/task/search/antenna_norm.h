/* How strongly a template reaches the two streams of a search with a sky position.
 *
 * Their outputs have the covariance G(t): the products of the antenna patterns, averaged over a
 * template that ends at t by its whitened power. z* G^-1 z is then the SNR^2 at the best
 * inclination, polarization and phase: the F-statistic of Jaranowski, Krolak and Schutz (1998). */
#ifndef TASK_ANTENNA_NORM_H
#define TASK_ANTENNA_NORM_H

#include "signal/summit.h"
#include "task/search/condition.h"
#include "task/search/real_fft.h"

enum { PLUS_PLUS, PLUS_CROSS, CROSS_CROSS, PRODUCTS };

typedef struct {
    size_t cells;
    double (*integral)[PRODUCTS]; /* [cells + 1], from the start of the data, over its length */
    /* Each of these has a point for each block of the filter's output. */
    real_fft pattern_spectrum[PRODUCTS], weight, covariance[PRODUCTS];
} antenna_norm;

/* Free it even on failure. */
emribank_status antenna_norm_init(antenna_norm *norm, const conditioned_data *data,
                                  emribank_error *error);
void antenna_norm_free(antenna_norm *norm);

/* Takes the whitened template, times `scale`, as samples that run back from its end, round the
 * data. */
emribank_status antenna_norm_set(antenna_norm *norm, const filter_output *whitened, double scale,
                                 emribank_simd simd, emribank_error *error);

/* Of an antenna_norm, for the template last set, ending so many blocks into the data. */
whitening_function antenna_whitening;

#endif
