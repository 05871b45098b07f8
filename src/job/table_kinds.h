/* The kinds of text table that users bring: points, data series, noise curves and calibrations. */
#ifndef JOB_TABLE_KINDS_H
#define JOB_TABLE_KINDS_H

#include "job/table.h"
#include <emribank/model.h>

enum { PARAMETER_M1, PARAMETER_M2, PARAMETER_Q1, PARAMETER_Q2, PARAMETER_COUNT };

extern const table_layout points_layout, series_layout, noise_layout, calibration_layout;

/* Columns m1, m2, q1 and q2, the last all zero if the file has none. If `model` is not NULL, a row
 * outside its domain is refused by its line. */
emribank_status points_read(const char *path, const emribank_model *model, table *points,
                            emribank_error *error);

emribank_binary points_row(const table *points, size_t row);

/* Evenly spaced samples. The caller frees `strain`. */
typedef struct {
    size_t count;
    double start_s, delta_t_s;
    double *strain;
} data_series;

/* Reads columns of time and strain, or of strain alone, for which `delta_t_s` must give the step;
 * otherwise it may be 0. NaN and uneven sampling are refused by their line. */
emribank_status series_read(const char *path, double delta_t_s, data_series *series,
                            emribank_error *error);

/* Reads columns l, m, q_power, v_power, a and b. Lines that start with # are comments. */
emribank_status calibration_read(const char *path,
                                 emribank_calibration_term terms[EMRIBANK_MAX_CALIBRATION_TERMS],
                                 size_t *count, emribank_error *error);

/* One term from those six numbers. */
emribank_status calibration_term_from(const double values[6], emribank_calibration_term *term,
                                      emribank_error *error);

#endif
