/* The phase of a run of samples, for *.simd.c files. */
#ifndef SIGNAL_CARRIER_H
#define SIGNAL_CARRIER_H

#include "numeric/lanes.h"
#include "numeric/turns.h"
#include "signal/synthesis.h"

INLINE vec lane_numbers(void) {
    vec numbers;
    FILL_LANES(numbers, i);
    return numbers;
}

/* MAX_ABREAST vectors of samples from those numbered `*k`, which it moves past them. */
INLINE void next_turns(const sample_run *run, vec *k, vec *u, vec *turns) {
    UNROLL
    for (int i = 0; i < MAX_ABREAST; i++) {
        u[i] = *k * run->slope + run->offset;
        *k += LANES;
    }
    vec_polynomials(MAX_ABREAST, PHASE_TERMS, run->turns, u, turns);
}

#endif
