/* The dephasing scan as a task of the parallel loop. */
#include "task/dephase/dephase.h"

#include "parallel/loop.h"
#include "signal/dephaser.h"
#include "store/bank.h"
#include "task/job_record.h"
#include "task/noise_check.h"

#include <emribank/dephasing.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* The (2,2) mode is always the first. */
enum { MAX_MODES = MAX_DEPHASE_MODES + 1 };

/* The layout's indices. The four parameters are its first columns. */
typedef struct {
    size_t dephasing, amplitude_error, mismatch, time_to_threshold;
} mode_columns;

typedef struct {
    size_t flags;
    mode_columns modes[MAX_MODES];
} model_columns;

typedef struct {
    const job_dephase *settings;
    point_source points;
    size_t mode_count;
    emribank_lm modes[MAX_MODES];
    emribank_model *reference, *models[MAX_DEPHASE_MODELS];
    emribank_noise *noise;
    emribank_dephaser *dephaser;
    dephase_summary *summary;
    file_layout layout;
    size_t f_lower;
    model_columns columns[MAX_DEPHASE_MODELS];
} scan;

static void list_modes(scan *s) {
    s->modes[s->mode_count++] = (emribank_lm){2, 2};
    for (size_t i = 0; i < s->settings->mode_count; i++)
        if (s->settings->modes[i].l != 2 || s->settings->modes[i].m != 2)
            s->modes[s->mode_count++] = s->settings->modes[i];
}

static size_t add_column(scan *s, const char *label, size_t mode, const char *quantity,
                         value_type type, size_t width, const char *units) {
    char name[256];
    if (mode == 0)
        snprintf(name, sizeof name, "%s/%s", label, quantity);
    else
        snprintf(name, sizeof name, "%s/l%dm%d/%s", label, s->modes[mode].l, s->modes[mode].m,
                 quantity);
    return layout_add_column(&s->layout, name, type, width, units);
}

static void add_model_columns(scan *s, const job_model *model, model_columns *columns) {
    const char *label = model->label;
    size_t times = s->settings->time_count;
    columns->flags = add_column(s, label, 0, "flags", VALUE_UINT8, 0, "");
    for (size_t i = 0; i < s->mode_count; i++) {
        mode_columns *c = &columns->modes[i];
        c->dephasing = add_column(s, label, i, "dephasing", VALUE_FLOAT64, times, "rad");
        c->amplitude_error = add_column(s, label, i, "amplitude_error", VALUE_FLOAT64, times, "");
        if (s->settings->mismatch)
            c->mismatch = add_column(s, label, i, "mismatch", VALUE_FLOAT64, times, "");
        c->time_to_threshold = add_column(s, label, i, "time_to_threshold", VALUE_FLOAT64, 0, "s");
    }
}

static emribank_status describe_file(scan *s, const job_spec *job, emribank_error *error) {
    const job_dephase *settings = s->settings;
    file_layout *layout = &s->layout;
    layout_start(layout, "dephase", s->points.rows);
    layout_add_parameters(layout);
    s->f_lower = layout_add_column(layout, "f_lower", VALUE_FLOAT64, 0, "Hz");
    layout_add_array(layout, "times", settings->times_s, settings->time_count, "s");
    const char *labels[MAX_DEPHASE_MODELS];
    for (size_t i = 0; i < settings->model_count; i++) {
        labels[i] = settings->models[i].label;
        add_model_columns(s, &settings->models[i], &s->columns[i]);
    }
    layout_set_text(layout, "reference", settings->reference.label);
    layout_set_texts(layout, "models", labels, settings->model_count);
    layout_set_number(layout, "threshold", settings->threshold_rad);
    return layout_set_job(layout, job, error);
}

