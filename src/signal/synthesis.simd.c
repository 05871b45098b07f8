/* Samples are made in blocks that stay in the first cache, with one pass for the carrier and one
 * for the envelopes. A last, short block is computed in whole vectors, so every sample meets the
 * same instructions wherever a run begins.
 *
 * Vector products for a sample        on a tile   elsewhere
 *   u and the phase                       3           8
 *   sine and cosine                      16          16
 *   a real harmonic's four envelopes      4          12
 *   its sums                              4           4
 *   the step to a higher harmonic         2           2 */
#include "signal/carrier.h"
#include "signal/tiles.h"
#include <emribank/waveform.h>

enum { BLOCK = MOST_TILE, BLOCK_VECTORS = BLOCK / LANES };

/* The memory of a long series is asked for so many samples before it is written. */
enum { AHEAD = 2 * BLOCK };

typedef struct {
    size_t count, vectors;
    vec u[BLOCK_VECTORS], sine[BLOCK_VECTORS], cosine[BLOCK_VECTORS];
    const envelope *envelopes;
    envelope lines[2 * EMRIBANK_MAX_L];
} carrier_block;

INLINE void fill_carrier(bool is_tile, const sample_run *run, double first, carrier_block *block) {
    block->vectors = (block->count + LANES - 1) / LANES;
    vec k = first + lane_numbers();
    for (size_t j = 0; j < block->vectors; j += MAX_ABREAST) {
        vec u[MAX_ABREAST], turns[MAX_ABREAST];
        if (is_tile) {
            UNROLL
            for (int i = 0; i < MAX_ABREAST; i++, k += LANES)
                u[i] = k;
            vec_polynomials(MAX_ABREAST, TILE_PHASE_TERMS, run->turns, u, turns);
        } else {
            next_turns(run, &k, u, turns);
        }
        UNROLL
        for (int i = 0; i < MAX_ABREAST; i++)
            block->u[j + i] = u[i];
        vec_sincos_turns(MAX_ABREAST, turns, &block->sine[j], &block->cosine[j]);
    }
}

/* The block that follows the first `done` samples: a tile, unless their length is 0. */
static void fill_block(const sample_run *run, size_t done, size_t length, size_t terms,
                       const envelope *envelopes, carrier_block *restrict block) {
    if (length) {
        sample_run tile;
        take_tile(run, done, length, terms, envelopes, &tile, block->lines);
        block->count = tile.count;
        block->envelopes = block->lines;
        fill_carrier(true, &tile, tile.first, block);
    } else {
        block->count = run->count - done < BLOCK ? run->count - done : BLOCK;
        block->envelopes = envelopes;
        fill_carrier(false, run, run->first + (double)done, block);
    }
}

INLINE vec add_real_part(vec sum, int n, const envelope *a, vec u, vec sine, vec cosine) {
    sum += vec_polynomial(n, a->re, u) * cosine;
    return sum + vec_polynomial(n, a->im, u) * sine;
}

/* Higher harmonics follow from f((m + 1) a) = 2 cos(a) f(m a) - f((m - 1) a). */
INLINE void sum_harmonics(const carrier_block *block, int n, size_t harmonics, size_t ahead,
                          double *restrict first, double *restrict second) {
    const envelope *envelopes = block->envelopes;
    for (size_t j = 0, vectors = block->vectors; j < vectors; j++) {
        vec u = block->u[j], sine = block->sine[j], cosine = block->cosine[j];
        vec twice_cosine = cosine + cosine, sine_before = vec_set(0), cosine_before = vec_set(1);
        __builtin_prefetch(first + j * LANES + ahead, 1);
        __builtin_prefetch(second + j * LANES + ahead, 1);
        vec sum[2];
        UNROLL
        for (int i = 0; i < 2; i++)
            sum[i] = add_real_part(vec_set(0), n, &envelopes[i], u, sine, cosine);
#pragma GCC unroll 2
        for (size_t h = 1; h < harmonics; h++) {
            vec sine_next = twice_cosine * sine - sine_before;
            vec cosine_next = twice_cosine * cosine - cosine_before;
            sine_before = sine, cosine_before = cosine;
            sine = sine_next, cosine = cosine_next;
            sum[0] = add_real_part(sum[0], n, &envelopes[2 * h], u, sine, cosine);
            sum[1] = add_real_part(sum[1], n, &envelopes[2 * h + 1], u, sine, cosine);
        }
        vec_store(first + j * LANES, sum[0]);
        vec_store(second + j * LANES, sum[1]);
    }
}

