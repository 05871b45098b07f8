/* The [space] section of a job, and the check that every model can treat all of it. */
#include "job/sections.h"
#include "numeric/error.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

/* The models that a job runs. */
typedef struct {
    size_t count;
    const model_spec *spec[MAX_DEPHASE_MODELS + 1];
    emribank_model *model[MAX_DEPHASE_MODELS + 1];
} model_set;

static void models_free(model_set *set) {
    for (size_t i = 0; i < set->count; i++)
        emribank_model_free(set->model[i]);
}

static emribank_status models_build(const job_spec *job, model_set *set, emribank_error *error) {
    bool dephase = job->purpose == JOB_DEPHASE;
    for (set->count = 0; set->count <= job->dephase.model_count; set->count++) {
        size_t i = set->count;
        set->spec[i] = i > 0     ? &job->dephase.models[i - 1].spec
                       : dephase ? &job->dephase.reference.spec
                                 : &job->model;
        emribank_status status = model_spec_build(set->spec[i], &set->model[i], error);
        if (status != EMRIBANK_OK) {
            models_free(set);
            return status;
        }
    }
    return EMRIBANK_OK;
}

static emribank_status models_check(const model_set *set, emribank_binary binary,
                                    emribank_error *error) {
    for (size_t i = 0; i < set->count; i++) {
        emribank_binary own = binary;
        own.q2 = set->spec[i]->has_q2 ? set->spec[i]->q2 : binary.q2;
        TRY(emribank_model_check(set->model[i], &own, error));
    }
    return EMRIBANK_OK;
}

static bool models_feel_q2(const model_set *set) {
    for (size_t i = 0; i < set->count; i++)
        if (!set->spec[i]->has_q2 && emribank_model_feels_q2(set->model[i]))
            return true;
    return false;
}

emribank_status job_check_points(const job_spec *job, uint64_t first, size_t count,
                                 const double *m1, const double *m2, const double *q1,
                                 const double *q2, emribank_error *error) {
    model_set set;
    TRY(models_build(job, &set, error));
    emribank_status status = EMRIBANK_OK;
    for (size_t i = 0; i < count && status == EMRIBANK_OK; i++)
        status =
            error_prefix(models_check(&set, (emribank_binary){m1[i], m2[i], q1[i], q2[i]}, error),
                         error, "%s: row %" PRIu64 ": ", job->points.path, first + i);
    models_free(&set);
    return status;
}

void job_grid_rows(const job_spec *job, uint64_t first, size_t count, double *m1, double *m2,
                   double *q1, double *q2) {
    double *columns[PARAMETER_COUNT] = {m1, m2, q1, q2};
    uint64_t run = 1; /* rows in a row that share a value of this axis */
    for (int p = PARAMETER_COUNT - 1; p >= 0; p--) {
        const axis *values = &job->axes[p];
        uint64_t index = first / run % values->count, left = run - first % run;
        for (size_t i = 0; i < count; left = run) {
            double value = axis_value(values, index);
            for (; left > 0 && i < count; left--)
                columns[p][i++] = value;
            index = index + 1 == values->count ? 0 : index + 1;
        }
        run *= values->count;
    }
}

static emribank_status read_axis(const job_entries *entries, size_t p, job_spec *job,
                                 emribank_error *error) {
    job_key key = KEY_M1 + p;
    axis *values = &job->axes[p];
    if (!entries->value[key] && key != KEY_Q2)
        return FAIL_KEY(key, "the key is missing; give m1, m2 and q1, or points");
    TRY_KEY(key, axis_parse(entries->value[key] ? entries->value[key] : "0",
                            key <= KEY_M2 ? UNIT_MASS : UNIT_NONE, values, error));
    bool cover = job->placement == PLACEMENT_COVER;
    if (values->count > 1 && cover && values->kind != AXIS_RANGE)
        return FAIL_KEY(key, "a cover takes one value or a range, such as %g .. %g", values->low,
                        values->high);
    if (values->count > 1 && !cover && values->kind == AXIS_RANGE)
        return FAIL_KEY(key,
                        "a range needs placement = cover in [bank]; for a grid write "
                        "linspace(%g, %g, N)",
                        values->low, values->high);
    if (!cover && values->count > MAX_GRID_ROWS / job->rows)
        return FAIL_KEY(key, "the grid has more than the limit of %g rows", (double)MAX_GRID_ROWS);
    job->rows *= cover ? 0 : values->count;
    return EMRIBANK_OK;
}

