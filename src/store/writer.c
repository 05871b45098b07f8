#include "store/writer.h"

#include "store/items.h"
#include "store/output.h"
#include "store/reader.h"
#include <stdlib.h>
#include <xxhash.h>

typedef struct {
    hid_t dataset;
    uint64_t length, written;
    XXH3_state_t *hash;
} open_series;

struct file_writer {
    output_file output;
    hid_t file;
    file_layout forms; /* a column for each series */
    open_series *series;
    size_t series_count;
    bool is_whole; /* so it is kept even if it cannot be named */
};

emribank_status writer_open(const char *path, bool force, file_writer **result,
                            emribank_error *error) {
    *result = NULL;
    file_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return FAIL_NO_MEMORY(error);
    writer->file = H5I_INVALID_HID;
    emribank_status status = output_claim(&writer->output, path, force, error);
    if (status == EMRIBANK_OK)
        status = hdf_create(writer->output.partial, &writer->file, error);
    if (status == EMRIBANK_OK)
        *result = writer;
    else
        writer_close(writer);
    return status;
}

static emribank_status check_room(const file_writer *writer, emribank_error *error) {
    double bytes = 0;
    for (size_t i = 0; i < writer->series_count; i++)
        bytes += (double)(writer->series[i].length - writer->series[i].written) *
                 (double)column_cell_bytes(&writer->forms.columns[i]);
    return output_check_room(&writer->output, bytes < 0x1p63 ? (uint64_t)bytes : INT64_MAX, error);
}

emribank_status writer_add_series(file_writer *writer, const char *name, value_type type,
                                  uint64_t length, size_t width, const char *units, size_t *index,
                                  emribank_error *error) {
    *index = layout_add_column(&writer->forms, name, type, width, units);
    if (writer->forms.out_of_memory)
        return FAIL_NO_MEMORY(error);
    open_series *all = realloc(writer->series, (*index + 1) * sizeof *all);
    if (!all)
        return FAIL_NO_MEMORY(error);
    writer->series = all;
    open_series *series = &all[writer->series_count++];
    *series = (open_series){H5I_INVALID_HID, length, 0, XXH3_createState()};
    if (XXH3_64bits_reset(series->hash) != XXH_OK)
        return FAIL_NO_MEMORY(error);
    TRY(check_room(writer, error));
    series->dataset = hdf_create_column(writer->file, &writer->forms.columns[*index], length);
    return series->dataset < 0 ? FAIL_WRITING(error, writer->output.path) : EMRIBANK_OK;
}

emribank_status writer_append(file_writer *writer, size_t index, const void *values, size_t count,
                              emribank_error *error) {
    open_series *series = &writer->series[index];
    const layout_column *form = &writer->forms.columns[index];
    if (!hdf_write(series->dataset, form, series->written, count, values) ||
        XXH3_64bits_update(series->hash, values, count * column_cell_bytes(form)) != XXH_OK)
        return FAIL_WRITING(error, writer->output.path);
    series->written += count;
    return EMRIBANK_OK;
}

static emribank_status write_description(file_writer *writer, const file_layout *layout,
                                         emribank_error *error) {
    const char **names = calloc(writer->series_count + 1, sizeof *names);
    if (!names)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < writer->series_count; i++)
        names[i] = writer->forms.columns[i].name;
    file_layout described;
    layout_copy(&described, layout);
    layout_set_texts(&described, "series", names, writer->series_count);
    emribank_status status = items_write(writer->file, writer->output.path, &described, error);
    layout_free(&described);
    free(names);
    return status;
}

static bool close_file(file_writer *writer) {
    for (size_t i = 0; i < writer->series_count; i++) {
        hdf_release(&writer->series[i].dataset);
        writer->series[i].dataset = H5I_INVALID_HID;
    }
    bool ok = writer->file < 0 || hdf_close(writer->file);
    writer->file = H5I_INVALID_HID;
    return ok;
}

static emribank_status read_back(const char *path, emribank_error *error) {
    file_reader *file;
    emribank_status status = reader_open(path, NULL, &file, error);
    for (size_t i = 0; status == EMRIBANK_OK && i < file->series_count; i++)
        status = reader_series(file, file->series[i].column.name, 0, 0, NULL, error);
    reader_close(file);
    return status == EMRIBANK_OK ? status : EMRIBANK_FAILED;
}

emribank_status writer_finish(file_writer *writer, const file_layout *layout,
                              emribank_error *error) {
    for (size_t i = 0; i < writer->series_count; i++) {
        const open_series *series = &writer->series[i];
        if (series->written != series->length)
            return FAIL(error, EMRIBANK_FAILED, "%s was not written to its end",
                        writer->forms.columns[i].name);
        if (!hdf_write_checksum(series->dataset, XXH3_64bits_digest(series->hash)))
            return FAIL_WRITING(error, writer->output.path);
    }
    TRY(write_description(writer, layout, error));
    if (!close_file(writer))
        return FAIL_WRITING(error, writer->output.path);
    TRY(read_back(writer->output.partial, error));
    writer->is_whole = true;
    return output_publish(&writer->output, error);
}

void writer_close(file_writer *writer) {
    if (!writer)
        return;
    close_file(writer);
    output_release(&writer->output, !writer->is_whole);
    for (size_t i = 0; i < writer->series_count; i++)
        XXH3_freeState(writer->series[i].hash);
    free(writer->series);
    layout_free(&writer->forms);
    free(writer);
}
