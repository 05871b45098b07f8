#include "task/points.h"

#include "job/paths.h"
#include "task/point_files.h"
#include <sys/param.h>

static emribank_status read_grid(void *job, uint64_t first, size_t count, double *m1, double *m2,
                                 double *q1, double *q2, emribank_error *error) {
    (void)error;
    job_grid_rows(job, first, count, m1, m2, q1, q2);
    return EMRIBANK_OK;
}

static emribank_status check_for_job(const void *job, uint64_t first, size_t count,
                                     double *const *columns, emribank_error *error) {
    return job_check_points(job, first, count, columns[PARAMETER_M1], columns[PARAMETER_M2],
                            columns[PARAMETER_Q1], columns[PARAMETER_Q2], error);
}

emribank_status points_open(const run_state *run, job_spec *job, point_source *source,
                            emribank_error *error) {
    *source = (point_source){0};
    if (job->placement == PLACEMENT_GRID) {
        *source = (point_source){job->rows, job, read_grid, NULL};
        return EMRIBANK_OK;
    }
    if (job->placement == PLACEMENT_COVER)
        return FAIL(error, EMRIBANK_INVALID, "this needs a grid or points, not a cover's ranges");
    if (job->points.is_hdf5)
        return points_from_hdf5(job->points.path, check_for_job, job, source, &job->points.digest,
                                error);
    return points_from_table(run, &job->points_table, source, error);
}

typedef struct {
    const char *path;
    const emribank_model *model;
} file_domain;

static emribank_status check_for_model(const void *context, uint64_t first, size_t count,
                                       double *const *columns, emribank_error *error) {
    const file_domain *domain = context;
    for (size_t i = 0; domain->model && i < count; i++) {
        emribank_binary binary = {columns[PARAMETER_M1][i], columns[PARAMETER_M2][i],
                                  columns[PARAMETER_Q1][i], columns[PARAMETER_Q2][i]};
        TRY(error_prefix(emribank_model_check(domain->model, &binary, error), error,
                         "%s: row %llu: ", domain->path, (unsigned long long)first + i));
    }
    return EMRIBANK_OK;
}

emribank_status points_open_file(const run_state *run, const char *path,
                                 const emribank_model *model, point_source *source,
                                 uint64_t *digest, emribank_error *error) {
    *source = (point_source){0};
    if (team_any(team_is_root() && file_is_hdf5(path)))
        return points_from_hdf5(path, check_for_model, &(file_domain){path, model}, source, digest,
                                error);
    table points = {0};
    TRY_ROOT(points_read(path, model, &points, error), error);
    *digest = team_is_root() ? table_digest(&points) : 0;
    team_broadcast(digest, sizeof *digest);
    emribank_status status = points_from_table(run, &points, source, error);
    table_free(&points);
    return status;
}

emribank_status points_binaries(const point_source *source, uint64_t first, size_t count,
                                emribank_binary *binaries, emribank_error *error) {
    enum { BLOCK = 1024 };
    double m1[BLOCK], m2[BLOCK], q1[BLOCK], q2[BLOCK];
    for (size_t done = 0; done < count; done += BLOCK) {
        size_t step = MIN(count - done, BLOCK);
        TRY(source->read(source->context, first + done, step, m1, m2, q1, q2, error));
        for (size_t i = 0; i < step; i++)
            binaries[done + i] = (emribank_binary){m1[i], m2[i], q1[i], q2[i]};
    }
    return EMRIBANK_OK;
}

void points_close(point_source *source) {
    if (source->close)
        source->close(source->context);
    *source = (point_source){0};
}
