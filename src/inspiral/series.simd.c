/* From a profile to a row's stored series.
 *
 * The time from a point w below the row's end is w times the mean of dt/dln v over that stretch.
 * That mean is itself a Chebyshev series, so no step takes the difference of two large integrals,
 * and a minute cut from a million years keeps all its digits. */
#include "inspiral/series_error.h"

#include <float.h>

enum { MAX_START_STEPS = 80, FEWEST_CHOSEN_TERMS = 8 };

INLINE size_t larger(size_t a, size_t b) {
    return a > b ? a : b;
}

static void gather(row_work *const *row, lanes *l, scratch *s) {
    const double *rate[LANES], *phase_rate[LANES], *amplitude[LANES];
    size_t terms[LANES], amplitude_terms[LANES];
    l->terms = l->amplitude_terms = 0;
    UNROLL
    for (int i = 0; i < LANES; i++) {
        const profile *p = row[i]->profile;
        rate[i] = p->series;
        phase_rate[i] = p->series + p->terms;
        amplitude[i] = p->series + 2 * p->terms;
        terms[i] = p->terms;
        amplitude_terms[i] = p->amplitude_terms;
        l->terms = larger(l->terms, p->terms);
        l->amplitude_terms = larger(l->amplitude_terms, p->amplitude_terms);
    }
    lanes_gather(rate, terms, l->terms, s->rate);
    lanes_gather(phase_rate, terms, l->terms, s->phase_rate);
    lanes_gather(amplitude, amplitude_terms, l->amplitude_terms, s->profile_amplitude);

    vec profile_width, below_top, limit;
    FILL_LANES(profile_width, row[i]->profile->key.width);
    FILL_LANES(below_top, row[i]->gap - row[i]->profile->key.gap);
    FILL_LANES(limit, row[i]->width_limit);
    FILL_LANES(l->nu, row[i]->shape.nu);
    FILL_LANES(l->mass_s, row[i]->mass_s);
    FILL_LANES(l->f_final, row[i]->f_final);
    l->per_width = 2 / profile_width;
    l->end = 1 - below_top * l->per_width;
    l->available = vec_min(profile_width - below_top, limit);
}

/* The series of the mean of each rate between x and `end`: its integral, divided by x - end. The
 * quotient's terms are the partial sums of Clenshaw's recurrence for the integral at `end`. */
static void take_means(const lanes *l, scratch *s) {
    const vec *rate[2] = {s->rate, s->phase_rate};
    vec twice = 2 * l->end, b1[2] = {{0}}, b2[2] = {{0}}, here[2] = {{0}}, above[2] = {{0}};
    for (size_t k = l->terms; k >= 1; k--) {
        double over_k = 1 / (double)(int)k, first_counts_twice = k == 1 ? 2 : 1;
        UNROLL
        for (int j = 0; j < 2; j++) {
            vec integral = (first_counts_twice * rate[j][k - 1] - above[j]) * over_k;
            vec b0 = (integral - b2[j]) + twice * b1[j];
            above[j] = here[j];
            here[j] = rate[j][k - 1];
            b2[j] = b1[j];
            s->mean[k - 1][j] = b1[j] = b0;
        }
    }
    s->mean[0][0] *= 0.5;
    s->mean[0][1] *= 0.5;
}

INLINE void rate_and_mean(const lanes *l, const scratch *s, vec x, vec *rate, vec *mean) {
    vec twice = x + x, a1 = {0}, a2 = {0}, b1 = {0}, b2 = {0};
    for (size_t k = l->terms - 1; k >= 1; k--) {
        vec a0 = (s->rate[k] - a2) + twice * a1, b0 = (s->mean[k][0] - b2) + twice * b1;
        a2 = a1, a1 = a0;
        b2 = b1, b1 = b0;
    }
    *rate = (s->rate[0] - a2) + x * a1;
    *mean = (s->mean[0][0] - b2) + x * b1;
}

/* Newton's method for the width whose time is `wanted`, inside a bracket. Returns the time at the
 * last width that it tried. */