static emribank_status make_dephaser(scan *s, const job_spec *job, emribank_error *error) {
    const job_dephase *settings = s->settings;
    TRY(model_spec_build(&settings->reference.spec, &s->reference, error));
    for (size_t i = 0; i < settings->model_count; i++)
        TRY(model_spec_build(&settings->models[i].spec, &s->models[i], error));
    if (settings->mismatch)
        TRY(noise_spec_build(&settings->noise, &s->noise, error));
    emribank_dephasing_options options = EMRIBANK_DEPHASING_OPTIONS_INIT;
    options.time_count = settings->time_count;
    options.times_s = settings->times_s;
    options.threshold_rad = settings->threshold_rad;
    options.noise = s->noise;
    if (settings->alignment == ALIGNMENT_LEAST_SQUARES)
        options.alignment = EMRIBANK_ALIGN_LEAST_SQUARES;
    TRY(emribank_dephaser_new(s->reference, (const emribank_model *const *)s->models,
                              settings->model_count, &job->band, &options, &s->dephaser, error));
    s->summary = dephase_summary_new(settings);
    return s->summary ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

/* A model's own second spin, written into `own`, or else that of the space. */
static const double *second_spins(const model_spec *spec, size_t count, const double *q2,
                                  double *own) {
    if (!spec->has_q2)
        return q2;
    for (size_t i = 0; i < count; i++)
        own[i] = spec->q2;
    return own;
}

/* Reads rows into the four parameters' columns, and makes their reference templates. */
static emribank_status start_rows(const scan *s, uint64_t first, size_t count, void *const *columns,
                                  double *own_q2, double *f_lower, emribank_error *error) {
    double *m1 = columns[PARAMETER_M1], *m2 = columns[PARAMETER_M2];
    double *q1 = columns[PARAMETER_Q1], *q2 = columns[PARAMETER_Q2];
    TRY(s->points.read(s->points.context, first, count, m1, m2, q1, q2, error));
    return emribank_dephaser_start(s->dephaser, count, m1, m2, q1,
                                   second_spins(&s->settings->reference.spec, count, q2, own_q2),
                                   f_lower, error);
}

static emribank_status compare_model(const scan *s, size_t model, const row_batch *rows,
                                     const double *q2, emribank_error *error) {
    emribank_dephasing results[MAX_MODES];
    const emribank_dephasing *modes[MAX_MODES];
    for (size_t i = 0; i < s->mode_count; i++) {
        const mode_columns *c = &s->columns[model].modes[i];
        results[i] = (emribank_dephasing){
            .size = sizeof results[i],
            .l = s->modes[i].l,
            .m = s->modes[i].m,
            .dephasing = rows->column[c->dephasing],
            .amplitude_error = rows->column[c->amplitude_error],
            .mismatch = s->settings->mismatch ? rows->column[c->mismatch] : NULL,
            .time_to_threshold = rows->column[c->time_to_threshold],
            .flags = i == 0 ? rows->column[s->columns[model].flags] : NULL};
        modes[i] = &results[i];
    }
    return emribank_dephase(s->dephaser, model, q2, modes, s->mode_count, error);
}

static emribank_status compare_models(const scan *s, const row_batch *rows, double *own_q2,
                                      emribank_error *error) {
    TRY(start_rows(s, rows->first, rows->count, rows->column, own_q2, rows->column[s->f_lower],
                   error));
    for (size_t i = 0; i < s->settings->model_count; i++) {
        const double *q2 = second_spins(&s->settings->models[i].spec, rows->count,
                                        rows->column[PARAMETER_Q2], own_q2);
        TRY(compare_model(s, i, rows, q2, error));
    }
    return EMRIBANK_OK;
}

static emribank_status compute(void *context, const row_batch *rows, emribank_error *error) {
    double *own_q2 = calloc(rows->count + 1, sizeof *own_q2);
    if (!own_q2)
        return FAIL_NO_MEMORY(error);
    emribank_status status = compare_models(context, rows, own_q2, error);
    free(own_q2);
    return status;
}

static void review(void *context, const row_batch *rows) {
    const scan *s = context;
    scanned_rows scanned = {.first = rows->first, .count = rows->count};
    for (int p = 0; p < PARAMETER_COUNT; p++)
        scanned.parameter[p] = rows->column[p];
    for (size_t i = 0; i < s->settings->model_count; i++) {
        scanned.dephasing = rows->column[s->columns[i].modes->dephasing];
        scanned.time_to_threshold = rows->column[s->columns[i].modes->time_to_threshold];
        scanned.flags = rows->column[s->columns[i].flags];
        dephase_summary_add(s->summary, i, &scanned);
    }
}

static void widen_for_modes(const scan *s, double low_22_hz, double high_22_hz, double *f_low_hz,
                            double *f_high_hz) {
    for (size_t i = 0; i < s->mode_count; i++) {
        *f_low_hz = fmin(*f_low_hz, 0.5 * s->modes[i].m * low_22_hz);
        *f_high_hz = fmax(*f_high_hz, 0.5 * s->modes[i].m * high_22_hz);
    }
}

/* No orbit turns as fast as 1 / m1, so most noise files pass on the reference templates alone. */
static bool is_plainly_covered(const scan *s, size_t count, const double *m1,
                               const double *f_lower) {
    double low_hz = INFINITY, high_hz = 0;
    for (size_t i = 0; i < count; i++)
        widen_for_modes(s, f_lower[i], 1 / (M_PI * m1[i] * EMRIBANK_SOLAR_MASS_S), &low_hz,
                        &high_hz);
    return emribank_noise_check(s->noise, low_hz, high_hz, NULL) == EMRIBANK_OK;
}

/* The band of the mismatches. No corner of the space tells its top, which belongs to whichever row
 * is nearest its ISCO at one of the times. */
static emribank_status widen_band(void *context, uint64_t first, size_t count, double *f_low_hz,
                                  double *f_high_hz, emribank_error *error) {
    const scan *s = context;
    double values[PARAMETER_COUNT][NOISE_CHECK_BLOCK], own_q2[NOISE_CHECK_BLOCK],
        f_lower[NOISE_CHECK_BLOCK];
    void *const columns[] = {values[0], values[1], values[2], values[3]};
    TRY(start_rows(s, first, count, columns, own_q2, f_lower, error));
    if (is_plainly_covered(s, count, values[PARAMETER_M1], f_lower))
        return EMRIBANK_OK;
    double low_hz = INFINITY, high_hz = 0;
    for (size_t i = 0; i < s->settings->model_count; i++) {
        const double *q2 =
            second_spins(&s->settings->models[i].spec, count, values[PARAMETER_Q2], own_q2);
        TRY(emribank_dephase(s->dephaser, i, q2, NULL, 0, error));
        dephaser_widen_band(s->dephaser, &low_hz, &high_hz);
    }
    widen_for_modes(s, low_hz, high_hz, f_low_hz, f_high_hz);
    return EMRIBANK_OK;
}

static emribank_status run_scan(scan *s, run_state *run, job_spec *job, dephase_printer *print,
                                emribank_error *error) {
    list_modes(s);
    TRY(points_open(run, job, &s->points, error));
    TRY_ALL(make_dephaser(s, job, error), error);
    TRY_ALL(describe_file(s, job, error), error);
    noise_check check = {s->points.rows, s->noise, s->settings->noise.is_file, s, widen_band};
    if (s->settings->mismatch)
        TRY(check_noise_covers(run, &check, error));
    loop_task task = {
        .layout = &s->layout, .things = "rows", .context = s, .compute = compute, .review = review};
    TRY(loop_run(run, &task, error));
    if (!run->options.dry_run)
        dephase_summary_print(s->summary, print);
    return EMRIBANK_OK;
}

emribank_status dephase_job(run_state *run, job_spec *job, dephase_printer *print,
                            emribank_error *error) {
    scan s = {.settings = &job->dephase};
    emribank_status status = run_scan(&s, run, job, print, error);
    free(s.summary);
    emribank_dephaser_free(s.dephaser);
    emribank_noise_free(s.noise);
    for (size_t i = 0; i < job->dephase.model_count; i++)
        emribank_model_free(s.models[i]);
    emribank_model_free(s.reference);
    layout_free(&s.layout);
    points_close(&s.points);
    return status;
}
