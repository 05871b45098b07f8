/* A table is read in two phases. Its preamble (titles, comments, headings) ends at the first line
 * that has numbers where they are needed, which fixes the delimiter and the columns. From there on
 * every line is a row, a comment or blank, and anything else is refused: no row is ever skipped. */
#include "job/table.h"
#include "job/fields.h"
#include "job/lines.h"
#include "job/words.h"
#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

#define MAX_PREAMBLE_LINES 10000

typedef struct {
    const table_layout *layout;
    line_reader lines;
    field_list fields;
    char delimiter; /* 0 in the preamble */
    column_map map;
    unit_scale scale[TABLE_MAX_COLUMNS];
    /* The preamble's last full header, the line that came nearest to one, and its last line. */
    uint32_t header_line, nearest_line, previous_line;
    column_map nearest;
    char *previous;
    bool previous_is_comment;
    /* The first line and number that show each use of a decimal mark. */
    uint32_t mark_line[MARK_KINDS];
    char mark_text[MARK_KINDS][SHOWN_BYTES];
    table *result;
    size_t capacity;
} table_reader;

#define REFUSE(reader, line, error, format, ...) \
    FAIL(error, EMRIBANK_INVALID, "%s:%u: " format, (reader)->lines.name, line, __VA_ARGS__)

/* The arguments of "%.*s" that print a column's first name. */
#define COLUMN_NAME(layout, c) \
    (int)strcspn((layout)->columns[c].names, "|"), (layout)->columns[c].names

static bool is_comment(const char *line) {
    line = skip_blanks(line);
    line += *line == '"';
    return is_one_of(*line, "#%!") || strncmp(line, "//", 2) == 0;
}

static bool is_empty_row(const char *line) {
    return !line[strspn(line, DELIMITERS "\"\v\f")];
}

static bool is_not_finite(const char *text) {
    text += is_one_of(*text, "+-");
    return same_name(text, "nan") || same_name(text, "inf") || same_name(text, "infinity");
}

static bool looks_numeric(const char *text) {
    double value;
    decimal_mark mark;
    return read_local_number(text, &value, &mark) || is_not_finite(text);
}

static size_t count_numbers(const field_list *fields) {
    size_t count = 0;
    for (size_t i = 0; i < fields->count; i++)
        count += looks_numeric(fields->field[i]);
    return count;
}

static bool may_delimit(char delimiter, const char *line) {
    return delimiter == ' ' || strchr(line, delimiter);
}

