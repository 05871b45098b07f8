/* Each block takes one pass for the carrier and one for the envelopes.
 *
 * A real harmonic takes 18 vector products: 12 for four envelopes, 4 to sum, and 2 to step to the
 * next. One alone takes 16. */
#include "signal/carrier.h"

INLINE vec add_real_part(vec sum, const envelope *a, vec u, vec sine, vec cosine) {
    sum += vec_polynomial(ENVELOPE_TERMS, a->re, u) * cosine;
    return sum + vec_polynomial(ENVELOPE_TERMS, a->im, u) * sine;
}

/* Higher harmonics follow from f((m + 1) a) = 2 cos(a) f(m a) - f((m - 1) a). */
INLINE void sum_harmonics(const carrier_block *block, size_t harmonics, const envelope *envelopes,
                          double *first, double *second) {
    for (size_t j = 0; j < block->vectors; j++) {
        vec u = block->u[j], sine = block->sine[j], cosine = block->cosine[j];
        vec twice_cosine = cosine + cosine, sine_before = vec_set(0), cosine_before = vec_set(1);
        vec sum[2] = {vec_set(0), vec_set(0)};
        for (size_t h = 0; h < harmonics; h++) {
            sum[0] = add_real_part(sum[0], &envelopes[2 * h], u, sine, cosine);
            sum[1] = add_real_part(sum[1], &envelopes[2 * h + 1], u, sine, cosine);
            vec sine_next = twice_cosine * sine - sine_before;
            vec cosine_next = twice_cosine * cosine - cosine_before;
            sine_before = sine, cosine_before = cosine;
            sine = sine_next, cosine = cosine_next;
        }
        vec_store(first + j * LANES, sum[0]);
        vec_store(second + j * LANES, sum[1]);
    }
}

void WIDE(synthesize_real)(const sample_run *run, size_t harmonics, const envelope *envelopes,
                           double *first, double *second) {
    carrier_block block;
    double spare[2][BLOCK];
    for (size_t done = 0; done < run->count; done += BLOCK) {
        fill_carrier(run, done, &block);
        bool whole = block.count % LANES == 0;
        double *a = whole ? first + done : spare[0], *b = whole ? second + done : spare[1];
        if (harmonics == 1) /* the constant lets the compiler drop the inner loop */
            sum_harmonics(&block, 1, envelopes, a, b);
        else
            sum_harmonics(&block, harmonics, envelopes, a, b);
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

INLINE void modulate(const carrier_block *block, envelope a, bool add, double *restrict pairs) {
    for (size_t j = 0; j < block->vectors; j++) {
        vec re = vec_polynomial(ENVELOPE_TERMS, a.re, block->u[j]);
        vec im = vec_polynomial(ENVELOPE_TERMS, a.im, block->u[j]);
        store_pairs(pairs + 2 * j * LANES, re * block->cosine[j] + im * block->sine[j],
                    im * block->cosine[j] - re * block->sine[j], add);
    }
}

void WIDE(synthesize_complex)(const sample_run *run, size_t terms, const envelope *envelopes,
                              double *const *series, bool add) {
    carrier_block block;
    double spare[2 * BLOCK] = {0};
    for (size_t done = 0; done < run->count; done += BLOCK) {
        fill_carrier(run, done, &block);
        bool whole = block.count % LANES == 0;
        size_t bytes = 2 * block.count * sizeof(double);
        for (size_t i = 0; i < terms; i++) {
            double *to = series[i] + 2 * done;
            if (!whole)
                memcpy(spare, to, add ? bytes : 0);
            modulate(&block, envelopes[i], add, whole ? to : spare);
            if (!whole)
                memcpy(to, spare, bytes);
        }
    }
}
