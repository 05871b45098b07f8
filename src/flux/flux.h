/* The radiation of circular orbits, for one binary in each lane.
 *
 * A flux is one *.simd.c file that defines a flux_kind; src/inspiral/models.def pairs it with an
 * orbit. A lane's results must not depend on the other lanes, and must be smooth in v to about
 * 1e-13 for the quadrature to converge. They are NaN where the flux is not defined. */
#ifndef FLUX_FLUX_H
#define FLUX_FLUX_H

#include "flux/options.h"
#include "orbit/orbit.h"

typedef struct {
    vec infinity, horizon; /* over the Newtonian flux, (32/5) nu^2 v^10 */
    vec amplitude;         /* |h_22| R / (nu M) */
} flux_point;

typedef struct {
    size_t state_size; /* the caller provides the state, aligned */
    /* Called once. `options` outlives the state. */
    void (*start)(void *state, const flux_options *options);
    /* Called for each vector of binaries. A flux that is not to feel nu and q2 gets them as zero.
     */
    void (*prepare)(void *state, const shape_lanes *shape);
    void (*evaluate)(const void *state, size_t count, const orbit_point *orbit, flux_point *flux);
    /* h_lm R / (nu M) at zero orbital phase. */
    void (*mode)(const void *state, int l, int m, const orbit_point *orbit, vec *re, vec *im);
    bool (*has_mode)(int l, int m);
} flux_kind;

#endif
