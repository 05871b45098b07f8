#include "task/point_files.h"

#include "parallel/run.h"
#include "store/foreign.h"
#include "store/reader.h"
#include <stdlib.h>
#include <sys/param.h>
#include <xxhash.h>

enum { BLOCK_ROWS = 2048 };

static const char *const column_names[PARAMETER_COUNT][2] = {
    {"mass1", "m1"}, {"mass2", "m2"}, {"spin1z", "q1"}, {"spin2z", "q2"}};

typedef struct {
    uint64_t rows;
    /* One of our files, whose whole rows are read so that they can be checked, or else another. */
    file_reader *ours;
    row_batch buffer;
    int indices[PARAMETER_COUNT];
    foreign_file *foreign;
    const char *names[PARAMETER_COUNT]; /* NULL for a q2 that is absent */
} point_file;

static emribank_status read_ours(point_file *file, uint64_t first, size_t count,
                                 double *const *columns, emribank_error *error) {
    for (size_t done = 0; done < count; done += file->buffer.count) {
        size_t step = MIN(count - done, file->buffer.capacity);
        TRY(reader_rows(file->ours, first + done, step, &file->buffer, error));
        for (size_t i = 0; i < PARAMETER_COUNT; i++)
            memcpy(columns[i] + done, file->buffer.column[file->indices[i]], step * sizeof(double));
    }
    return EMRIBANK_OK;
}

static emribank_status read_points(void *context, uint64_t first, size_t count, double *m1,
                                   double *m2, double *q1, double *q2, emribank_error *error) {
    point_file *file = context;
    double *columns[] = {m1, m2, q1, q2};
    if (file->ours)
        return read_ours(file, first, count, columns, error);
    for (size_t i = 0; i < PARAMETER_COUNT; i++) {
        if (file->names[i])
            TRY(foreign_read(file->foreign, file->names[i], first, count, columns[i], error));
        else
            memset(columns[i], 0, count * sizeof(double));
    }
    return EMRIBANK_OK;
}

static void close_points(void *context) {
    point_file *file = context;
    if (!file)
        return;
    rows_free(&file->buffer);
    reader_close(file->ours);
    foreign_close(file->foreign);
    free(file);
}

static emribank_status lacks_column(const char *path, size_t index, emribank_error *error) {
    return FAIL(error, EMRIBANK_INVALID, "%s has no column %s or %s, so it cannot give points",
                path, column_names[index][0], column_names[index][1]);
}

static emribank_status open_ours(const char *path, point_file *file, emribank_error *error) {
    TRY(reader_open(path, NULL, &file->ours, error));
    const file_layout *layout = &file->ours->layout;
    for (size_t i = 0; i < PARAMETER_COUNT; i++) {
        int index = file->indices[i] = layout_column_index(layout, column_names[i][0]);
        if (index < 0 || layout->columns[index].type != VALUE_FLOAT64 ||
            layout->columns[index].width)
            return lacks_column(path, i, error);
    }
    file->rows = layout->rows;
    return rows_allocate(layout, rows_fitting(layout, (size_t)1 << 20), &file->buffer, error);
}

static emribank_status open_foreign(const char *path, point_file *file, emribank_error *error) {
    for (size_t i = 0; i < PARAMETER_COUNT; i++) {
        const char *const *names = column_names[i];
        bool has[] = {foreign_has(file->foreign, names[0]), foreign_has(file->foreign, names[1])};
        if (has[0] && has[1])
            return FAIL(error, EMRIBANK_INVALID, "%s is ambiguous: it has both %s and %s", path,
                        names[0], names[1]);
        if (!has[0] && !has[1]) {
            if (i == PARAMETER_Q2)
                continue;
            return lacks_column(path, i, error);
        }
        uint64_t rows;
        file->names[i] = names[has[1]];
        TRY(foreign_length(file->foreign, file->names[i], &rows, error));
        if (i > 0 && rows != file->rows)
            return FAIL(error, EMRIBANK_INVALID, "%s: %s and %s differ in length", path,
                        file->names[0], file->names[i]);
        file->rows = rows;
    }
    return EMRIBANK_OK;
}

static emribank_status open_file(const char *path, point_file *file, emribank_error *error) {
    TRY(foreign_open(path, &file->foreign, error));
    TRY(foreign_is_ours(file->foreign) ? open_ours(path, file, error)
                                       : open_foreign(path, file, error));
    if (file->rows == 0 || file->rows > MAX_GRID_ROWS)
        return FAIL(error, EMRIBANK_INVALID, "%s has %s rows", path,
                    file->rows ? "too many" : "no");
    return EMRIBANK_OK;
}

/* The models' spins lie along the orbit's axis, so other components would be dropped unseen. */
static emribank_status refuse_precession(const point_file *file, uint64_t first, size_t count,
                                         double *values, emribank_error *error) {
    static const char *const names[] = {"spin1x", "spin1y", "spin2x", "spin2y"};
    for (size_t i = 0; !file->ours && i < sizeof names / sizeof names[0]; i++) {
        if (!foreign_has(file->foreign, names[i]))
            continue;
        TRY(foreign_read(file->foreign, names[i], first, count, values, error));
        for (size_t row = 0; row < count; row++)
            if (values[row] != 0)
                return FAIL(error, EMRIBANK_INVALID,
                            "row %llu: %s is not 0, and the models have aligned spins alone",
                            (unsigned long long)first + row, names[i]);
    }
    return EMRIBANK_OK;
}

static emribank_status survey_share(const char *path, point_file *file, point_check *check,
                                    const void *context, uint64_t *digest, emribank_error *error) {
    double values[PARAMETER_COUNT][BLOCK_ROWS];
    double *columns[] = {values[0], values[1], values[2], values[3]};
    uint64_t first = share_start(file->rows, team_rank(), team_size());
    uint64_t end = share_start(file->rows, team_rank() + 1, team_size());
    for (; first < end && !stop_requested(); first += BLOCK_ROWS) {
        size_t count = MIN(end - first, BLOCK_ROWS);
        TRY(error_prefix(refuse_precession(file, first, count, values[0], error), error,
                         "%s: ", path));
        TRY(read_points(file, first, count, values[0], values[1], values[2], values[3], error));
        TRY(check(context, first, count, columns, error));
        for (size_t i = 0; i < count; i++) {
            double binary[] = {values[0][i], values[1][i], values[2][i], values[3][i]};
            *digest += XXH3_64bits_withSeed(binary, sizeof binary, first + i);
        }
    }
    return EMRIBANK_OK;
}

emribank_status points_from_hdf5(const char *path, point_check *check, const void *context,
                                 point_source *source, uint64_t *digest, emribank_error *error) {
    point_file *file = calloc(1, sizeof *file);
    *digest = 0;
    emribank_status status = file ? open_file(path, file, error) : FAIL_NO_MEMORY(error);
    if (status == EMRIBANK_OK)
        status = survey_share(path, file, check, context, digest, error);
    status = agree_or_stop(status, error);
    if (status != EMRIBANK_OK || !file) {
        close_points(file);
        return status;
    }
    *digest = team_sum_hashes(*digest);
    *source = (point_source){file->rows, file, read_points, close_points};
    return EMRIBANK_OK;
}
