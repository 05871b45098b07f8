/* The factorized modes and their flux, for the fluxes that build on them. */
#ifndef FLUX_FACTORIZED_H
#define FLUX_FACTORIZED_H

#include "flux/flux.h"
#include "flux/pn_series.h"

enum {
    FACTORIZED_MODES = 35,
#define RHO(l, m, n, k, c) RHO_##l##m##_##n##_##k,
    RHO_BEFORE_FIRST = -1,
#include "flux/rho_lm.def"
    RHO_TERMS
#undef RHO
};

typedef struct {
    const flux_options *options;
    double newtonian[FACTORIZED_MODES]; /* each mode's leading share of the flux, without c_j^2 */
    vec q, c[FACTORIZED_MAX_L + 2];     /* the deformed spin, and c_j */
    vec weight[FACTORIZED_MODES];       /* the share with c_j^2 */
    vec rho[RHO_TERMS];
    vec calibration_spin[EMRIBANK_MAX_CALIBRATION_TERMS]; /* each term's power of q */
    pn_series horizon;
    pn_series series; /* zeros, for a flux that has a series of its own and borrows these modes */
} factorized_state;

/* The members of a flux_kind. Each state is a factorized_state, or a structure that starts with
 * one. */
void WIDE(factorized_start)(void *state, const flux_options *options);
void WIDE(factorized_prepare)(void *state, const shape_lanes *shape);
void WIDE(factorized_evaluate)(const void *state, size_t count, const orbit_point *orbit,
                               flux_point *flux);
void WIDE(factorized_mode)(const void *state, int l, int m, const orbit_point *orbit, vec *re,
                           vec *im);

/* Returns rho_lm, and sets the mode without its factor rho_lm^l. */
vec WIDE(factorized_mode_parts)(const factorized_state *s, int l, int m, const orbit_point *orbit,
                                vec *re, vec *im);

#endif
