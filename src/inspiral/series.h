/* What the series kernel knows of the rows in its lanes. */
#ifndef INSPIRAL_SERIES_H
#define INSPIRAL_SERIES_H

#include "inspiral/quadrature.h"
#include "numeric/chebyshev.h"

enum { ROOM = EMRIBANK_MAX_TERMS + 2 };

typedef struct {
    /* Over the profile's range. Pairs hold the time's and the phase's. */
    vec rate[ROOM], phase_rate[ROOM], profile_amplitude[ROOM];
    vec_pair mean[ROOM];
    /* Over the row's band, and zero up to the last that is read. */
    vec_pair band_mean[ROOM];
    vec time[ROOM], phase[ROOM], amplitude[ROOM];
    vec_pair spare[ROOM];
} scratch;
_Static_assert(sizeof(scratch) <= SERIES_SCRATCH_BYTES, "the generator allocates too little");

typedef struct {
    size_t terms, amplitude_terms; /* the longest profile's; the others end in zeros */
    vec end, per_width;            /* a point w below the row's end is at end - w per_width */
    vec available;                 /* the width to the profile's lower end, or to f_min */
    vec nu, mass_s, f_final;
    vec width, f_lower, duration_s, total_phase, first_amplitude;
    vec_mask reached; /* the start is `duration` before the end, and not at `available` */
} lanes;

#endif