static emribank_status grow(table_reader *reader, emribank_error *error) {
    table *result = reader->result;
    if (result->rows == reader->layout->max_rows)
        return REFUSE(reader, reader->lines.number, error, "more than the limit of %zu rows",
                      reader->layout->max_rows);
    if (result->rows < reader->capacity)
        return EMRIBANK_OK;
    reader->capacity = 2 * reader->capacity + 64;
    uint32_t *line = realloc(result->line, reader->capacity * sizeof *line);
    if (!line)
        return FAIL_NO_MEMORY(error);
    result->line = line;
    for (size_t c = 0; c < reader->layout->count; c++) {
        if (reader->map.field[c] < 0)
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
    size_t index = (size_t)reader->map.field[c];
    const char *text = index < reader->fields.count ? reader->fields.field[index] : "";
    uint32_t line = reader->lines.number;
    decimal_mark mark;
    if (!*text)
        return REFUSE(reader, line, error, "%.*s: the value is missing",
                      COLUMN_NAME(reader->layout, c));
    if (!read_local_number(text, value, &mark))
        return REFUSE(reader, line, error, "%.*s: '%s' is not a %snumber",
                      COLUMN_NAME(reader->layout, c), SHOWN(text),
                      is_not_finite(text) ? "finite " : "");
    *value = *value / reader->scale[c].over * reader->scale[c].times;
    if (!isfinite(*value))
        return REFUSE(reader, line, error, "%.*s: '%s' is too large",
                      COLUMN_NAME(reader->layout, c), SHOWN(text));
    if (!reader->mark_line[mark]) {
        reader->mark_line[mark] = line;
        shown(text, reader->mark_text[mark]);
    }
    return EMRIBANK_OK;
}

/* Empty fields at the end of a row may be left out, except where nothing would show the gap. */
static bool has_right_count(const field_list *fields, char delimiter, const column_map *map) {
    return !fields->too_many && (fields->count == map->field_count ||
                                 (fields->count < map->field_count && delimiter != ' '));
}

static emribank_status read_row(table_reader *reader, const char *line, emribank_error *error) {
    field_list *fields = &reader->fields;
    uint32_t number = reader->lines.number;
    TRY(fields_split(fields, line, reader->delimiter, error));
    if (fields->open_quote)
        return REFUSE(reader, number, error, "a quote is not closed in '%s'", SHOWN(line));
    if (!has_right_count(fields, reader->delimiter, &reader->map))
        return REFUSE(reader, number, error, "'%s' has %zu fields where the table has %zu%s",
                      SHOWN(line), fields->count, reader->map.field_count,
                      reader->delimiter == ',' && fields->count > reader->map.field_count
                          ? "; a comma cannot both separate fields and stand in a number"
                          : "");
    TRY(grow(reader, error));
    table *result = reader->result;
    for (size_t c = 0; c < reader->layout->count; c++)
        if (reader->map.field[c] >= 0)
            TRY(read_cell(reader, c, &result->column[c][result->rows], error));
    result->line[result->rows++] = number;
    return EMRIBANK_OK;
}

/* Takes the line as the header if it names every column that is needed. */
static emribank_status try_header(table_reader *reader, const char *line, bool *found,
                                  emribank_error *error) {
    column_map best = {0};
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        if (!may_delimit(*delimiter, line))
            continue;
        column_map map;
        TRY(fields_split(&reader->fields, line, *delimiter, error));
        columns_find(reader->layout, &reader->fields, *delimiter, &map);
        if (map.matched > best.matched)
            best = map;
    }
    *found = best.matched > 0 && columns_missing(reader->layout, &best) < 0;
    if (*found) {
        reader->map = best;
        reader->header_line = reader->lines.number;
    } else if (best.matched > 0 && best.matched >= reader->nearest.matched) {
        reader->nearest = best;
        reader->nearest_line = reader->lines.number;
    }
    return EMRIBANK_OK;
}

static bool fits_header(const table_reader *reader, char delimiter) {
    const field_list *fields = &reader->fields;
    for (size_t c = 0; c < reader->layout->count; c++) {
        int index = reader->map.field[c];
        if (index >= 0 && ((size_t)index >= fields->count || !looks_numeric(fields->field[index])))
            return false;
    }
    return has_right_count(fields, delimiter, &reader->map);
}

/* What the delimiters make of a line. Each is 0 where none does. */
typedef struct {
    char fitting;       /* puts numbers under the header's columns */
    char all_numbers;   /* gives nothing but numbers */
    char likeliest;     /* gives the most numbers */
    size_t field_count; /* with all_numbers */
} line_reading;

static emribank_status try_delimiters(table_reader *reader, const char *line, line_reading *reading,
                                      emribank_error *error) {
    *reading = (line_reading){0};
    size_t most = 0;
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        if (!may_delimit(*delimiter, line))
            continue;
        TRY(fields_split(&reader->fields, line, *delimiter, error));
        size_t numbers = count_numbers(&reader->fields);
        if (!reading->fitting && reader->header_line && fits_header(reader, *delimiter))
            reading->fitting = *delimiter;
        if (!reading->all_numbers && numbers > 0 && numbers == reader->fields.count) {
            reading->all_numbers = *delimiter;
            reading->field_count = numbers;
        }
        if (numbers > most) {
            most = numbers;
            reading->likeliest = *delimiter;
        }
    }
    return EMRIBANK_OK;
}

