/* Fitting the calibration terms of the factorized flux to the Teukolsky flux, over (q1, v). */
#ifndef TASK_CALIBRATE_H
#define TASK_CALIBRATE_H

#include <emribank/model.h>

/* Each term has two coefficients. */
enum { SHORT_CALIBRATION_TERMS = 4, LONG_CALIBRATION_TERMS = 8 };

/* The relative error of the total flux, on an even grid that is far finer than the fit's. */
typedef struct {
    double largest, rms;
    double q1, v; /* where it is largest */
} flux_error;

typedef struct {
    /* Given. */
    size_t count;
    double q1_min, q1_max;
    /* Found. */
    emribank_calibration_term terms[LONG_CALIBRATION_TERMS];
    flux_error fitted, published, uncalibrated;
} calibration_fit;

emribank_status calibrate_run(calibration_fit *fit, emribank_error *error);

#endif
