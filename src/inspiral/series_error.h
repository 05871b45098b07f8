/* How far a row's series may be from its model, in radians or relative to the first amplitude. */
#ifndef INSPIRAL_SERIES_ERROR_H
#define INSPIRAL_SERIES_ERROR_H

#include "inspiral/series.h"

/* The error of a series cut after k terms, from the sizes of the next two. Folding them back to
 * keep the ends exact doubles them, and a longer series is one whose later terms fall more slowly.
 */
INLINE vec cut_error(size_t k, vec first, vec second) {
    return (2 + (double)k / 12) * (first + second);
}

/* What term k does to the phase at a given time, phase - 2 pi f t, at either end of the band. */
INLINE vec phase_term(const lanes *l, const scratch *s, size_t k) {
    vec turn = 2 * M_PI * s->time[k];
    return vec_max(vec_abs(s->phase[k] - l->f_final * turn),
                   vec_abs(s->phase[k] - l->f_lower * turn));
}

INLINE vec phase_cut_error(const lanes *l, const scratch *s, size_t k) {
    return cut_error(k, phase_term(l, s, k), phase_term(l, s, k + 1));
}

INLINE vec amplitude_cut_error(const lanes *l, const scratch *s, size_t k) {
    return cut_error(k, vec_abs(s->amplitude[k]), vec_abs(s->amplitude[k + 1])) /
           l->first_amplitude;
}

/* Doubles hold a time to a few parts in 1e16 of the duration, and v to a few more. */
INLINE vec rounding_error(const lanes *l) {
    return 2e-15 * 2 * M_PI * l->f_final * l->duration_s + 4e-15 * l->total_phase;
}

/* The error of dt/dln v oscillates, so beyond its first few wiggles it cancels. */
INLINE vec profile_error(row_work *const *row, const lanes *l, const scratch *s) {
    vec relative, wiggles;
    FILL_LANES(relative, row[i]->profile->error);
    FILL_LANES(wiggles, 6 * row[i]->profile->key.width / (double)row[i]->profile->terms);
    vec time_s = relative * s->rate[0] * vec_min(l->width, wiggles) * l->mass_s / l->nu;
    return 2 * M_PI * (l->f_final - l->f_lower) * time_s;
}

INLINE vec profile_amplitude_error(row_work *const *row, const lanes *l) {
    vec error;
    FILL_LANES(error, row[i]->profile->amplitude_error);
    return error / l->first_amplitude;
}

/* Half the tolerance, or less for a row whose stored series leave it less. */
INLINE vec profile_allowance(const series_request *request, const lanes *l, const scratch *s) {
    double tolerance = request->band->tolerance_rad;
    vec allowed = vec_set(0.5 * tolerance), rounding = rounding_error(l);
    if (request->batch) {
        vec left = tolerance - rounding - phase_cut_error(l, s, request->batch->terms);
        allowed = vec_select(left > 0.05 * tolerance, vec_min(allowed, left), allowed);
    }
    return vec_max(allowed, rounding);
}

#endif
