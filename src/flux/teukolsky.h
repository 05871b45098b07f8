/* The flux and modes of the built-in Teukolsky table, for the fluxes that build on them. */
#ifndef FLUX_TEUKOLSKY_H
#define FLUX_TEUKOLSKY_H

#include "flux/flux.h"
#include "teukolsky/table.h"

typedef struct {
    vec ring, end, offset, scale;             /* each lane's grid_axis */
    vec series[GRID_QUANTITIES][GRID_SPEEDS]; /* in v, at each lane's spin */
    size_t terms[GRID_QUANTITIES];            /* of the longest lane; the others end in zeros */
    table_slice slices[LANES];
    const flux_options *options;
    unsigned wanted; /* a bit for each of the table's quantities */
} teukolsky_state;

enum { TEUKOLSKY_BLOCK = 24 };
typedef vec teukolsky_values[GRID_QUANTITIES][TEUKOLSKY_BLOCK];

/* The state will give both fluxes, and the quantities whose bits are set in `others`. */
void WIDE(teukolsky_start)(teukolsky_state *s, const flux_options *options, unsigned others);

/* Members of a flux_kind. */
void WIDE(teukolsky_prepare)(void *state, const shape_lanes *shape);
void WIDE(teukolsky_mode)(const void *state, int l, int m, const orbit_point *orbit, vec *re,
                          vec *im);

/* For at most TEUKOLSKY_BLOCK points. Sets both fluxes, and leaves the others in `values`. */
void WIDE(teukolsky_look_up)(const teukolsky_state *s, size_t count, const orbit_point *orbit,
                             flux_point *flux, teukolsky_values values);

#endif
