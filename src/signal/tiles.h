/* A segment's polynomials on one of its tiles, for *.simd.c files. */
#ifndef SIGNAL_TILES_H
#define SIGNAL_TILES_H

#include "numeric/vector.h"
#include "signal/synthesis.h"

/* The first `kept` terms of the polynomial c(centre + slope x), in powers of x. */
INLINE void expand_about(int terms, const double *c, double centre, double slope, int kept,
                         double *restrict about) {
    double sum[PHASE_TERMS] = {0}, scale = 1;
    UNROLL
    for (int k = terms - 1; k >= 0; k--) {
        UNROLL
        for (int j = kept - 1; j >= 0; j--) {
            double below = j ? sum[j - 1] : c[k];
            if (j < terms - k)
                sum[j] = j + 1 == terms - k ? below : sum[j] * centre + below;
        }
    }
    UNROLL
    for (int j = 0; j < kept; j++, scale *= slope)
        about[j] = sum[j] * scale;
}

/* The rest of the tile that follows the first `done` samples, with u in samples from its centre. */
INLINE void take_tile(const sample_run *run, size_t done, size_t length, size_t terms,
                      const envelope *envelopes, sample_run *tile, envelope *lines) {
    size_t next = (size_t)run->first + done, inside = next & (length - 1);
    double centre = (double)(next - inside) + (double)length / 2,
           u = centre * run->slope + run->offset;
    tile->first = (double)next - centre;
    tile->count = length - inside < run->count - done ? length - inside : run->count - done;
    expand_about(PHASE_TERMS, run->turns, u, run->slope, TILE_PHASE_TERMS, tile->turns);
    for (size_t i = 0; i < terms; i++) {
        expand_about(ENVELOPE_TERMS, envelopes[i].re, u, run->slope, TILE_ENVELOPE_TERMS,
                     lines[i].re);
        expand_about(ENVELOPE_TERMS, envelopes[i].im, u, run->slope, TILE_ENVELOPE_TERMS,
                     lines[i].im);
    }
}

#endif
