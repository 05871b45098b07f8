#include "signal/synthesis.h"

#include <math.h>

/* What a tile may leave out: in turns of the lowest harmonic, and as a share of the envelopes. Both
 * are far below the errors of the segment's own fit. */
static const double tile_phase_tolerance = 1e-9, tile_envelope_tolerance = 5e-8;

/* By Taylor's remainders, for |u| up to 1.25. */
size_t tile_length(const sample_run *run, size_t terms, const envelope *envelopes) {
    const double *c = run->turns;
    double quartic = fabs(c[4]) + 7 * fabs(c[5]) + 24 * fabs(c[6]) + 69 * fabs(c[7]);
    double size = 0, bend = 0;
    for (const envelope *a = envelopes; a < envelopes + terms; a++) {
        size += fabs(a->re[0]) + fabs(a->im[0]);
        bend += fabs(a->re[2]) + fabs(a->im[2]) + 4 * (fabs(a->re[3]) + fabs(a->im[3]));
    }
    for (size_t length = MOST_TILE; length >= LEAST_TILE; length /= 2) {
        double h = (double)length / 2 * run->slope;
        if (h < 0.25 && quartic * (h * h) * (h * h) <= tile_phase_tolerance &&
            bend * h * h <= tile_envelope_tolerance * size)
            return length;
    }
    return 0;
}
