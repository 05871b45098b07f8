#include "signal/correlate.h"

#include "signal/carrier.h"

_Static_assert(LANES <= (int)CORRELATE_SPARE, "a last vector must fit in the spare bins");

/* LANES floats, and LANES complex ones, which can also be seen as 64 bits each. */
typedef float narrow_vec __attribute__((vector_size(LANES * sizeof(float))));
typedef float pair_vec __attribute__((vector_size(sizeof(vec))));
typedef uint32_t narrow_bits __attribute__((vector_size(sizeof(narrow_vec))));
typedef uint64_t pair_bits __attribute__((vector_size(sizeof(vec))));

enum { REAL_SHIFT = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 32 };

INLINE pair_bits float_bits(vec x) {
    return __builtin_convertvector((narrow_bits) __builtin_convertvector(x, narrow_vec), pair_bits);
}

/* Turns the carrier into the template, zero past the block's count, and returns its norm. */
INLINE vec apply_size(carrier_block *block, const double power[PHASE_TERMS], const double *weight) {
    vec norm = vec_set(0), place = lane_numbers();
    for (size_t j = 0; j < block->vectors; j++, place += LANES) {
        vec size2 = vec_polynomial(PHASE_TERMS, power, block->u[j]);
        size2 = vec_select((place < (double)block->count) & (size2 > 0), size2, vec_set(0));
        norm += size2 * vec_load(weight + j * LANES);
        vec size = vec_sqrt(size2);
        block->cosine[j] *= size;
        block->sine[j] *= size;
    }
    return norm;
}

INLINE void multiply(const carrier_block *h, const double *re, const double *im, float *product) {
    for (size_t j = 0, vectors = h->vectors; j < vectors; j++) {
        vec x = vec_load(re + j * LANES), y = vec_load(im + j * LANES);
        pair_bits pairs = float_bits(x * h->cosine[j] - y * h->sine[j]) << REAL_SHIFT |
                          float_bits(x * h->sine[j] + y * h->cosine[j]) << (32 - REAL_SHIFT);
        memcpy(product + 2 * j * LANES, &pairs, sizeof pairs);
    }
}

double WIDE(correlate_run)(const band_spectrum *data, const sample_run *run,
                           const double power[PHASE_TERMS], float *const product[MAX_STREAMS]) {
    carrier_block block;
    vec norm = vec_set(0);
    for (size_t done = 0; done < run->count; done += BLOCK) {
        size_t bin = (size_t)run->first - data->first + done;
        fill_carrier(run, done, &block);
        norm += apply_size(&block, power, data->weight + bin);
        for (size_t s = 0; s < data->streams; s++)
            multiply(&block, data->re[s] + bin, data->im[s] + bin, product[s] + 2 * done);
    }
    return vec_sum(norm);
}

INLINE pair_vec load_pairs(const float *from) {
    pair_vec pairs;
    memcpy(&pairs, from, sizeof pairs);
    return pairs;
}

/* Each pair's sum goes to its upper 32 bits. Such numbers, if not negative, are in the same order
 * when read as doubles, so vec_max compares them. */
INLINE vec sum_pairs(pair_vec squares) {
    return (vec)(squares + (pair_vec)((pair_bits)squares << 32));
}

INLINE float scan_block(const float *z0, const float *z1, whitening w) {
    vec most = vec_set(0);
    UNROLL
    for (size_t j = 0; j < SCAN_BLOCK; j += LANES) {
        pair_vec z = load_pairs(z0 + 2 * j), first = w.a * z, squares = first * first;
        if (z1) {
            pair_vec second = w.b * z + w.c * load_pairs(z1 + 2 * j);
            squares += second * second;
        }
        most = vec_max(most, sum_pairs(squares));
    }
    float greatest = 0;
    UNROLL
    for (int i = 0; i < LANES; i++) {
        float power = ((pair_vec)most)[2 * i + (REAL_SHIFT == 0)];
        greatest = power > greatest ? power : greatest;
    }
    return greatest;
}

void WIDE(scan_blocks)(size_t blocks, const float *z0, const float *z1, const whitening *white,
                       float *greatest) {
    for (size_t b = 0, at = 0; b < blocks; b++, at += (size_t)2 * SCAN_BLOCK)
        greatest[b] =
            z1 ? scan_block(z0 + at, z1 + at, white[b]) : scan_block(z0 + at, NULL, *white);
}