/* The library's message starts with the parameter at fault. */
static job_key key_at_fault(const emribank_error *error) {
    for (job_key key = KEY_M2; key <= KEY_Q2; key++)
        if (strncmp(error->message, key_name(key), 2) == 0)
            return key;
    return KEY_M1;
}

/* Every domain is convex, so a box lies in it if its corners do. */
static emribank_status check_corners(const job_entries *entries, const job_spec *job,
                                     const model_set *models, emribank_error *error) {
    for (unsigned corner = 0; corner < 1U << PARAMETER_COUNT; corner++) {
        double at[PARAMETER_COUNT];
        for (size_t p = 0; p < PARAMETER_COUNT; p++)
            at[p] = corner >> p & 1 ? job->axes[p].high : job->axes[p].low;
        emribank_error cause;
        if (models_check(models, (emribank_binary){at[0], at[1], at[2], at[3]}, &cause) !=
            EMRIBANK_OK)
            return FAIL_KEY(key_at_fault(&cause), "%s", cause.message);
    }
    return EMRIBANK_OK;
}

static emribank_status read_axes(const job_entries *entries, job_spec *job, const model_set *models,
                                 emribank_error *error) {
    job->rows = 1;
    for (size_t p = 0; p < PARAMETER_COUNT; p++)
        TRY(read_axis(entries, p, job, error));
    TRY(check_corners(entries, job, models, error));
    if (job->axes[PARAMETER_Q2].count == 1 || models_feel_q2(models))
        return EMRIBANK_OK;
    return FAIL_KEY(KEY_Q2,
                    "%s does not feel q2, so several values would give duplicates; give one, or "
                    "use a model such as seob",
                    job->purpose == JOB_DEPHASE ? "the scan" : job->model.name);
}

static bool same_binary(emribank_binary a, emribank_binary b) {
    return a.m1 == b.m1 && a.m2 == b.m2 && a.q1 == b.q1 && a.q2 == b.q2;
}

/* A bank's templates are distinct, as their hashes must be. */
static emribank_status check_distinct(const char *path, const table *points,
                                      emribank_error *error) {
    size_t size = 2 * points->rows + 1;
    uint32_t *slots = calloc(size, sizeof *slots); /* a row's number plus one */
    if (!slots)
        return FAIL_NO_MEMORY(error);
    emribank_status status = EMRIBANK_OK;
    for (size_t row = 0; row < points->rows && status == EMRIBANK_OK; row++) {
        emribank_binary binary = points_row(points, row);
        size_t at = XXH64(&binary, sizeof binary, 0) % size;
        while (slots[at] && !same_binary(binary, points_row(points, slots[at] - 1)))
            at = (at + 1) % size;
        if (slots[at])
            status = FAIL(error, EMRIBANK_INVALID,
                          "%s:%u: the row is a duplicate of line %u; remove one", path,
                          points->line[row], points->line[slots[at] - 1]);
        slots[at] = (uint32_t)row + 1;
    }
    free(slots);
    return status;
}

static emribank_status load_points(job_spec *job, const model_set *models, emribank_error *error) {
    const char *path = job->points.path;
    table *points = &job->points_table;
    TRY(points_read(path, NULL, points, error));
    for (size_t row = 0; row < points->rows; row++)
        TRY(error_prefix(models_check(models, points_row(points, row), error), error,
                         "%s:%u: ", path, points->line[row]));
    if (job->purpose == JOB_GENERATE)
        TRY(check_distinct(path, points, error));
    uint64_t digest = table_digest(points);
    if (job->points.digest && job->points.digest != digest)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s has changed since the job was recorded; remove points_digest to use it",
                    path);
    job->points.digest = digest;
    job->rows = points->rows;
    return EMRIBANK_OK;
}

static emribank_status read_points(const job_entries *entries, job_spec *job,
                                   const model_set *models, emribank_error *error) {
    for (job_key key = KEY_M1; key <= KEY_Q2; key++)
        if (entries->value[key])
            return FAIL_KEY(key, "points stands in place of m1, m2, q1 and q2; give one or the "
                                 "other");
    TRY(read_file_key(entries, KEY_POINTS, &job->points, error));
    if (!entries->recorded && !job->points.is_hdf5)
        TRY_KEY(KEY_POINTS, load_points(job, models, error));
    return EMRIBANK_OK;
}

emribank_status read_space(const job_entries *entries, job_spec *job, emribank_error *error) {
    model_set models;
    TRY(models_build(job, &models, error));
    emribank_status status = job->placement == PLACEMENT_POINTS
                                 ? read_points(entries, job, &models, error)
                                 : read_axes(entries, job, &models, error);
    models_free(&models);
    return status;
}
