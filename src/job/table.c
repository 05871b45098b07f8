/* After the preamble every line of a table is a row, a comment, blank, or its header again as in
 * files that were joined. Anything else is refused: no row is ever skipped. */
#include "job/table.h"
#include "job/paths.h"
#include "job/preamble.h"
#include "job/words.h"
#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#define MAX_LINES_IN_A_ROW 1000

typedef struct {
    table_source source;
    /* The first line and number that show each use of a decimal mark. */
    uint32_t mark_line[MARK_KINDS];
    char mark_text[MARK_KINDS][SHOWN_BYTES];
    table *result;
    size_t capacity;
} table_reader;

static bool is_empty_row(const char *line) {
    return !line[strspn(line, DELIMITERS "\"\v\f")];
}

static emribank_status grow(table_reader *reader, emribank_error *error) {
    const table_source *source = &reader->source;
    table *result = reader->result;
    if (result->rows == source->layout->max_rows)
        return REFUSE(source, source->lines.number, error, "more than the limit of %zu rows",
                      source->layout->max_rows);
    if (result->rows < reader->capacity)
        return EMRIBANK_OK;
    reader->capacity = 2 * reader->capacity + 64;
    uint32_t *line = realloc(result->line, reader->capacity * sizeof *line);
    if (!line)
        return FAIL_NO_MEMORY(error);
    result->line = line;
    for (size_t c = 0; c < source->layout->count; c++) {
        if (source->map.field[c] < 0)
            continue;
        double *column = realloc(result->column[c], reader->capacity * sizeof *column);
        if (!column)
            return FAIL_NO_MEMORY(error);
        result->column[c] = column;
    }
    return EMRIBANK_OK;
}

static emribank_status read_cell(table_reader *reader, size_t c, double *value,
                                 emribank_error *error) {
    const table_source *source = &reader->source;
    size_t index = (size_t)source->map.field[c];
    const char *text = index < source->fields.count ? source->fields.field[index] : "";
    uint32_t line = source->lines.number;
    decimal_mark mark;
    if (!*text)
        return REFUSE(source, line, error, "%.*s: the value is missing",
                      COLUMN_NAME(source->layout, c));
    if (!read_local_number(text, value, &mark))
        return REFUSE(source, line, error, "%.*s: '%s' is not a %snumber",
                      COLUMN_NAME(source->layout, c), SHOWN(text),
                      names_not_finite(text) ? "finite " : "");
    *value = unit_apply(source->scale[c], *value);
    if (!isfinite(*value))
        return REFUSE(source, line, error, "%.*s: '%s' is too large",
                      COLUMN_NAME(source->layout, c), SHOWN(text));
    if (!reader->mark_line[mark]) {
        reader->mark_line[mark] = line;
        shown(text, reader->mark_text[mark]);
    }
    return EMRIBANK_OK;
}

/* A quoted note may run over several lines, which then make one row. Leaves that row in `fields`.
 */
static emribank_status join_quoted(table_source *source, char **row, emribank_error *error) {
    uint32_t first = source->lines.number;
    while (source->fields.open_quote) {
        TRY(lines_next(&source->lines, error));
        size_t length = strlen(*row);
        const char *more = source->lines.text ? make_row_plain(source->lines.text) : NULL;
        if (more)
            TRY(fields_split(&source->fields, more, source->delimiter, error));
        /* A stray quote must not swallow the rows after it. */
        if (!more || row_fits_header(source, source->delimiter) || length > MAX_LINE_BYTES / 256 ||
            source->lines.number - first > MAX_LINES_IN_A_ROW)
            return REFUSE(source, first, error, "a quote is not closed in '%s'", SHOWN(*row));
        size_t added = strlen(more) + 2;
        char *longer = realloc(*row, length + added);
        if (!longer)
            return FAIL_NO_MEMORY(error);
        snprintf(longer + length, added, " %s", more);
        *row = longer;
        TRY(fields_split(&source->fields, *row, source->delimiter, error));
    }
    return EMRIBANK_OK;
}

