/* How far models drift from a reference, for many binaries at once.
 *
 * The reference template fixes the start. Every model starts at its frequency, and is compared with
 * it at equal elapsed times; either runs on past f_max if a time needs that. A time after either
 * has reached its ISCO gives NaN. On one vector width, a row's bits depend on that row alone. */
#ifndef EMRIBANK_DEPHASING_H
#define EMRIBANK_DEPHASING_H

#include "noise.h"

typedef enum {
    /* The same frequency and phase at the start. */
    EMRIBANK_ALIGN_START = 0,
    /* The shifts in time and phase that best fit the first 64 cycles of the (2,2) mode. */
    EMRIBANK_ALIGN_LEAST_SQUARES = 1
} emribank_alignment;

typedef struct {
    size_t size;
    size_t time_count;
    const double *times_s; /* elapsed, up to 100 years and in any order; they are copied */
    double threshold_rad;
    emribank_alignment alignment;
    const emribank_noise *noise; /* needed for mismatches alone */
} emribank_dephasing_options;
#define EMRIBANK_DEPHASING_OPTIONS_INIT \
    { sizeof(emribank_dephasing_options), 0, 0, 1, EMRIBANK_ALIGN_START, 0 }

/* The comparison of one mode, whose phase is m/2 times that of the (2,2) mode. The caller owns the
 * arrays, and leaves NULL those that it does not want. */
typedef struct {
    size_t size;
    int l, m;
    /* [count][time_count] */
    double *dephasing;       /* the model's phase less the reference's, in radians */
    double *amplitude_error; /* the model's |h_lm| over the reference's, less one */
    double *mismatch;        /* of the two stretches from the start to that time */
    /* [count]. When |dephasing| first passes the threshold: INFINITY if not before an ISCO, or
     * before both the last time and the reference template's end; NaN without an inspiral. */
    double *time_to_threshold;
    uint8_t *flags; /* [count], those of the two inspirals together */
} emribank_dephasing;
#define EMRIBANK_DEPHASING_INIT \
    { sizeof(emribank_dephasing), 2, 2, 0, 0, 0, 0, 0 }

/* The models and the noise must outlive it, unchanged. */
typedef struct emribank_dephaser emribank_dephaser;

EMRIBANK_API emribank_status emribank_dephaser_new(const emribank_model *reference,
                                                   const emribank_model *const *models,
                                                   size_t model_count, const emribank_band *band,
                                                   const emribank_dephasing_options *options,
                                                   emribank_dephaser **dephaser,
                                                   emribank_error *error);
EMRIBANK_API void emribank_dephaser_free(emribank_dephaser *dephaser);

/* Computes and keeps the reference templates of `count` binaries; some hundreds at a time run
 * fastest. q2 may be NULL for zeros. f_lower_hz, which may be NULL, gets their starts. */
EMRIBANK_API emribank_status emribank_dephaser_start(emribank_dephaser *dephaser, size_t count,
                                                     const double *m1, const double *m2,
                                                     const double *q1, const double *q2,
                                                     double *f_lower_hz, emribank_error *error);

/* Compares models[model] with those templates, in each of `mode_count` modes. Unless q2 is NULL,
 * the model takes these second spins in place of the reference's. */
EMRIBANK_API emribank_status emribank_dephase(emribank_dephaser *dephaser, size_t model,
                                              const double *q2,
                                              const emribank_dephasing *const *modes,
                                              size_t mode_count, emribank_error *error);

#endif