static emribank_status no_header(const table_reader *reader, uint32_t line, emribank_error *error) {
    const table_layout *layout = reader->layout;
    char names[200] = "";
    for (size_t c = 0; c < layout->count; c++) {
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%.*s%s", used ? ", " : "",
                 COLUMN_NAME(layout, c), layout->columns[c].optional ? " (optional)" : "");
    }
    if (reader->nearest_line)
        return REFUSE(reader, reader->nearest_line, error,
                      "the header has no column %.*s; the columns are %s",
                      COLUMN_NAME(layout, columns_missing(layout, &reader->nearest)), names);
    return REFUSE(reader, line, error,
                  "the columns are ambiguous without a header line that names them: %s", names);
}

/* Maps the columns of a file whose headings, if it has any, are not all known. */
static emribank_status map_by_position(table_reader *reader, const line_reading *reading,
                                       emribank_error *error) {
    field_list *above = &reader->fields;
    const field_list *headings = NULL;
    for (const char *delimiter = DELIMITERS; reader->previous && *delimiter; delimiter++) {
        if (!may_delimit(*delimiter, reader->previous))
            continue;
        TRY(fields_split(above, reader->previous, *delimiter, error));
        bool starts_with_number = above->count > 0 && looks_numeric(above->field[0]);
        bool like_a_row = above->count == reading->field_count && count_numbers(above) > 0;
        if (!reader->previous_is_comment && (starts_with_number || like_a_row))
            return REFUSE(reader, reader->previous_line, error,
                          "'%s' is not a row of numbers; if it is a title, start it with #",
                          SHOWN(reader->previous));
        columns_find(reader->layout, above, *delimiter, &reader->map);
        if (above->count == reading->field_count) {
            headings = above;
            break;
        }
    }
    if (!columns_by_position(reader->layout, reading->field_count, headings, &reader->map))
        return no_header(reader, reader->lines.number, error);
    reader->header_line = reader->previous_line;
    return EMRIBANK_OK;
}

static emribank_status begin_rows(table_reader *reader, char delimiter, bool named,
                                  emribank_error *error) {
    const table_layout *layout = reader->layout;
    if (reader->map.repeated >= 0)
        return REFUSE(reader, reader->header_line, error,
                      "the header is ambiguous: two columns could be %.*s",
                      COLUMN_NAME(layout, reader->map.repeated));
    for (size_t c = 0; c < layout->count; c++) {
        const char *heading = reader->map.heading[c];
        emribank_status status =
            heading_scale(heading, layout->columns[c].unit, &reader->scale[c], error);
        if (status != EMRIBANK_OK && !named && reader->previous_is_comment)
            reader->scale[c] = (unit_scale){1, 1}; /* a remark in brackets, not a unit */
        else
            TRY(error_prefix(status, error, "%s:%u: %s: ", reader->lines.name, reader->header_line,
                             SHOWN(heading)));
    }
    memcpy(reader->result->heading, reader->map.heading, sizeof reader->map.heading);
    reader->delimiter = delimiter;
    return EMRIBANK_OK;
}

/* Whether the line starts the rows; if so, fixes the delimiter and the columns. */
static emribank_status try_first_row(table_reader *reader, const char *line,
                                     emribank_error *error) {
    line_reading reading;
    TRY(try_delimiters(reader, line, &reading, error));
    if (reading.fitting)
        return begin_rows(reader, reading.fitting, true, error);
    /* A comment that mentions the columns need not be their header. */
    bool header_binds =
        reader->header_line &&
        !(reader->layout->by_position && reading.all_numbers &&
          (reader->previous_is_comment || reader->previous_line > reader->header_line));
    if (header_binds && reading.likeliest)
        return begin_rows(reader, reading.likeliest, true, error);
    if (!reading.all_numbers || (!reader->layout->by_position && reading.field_count < 3))
        return EMRIBANK_OK;
    TRY(map_by_position(reader, &reading, error));
    return begin_rows(reader, reading.all_numbers, false, error);
}