static emribank_status split_row(table_source *source, const char *line, emribank_error *error) {
    field_list *fields = &source->fields;
    uint32_t number = source->lines.number;
    char delimiter = source->delimiter, start[SHOWN_BYTES];
    shown(line, start);
    TRY(fields_split(fields, line, delimiter, error));
    if (fields->open_quote) {
        char *row = strdup(line);
        emribank_status status = row ? join_quoted(source, &row, error) : FAIL_NO_MEMORY(error);
        free(row);
        TRY(status);
    } else if (delimiter == '\t' && fields->count > source->map.field_count) {
        delimiter = ' '; /* columns lined up with several tabs */
        TRY(fields_split(fields, line, delimiter, error));
    }
    if (fields_fit(fields, delimiter, &source->map))
        return EMRIBANK_OK;
    bool extra_commas = delimiter == ',' && fields->count > source->map.field_count;
    return REFUSE(source, number, error, "'%s' has %zu fields where the table has %zu%s", start,
                  fields->count, source->map.field_count,
                  extra_commas ? "; a comma cannot both separate fields and stand in a number"
                               : "");
}

static emribank_status read_row(table_reader *reader, const char *line, emribank_error *error) {
    table_source *source = &reader->source;
    table *result = reader->result;
    uint32_t number = source->lines.number;
    TRY(split_row(source, line, error));
    TRY(grow(reader, error));
    for (size_t c = 0; c < source->layout->count; c++)
        if (source->map.field[c] >= 0)
            TRY(read_cell(reader, c, &result->column[c][result->rows], error));
    result->line[result->rows++] = number;
    return EMRIBANK_OK;
}

/* A number such as 1,500 or 1.500 has a decimal mark only if the rest of the file bears it out. */
static emribank_status check_marks(const table_reader *reader, emribank_error *error) {
    const table_source *source = &reader->source;
    const uint32_t *seen = reader->mark_line;
    decimal_mark doubtful = MARK_NONE;
    if (seen[MARK_DOUBTFUL_COMMA] && (!seen[MARK_COMMA] || seen[MARK_POINT]))
        doubtful = MARK_DOUBTFUL_COMMA;
    else if (seen[MARK_DOUBTFUL_POINT] &&
             (seen[MARK_COMMA] || (source->delimiter == ';' && !seen[MARK_POINT])))
        doubtful = MARK_DOUBTFUL_POINT;
    if (doubtful == MARK_NONE)
        return EMRIBANK_OK;
    return REFUSE(source, seen[doubtful], error,
                  "'%s' is ambiguous, as its mark may be decimal or may group thousands: save the "
                  "table with decimal points and no grouping",
                  reader->mark_text[doubtful]);
}

static emribank_status read_lines(table_reader *reader, emribank_error *error) {
    table_source *source = &reader->source;
    for (;;) {
        TRY(lines_next(&source->lines, error));
        if (!source->lines.text)
            break;
        const char *line = make_row_plain(source->lines.text);
        if (is_empty_row(line))
            continue;
        if (!source->delimiter)
            TRY(preamble_read(source, line, error));
        if (source->delimiter && !line_is_comment(line) &&
            !(source->header && strcmp(line, source->header) == 0))
            TRY(read_row(reader, line, error));
    }
    if (reader->result->rows == 0)
        return preamble_unfinished(source, error);
    memcpy(reader->result->heading, source->map.heading, sizeof source->map.heading);
    return check_marks(reader, error);
}

emribank_status table_read_stream(FILE *stream, const char *name, const table_layout *layout,
                                  table *result, emribank_error *error) {
    *result = (table){0};
    table_reader *reader = calloc(1, sizeof *reader);
    if (!reader)
        return FAIL_NO_MEMORY(error);
    table_source *source = &reader->source;
    source->layout = layout;
    reader->result = result;
    emribank_status status = lines_begin(&source->lines, stream, name, MAX_TABLE_BYTES, error);
    if (status == EMRIBANK_OK)
        status = read_lines(reader, error);
    lines_end(&source->lines);
    free(source->fields.buffer);
    free(source->header);
    free(source->previous);
    free(reader);
    if (status != EMRIBANK_OK)
        table_free(result);
    return status;
}

emribank_status table_read(const char *path, const table_layout *layout, table *result,
                           emribank_error *error) {
    *result = (table){0};
    FILE *stream;
    TRY(open_input(path, &stream, error));
    emribank_status status = table_read_stream(stream, path, layout, result, error);
    fclose(stream);
    return status;
}

void table_free(table *owned) {
    for (size_t c = 0; c < TABLE_MAX_COLUMNS; c++)
        free(owned->column[c]);
    free(owned->line);
    *owned = (table){0};
}

uint64_t table_digest(const table *values) {
    uint64_t digest = 0;
    for (size_t c = 0; c < TABLE_MAX_COLUMNS; c++)
        if (values->column[c])
            digest = XXH64(values->column[c], values->rows * sizeof(double), digest + c);
    return digest ? digest : 1;
}
