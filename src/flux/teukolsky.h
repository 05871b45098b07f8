/* The flux and modes of the built-in Teukolsky table, for the fluxes that build on them. */
#ifndef FLUX_TEUKOLSKY_H
#define FLUX_TEUKOLSKY_H

#include "flux/flux.h"
#include "teukolsky/table.h"

typedef struct {
    const flux_options *options;
    vec ring, end, offset, scale;             /* each lane's grid_axis */
    vec series[GRID_QUANTITIES][GRID_SPEEDS]; /* in v, at each lane's spin */
    size_t terms[GRID_QUANTITIES];            /* of the longest lane; the others end in zeros */
    table_slice slices[LANES];
} teukolsky_state;

extern const flux_kind WIDE(flux_teukolsky);

#endif
