#include "signal/correlate.h"

#include "numeric/turns.h"

enum { ABREAST = MAX_ABREAST, STRIDE = ABREAST * LANES };
_Static_assert((int)STRIDE <= (int)CORRELATE_SPARE, "a last stride must fit in the spare bins");

typedef float half_vec __attribute__((vector_size(LANES * sizeof(float))));

INLINE void store_float_pairs(float *to, vec re, vec im) {
    vec pairs[2];
    vec_store_pairs((double *)pairs, re, im);
    UNROLL
    for (size_t i = 0; i < 2; i++) {
        half_vec narrow = __builtin_convertvector(pairs[i], half_vec);
        memcpy(to + i * LANES, &narrow, sizeof narrow);
    }
}

double WIDE(correlate_run)(const band_spectrum *data, const sample_run *run,
                           const double power[PHASE_TERMS], float *const product[MAX_STREAMS]) {
    size_t base = (size_t)run->first - data->first;
    double end = run->first + (double)run->count;
    vec k = vec_set(run->first), norm = vec_set(0);
    for (int i = 0; i < LANES; i++)
        k[i] += i;
    for (size_t done = 0; done < run->count; done += STRIDE) {
        vec u[ABREAST], turns[ABREAST], size2[ABREAST], sine[ABREAST], cosine[ABREAST];
        vec_mask inside[ABREAST];
        UNROLL
        for (int i = 0; i < ABREAST; i++, k += LANES) {
            inside[i] = k < end;
            u[i] = vec_select(inside[i], k * run->slope + run->offset, vec_set(0));
        }
        vec_polynomials(ABREAST, PHASE_TERMS, power, u, size2);
        vec_polynomials(ABREAST, PHASE_TERMS, run->turns, u, turns);
        vec_sincos_turns(ABREAST, turns, sine, cosine);
        UNROLL
        for (size_t i = 0; i < ABREAST; i++) {
            size_t bin = done + i * LANES;
            vec kept = vec_select(inside[i] & (size2[i] > 0), size2[i], vec_set(0));
            vec size = vec_sqrt(kept), h_re = size * cosine[i], h_im = size * sine[i];
            norm += kept * vec_load(data->weight + base + bin);
            for (size_t s = 0; s < data->streams; s++) {
                vec re = vec_load(data->re[s] + base + bin),
                    im = vec_load(data->im[s] + base + bin);
                store_float_pairs(product[s] + 2 * bin, re * h_re - im * h_im,
                                  re * h_im + im * h_re);
            }
        }
    }
    return vec_sum(norm);
}

/* Floats that are not negative are in the order of their bits. Compilers vectorize the maximum of
 * integers, and that of floats only with unsafe mathematics. */
INLINE float greatest_of(const float power[SCAN_BLOCK]) {
    int32_t bits[SCAN_BLOCK], most = 0;
    memcpy(bits, power, sizeof bits);
    for (int j = 0; j < SCAN_BLOCK; j++)
        most = bits[j] > most ? bits[j] : most;
    float greatest;
    memcpy(&greatest, &most, sizeof greatest);
    return greatest;
}

INLINE float scan_one(const float *z, float a) {
    float power[SCAN_BLOCK];
    for (size_t j = 0; j < SCAN_BLOCK; j++)
        power[j] = z[2 * j] * z[2 * j] + z[2 * j + 1] * z[2 * j + 1];
    return a * a * greatest_of(power);
}

INLINE float scan_two(const float *z0, const float *z1, whitening w) {
    float parts[2 * SCAN_BLOCK], power[SCAN_BLOCK];
    for (int j = 0; j < 2 * SCAN_BLOCK; j++) {
        float first = w.a * z0[j], second = w.b * z0[j] + w.c * z1[j];
        parts[j] = first * first + second * second;
    }
    for (size_t j = 0; j < SCAN_BLOCK; j++)
        power[j] = parts[2 * j] + parts[2 * j + 1];
    return greatest_of(power);
}

void WIDE(scan_blocks)(size_t blocks, const float *z0, const float *z1, const whitening *white,
                       float *greatest) {
    for (size_t b = 0; b < blocks; b++) {
        size_t at = b * 2 * SCAN_BLOCK;
        greatest[b] = z1 ? scan_two(z0 + at, z1 + at, white[b]) : scan_one(z0 + at, white->a);
    }
}
