/* The carrier of a run of samples, in blocks that stay in the first cache, for *.simd.c files.
 *
 * It takes 4 additions and 24 products: 1 for u, 7 for the phase, and 16 for the sine and
 * cosine. A last, short block is computed in whole vectors, so every sample meets the
 * same instructions wherever a run begins. */
#ifndef SIGNAL_CARRIER_H
#define SIGNAL_CARRIER_H

#include "numeric/turns.h"
#include "signal/synthesis.h"

enum { BLOCK_VECTORS = 32, BLOCK = BLOCK_VECTORS * LANES };

typedef struct {
    size_t count, vectors;
    vec u[BLOCK_VECTORS], sine[BLOCK_VECTORS], cosine[BLOCK_VECTORS];
} carrier_block;

INLINE vec lane_numbers(void) {
    vec numbers;
    for (int i = 0; i < LANES; i++)
        numbers[i] = i;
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

/* The block that follows the first `done` samples. */
INLINE void fill_carrier(const sample_run *run, size_t done, carrier_block *block) {
    block->count = run->count - done < BLOCK ? run->count - done : BLOCK;
    block->vectors = (block->count + LANES - 1) / LANES;
    vec k = run->first + (double)done + lane_numbers();
    for (size_t j = 0; j < block->vectors; j += MAX_ABREAST) {
        vec u[MAX_ABREAST], turns[MAX_ABREAST];
        next_turns(run, &k, u, turns);
        UNROLL
        for (int i = 0; i < MAX_ABREAST; i++)
            block->u[j + i] = u[i];
        vec_sincos_turns(MAX_ABREAST, turns, &block->sine[j], &block->cosine[j]);
    }
}

#endif
