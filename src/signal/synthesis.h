/* The loops that make a waveform's samples. On one segment a waveform is a sum of terms
 * A(u) exp(-2 pi i m turns(u)), where A and turns are short polynomials and u runs over [-1, 1]. */
#ifndef SIGNAL_SYNTHESIS_H
#define SIGNAL_SYNTHESIS_H

#include "numeric/simd.h"

#include <stdbool.h>

enum { PHASE_TERMS = 8, ENVELOPE_TERMS = 4 };

typedef struct {
    double re[ENVELOPE_TERMS], im[ENVELOPE_TERMS];
} envelope;

/* Samples at u = offset + k slope, for `count` values of k from `first`. */
typedef struct {
    double offset, slope, first;
    size_t count;
    double turns[PHASE_TERMS]; /* of the lowest harmonic */
} sample_run;

/* A densely sampled segment is cut into tiles, on each of which the phase is a cubic and every
 * envelope a straight line. They start at multiples of their length, which follows from the segment
 * and the grid alone, so a sample has the same bits wherever its run begins. */
enum { TILE_PHASE_TERMS = 4, TILE_ENVELOPE_TERMS = 2, LEAST_TILE = 64, MOST_TILE = 256 };

/* A power of two, or 0 if the run's samples are too sparse for tiles. */
size_t tile_length(const sample_run *run, size_t terms, const envelope *envelopes);

/* The real parts of two sums over harmonics 1, 2, ..., with envelopes [harmonic][2]. */
typedef void synthesize_real_function(const sample_run *run, size_t harmonics,
                                      const envelope *envelopes, double *first, double *second);
SIMD_DECLARE(synthesize_real_function, synthesize_real);

/* One harmonic with several envelopes, each stored in or added to its own complex series. */
typedef void synthesize_complex_function(const sample_run *run, size_t terms,
                                         const envelope *envelopes, double *const *series,
                                         bool add);
SIMD_DECLARE(synthesize_complex_function, synthesize_complex);

#endif
