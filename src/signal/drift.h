/* Two inspirals from one frequency, compared at equal times, with rows in the vector lanes.
 *
 * A place on either is s = ln(f / f_lower). Times and phases count from the start. */
#ifndef SIGNAL_DRIFT_H
#define SIGNAL_DRIFT_H

#include "numeric/simd.h"
#include <emribank/dephasing.h>

#define ALIGNMENT_CYCLES 64.0

/* Arrays of [rows][times], NaN after the inspiral's end. The amplitude is |h_22| R / (nu M). */
typedef struct {
    double *s, *phase, *amplitude;
} drift_samples;

typedef struct {
    double threshold_rad; /* of the (2,2) mode */
    double *time_s;       /* [rows] */
} drift_crossing;

typedef struct {
    const emribank_dephasing_options *options;
    size_t rows;
    const emribank_template *reference, *model;
    const double *horizon_s; /* [rows]: how long a crossing is looked for */
    drift_samples of_reference, of_model;
    double *unaligned_s; /* [rows][times]: the model's s without alignment, for mismatches */
    const drift_crossing *crossings;
    size_t crossing_count;
    void *scratch; /* of DRIFT_SCRATCH_BYTES, from simd_alloc */
} drift_request;

#define DRIFT_SCRATCH_BYTES (sizeof(double) * MAX_LANES * 2 * (4 * EMRIBANK_MAX_TERMS + 16))

typedef void drift_function(const drift_request *request);

/* Fills of_reference. */
SIMD_DECLARE(drift_function, drift_sample_reference);

/* Aligns the model, and fills of_model, unaligned_s and the crossings. It reads of_reference. */
SIMD_DECLARE(drift_function, drift_sample_model);

#endif
