/* Two chirps and the noise at the nodes of a panel, which lie in the vector lanes, for *.simd.c
 * files. */
#ifndef SIGNAL_OVERLAP_NODES_H
#define SIGNAL_OVERLAP_NODES_H

#include "numeric/complex_vector.h"
#include "numeric/exp_series.h"
#include "signal/overlap.h"

/* Vectors in a panel, and those that one pass over a series keeps in registers. */
enum { VECTORS = GAUSS_NODES / LANES, ABREAST = 2 };

enum { GROUP = (int)VECTORS < (int)MAX_ABREAST ? VECTORS : MAX_ABREAST };

/* exp(2 pi i turns) at each node of a panel. */
INLINE void rotations(const vec *turns, cvec *result) {
    for (size_t first = 0; first < VECTORS; first += GROUP) {
        vec sine[GROUP], cosine[GROUP];
        vec_sincos_turns(GROUP, turns + first, sine, cosine);
        UNROLL
        for (size_t v = 0; v < GROUP; v++)
            result[first + v] = (cvec){cosine[v], sine[v]};
    }
}

INLINE void exponentials(int terms, const vec *x, vec *result) {
    for (size_t first = 0; first < VECTORS; first += GROUP)
        vec_exp_series(GROUP, terms, x + first, result + first);
}

typedef struct {
    vec time[VECTORS], phase[VECTORS], rate[VECTORS], amplitude[VECTORS];
} chirp_values;

/* The four series share each T_k, which costs less than a Clenshaw recurrence apiece. */
INLINE void evaluate(const chirp *mode, const vec *u, bool with_phase, chirp_values *values) {
    for (size_t first = 0; first < VECTORS; first += ABREAST) {
        vec two_x[ABREAST], t_k[ABREAST], t_below[ABREAST];
        vec time[ABREAST], phase[ABREAST], rate[ABREAST], amplitude[ABREAST];
        UNROLL
        for (size_t v = 0; v < ABREAST; v++) {
            t_below[v] = (u[first + v] - mode->u_middle) * mode->x_per_u;
            two_x[v] = 2 * t_below[v];
            t_k[v] = vec_set(1);
            time[v] = phase[v] = rate[v] = amplitude[v] = vec_set(0);
        }
        const chirp_term *term = mode->series;
        UNROLL
        for (size_t pass = 0; pass < 2; pass++) {
            const chirp_term *end = mode->series + (pass ? mode->terms : mode->amplitude_terms);
#pragma GCC unroll 2
            for (; term < end; term++) {
                UNROLL
                for (size_t v = 0; v < ABREAST; v++) {
                    if (with_phase) {
                        time[v] += term->time * t_k[v];
                        phase[v] += term->phase * t_k[v];
                    }
                    rate[v] += term->rate * t_k[v];
                    if (pass == 0)
                        amplitude[v] += term->amplitude * t_k[v];
                    vec t_above = two_x[v] * t_k[v] - t_below[v];
                    t_below[v] = t_k[v];
                    t_k[v] = t_above;
                }
            }
        }
        UNROLL
        for (size_t v = 0; v < ABREAST; v++) {
            values->time[first + v] = time[v];
            values->phase[first + v] = phase[v];
            values->rate[first + v] = rate[v];
            values->amplitude[first + v] = amplitude[v];
        }
    }
}

INLINE void place_nodes(const emribank_noise *noise, double u_low, double u_high, vec *u,
                        vec *inverse_psd) {
    double half = 0.5 * (u_high - u_low);
    for (size_t v = 0; v < VECTORS; v++) {
        u[v] = (u_low + half) + half * vec_load(gauss_node + v * LANES);
        vec ln_psd = u[v];
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++)
            ln_psd[lane] = noise_ln_psd(noise, u[v][lane]);
        inverse_psd[v] = -ln_psd;
    }
    exponentials(ROUGH_EXP, inverse_psd, inverse_psd);
}

/* The rate vanishes at the ISCO, where its series may dip below zero. */
INLINE vec power_density(const chirp_values *values, size_t v) {
    return values->amplitude[v] * values->amplitude[v] * vec_max(values->rate[v], vec_set(0));
}

typedef struct {
    vec f[VECTORS], inverse_psd[VECTORS];
    chirp_values a, b;
    cvec turn[VECTORS]; /* g over its size */
} pair_values;

INLINE void evaluate_pair(const chirp_pair *pair, double u_low, double u_high, double shift_s,
                          pair_values *at) {
    vec u[VECTORS], turns[VECTORS];
    place_nodes(pair->noise, u_low, u_high, u, at->inverse_psd);
    exponentials(FINE_EXP, u, at->f);
    evaluate(pair->a, u, true, &at->a);
    evaluate(pair->b, u, true, &at->b);
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        turns[v] = at->f[v] * (at->a.time[v] - at->b.time[v] - shift_s) -
                   (at->a.phase[v] - at->b.phase[v]) * (0.5 / M_PI);
    rotations(turns, at->turn);
}

#endif
