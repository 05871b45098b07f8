#include "store/reader.h"

#include "store/items.h"
#include "store/partial.h"
#include <inttypes.h>
#include <stdlib.h>
#include <xxhash.h>

#define MAX_CELL_BYTES ((size_t)16 << 20)
#define MAX_ARRAY_VALUES (UINT64_C(1) << 24)
#define CHECK_BYTES ((size_t)1 << 20)

struct reader_handles {
    hid_t file, checksums;
    size_t count;
    hid_t *columns;
};

static emribank_status misshapen(const file_reader *file, const char *name, emribank_error *error) {
    return FAIL(error, EMRIBANK_INVALID, "%s is damaged: %s is missing or not as it was written",
                file->path, name);
}

/* Fills in the type and width of the dataset that `column` names. */
static emribank_status read_form(const file_reader *file, layout_column *column, uint64_t *length,
                                 emribank_error *error) {
    scoped_id dataset = H5Dopen2(file->handles->file, column->name, H5P_DEFAULT);
    scoped_id type = H5Dget_type(dataset);
    scoped_id space = H5Dget_space(dataset);
    hsize_t extent[H5S_MAX_RANK];
    int rank = H5Sget_simple_extent_dims(space, extent, NULL);
    if (rank < 1 || rank > 2 || !hdf_classify(type, &column->type, &column->width) ||
        (rank == 2 && (column->type == VALUE_TEXT || extent[1] == 0)))
        return misshapen(file, column->name, error);
    if (rank == 2)
        column->width = extent[1];
    *length = extent[0];
    if (column->width > MAX_CELL_BYTES / value_bytes(column->type))
        return misshapen(file, column->name, error);
    return EMRIBANK_OK;
}

static emribank_status read_column(file_reader *file, const char *name, emribank_error *error) {
    layout_column column = {.name = (char *)name};
    uint64_t length;
    TRY(read_form(file, &column, &length, error));
    if (length != file->layout.rows)
        return misshapen(file, name, error);
    char *units = items_take_text(&file->layout, name, "units");
    layout_add_column(&file->layout, name, column.type, column.width, units);
    free(units);
    hid_t dataset = H5Dopen2(file->handles->file, name, H5P_DEFAULT);
    file->handles->columns[file->handles->count++] = dataset;
    return dataset < 0 ? FAIL_DAMAGED(error, file->path) : EMRIBANK_OK;
}

static emribank_status read_series(file_reader *file, const char *name, emribank_error *error) {
    file_series *series = &file->series[file->series_count++];
    series->column.name = strdup(name);
    series->column.units = items_take_text(&file->layout, name, "units");
    if (!series->column.name || !series->column.units)
        return FAIL_NO_MEMORY(error);
    if (!items_take_hash(&file->layout, name, "checksum", &series->checksum))
        return misshapen(file, name, error);
    file->progress.checksum += series->checksum;
    return read_form(file, &series->column, &series->length, error);
}

static size_t count_names(const file_reader *file, const char *list) {
    const layout_item *item = layout_find(&file->layout, list);
    return item && item->type == VALUE_TEXT ? item->count : 0;
}

/* Calls `visit` on each name in a list attribute, and removes that. */
static emribank_status for_each_name(file_reader *file, const char *list,
                                     emribank_status (*visit)(file_reader *, const char *,
                                                              emribank_error *),
                                     emribank_error *error) {
    for (size_t i = 0; i < count_names(file, list); i++) {
        const layout_item *item = layout_find(&file->layout, list);
        TRY(visit(file, (const char *)item->values + i * item->text_bytes, error));
    }
    layout_remove(&file->layout, list);
    return EMRIBANK_OK;
}

static emribank_status read_array(file_reader *file, const char *name, emribank_error *error) {
    layout_column column = {.name = (char *)name};
    uint64_t length, checksum;
    TRY(read_form(file, &column, &length, error));
    if (column.type != VALUE_FLOAT64 || column.width || length > MAX_ARRAY_VALUES ||
        !items_take_hash(&file->layout, name, "checksum", &checksum))
        return misshapen(file, name, error);
    double *values = calloc(length + 1, sizeof *values);
    if (!values)
        return FAIL_NO_MEMORY(error);
    scoped_id dataset = H5Dopen2(file->handles->file, name, H5P_DEFAULT);
    bool ok = hdf_read(dataset, &column, 0, length, values) &&
              XXH3_64bits(values, length * sizeof *values) == checksum;
    char *units = items_take_text(&file->layout, name, "units");
    layout_add_array(&file->layout, name, values, length, units);
    free(units);
    free(values);
    return ok ? EMRIBANK_OK : misshapen(file, name, error);
}

