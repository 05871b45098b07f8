/* The loops that read a matched filter's output: its power at the samples, and between them. */
#ifndef SIGNAL_POWER_SCAN_H
#define SIGNAL_POWER_SCAN_H

#include "numeric/simd.h"

/* The times nearest to a sample are its cell. That is seen at CELL_POINTS even steps, of which the
 * first and last lie in the next cells, by interpolation from TAP_REACH samples on either side. */
enum { SCAN_BLOCK = 32, CELL_POINTS = 16, TAP_REACH = 8, TAPS = 2 * TAP_REACH + 1 };

typedef struct {
    float weight[TAPS][CELL_POINTS];
} cell_taps;

/* One or two periodic series from band_transform_run, in its layout. z1 may be NULL. */
typedef struct {
    size_t length;
    const float *z0, *z1;
} filter_output;

/* The power is |a z0|^2 + |c (b z0 + z1)|^2. */
typedef struct {
    float a, b, c;
} whitening;

typedef struct {
    /* The greatest power in each block of SCAN_BLOCK samples from `first` up to `end`. Two series
     * have a whitening for each block, and for one series white[0] serves all. Returns the highest
     * block. */
    size_t (*greatest_of_blocks)(const filter_output *output, size_t first, size_t end,
                                 const whitening *white, float *greatest);
    /* A bit for each sample of the block, set if its power is above `least`. */
    uint32_t (*samples_above)(const filter_output *output, size_t block, whitening white,
                              float least);
    /* The whitening runs evenly from its value at the first point to that at the last. Returns
     * the greatest power. */
    float (*cell_powers)(const filter_output *output, const cell_taps *taps, size_t sample,
                         const whitening ends[2], float power[CELL_POINTS]);
    /* Shares each |scale z0|^2 between the edges of its block, by nearness. */
    void (*share_between_edges)(const filter_output *output, float scale, double *at_edge);
} power_kernels;
SIMD_DECLARE(const power_kernels, power_scan);

#endif
