#include "task/point_files.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define MOST_ROWS_IN_MEMORY (1 << 18)

typedef struct {
    table points; /* without columns if they are in the file, one after another */
    int descriptor;
    char path[OUTPUT_PATH_BYTES];
} shared_table;

static emribank_status read_table_rows(void *context, uint64_t first, size_t count, double *m1,
                                       double *m2, double *q1, double *q2, emribank_error *error) {
    const shared_table *shared = context;
    double *columns[] = {m1, m2, q1, q2};
    size_t bytes = count * sizeof(double);
    for (size_t i = 0; i < PARAMETER_COUNT; i++) {
        off_t offset = (off_t)((i * shared->points.rows + first) * sizeof(double));
        if (shared->points.column[i])
            memcpy(columns[i], shared->points.column[i] + first, bytes);
        else if (pread(shared->descriptor, columns[i], bytes, offset) != (ssize_t)bytes)
            return FAIL(error, EMRIBANK_FAILED, "cannot read the points from %s", shared->path);
    }
    return EMRIBANK_OK;
}

static void close_table(void *context) {
    shared_table *shared = context;
    if (!shared)
        return;
    if (shared->descriptor >= 0)
        close(shared->descriptor);
    if (shared->path[0] && team_is_root())
        unlink(shared->path);
    table_free(&shared->points);
    free(shared);
}

static emribank_status share_in_memory(table *points, emribank_error *error) {
    bool ok = true;
    for (size_t i = 0; !team_is_root() && i < PARAMETER_COUNT; i++) {
        points->column[i] = malloc(points->rows * sizeof(double));
        ok = ok && points->column[i];
    }
    TRY_ALL(ok ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    for (size_t i = 0; i < PARAMETER_COUNT; i++)
        team_broadcast(points->column[i], points->rows * sizeof(double));
    return EMRIBANK_OK;
}

static emribank_status spill(shared_table *shared, emribank_error *error) {
    size_t rows = shared->points.rows;
    FILE *file = fopen(shared->path, "wb");
    if (!file)
        return FAIL_SYSTEM(error, "cannot write", shared->path);
    bool ok = true;
    for (size_t i = 0; ok && i < PARAMETER_COUNT; i++)
        ok = fwrite(shared->points.column[i], sizeof(double), rows, file) == rows;
    ok = ok && fflush(file) == 0 && fsync(fileno(file)) == 0;
    if (fclose(file) != 0 || !ok)
        return FAIL_SYSTEM(error, "cannot write", shared->path);
    table_free(&shared->points);
    shared->points = (table){.rows = rows};
    return EMRIBANK_OK;
}

static emribank_status share_table(const run_state *run, shared_table *shared,
                                   emribank_error *error) {
    team_broadcast(&shared->points.rows, sizeof shared->points.rows);
    if (shared->points.rows <= MOST_ROWS_IN_MEMORY)
        return share_in_memory(&shared->points, error);
    if (run->options.dry_run)
        return EMRIBANK_OK;
    run_side_path(run, "points", shared->path);
    TRY_ROOT(spill(shared, error), error);
    shared->descriptor = open(shared->path, O_RDONLY | O_CLOEXEC);
    return team_agree(shared->descriptor < 0 ? FAIL_SYSTEM(error, "cannot read", shared->path)
                                             : EMRIBANK_OK,
                      error);
}

emribank_status points_from_table(const run_state *run, table *points, point_source *source,
                                  emribank_error *error) {
    shared_table *shared = calloc(1, sizeof *shared);
    if (team_any(!shared) || !shared) {
        free(shared);
        return FAIL_NO_MEMORY(error);
    }
    shared->descriptor = -1;
    shared->points = *points;
    *points = (table){0};
    emribank_status status = share_table(run, shared, error);
    if (status == EMRIBANK_OK)
        *source = (point_source){shared->points.rows, shared, read_table_rows, close_table};
    else
        close_table(shared);
    return status;
}