static uint64_t take_count(file_layout *layout, const char *name, uint64_t otherwise) {
    int64_t value = 0;
    bool found = layout_integer(layout, name, &value);
    layout_remove(layout, name);
    return found ? (uint64_t)value : otherwise;
}

static emribank_status read_table(file_reader *file, emribank_error *error) {
    file_layout *layout = &file->layout;
    layout_column form = checksum_column;
    TRY(read_form(file, &form, &layout->rows, error));
    if (form.type != VALUE_UINT64 || form.width ||
        !layout_hash(layout, "identity", &file->identity))
        return misshapen(file, form.name, error);
    free(items_take_text(layout, checksum_column.name, "units"));
    free(items_take_text(layout, progress_column.name, "units"));
    file->handles->checksums = H5Dopen2(file->handles->file, form.name, H5P_DEFAULT);
    TRY(for_each_name(file, "columns", read_column, error));
    TRY(progress_read(file->handles->file, file->path, file->identity, &file->progress, error));
    file->shard = take_count(layout, "shard", 0);
    file->shards = take_count(layout, "shards", 1);
    file->first_row = take_count(layout, "first_row", 0);
    file->job_rows = take_count(layout, "job_rows", layout->rows);
    if (file->shard >= file->shards || file->progress.rows_done > layout->rows ||
        (file->progress.is_whole && file->progress.rows_done != layout->rows))
        return misshapen(file, progress_column.name, error);
    return EMRIBANK_OK;
}

static emribank_status check_version(const file_reader *file, emribank_error *error) {
    int64_t version;
    if (!layout_integer(&file->layout, "format_version", &version) ||
        !layout_text(&file->layout, "kind"))
        return FAIL(error, EMRIBANK_INVALID, "%s is an HDF5 file, but not one that emribank made",
                    file->path);
    if (version < 1 || version > FORMAT_VERSION)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s has format version %" PRId64 ", and this emribank reads up to %d; use a "
                    "newer release",
                    file->path, version, FORMAT_VERSION);
    return EMRIBANK_OK;
}

static emribank_status read_description(file_reader *file, emribank_error *error) {
    struct reader_handles *handles = file->handles;
    TRY(hdf_open(file->path, &handles->file, error));
    TRY(items_read_attributes(handles->file, file->path, "", &file->layout, error));
    TRY(check_version(file, error));
    TRY(items_read_objects(handles->file, file->path, &file->layout, error));
    handles->columns = calloc(count_names(file, "columns") + 1, sizeof *handles->columns);
    file->series = calloc(count_names(file, "series") + 1, sizeof *file->series);
    if (!handles->columns || !file->series)
        return FAIL_NO_MEMORY(error);
    TRY(for_each_name(file, "arrays", read_array, error));
    if (layout_find(&file->layout, "series")) {
        file->shards = 1;
        file->progress.is_whole = true;
        TRY(for_each_name(file, "series", read_series, error));
    } else {
        TRY(read_table(file, error));
    }
    file->kind = layout_text(&file->layout, "kind");
    return file->layout.out_of_memory || !file->kind ? FAIL_NO_MEMORY(error) : EMRIBANK_OK;
}

emribank_status reader_open_any(const char *path, file_reader **result, emribank_error *error) {
    *result = NULL;
    file_reader *file = calloc(1, sizeof *file);
    if (!file)
        return FAIL_NO_MEMORY(error);
    file->path = strdup(path);
    file->handles = malloc(sizeof *file->handles);
    if (file->handles)
        *file->handles = (struct reader_handles){H5I_INVALID_HID, H5I_INVALID_HID, 0, NULL};
    emribank_status status =
        file->path && file->handles ? read_description(file, error) : FAIL_NO_MEMORY(error);
    if (status == EMRIBANK_OK)
        *result = file;
    else
        reader_close(file);
    return status;
}

static emribank_status check_usable(const file_reader *file, const char *kind,
                                    emribank_error *error) {
    if (kind && strcmp(kind, file->kind) != 0)
        return FAIL(error, EMRIBANK_INVALID, "%s is a %s file, not a %s file", file->path,
                    file->kind, kind);
    if (!file->progress.is_whole)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is unfinished, with %" PRIu64 " of %" PRIu64 " rows; continue its run with "
                    "--resume",
                    file->path, file->progress.rows_done, file->layout.rows);
    return EMRIBANK_OK;
}

emribank_status reader_open(const char *path, const char *kind, file_reader **file,
                            emribank_error *error) {
    *file = NULL;
    output_file names;
    if (!path_exists(path) && output_name(&names, path, false, NULL) == EMRIBANK_OK &&
        path_exists(names.partial))
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is unfinished: there is only %s; continue its run with --resume", path,
                    names.partial);
    TRY(reader_open_any(path, file, error));
    emribank_status status = check_usable(*file, kind, error);
    if (status != EMRIBANK_OK) {
        reader_close(*file);
        *file = NULL;
    }
    return status;
}

