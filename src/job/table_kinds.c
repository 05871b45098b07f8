#include "job/table_kinds.h"
#include "job/bounds.h"
#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>

const table_layout points_layout = {.count = PARAMETER_COUNT,
                                    .columns = {{"m1|mass1", UNIT_MASS, false},
                                                {"m2|mass2", UNIT_MASS, false},
                                                {"q1|spin1z", UNIT_NONE, false},
                                                {"q2|spin2z", UNIT_NONE, true}},
                                    .max_rows = MAX_TABLE_ROWS};

const table_layout series_layout = {.count = 2,
                                    .columns = {{"time|t|times|sample_times", UNIT_TIME, true},
                                                {"strain|h|data", UNIT_NONE, false}},
                                    .by_position = true,
                                    .max_rows = MAX_TABLE_ROWS};

const table_layout noise_layout = {
    .count = 2,
    .columns = {{"frequency|f|freq|frequencies", UNIT_FREQUENCY, false},
                {"psd|asd|sn|sh|sqrt|sqrt_psd|sqrt_sn|sqrt_sh", UNIT_NONE, false}},
    .by_position = true,
    .max_rows = MAX_NOISE_ROWS};

const table_layout calibration_layout = {.count = 6,
                                         .columns = {{.names = "l"},
                                                     {.names = "m"},
                                                     {.names = "q_power"},
                                                     {.names = "v_power"},
                                                     {.names = "a"},
                                                     {.names = "b"}},
                                         .by_position = true,
                                         .max_rows = EMRIBANK_MAX_CALIBRATION_TERMS};

emribank_binary points_row(const table *points, size_t row) {
    return (emribank_binary){points->column[PARAMETER_M1][row], points->column[PARAMETER_M2][row],
                             points->column[PARAMETER_Q1][row], points->column[PARAMETER_Q2][row]};
}

emribank_status points_read(const char *path, const emribank_model *model, table *points,
                            emribank_error *error) {
    TRY(table_read(path, &points_layout, points, error));
    if (!points->column[PARAMETER_Q2])
        points->column[PARAMETER_Q2] = calloc(points->rows, sizeof(double));
    emribank_status status = points->column[PARAMETER_Q2] ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
    for (size_t row = 0; model && status == EMRIBANK_OK && row < points->rows; row++) {
        emribank_binary binary = points_row(points, row);
        status = error_prefix(emribank_model_check(model, &binary, error), error, "%s:%u: ", path,
                              points->line[row]);
    }
    if (status != EMRIBANK_OK)
        table_free(points);
    return status;
}

/* Printed times are rounded, so each may lie this share of a step off the even grid. */
#define TIME_SLACK 0.01

static emribank_status find_step(const char *path, const table *samples, double *step,
                                 emribank_error *error) {
    const double *time = samples->column[0];
    size_t last = samples->rows - 1;
    *step = (time[last] - time[0]) / (double)last;
    double first_step = time[1] - time[0];
    for (size_t i = 1; i <= last; i++) {
        double gap = time[i] - time[i - 1];
        if (!(gap > 0) || !isfinite(*step))
            return FAIL(error, EMRIBANK_INVALID, "%s:%u: time: %.15g s does not follow %.15g s",
                        path, samples->line[i], time[i], time[i - 1]);
        if (fabs(gap - first_step) > 4 * TIME_SLACK * first_step)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s:%u: time: the series is unevenly sampled: the step to %.15g s is %g s, "
                        "and the first is %g s; resample it, fill its gaps or print more digits",
                        path, samples->line[i], time[i], gap, first_step);
    }
    for (size_t i = 1; i < last; i++)
        if (fabs(time[i] - time[0] - (double)i * *step) > 2 * TIME_SLACK * *step)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s:%u: time: the series is unevenly sampled: %.15g s has drifted off "
                        "steps of %.15g s; resample it",
                        path, samples->line[i], time[i], *step);
    return EMRIBANK_OK;
}

static emribank_status series_timing(const char *path, const table *samples, double delta_t_s,
                                     data_series *series, emribank_error *error) {
    if (samples->rows < 2)
        return FAIL(error, EMRIBANK_INVALID, "%s: has only one sample", path);
    series->delta_t_s = delta_t_s;
    if (!samples->column[0])
        return delta_t_s > 0 ? EMRIBANK_OK
                             : FAIL(error, EMRIBANK_INVALID,
                                    "%s: has no column of times, so its step must be given", path);
    double step = 0;
    TRY(find_step(path, samples, &step, error));
    double span = step * (double)(samples->rows - 1);
    if (delta_t_s > 0 && fabs(delta_t_s / step - 1) * span > 2 * TIME_SLACK * step)
        return FAIL(error, EMRIBANK_INVALID, "%s: its step is %.15g s, not the %.15g s given", path,
                    step, delta_t_s);
    series->start_s = samples->column[0][0];
    series->delta_t_s = delta_t_s > 0 ? delta_t_s : step;
    return EMRIBANK_OK;
}

emribank_status series_read(const char *path, double delta_t_s, data_series *series,
                            emribank_error *error) {
    *series = (data_series){0};
    table samples;
    TRY(table_read(path, &series_layout, &samples, error));
    emribank_status status = series_timing(path, &samples, delta_t_s, series, error);
    if (status == EMRIBANK_OK) {
        series->count = samples.rows;
        series->strain = samples.column[1];
        samples.column[1] = NULL;
    }
    table_free(&samples);
    return status;
}

emribank_status calibration_term_from(const double values[6], emribank_calibration_term *term,
                                      emribank_error *error) {
    for (size_t c = 0; c < 4; c++)
        if (values[c] != floor(values[c]) || values[c] < 0 || values[c] > EMRIBANK_MAX_L)
            return FAIL(error, EMRIBANK_INVALID, "%s: %g is not a whole number from 0 to %d",
                        calibration_layout.columns[c].names, values[c], EMRIBANK_MAX_L);
    *term = (emribank_calibration_term){(int)values[0], (int)values[1], (int)values[2],
                                        (int)values[3], values[4],      values[5]};
    return EMRIBANK_OK;
}

emribank_status calibration_read(const char *path,
                                 emribank_calibration_term terms[EMRIBANK_MAX_CALIBRATION_TERMS],
                                 size_t *count, emribank_error *error) {
    table rows;
    TRY(table_read(path, &calibration_layout, &rows, error));
    emribank_status status = EMRIBANK_OK;
    for (size_t row = 0; row < rows.rows && status == EMRIBANK_OK; row++) {
        double values[6];
        for (size_t c = 0; c < 6; c++)
            values[c] = rows.column[c][row];
        status = error_prefix(calibration_term_from(values, &terms[row], error), error,
                              "%s:%u: ", path, rows.line[row]);
    }
    *count = rows.rows;
    table_free(&rows);
    return status;
}
