/* The loops that let an even Fourier transform sum the overlap's uneven nodes: each node is spread
 * over the nearest bins by a B-spline, whose own transform is afterwards divided out. */
#ifndef SIGNAL_SPREAD_H
#define SIGNAL_SPREAD_H

#include "signal/band_transform.h"
#include "signal/overlap.h"

enum { SPREAD_TAPS = 8 };

/* A period of the transform is so many times the reach of the shifts from their centre. The spline
 * then weakens the nearest alias by 4^8. */
enum { PERIOD_OVER_REACH = 5 };

/* Frequency f lies at bin `bin_of_zero - f period_s`, which must be SPREAD_TAPS / 2 + 1 from the
 * ends. The middle sample of the bins' transform is then `scale` times z at the shift `centre_s`.
 */
typedef struct {
    split_complex bins;
    size_t count;
    double bin_of_zero, period_s, centre_s, scale;
} spread_grid;

typedef struct {
    /* Adds the range from u_low to u_high, in so many equal panels. */
    void (*add)(const chirp_pair *pair, double u_low, double u_high, size_t pieces,
                const spread_grid *grid);
    /* Corrects the samples of a transform from `first` to `end`, and perhaps a few more. */
    void (*correct)(float *z, size_t length, size_t first, size_t end);
} spread_kernels;

SIMD_DECLARE(const spread_kernels, spread);

#endif