INLINE void sum_block(const carrier_block *block, int n, size_t harmonics, size_t ahead,
                      double *first, double *second) {
    if (harmonics == 1) /* the constant lets the compiler drop the inner loop */
        sum_harmonics(block, n, 1, ahead, first, second);
    else
        sum_harmonics(block, n, harmonics, ahead, first, second);
}

void WIDE(synthesize_real)(const sample_run *run, size_t harmonics, const envelope *envelopes,
                           double *first, double *second) {
    carrier_block block;
    double spare[2][BLOCK];
    size_t tile = tile_length(run, 2 * harmonics, envelopes);
    for (size_t done = 0; done < run->count; done += block.count) {
        fill_block(run, done, tile, 2 * harmonics, envelopes, &block);
        bool whole = block.count % LANES == 0;
        double *a = whole ? first + done : spare[0], *b = whole ? second + done : spare[1];
        size_t ahead = whole && done + block.count + AHEAD <= run->count ? AHEAD : 0;
        if (tile)
            sum_block(&block, TILE_ENVELOPE_TERMS, harmonics, ahead, a, b);
        else
            sum_block(&block, ENVELOPE_TERMS, harmonics, ahead, a, b);
        if (!whole) {
            memcpy(first + done, a, block.count * sizeof *a);
            memcpy(second + done, b, block.count * sizeof *b);
        }
    }
}

INLINE void store_pairs(double *to, vec re, vec im, bool add) {
    vec low, high;
    UNROLL
    for (int i = 0; i < LANES; i++) {
        low[i] = i % 2 ? im[i / 2] : re[i / 2];
        high[i] = i % 2 ? im[(LANES + i) / 2] : re[(LANES + i) / 2];
    }
    vec_store(to, add ? vec_load(to) + low : low);
    vec_store(to + LANES, add ? vec_load(to + LANES) + high : high);
}

INLINE void modulate(const carrier_block *block, int n, const envelope *a, bool add,
                     double *restrict pairs) {
    for (size_t j = 0, vectors = block->vectors; j < vectors; j++) {
        vec re = vec_polynomial(n, a->re, block->u[j]);
        vec im = vec_polynomial(n, a->im, block->u[j]);
        store_pairs(pairs + 2 * j * LANES, re * block->cosine[j] + im * block->sine[j],
                    im * block->cosine[j] - re * block->sine[j], add);
    }
}

void WIDE(synthesize_complex)(const sample_run *run, size_t terms, const envelope *envelopes,
                              double *const *series, bool add) {
    carrier_block block;
    double spare[2 * BLOCK] = {0};
    size_t tile = tile_length(run, terms, envelopes);
    for (size_t done = 0; done < run->count; done += block.count) {
        fill_block(run, done, tile, terms, envelopes, &block);
        bool whole = block.count % LANES == 0;
        size_t bytes = 2 * block.count * sizeof(double);
        for (size_t i = 0; i < terms; i++) {
            double *to = series[i] + 2 * done;
            if (!whole)
                memcpy(spare, to, add ? bytes : 0);
            if (tile)
                modulate(&block, TILE_ENVELOPE_TERMS, &block.envelopes[i], add, whole ? to : spare);
            else
                modulate(&block, ENVELOPE_TERMS, &block.envelopes[i], add, whole ? to : spare);
            if (!whole)
                memcpy(to, spare, bytes);
        }
    }
}
