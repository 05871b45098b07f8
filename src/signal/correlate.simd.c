/* The phase runs to millions of turns, and needs doubles until its whole turns are dropped. All the
 * rest is in floats, which fill a vector with twice as many bins. */
#include "signal/correlate.h"

#include "numeric/single.h"
#include "signal/carrier.h"

_Static_assert(FLOAT_LANES <= (int)CORRELATE_SPARE, "a last vector must fit in the spare bins");

enum { BLOCK_BINS = BLOCK_VECTORS * FLOAT_LANES };

typedef struct {
    size_t count, vectors;
    complex_floats h[BLOCK_VECTORS];
    float u[BLOCK_BINS], turns[BLOCK_BINS];
} template_block;

INLINE void fill_turns(const sample_run *run, size_t done, template_block *block) {
    block->count = run->count - done < BLOCK_BINS ? run->count - done : BLOCK_BINS;
    block->vectors = (block->count + FLOAT_LANES - 1) / FLOAT_LANES;
    vec k = run->first + (double)done + lane_numbers();
    for (size_t bin = 0; bin < block->count;) {
        vec u[MAX_ABREAST], turns[MAX_ABREAST];
        next_turns(run, &k, u, turns);
        UNROLL
        for (int i = 0; i < MAX_ABREAST; i++, bin += LANES) {
            vec_store_floats(block->u + bin, u[i]);
            vec_store_floats(block->turns + bin, turns[i] - vec_round(turns[i]));
        }
    }
}

/* Returns the block's part of the norm. */
INLINE vec fill_template(template_block *block, const float power[PHASE_TERMS],
                         const double *weight) {
    vec norm = vec_set(0);
    floats place = floats_lane_numbers(), count = floats_set((float)block->count);
    for (size_t j = 0; j < block->vectors; j++, place += FLOAT_LANES, weight += FLOAT_LANES) {
        floats size2 =
            floats_polynomial(PHASE_TERMS, power, floats_load(block->u + j * FLOAT_LANES));
        size2 = (floats)((floats_mask)size2 & (place < count) & (size2 > 0));
        norm += floats_half(size2, 0) * vec_load(weight) +
                floats_half(size2, 1) * vec_load(weight + LANES);
        floats size = floats_sqrt(size2);
        complex_floats carrier = complex_turn(floats_load(block->turns + j * FLOAT_LANES));
        block->h[j] = (complex_floats){size * carrier.re, size * carrier.im};
    }
    return norm;
}

INLINE void multiply(const template_block *block, split_complex data, split_complex product) {
    for (size_t j = 0, vectors = block->vectors; j < vectors; j++) {
        size_t at = j * FLOAT_LANES;
        complex_floats x = {floats_load(data.re + at), floats_load(data.im + at)};
        x = complex_product(x, block->h[j]);
        floats_store(product.re + at, x.re);
        floats_store(product.im + at, x.im);
    }
}

double WIDE(correlate_run)(const band_spectrum *data, const sample_run *run,
                           const double power[PHASE_TERMS],
                           const split_complex product[MAX_STREAMS]) {
    template_block block;
    float short_power[PHASE_TERMS];
    for (int k = 0; k < PHASE_TERMS; k++)
        short_power[k] = (float)power[k];
    vec norm = vec_set(0);
    for (size_t done = 0; done < run->count; done += BLOCK_BINS) {
        size_t bin = (size_t)run->first - data->first + done;
        fill_turns(run, done, &block);
        norm += fill_template(&block, short_power, data->weight + bin);
        for (size_t s = 0; s < data->streams; s++)
            multiply(&block, split_from(data->stream[s], bin), split_from(product[s], done));
    }
    return vec_sum(norm);
}