static vec find_start(lanes *l, const scratch *s, vec guess, vec wanted) {
    vec low = vec_set(0), high = vec_set(INFINITY), w = vec_min(guess, l->available), last = low;
    vec_mask active = w > 0;
    l->reached = active;
    for (int step = 0; step < MAX_START_STEPS && vec_any(active); step++) {
        vec rate, mean;
        rate_and_mean(l, s, l->end - w * l->per_width, &rate, &mean);
        vec time = w * mean, change = (wanted - time) / rate;
        last = vec_select(active, time, last);
        vec_mask early = time < wanted, out_of_room = active & early & (w >= l->available);
        l->reached &= ~out_of_room;
        active &= ~out_of_room;
        low = vec_select(early, w, low);
        high = vec_select(early, high, w);
        vec_mask inside = (w + change >= low) & (w + change <= high);
        vec next = vec_select(inside, w + change, 0.5 * (low + high));
        /* The error left by a Newton step is about the square of that step. */
        vec_mask settled = inside & (vec_abs(change) <= 1e-8 * w) & (next <= l->available);
        w = vec_select(active, vec_min(next, l->available), w);
        active &= ~settled;
    }
    l->width = w;
    return last;
}

/* Multiplies one of the means by scale (y - 1), and returns the result at y = -1. Adding zero
 * clears the sign of a zero, which may come from the other lanes. */
INLINE vec integrate(size_t terms, const vec_pair *mean, int which, vec scale, vec *c) {
    vec below = 2 * mean[0][which], here = mean[1][which], at_start = vec_set(0);
    c[0] = scale * (0.5 * here - mean[0][which]);
    for (size_t k = 1; k <= terms; k++) {
        vec above = k < terms ? mean[k + 1][which] : vec_set(0);
        c[k] = scale * (0.5 * (below + above) - here) + 0.0;
        below = here;
        here = above;
    }
    for (size_t k = terms; k-- > 0;)
        at_start = mean[k][which] - at_start;
    return -2 * scale * at_start;
}

static void pad(vec *c, size_t first, size_t last) {
    for (size_t k = first; k <= last; k++)
        c[k] = vec_set(0);
}

/* The profile's polynomials are expanded again over the row's band, which loses nothing. */
static void expand(const series_request *request, lanes *l, scratch *s) {
    vec half = 0.5 * l->width * l->per_width, centre = l->end - half;
    WIDE(chebyshev_restrict_pair)
    (l->terms, (const vec_pair *)s->mean, centre, half, s->band_mean, s->spare);
    const vec_pair *mean = (const vec_pair *)s->band_mean;
    vec scale = 0.5 * l->width / l->nu;
    vec duration_s = -integrate(l->terms, mean, 0, scale * l->mass_s, s->time);
    l->total_phase = -integrate(l->terms, mean, 1, scale, s->phase);
    l->duration_s = vec_select(l->reached, vec_set(request->band->duration_s), duration_s);
    /* However narrow the band, its ends differ, so that x is defined. */
    l->f_lower = l->f_final * vec_min(vec_exp(-3 * l->width), vec_set(1 - 2 * DBL_EPSILON));

    WIDE(chebyshev_restrict)
    (l->amplitude_terms, s->profile_amplitude, centre, half, s->amplitude, (vec *)s->spare);
    l->first_amplitude = vec_set(0);
    for (size_t k = l->amplitude_terms; k-- > 0;) {
        l->first_amplitude = s->amplitude[k] - l->first_amplitude;
        s->amplitude[k] += 0.0;
    }

    const emribank_batch *batch = request->batch;
    size_t last = (batch ? batch->terms : l->terms) + 1;
    pad(s->time, l->terms + 1, last);
    pad(s->phase, l->terms + 1, last);
    pad(s->amplitude, l->amplitude_terms,
        (batch ? batch->amplitude_terms : l->amplitude_terms) + 1);
}

static void measure_terms(const series_request *request, const lanes *l, const scratch *s,
                          row_work *const *row) {
    /* With room for the profile's error, and for rows between those that were measured. */
    vec allowed = vec_max(vec_set(0.4 * request->band->tolerance_rad), rounding_error(l));
    vec terms = vec_set(FEWEST_CHOSEN_TERMS), amplitude_terms = vec_set(EMRIBANK_MIN_TERMS);
    for (size_t k = FEWEST_CHOSEN_TERMS; k <= l->terms; k++)
        terms = vec_select(phase_cut_error(l, s, k) > allowed, vec_set((double)k + 1), terms);
    for (size_t k = EMRIBANK_MIN_TERMS; k < l->amplitude_terms; k++)
        amplitude_terms = vec_select(amplitude_cut_error(l, s, k) > 0.4 * AMPLITUDE_TOLERANCE,
                                     vec_set((double)k + 1), amplitude_terms);
    for (int i = 0; i < LANES; i++) {
        row[i]->terms_needed = (size_t)terms[i];
        row[i]->amplitude_terms_needed = (size_t)amplitude_terms[i];
    }
}

