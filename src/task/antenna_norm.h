/* How strongly a template reaches the two streams of a search with a sky position.
 *
 * Their outputs have the covariance G(t): the products of the antenna patterns, averaged over a
 * template that ends at t by its SNR^2. z* G^-1 z is then the SNR^2 at the best inclination,
 * polarization and phase (Jaranowski, Krolak and Schutz 1998, gr-qc/9804014). */
#ifndef TASK_ANTENNA_NORM_H
#define TASK_ANTENNA_NORM_H

#include "task/condition.h"

typedef struct {
    double pp, px, xx;
} pattern_products;

typedef struct {
    const conditioned_data *data;
    size_t cells;
    pattern_products *integral; /* [cells + 1], from the start of the data, in its length */
    size_t steps, capacity;
    pattern_products *covariance; /* [steps], for ends evenly spread over the data */
    pattern_products *mean;       /* scratch, like the next */
    double *weight;
} antenna_norm;

/* Free it even on failure. */
emribank_status antenna_norm_init(antenna_norm *norm, const conditioned_data *data,
                                  emribank_error *error);
void antenna_norm_free(antenna_norm *norm);

emribank_status antenna_norm_set(antenna_norm *norm, const emribank_template *inspiral,
                                 emribank_error *error);

/* For the template last set, ending at this share of the data's length, times `scale`. */
whitening antenna_whitening(const antenna_norm *norm, double share, double scale);

#endif