static emribank_status read_preamble(table_reader *reader, const char *line,
                                     emribank_error *error) {
    if (reader->lines.number > MAX_PREAMBLE_LINES)
        return REFUSE(reader, reader->lines.number, error,
                      "no row of numbers within the limit of %d lines", MAX_PREAMBLE_LINES);
    bool comment = is_comment(line), header = false;
    if (comment)
        line = skip_blanks(line + strspn(line, " \t#%!/"));
    if (!*line)
        return EMRIBANK_OK;
    if (!comment && reader->header_line)
        TRY(try_first_row(reader, line, error));
    if (reader->delimiter)
        return EMRIBANK_OK;
    TRY(try_header(reader, line, &header, error));
    if (!comment && !header && !reader->header_line)
        TRY(try_first_row(reader, line, error));
    if (reader->delimiter)
        return EMRIBANK_OK;
    free(reader->previous);
    reader->previous = strdup(line);
    reader->previous_line = reader->lines.number;
    reader->previous_is_comment = comment;
    return reader->previous ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

/* A number such as 1,500 or 1.500 has a decimal mark only if the rest of the file bears it out. */
static emribank_status check_marks(const table_reader *reader, emribank_error *error) {
    const uint32_t *seen = reader->mark_line;
    decimal_mark doubtful = MARK_NONE;
    if (seen[MARK_DOUBTFUL_COMMA] && (!seen[MARK_COMMA] || seen[MARK_POINT]))
        doubtful = MARK_DOUBTFUL_COMMA;
    else if (seen[MARK_DOUBTFUL_POINT] &&
             (seen[MARK_COMMA] || (reader->delimiter == ';' && !seen[MARK_POINT])))
        doubtful = MARK_DOUBTFUL_POINT;
    if (doubtful == MARK_NONE)
        return EMRIBANK_OK;
    return REFUSE(reader, seen[doubtful], error,
                  "'%s' is ambiguous, as its mark may be decimal or may group thousands: save the "
                  "table with decimal points and no grouping",
                  reader->mark_text[doubtful]);
}

static emribank_status read_lines(table_reader *reader, emribank_error *error) {
    for (;;) {
        TRY(lines_next(&reader->lines, error));
        if (!reader->lines.text)
            break;
        const char *line = make_plain(reader->lines.text);
        if (is_empty_row(line))
            continue;
        if (!reader->delimiter)
            TRY(read_preamble(reader, line, error));
        if (reader->delimiter && !is_comment(line))
            TRY(read_row(reader, line, error));
    }
    if (!reader->header_line && reader->nearest_line && !reader->layout->by_position)
        return no_header(reader, 0, error);
    if (reader->result->rows == 0)
        return FAIL(error, EMRIBANK_INVALID, "%s: has no rows of numbers", reader->lines.name);
    return check_marks(reader, error);
}

emribank_status table_read_stream(FILE *stream, const char *name, const table_layout *layout,
                                  table *result, emribank_error *error) {
    *result = (table){0};
    table_reader *reader = calloc(1, sizeof *reader);
    if (!reader)
        return FAIL_NO_MEMORY(error);
    reader->layout = layout;
    reader->result = result;
    emribank_status status = lines_begin(&reader->lines, stream, name, MAX_TABLE_BYTES, error);
    if (status == EMRIBANK_OK)
        status = read_lines(reader, error);
    lines_end(&reader->lines);
    free(reader->fields.buffer);
    free(reader->previous);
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

bool file_is_hdf5(const char *path) {
    /* Looking into a pipe would consume it. */
    struct stat about;
    FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    /* The signature stands at 0, or after a user block of 512, 1024, ... bytes. */
    bool found = false;
    char start[8];
    for (off_t offset = 0; !found && offset < about.st_size; offset = offset ? 2 * offset : 512)
        found = fseeko(stream, offset, SEEK_SET) == 0 && fread(start, 8, 1, stream) == 1 &&
                memcmp(start, "\x89HDF\r\n\x1a\n", 8) == 0;
    fclose(stream);
    return found;
}