/* Adds the terms from `kept` on to the last of their parity, which keeps both ends' values. */
static void fold_tail(vec *c, size_t terms, size_t kept) {
    for (size_t k = terms; k-- > kept;)
        c[k - 2] += c[k];
}

static void store(const series_request *request, const lanes *l, scratch *s, vec error,
                  row_work *const *row) {
    const emribank_batch *batch = request->batch;
    size_t terms = batch->terms, amplitude_terms = batch->amplitude_terms;
    error += phase_cut_error(l, s, terms) + rounding_error(l);
    vec amplitude_error = amplitude_cut_error(l, s, amplitude_terms) +
                          profile_amplitude_error(row, l) +
                          0.5 * FLT_EPSILON * vec_abs(s->amplitude[0]) / l->first_amplitude;
    vec_mask met =
        (error <= request->band->tolerance_rad) & (amplitude_error <= AMPLITUDE_TOLERANCE);
    fold_tail(s->time, l->terms + 1, terms);
    fold_tail(s->phase, l->terms + 1, terms);
    fold_tail(s->amplitude, l->amplitude_terms, amplitude_terms);
    double *time[LANES], *phase[LANES];
    float *amplitude[LANES];
    UNROLL
    for (int i = 0; i < LANES; i++) {
        size_t index = row[i]->index;
        row[i]->meets_tolerance = met[i];
        batch->f_lower[index] =
            l->reached[i] && l->f_lower[i] > row[i]->f_min ? l->f_lower[i] : row[i]->f_min;
        batch->f_final[index] = l->f_final[i];
        batch->duration[index] = l->duration_s[i];
        batch->total_phase[index] = l->total_phase[i];
        if (batch->phase_error)
            batch->phase_error[index] = error[i];
        time[i] = batch->time + index * terms;
        phase[i] = batch->phase + index * terms;
        amplitude[i] = batch->amplitude + index * amplitude_terms;
    }
    lanes_scatter(s->time, terms, time);
    lanes_scatter(s->phase, terms, phase);
    lanes_scatter_floats(s->amplitude, amplitude_terms, amplitude);
}

/* The width to try after one that held too little time. Time grows in proportion to exp(8 w) - 1,
 * except next to the ISCO, where the guess can be far out and time grows as the square. */
static double wider(double width, double time, double wanted) {
    double growth = time > 0 ? 1.2 * wanted / time : 100;
    return log1p(fmin(growth, 1.5 * sqrt(growth)) * expm1(8 * width)) / 8;
}

static void expand_lanes(const series_request *request, size_t used, row_work *const *row) {
    scratch *s = request->scratch;
    lanes l;
    gather(row, &l, s);
    take_means(&l, s);
    vec guess, wanted = request->band->duration_s * l.nu / l.mass_s;
    FILL_LANES(guess, row[i]->width_guess);
    vec time = find_start(&l, s, guess, wanted);
    expand(request, &l, s);
    vec error = profile_error(row, &l, s);
    if (request->batch)
        store(request, &l, s, error, row);
    else
        measure_terms(request, &l, s, row);

    vec_mask accurate = error <= profile_allowance(request, &l, s);
    accurate &= profile_amplitude_error(row, &l) <= 0.3 * AMPLITUDE_TOLERANCE;
    for (size_t i = 0; i < used; i++) {
        bool too_short = !l.reached[i] && l.available[i] < row[i]->width_limit;
        row[i]->outcome = too_short     ? ROW_STARTS_EARLIER
                          : accurate[i] ? ROW_DONE
                                        : ROW_NEEDS_BETTER_PROFILE;
        if (row[i]->outcome == ROW_DONE)
            continue;
        row[i]->width_guess = l.width[i];
        double width = too_short ? wider(l.width[i], time[i], wanted[i]) : 1.02 * l.width[i];
        row[i]->width = fmin(width, row[i]->width_limit);
    }
}

void WIDE(expand_rows)(const series_request *request, size_t count, row_work *const *rows) {
    for (size_t first = 0; first < count; first += LANES) {
        row_work *lane[LANES];
        for (size_t i = 0; i < LANES; i++)
            lane[i] = rows[first + i < count ? first + i : first];
        expand_lanes(request, count - first < LANES ? count - first : LANES, lane);
    }
}
