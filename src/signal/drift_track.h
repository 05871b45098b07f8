/* Inspirals in the vector lanes, and where they are at a given time. For drift.simd.c. */
#ifndef SIGNAL_DRIFT_TRACK_H
#define SIGNAL_DRIFT_TRACK_H

#include "numeric/exp_series.h"
#include "signal/drift.h"

enum { MAX_STEPS = 60 };

/* A Newton step below this share of the band is the last. The phase then errs by its cube. */
static const double LAST_STEP = 3e-5;

/* An inspiral counts as lasting so much longer than it does, which covers rounding. */
static const double GRACE = 1 + 1e-12;

typedef struct {
    vec time, phase, rate; /* rate is d time / d s */
} terms_at;

typedef struct {
    size_t terms, amplitude_terms; /* even */
    vec f_lower, span, x_per_s, duration;
    terms_at series[EMRIBANK_MAX_TERMS];
    vec amplitude[EMRIBANK_MAX_TERMS];
} track;

/* Lanes past the last row repeat it. */
INLINE size_t row_of(const drift_request *request, size_t first, size_t lane) {
    return first + lane < request->rows ? first + lane : request->rows - 1;
}

static void load_series(const emribank_template *const *rows, track *t) {
    size_t shortest = EMRIBANK_MAX_TERMS;
    t->terms = t->amplitude_terms = 0;
    for (size_t lane = 0; lane < LANES; lane++) {
        const emribank_template *row = rows[lane];
        shortest = row->terms < shortest ? row->terms : shortest;
        t->terms = row->terms > t->terms ? row->terms : t->terms;
        if (row->amplitude_terms > t->amplitude_terms)
            t->amplitude_terms = row->amplitude_terms;
    }
    for (size_t k = 0; k < t->terms; k++) {
        vec time = {0}, phase = {0};
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++) {
            if (k < shortest || k < rows[lane]->terms) {
                time[lane] = rows[lane]->time[k];
                phase[lane] = rows[lane]->phase[k];
            }
        }
        t->series[k].time = time;
        t->series[k].phase = phase;
    }
}

static void load_amplitude(const emribank_template *const *rows, track *t) {
    for (size_t k = 0; k < t->amplitude_terms; k++) {
        vec amplitude = {0};
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++)
            if (k < rows[lane]->amplitude_terms)
                amplitude[lane] = rows[lane]->amplitude[k];
        t->amplitude[k] = amplitude;
    }
}

static void load(const drift_request *request, const emribank_template *inspirals, size_t first,
                 bool with_amplitude, track *t) {
    const emribank_template *rows[LANES];
    vec f_lower = {0}, f_final = {0}, duration = {0}, total_phase = {0};
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
        rows[lane] = &inspirals[row_of(request, first, lane)];
        f_lower[lane] = rows[lane]->f_lower;
        f_final[lane] = rows[lane]->f_final;
        duration[lane] = rows[lane]->duration;
        total_phase[lane] = rows[lane]->total_phase;
    }
    t->f_lower = f_lower;
    t->duration = duration;
    t->span = vec_log(f_final / f_lower);
    t->x_per_s = 2 / t->span;
    load_series(rows, t);
    if (with_amplitude)
        load_amplitude(rows, t);
    t->series[0].time += duration;
    t->series[0].phase += total_phase;
    vec rate = {0}, rate_above = {0};
    for (size_t k = t->terms; k-- > 0;) {
        t->series[k].rate = rate;
        vec rate_below = rate_above + (2.0 * (int)k * t->x_per_s) * t->series[k].time;
        rate_above = rate;
        rate = rate_below;
    }
    t->series[0].rate *= 0.5;
}

/* The even and the odd T_k follow their own recurrences, which halves the wait for each. */
typedef struct {
    vec now[2], before[2], two_t_2;
} polynomials;

INLINE polynomials polynomials_at(const track *t, vec s) {
    vec x = s * t->x_per_s - 1, t_2 = 2 * x * x - 1;
    return (polynomials){{vec_set(1), x}, {t_2, x}, 2 * t_2};
}

INLINE vec polynomials_next(polynomials *p, size_t parity) {
    vec t_k = p->now[parity];
    p->now[parity] = p->two_t_2 * t_k - p->before[parity];
    p->before[parity] = t_k;
    return t_k;
}

INLINE terms_at evaluate(const track *t, vec s) {
    polynomials p = polynomials_at(t, s);
    terms_at sum[2] = {{{0}, {0}, {0}}, {{0}, {0}, {0}}};
    for (size_t k = 0; k < t->terms; k += 2) {
        UNROLL
        for (size_t parity = 0; parity < 2; parity++) {
            vec t_k = polynomials_next(&p, parity);
            sum[parity].time += t_k * t->series[k + parity].time;
            sum[parity].phase += t_k * t->series[k + parity].phase;
            sum[parity].rate += t_k * t->series[k + parity].rate;
        }
    }
    return (terms_at){sum[0].time + sum[1].time, sum[0].phase + sum[1].phase,
                      sum[0].rate + sum[1].rate};
}

static vec amplitude_at(const track *t, vec s) {
    polynomials p = polynomials_at(t, s);
    vec even = {0}, odd = {0};
    for (size_t k = 0; k < t->amplitude_terms; k += 2) {
        even += polynomials_next(&p, 0) * t->amplitude[k];
        odd += polynomials_next(&p, 1) * t->amplitude[k + 1];
    }
    return even + odd;
}

INLINE vec clamp(vec x, vec low, vec high) {
    return vec_min(vec_max(x, low), high);
}

/* The Newton step if it stays in the bracket, else the bracket's middle. */
INLINE vec step_within(vec next, vec low, vec high) {
    return vec_select((next > low) & (next < high), next, 0.5 * (low + high));
}

typedef struct {
    vec s, phase, omega; /* omega is d phase / d time, to LAST_STEP */
} instant;

/* Where the inspiral is at a time; NaN after its end. Alignment may ask a little before 0. */
static instant at_time(const track *t, vec time, vec guess) {
    time = vec_select(time <= t->duration * GRACE, time, vec_set(NAN));
    vec high = t->span, low = vec_select(time >= t->duration, high, -0.05 * high);
    vec s = clamp(guess, low, high), last_step = LAST_STEP * t->span;
    for (int n = 0;; n++) {
        terms_at at = evaluate(t, s);
        vec miss = time - at.time, step = miss / vec_max(at.rate, vec_set(1e-200));
        vec_mask is_open = (vec_abs(step) > last_step) & (high - low > last_step);
        if (!vec_any(is_open) || n == MAX_STEPS) {
            vec end = clamp(s + step, low, high), middle = 0.5 * (s + end), omega;
            vec_exp_series(1, ROUGH_EXP, &middle, &omega);
            omega *= 2 * M_PI * t->f_lower;
            return (instant){end, at.phase + omega * miss, omega};
        }
        low = vec_select(is_open & (miss > 0), s, low);
        high = vec_select(is_open & (miss < 0), s, high);
        s = vec_select(is_open, step_within(s + step, low, high), s);
    }
}

/* A hyperbola through both ends, with the right slope at the start. */
INLINE vec guess_place(const track *t, vec first_rate, vec time) {
    return t->span * time / (time + (1 - time / t->duration) * first_rate * t->span);
}

#endif
