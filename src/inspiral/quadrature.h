/* The inspiral as a quadrature. The right sides of
 *
 *     dt/dln v = -v^4 (dL/dv) / F,     dphase/dln v = 2 v^3 dt/dln v
 *
 * depend on v alone, and are smooth through the ISCO, where the usual ODE is singular. A row of a
 * batch passes three kernels, with one row or profile in each lane:
 *
 *   plan      finds its end, and guesses its width in ln v
 *   profile   fits both right sides and the amplitude, over a range a little wider than the guess
 *   series    finds its exact start on that profile, and expands time and phase over its own band
 *
 * The masses scale out of a test-particle model's profile, so rows of one q1 share it. */
#ifndef INSPIRAL_QUADRATURE_H
#define INSPIRAL_QUADRATURE_H

#include "inspiral/engine.h"
#include "numeric/lobatto.h"

#include <emribank/inspiral.h>

/* Of the amplitude at the start, which is its least unless the spin is near extremal. */
#define AMPLITUDE_TOLERANCE 1e-5

/* What a profile is computed from, and all that its bits depend on. */
typedef struct {
    emribank_shape shape;
    double log_v_isco;
    double gap, width; /* in ln v: from the ISCO down to the range, and across it */
    double accuracy;   /* wanted, relative to the mean of dt/dln v */
} profile_key;

typedef struct {
    profile_key key;
    size_t terms, amplitude_terms;
    bool exists;            /* the orbits are stable and the flux is positive throughout */
    double error;           /* of dt/dln v, relative to its mean */
    double amplitude_error; /* absolute */
    bool amplitude_resolved;
    /* Chebyshev series of nu dt/dln v, nu dphase/dln v and the amplitude, one after another and
     * `terms` apart. */
    double *series;
} profile;

typedef enum {
    ROW_DONE,
    ROW_STARTS_EARLIER,      /* than the profile reaches; `width` has grown */
    ROW_NEEDS_BETTER_PROFILE /* `width` is now just what the row needs */
} row_outcome;

typedef struct {
    /* Given. */
    size_t index; /* in the batch */
    emribank_shape shape;
    double mass_s, f_min, f_max;
    /* Planned. `gap` runs from the ISCO down to the end, and widths from the end down. */
    double log_v_isco, gap, v_final, f_final;
    double width_limit; /* to f_min; not positive if there is no band */
    double width_guess, width, accuracy;
    /* Chosen by the generator. */
    const profile *profile;
    bool may_share;
    int attempts;
    /* Found by the series kernel. */
    row_outcome outcome;
    bool meets_tolerance;
    size_t terms_needed, amplitude_terms_needed;
} row_work;

typedef void plan_rows_function(const engine *e, const emribank_band *band, size_t count,
                                row_work *rows);
SIMD_DECLARE(plan_rows_function, plan_rows);

/* Each profile needs room for three series of rule->n terms. */
typedef void fit_profiles_function(engine *e, const lobatto_rule *rule, size_t count,
                                   profile *const *profiles);
SIMD_DECLARE(fit_profiles_function, fit_profiles);

typedef struct {
    const emribank_band *band;
    const emribank_batch *batch; /* or NULL to measure the terms needed, and store nothing */
    void *scratch;               /* SERIES_SCRATCH_BYTES, aligned */
} series_request;

#define SERIES_SCRATCH_BYTES (sizeof(double) * MAX_LANES * 12 * (EMRIBANK_MAX_TERMS + 2))

typedef void expand_rows_function(const series_request *request, size_t count,
                                  row_work *const *rows);
SIMD_DECLARE(expand_rows_function, expand_rows);

/* About the distance in ln v from the ISCO to the light ring, where the right sides are singular.
 * Both reach v = 2^(-1/3) at extremal spin. For doubles and vectors alike. */
#define LIGHT_RING_DISTANCE(log_v_isco) (0.52 * (-0.231 - (log_v_isco)) + 0.008)

#endif
