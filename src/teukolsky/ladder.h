/* The spheroidal modes of one m, in rising l, solved a vector of them at a time. */
#ifndef TEUKOLSKY_LADDER_H
#define TEUKOLSKY_LADDER_H

#include "teukolsky/harmonics.h"
#include "teukolsky/source.h"

typedef struct {
    int l;                      /* of the current mode */
    mode_amplitudes amplitudes; /* likewise */
    int lane;                   /* where it lies in the arrays below */
    emribank_simd simd;
    mode_source source;
    spherical_basis basis;
    spheroidal_block harmonics;
    radial_solution in[MAX_LANES], up[MAX_LANES];
} mode_ladder;

/* Stands just below the lowest mode. The orbit must outlive the ladder. */
void ladder_start(mode_ladder *ladder, const geodesic *orbit, int m);

emribank_status ladder_climb(mode_ladder *ladder, emribank_error *error);

#endif
