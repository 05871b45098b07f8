/* Adiabatic inspirals, as Chebyshev series in x = 2 ln(f / f_lower) / ln(f_final / f_lower) - 1.
 *
 * f and the phase are those of the (2,2) mode. A series is the plain sum of c[k] T_k(x), as in
 * NumPy's chebval. Time and phase are zero at f_final and negative before it. */
#ifndef EMRIBANK_INSPIRAL_H
#define EMRIBANK_INSPIRAL_H

#include "model.h"

#define EMRIBANK_MAX_DURATION_S (100 * EMRIBANK_YEAR_S)
#define EMRIBANK_MIN_TERMS 4
#define EMRIBANK_MAX_TERMS 256

enum {
    EMRIBANK_FLAG_VALIDITY = 1,   /* outside the model's validity */
    EMRIBANK_FLAG_TOLERANCE = 2,  /* the tolerance is not met */
    EMRIBANK_FLAG_NO_INSPIRAL = 4 /* there is no such inspiral, and the results are NaN */
};

/* An inspiral ends at the ISCO or at f_max, whichever comes first. It starts `duration` before
 * that, or at f_min if that is later. */
typedef struct {
    size_t size;
    double duration_s;    /* up to 100 years, or INFINITY where f_min alone sets the start */
    double f_min_hz;      /* 0 for none */
    double f_max_hz;      /* 0 or INFINITY for none */
    double tolerance_rad; /* of the phase at a given time */
} emribank_band;
#define EMRIBANK_BAND_INIT \
    { sizeof(emribank_band), EMRIBANK_YEAR_S, 0, 0, 1e-4 }

EMRIBANK_API emribank_status emribank_band_check(const emribank_band *band, emribank_error *error);

/* Many templates, as the columns of a bank. The caller owns every array. */
typedef struct {
    size_t size;
    size_t count;
    size_t terms, amplitude_terms; /* K and J */
    /* Read, [count] each. f_min_hz and f_max_hz may be NULL; if not they replace the band's. */
    const double *m1, *m2, *q1, *q2, *f_min_hz, *f_max_hz;
    /* Written, [count] each. phase_error, the estimate in radians behind flag 2, may be NULL. */
    double *f_lower, *f_final, *duration, *total_phase, *phase_error;
    uint8_t *flags;
    double *time, *phase; /* [count][K], seconds and radians */
    float *amplitude;     /* [count][J], |h_22| R / (nu M), to 1e-5 of its first value */
} emribank_batch;
#define EMRIBANK_BATCH_INIT \
    { sizeof(emribank_batch), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* One template: a view of series that live elsewhere, such as a row of a batch or of a bank. */
typedef struct {
    size_t size;
    emribank_binary binary;
    double f_lower, f_final, duration, total_phase;
    unsigned flags;
    size_t terms, amplitude_terms;
    const double *time, *phase;
    const float *amplitude;
} emribank_template;
#define EMRIBANK_TEMPLATE_INIT \
    { sizeof(emribank_template), {0, 0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* Holds copies of a model and a band, scratch space, and the work that templates share. */
typedef struct emribank_generator emribank_generator;

EMRIBANK_API emribank_status emribank_generator_new(const emribank_model *model,
                                                    const emribank_band *band,
                                                    emribank_generator **generator,
                                                    emribank_error *error);
EMRIBANK_API void emribank_generator_free(emribank_generator *generator);

/* Sets batch->terms and batch->amplitude_terms to the lengths that its rows need for the tolerance.
 * Only the columns that are read need exist. */
EMRIBANK_API emribank_status emribank_choose_terms(emribank_generator *generator,
                                                   emribank_batch *batch, emribank_error *error);

/* Fills a batch. A row outside the model's domain is an error; a row without an inspiral is only
 * flagged. On one vector width, each row's bits depend on the model, the band, K, J and that row
 * alone. Batches of some hundreds of rows or more run at full speed. */
EMRIBANK_API emribank_status emribank_generate(emribank_generator *generator,
                                               const emribank_batch *batch, emribank_error *error);

/* Points `view`, started from EMRIBANK_TEMPLATE_INIT, at a row of a filled batch. */
EMRIBANK_API void emribank_batch_row(const emribank_batch *batch, size_t row,
                                     emribank_template *view);

/* One template that owns its series, as long as the tolerance needs. Having no inspiral is an error
 * here. Free it with emribank_template_free, which is not for views. */
EMRIBANK_API emribank_status emribank_template_new(const emribank_model *model,
                                                   const emribank_band *band,
                                                   const emribank_binary *binary,
                                                   emribank_template **result,
                                                   emribank_error *error);
EMRIBANK_API void emribank_template_free(emribank_template *owned);

/* These sample a template at `count` points. Times and phases are zero at f_final, as in the
 * series. Any output may be NULL, and a point outside the template gives NaN. */
EMRIBANK_API void emribank_template_at_times(const emribank_template *inspiral, size_t count,
                                             const double *time_s, double *f_hz, double *phase,
                                             double *amplitude);
EMRIBANK_API void emribank_template_at_frequencies(const emribank_template *inspiral, size_t count,
                                                   const double *f_hz, double *time_s,
                                                   double *phase, double *amplitude);

#endif
