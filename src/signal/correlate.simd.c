/* The phase runs to millions of turns, and needs doubles until its whole turns are dropped. All the
 * rest is in floats, which fill a vector with twice as many bins. */
#include "signal/correlate.h"

#include "numeric/single.h"
#include "signal/carrier.h"

/* Each loop takes a group of vectors side by side, and a last, short group whole. */
enum { GROUP_BINS = MAX_ABREAST * FLOAT_LANES, BLOCK_BINS = 8 * GROUP_BINS };

_Static_assert(GROUP_BINS <= (int)CORRELATE_SPARE, "a last group must fit in the spare bins");

typedef struct {
    size_t count;
    _Alignas(floats) float turns[BLOCK_BINS];
    float size[BLOCK_BINS];
} template_block;

INLINE void fill_turns(const sample_run *run, size_t done, template_block *block) {
    vec k = run->first + (double)done + lane_numbers();
    size_t whole = (block->count + GROUP_BINS - 1) / GROUP_BINS * GROUP_BINS;
    for (size_t bin = 0; bin < whole;) {
        vec u[MAX_ABREAST], turns[MAX_ABREAST];
        next_turns(run, &k, u, turns);
        UNROLL
        for (int i = 0; i < MAX_ABREAST; i++, bin += LANES)
            vec_store_floats(block->turns + bin, turns[i] - vec_round(turns[i]));
    }
}

/* Returns the block's part of the norm. */
INLINE vec fill_sizes(const sample_run *run, size_t done, const float power[PHASE_TERMS],
                      const double *weight, template_block *block) {
    float offset = (float)((run->first + (double)done) * run->slope + run->offset);
    float slope = (float)run->slope, count = (float)block->count;
    floats first = floats_lane_numbers();
    vec norm = vec_set(0);
    for (size_t bin = 0; bin < block->count; first += GROUP_BINS) {
        floats u[MAX_ABREAST], squares[MAX_ABREAST];
        UNROLL
        for (int i = 0; i < MAX_ABREAST; i++)
            u[i] = (first + (float)(i * FLOAT_LANES)) * slope + offset;
        floats_polynomials(MAX_ABREAST, PHASE_TERMS, power, u, squares);
        UNROLL
        for (int i = 0; i < MAX_ABREAST; i++, bin += FLOAT_LANES) {
            floats_mask kept = (first + (float)(i * FLOAT_LANES) < count) & (squares[i] > 0);
            floats square = (floats)((floats_mask)squares[i] & kept);
            floats_store(block->size + bin, floats_sqrt(square));
            norm += floats_half(square, 0) * vec_load(weight + bin) +
                    floats_half(square, 1) * vec_load(weight + bin + LANES);
        }
    }
    return norm;
}

INLINE void multiply_block(const template_block *block, split_complex data, split_complex product) {
    for (size_t bin = 0; bin < block->count;) {
        floats turns[MAX_ABREAST];
        complex_floats carrier[MAX_ABREAST];
        UNROLL
        for (size_t i = 0; i < MAX_ABREAST; i++)
            turns[i] = floats_load(block->turns + bin + i * FLOAT_LANES);
        complex_turns(MAX_ABREAST, turns, carrier);
        UNROLL
        for (size_t i = 0; i < MAX_ABREAST; i++, bin += FLOAT_LANES) {
            floats size = floats_load(block->size + bin);
            complex_floats x = {size * floats_load(data.re + bin),
                                size * floats_load(data.im + bin)};
            x = complex_product(x, carrier[i]);
            floats_store(product.re + bin, x.re);
            floats_store(product.im + bin, x.im);
        }
    }
}

static double multiply_run(const band_spectrum *data, const sample_run *run,
                           const double power[PHASE_TERMS],
                           const split_complex product[MAX_STREAMS]) {
    template_block block;
    float short_power[PHASE_TERMS];
    for (int k = 0; k < PHASE_TERMS; k++)
        short_power[k] = (float)power[k];
    vec norm = vec_set(0);
    for (size_t done = 0; done < run->count; done += BLOCK_BINS) {
        size_t bin = (size_t)run->first - data->first + done;
        block.count = run->count - done < BLOCK_BINS ? run->count - done : BLOCK_BINS;
        fill_turns(run, done, &block);
        norm += fill_sizes(run, done, short_power, data->weight + bin, &block);
        for (size_t s = 0; s < data->streams; s++)
            multiply_block(&block, split_from(data->stream[s], bin), split_from(product[s], done));
    }
    return vec_sum(norm);
}

enum { NODE_VECTORS = PHASE_TERMS / LANES };

/* Clenshaw's recurrence, for one series at all the nodes. */
INLINE void sum_series(size_t terms, const double *c, const vec x[NODE_VECTORS],
                       vec sum[NODE_VECTORS]) {
    vec b1[NODE_VECTORS] = {0}, b2[NODE_VECTORS] = {0};
    for (size_t k = terms; k-- > 1;) {
        UNROLL
        for (int i = 0; i < NODE_VECTORS; i++) {
            vec b0 = (c[k] - b2[i]) + 2 * x[i] * b1[i];
            b2[i] = b1[i];
            b1[i] = b0;
        }
    }
    UNROLL
    for (int i = 0; i < NODE_VECTORS; i++)
        sum[i] = (c[0] - b2[i]) + x[i] * b1[i];
}

static void sample(const spectrum_series *h, const double f[PHASE_TERMS], double turns[PHASE_TERMS],
                   double power[PHASE_TERMS]) {
    const emribank_template *inspiral = h->inspiral;
    vec x[NODE_VECTORS], time[NODE_VECTORS], phase[NODE_VECTORS], size[NODE_VECTORS],
        dt_dx[NODE_VECTORS];
    for (size_t i = 0; i < NODE_VECTORS; i++)
        x[i] = 2 * vec_log1p((vec_load(f + i * LANES) - inspiral->f_lower) / inspiral->f_lower) /
                   h->log_band -
               1;
    sum_series(inspiral->terms, inspiral->time, x, time);
    sum_series(inspiral->terms, inspiral->phase, x, phase);
    sum_series(inspiral->terms, h->dt_dx, x, dt_dx);
    sum_series(inspiral->amplitude_terms, h->amplitude, x, size);
    for (size_t i = 0; i < NODE_VECTORS; i++) {
        vec here = vec_load(f + i * LANES);
        vec_store(turns + i * LANES, here * time[i] - phase[i] / (2 * M_PI) +
                                         vec_polynomial(PHASE_TERMS, h->mode_turns, x[i]));
        vec_store(power + i * LANES, size[i] * size[i] * dt_dx[i] / here);
    }
}

const correlate_kernels WIDE(correlate) = {sample, multiply_run};