void reader_close(file_reader *file) {
    if (!file)
        return;
    if (file->handles) {
        for (size_t i = 0; i < file->handles->count; i++)
            hdf_release(&file->handles->columns[i]);
        hdf_release(&file->handles->checksums);
        hdf_release(&file->handles->file);
        free(file->handles->columns);
        free(file->handles);
    }
    for (size_t i = 0; i < file->series_count; i++) {
        free(file->series[i].column.name);
        free(file->series[i].column.units);
    }
    free(file->series);
    layout_free(&file->layout);
    free(file->path);
    free(file);
}

static emribank_status check_range(const file_reader *file, uint64_t first, size_t count,
                                   uint64_t length, emribank_error *error) {
    if (first > length || count > length - first)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s has %" PRIu64 " rows, counted from 0, so there is no row %" PRIu64,
                    file->path, length, first > length ? first : length);
    return EMRIBANK_OK;
}

emribank_status reader_rows_unchecked(file_reader *file, uint64_t first, size_t count,
                                      row_batch *rows, emribank_error *error) {
    TRY(check_range(file, first, count, file->layout.rows, error));
    if (count > rows->capacity)
        return FAIL(error, EMRIBANK_FAILED, "the rows of %s do not fit their buffer", file->path);
    bool ok = hdf_read(file->handles->checksums, &checksum_column, first, count, rows->checksum);
    for (size_t i = 0; ok && i < file->layout.column_count; i++)
        ok = hdf_read(file->handles->columns[i], &file->layout.columns[i], first, count,
                      rows->column[i]);
    rows->first = file->first_row + first;
    rows->count = count;
    return ok ? EMRIBANK_OK : FAIL_DAMAGED(error, file->path);
}

emribank_status reader_rows(file_reader *file, uint64_t first, size_t count, row_batch *rows,
                            emribank_error *error) {
    TRY(reader_rows_unchecked(file, first, count, rows, error));
    size_t damaged = rows_first_damaged(&file->layout, rows);
    if (damaged < count)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is damaged: row %" PRIu64 " does not match its checksum", file->path,
                    first + damaged);
    return EMRIBANK_OK;
}

emribank_status reader_column_unchecked(file_reader *file, size_t column, uint64_t first,
                                        size_t count, void *values, emribank_error *error) {
    TRY(check_range(file, first, count, file->layout.rows, error));
    if (!hdf_read(file->handles->columns[column], &file->layout.columns[column], first, count,
                  values))
        return FAIL_DAMAGED(error, file->path);
    return EMRIBANK_OK;
}

const file_series *reader_find_series(const file_reader *file, const char *name) {
    for (size_t i = 0; i < file->series_count; i++)
        if (strcmp(file->series[i].column.name, name) == 0)
            return &file->series[i];
    return NULL;
}

static emribank_status check_series(const file_reader *file, hid_t dataset,
                                    const file_series *series, emribank_error *error) {
    size_t cell = column_cell_bytes(&series->column), step = CHECK_BYTES / cell + 1;
    void *buffer = malloc(step * cell);
    XXH3_state_t *state = XXH3_createState();
    bool allocated = buffer && state && XXH3_64bits_reset(state) == XXH_OK, ok = allocated;
    for (uint64_t first = 0; ok && first < series->length; first += step) {
        size_t count = series->length - first < step ? series->length - first : step;
        ok = hdf_read(dataset, &series->column, first, count, buffer) &&
             XXH3_64bits_update(state, buffer, count * cell) == XXH_OK;
    }
    ok = ok && XXH3_64bits_digest(state) == series->checksum;
    XXH3_freeState(state);
    free(buffer);
    if (!allocated)
        return FAIL_NO_MEMORY(error);
    return ok ? EMRIBANK_OK
              : FAIL(error, EMRIBANK_INVALID, "%s is damaged: %s does not match its checksum",
                     file->path, series->column.name);
}

emribank_status reader_series(file_reader *file, const char *name, uint64_t first, size_t count,
                              void *values, emribank_error *error) {
    file_series *series = (file_series *)reader_find_series(file, name);
    if (!series)
        return FAIL(error, EMRIBANK_INVALID, "%s has no dataset %s", file->path, name);
    TRY(check_range(file, first, count, series->length, error));
    scoped_id dataset = H5Dopen2(file->handles->file, name, H5P_DEFAULT);
    if (!series->is_checked)
        TRY(check_series(file, dataset, series, error));
    series->is_checked = true;
    if (!hdf_read(dataset, &series->column, first, count, values))
        return FAIL_DAMAGED(error, file->path);
    return EMRIBANK_OK;
}
