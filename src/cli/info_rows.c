/* Rows of a file as CSV. A column of several values a row becomes NAME[0], NAME[1], ... */
#include "cli/info.h"

#include "cli/csv.h"
#include "job/value.h"
#include "numeric/error.h"
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_BYTES ((size_t)1 << 20)
enum { FIELD_BYTES = 1024 };

/* An end of a slice: empty for `otherwise`, or negative to count from the end. */
static bool parse_end(const char *text, size_t length, uint64_t rows, uint64_t otherwise,
                      uint64_t *end) {
    char number[32];
    bool from_end = text[0] == '-';
    snprintf(number, sizeof number, "%.*s", (int)(length - from_end), text + from_end);
    *end = otherwise;
    if (length == 0)
        return true;
    if (length >= sizeof number || parse_count(number, 0, INT64_MAX, end, NULL) != EMRIBANK_OK)
        return false;
    if (from_end)
        *end = *end < rows ? rows - *end : 0;
    return true;
}

static emribank_status parse_range(const char *text, uint64_t rows, uint64_t *first, uint64_t *end,
                                   emribank_error *error) {
    size_t length = strcspn(text, ":");
    const char *rest = text + length + (text[length] != 0);
    if (!text[0] || !parse_end(text, length, rows, 0, first) ||
        !parse_end(rest, strlen(rest), rows, text[length] ? rows : *first + 1, end))
        return FAIL(error, EMRIBANK_INVALID, "--rows: '%s' is not a range such as 0:10", text);
    if (*first > *end && *first < rows)
        return FAIL(error, EMRIBANK_INVALID, "--rows: '%s' ends before it starts", text);
    if (*first >= rows && *first > 0)
        return FAIL(error, EMRIBANK_INVALID,
                    "--rows: '%s' starts past the file's %" PRIu64 " rows, which count from 0",
                    text, rows);
    if (*end > rows)
        *end = rows;
    return EMRIBANK_OK;
}

static size_t fields_of(const layout_column *column) {
    if (column->type == VALUE_TEXT)
        return 1;
    return (column->width ? column->width : 1) * (column->type == VALUE_COMPLEX ? 2 : 1);
}

static void print_heading(const layout_column *column, size_t field) {
    bool is_complex = column->type == VALUE_COMPLEX;
    char text[FIELD_BYTES], index[32] = "";
    if (column->width && column->type != VALUE_TEXT)
        snprintf(index, sizeof index, "[%zu]", is_complex ? field / 2 : field);
    snprintf(text, sizeof text, "%s%s%s", column->name, index,
             !is_complex ? ""
             : field % 2 ? ".imag"
                         : ".real");
    csv_text(stdout, text);
}

static void print_field(const layout_column *column, const void *cell, size_t field) {
    if (column->type == VALUE_TEXT) {
        char text[FIELD_BYTES];
        snprintf(text, sizeof text, "%.*s", (int)column->width, (const char *)cell);
        csv_text(stdout, text);
    } else {
        print_value(stdout, column->type, cell, field);
    }
}

/* Prints a row of the first `columns` columns, or with `rows` NULL their headings. */
static void print_line(const file_layout *layout, size_t columns, const row_batch *rows,
                       size_t row) {
    for (size_t i = 0; i < columns; i++) {
        const layout_column *column = &layout->columns[i];
        for (size_t field = 0; field < fields_of(column); field++) {
            if (i > 0 || field > 0)
                putchar(',');
            if (rows)
                print_field(column, (const char *)rows->column[i] + row * column_cell_bytes(column),
                            field);
            else
                print_heading(column, field);
        }
    }
    putchar('\n');
}

static emribank_status read_block(file_reader *file, const file_layout *layout, uint64_t first,
                                  size_t count, row_batch *rows, emribank_error *error) {
    if (file->series_count == 0)
        return reader_rows(file, first, count, rows, error);
    for (size_t i = 0; i < layout->column_count; i++)
        TRY(reader_series(file, layout->columns[i].name, first, count, rows->column[i], error));
    return EMRIBANK_OK;
}

static emribank_status print_table(file_reader *file, const file_layout *layout, size_t columns,
                                   const char *range, row_batch *rows, emribank_error *error) {
    uint64_t first, end;
    TRY(parse_range(range, layout->rows, &first, &end, error));
    TRY(rows_allocate(layout, rows_fitting(layout, BLOCK_BYTES), rows, error));
    uint64_t at = first;
    do {
        size_t count = end - at < rows->capacity ? end - at : rows->capacity;
        TRY(read_block(file, layout, at, count, rows, error));
        if (at == first)
            print_line(layout, columns, NULL, 0);
        for (size_t i = 0; i < count; i++)
            print_line(layout, columns, rows, i);
        at += count;
    } while (at < end && !ferror(stdout));
    return EMRIBANK_OK;
}

/* The longest series of a file make its table. */
static void tabulate_series(const file_reader *file, file_layout *layout) {
    for (size_t i = 0; i < file->series_count; i++)
        if (file->series[i].length > layout->rows)
            layout->rows = file->series[i].length;
    for (size_t i = 0; i < file->series_count; i++) {
        const layout_column *column = &file->series[i].column;
        if (file->series[i].length == layout->rows)
            layout_add_column(layout, column->name, column->type, column->width, column->units);
    }
}

emribank_status print_rows(file_reader *file, const char *range, bool with_series,
                           emribank_error *error) {
    file_layout series = {0};
    tabulate_series(file, &series);
    const file_layout *layout = file->series_count ? &series : &file->layout;
    size_t columns = layout->column_count;
    if (!with_series && strcmp(file->kind, "bank") == 0 && columns > BANK_TIME)
        columns = BANK_TIME;
    row_batch rows = {0};
    emribank_status status = print_table(file, layout, columns, range, &rows, error);
    rows_free(&rows);
    layout_free(&series);
    return status;
}
