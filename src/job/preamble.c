#include "job/preamble.h"
#include "job/words.h"
#include "numeric/error.h"
#include <stdlib.h>
#include <string.h>

#define MAX_PREAMBLE_LINES 10000

/* A spreadsheet quotes a comment that holds a comma, and writes a failed formula as #N/A. */
bool line_is_comment(const char *line) {
    static const char *const failures[] = {"#N/A",  "#REF!",  "#VALUE!", "#DIV/0!",
                                           "#NUM!", "#NAME?", "#NULL!"};
    line = skip_blanks(line);
    if (line[0] == '"' && line[1] == '#') {
        const char *rest = past_quoted(line);
        return rest && !rest[strspn(rest, DELIMITERS "\"")];
    }
    for (size_t i = 0; *line == '#' && i < sizeof failures / sizeof failures[0]; i++)
        if (strncmp(line, failures[i], strlen(failures[i])) == 0)
            return false;
    return is_one_of(*line, "#%`") || (*line == '!' && line[1] == ' ') ||
           strncmp(line, "//", 2) == 0;
}

static bool looks_numeric(const char *text) {
    double value;
    decimal_mark mark;
    return read_local_number(text, &value, &mark) || names_not_finite(text);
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

/* Takes the line as the header if it names every column that is needed. */
static emribank_status try_header(table_source *source, const char *line, bool *found,
                                  emribank_error *error) {
    column_map best = {0};
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        if (!may_delimit(*delimiter, line))
            continue;
        column_map map;
        TRY(fields_split(&source->fields, line, *delimiter, error));
        columns_find(source->layout, &source->fields, *delimiter, &map);
        if (map.matched > best.matched)
            best = map;
    }
    *found = best.matched > 0 && columns_missing(source->layout, &best) < 0;
    if (*found) {
        source->map = best;
        source->header_line = source->lines.number;
    } else if (best.matched > 0 && best.matched >= source->nearest.matched) {
        source->nearest = best;
        source->nearest_line = source->lines.number;
    }
    return EMRIBANK_OK;
}

bool row_fits_header(const table_source *source, char delimiter) {
    const field_list *fields = &source->fields;
    for (size_t c = 0; c < source->layout->count; c++) {
        int index = source->map.field[c];
        if (index >= 0 && ((size_t)index >= fields->count || !looks_numeric(fields->field[index])))
            return false;
    }
    return fields_fit(fields, delimiter, &source->map);
}

/* What the delimiters make of a line. Each is 0 where none does. */
typedef struct {
    char fitting;       /* puts numbers under the header's columns */
    char all_numbers;   /* gives nothing but numbers */
    char likeliest;     /* gives the most numbers */
    size_t field_count; /* with all_numbers */
} line_reading;

static emribank_status try_delimiters(table_source *source, const char *line, line_reading *reading,
                                      emribank_error *error) {
    *reading = (line_reading){0};
    size_t most = 0;
    for (const char *delimiter = DELIMITERS; *delimiter; delimiter++) {
        if (!may_delimit(*delimiter, line))
            continue;
        TRY(fields_split(&source->fields, line, *delimiter, error));
        size_t numbers = count_numbers(&source->fields);
        if (!reading->fitting && source->header_line && row_fits_header(source, *delimiter))
            reading->fitting = *delimiter;
        if (!reading->all_numbers && numbers > 0 && numbers == source->fields.count) {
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

static emribank_status no_header(const table_source *source, uint32_t line, emribank_error *error) {
    const table_layout *layout = source->layout;
    char names[200] = "";
    for (size_t c = 0; c < layout->count; c++)
        text_append(names, sizeof names, "%s%.*s%s", c ? ", " : "", COLUMN_NAME(layout, c),
                    layout->columns[c].optional ? " (optional)" : "");
    if (source->nearest_line)
        return REFUSE(source, source->nearest_line, error,
                      "the header has no column %.*s; the columns are %s",
                      COLUMN_NAME(layout, columns_missing(layout, &source->nearest)), names);
    return REFUSE(source, line, error,
                  "the columns are ambiguous without a header line that names them: %s", names);
}

/* Maps the columns of a file whose headings, if it has any, are not all known. */
static emribank_status map_by_position(table_source *source, const line_reading *reading,
                                       emribank_error *error) {
    field_list *above = &source->fields;
    const field_list *headings = NULL;
    for (const char *delimiter = DELIMITERS; source->previous && *delimiter; delimiter++) {
        if (!may_delimit(*delimiter, source->previous))
            continue;
        TRY(fields_split(above, source->previous, *delimiter, error));
        bool starts_with_number = above->count > 0 && looks_numeric(above->field[0]);
        bool like_a_row = above->count == reading->field_count && count_numbers(above) > 0;
        if (!source->previous_is_comment && (starts_with_number || like_a_row))
            return REFUSE(source, source->previous_line, error,
                          "'%s' is not a row of numbers; if it is a title, start it with #",
                          SHOWN(source->previous));
        columns_find(source->layout, above, *delimiter, &source->map);
        if (above->count == reading->field_count) {
            headings = above;
            break;
        }
    }
    if (!columns_by_position(source->layout, reading->field_count, headings, &source->map))
        return no_header(source, source->lines.number, error);
    source->header_line = source->previous_line;
    return EMRIBANK_OK;
}

static emribank_status begin_rows(table_source *source, char delimiter, bool named,
                                  emribank_error *error) {
    const table_layout *layout = source->layout;
    if (source->map.repeated >= 0)
        return REFUSE(source, source->header_line, error,
                      "the header is ambiguous: two columns could be %.*s",
                      COLUMN_NAME(layout, source->map.repeated));
    for (size_t c = 0; c < layout->count; c++) {
        const char *heading = source->map.heading[c];
        emribank_status status =
            heading_scale(heading, layout->columns[c].unit, &source->scale[c], error);
        if (status != EMRIBANK_OK && !named && source->previous_is_comment)
            source->scale[c] = (unit_scale){1, 1}; /* a remark in brackets, not a unit */
        else
            TRY(error_prefix(status, error, "%s:%u: %s: ", source->lines.name, source->header_line,
                             SHOWN(heading)));
    }
    source->delimiter = delimiter;
    return EMRIBANK_OK;
}

/* If the line starts the rows, fixes the delimiter and the columns. */
static emribank_status try_first_row(table_source *source, const char *line,
                                     emribank_error *error) {
    line_reading reading;
    TRY(try_delimiters(source, line, &reading, error));
    if (reading.fitting)
        return begin_rows(source, reading.fitting, true, error);
    /* A comment that mentions the columns need not be their header. */
    bool positional = source->layout->by_position && reading.all_numbers &&
                      (!source->header_line || source->header_is_comment);
    if (positional || (!source->header_line && reading.field_count >= 3)) {
        TRY(map_by_position(source, &reading, error));
        return begin_rows(source, reading.all_numbers, false, error);
    }
    if (source->header_line && reading.likeliest)
        return begin_rows(source, reading.likeliest, true, error);
    return EMRIBANK_OK;
}

/* A line of words between the header and the rows gives the columns' units. */
static emribank_status read_units(table_source *source, const char *line, emribank_error *error) {
    const char *delimiter = DELIMITERS;
    while (!may_delimit(*delimiter, line))
        delimiter++;
    TRY(fields_split(&source->fields, line, *delimiter, error));
    for (size_t c = 0; c < source->layout->count; c++) {
        int index = source->map.field[c];
        if (index < 0 || (size_t)index >= source->fields.count)
            continue;
        text_append(source->map.heading[c], sizeof source->map.heading[c], " (%s)",
                    unwrap(source->fields.field[index]));
    }
    source->header_line = source->lines.number;
    return EMRIBANK_OK;
}

static emribank_status keep_line(char **kept, const char *line, emribank_error *error) {
    free(*kept);
    *kept = strdup(line);
    return *kept ? EMRIBANK_OK : FAIL_NO_MEMORY(error);
}

/* Whether the last line may be a damaged first row, which no later remark must hide. */
static bool previous_is_suspect(const table_source *source) {
    double value;
    return source->previous && !source->previous_is_comment &&
           scan_number(source->previous + strspn(source->previous, " \t\""), &value);
}

emribank_status preamble_read(table_source *source, const char *line, emribank_error *error) {
    if (source->lines.number > MAX_PREAMBLE_LINES)
        return REFUSE(source, source->lines.number, error,
                      "no row of numbers within the limit of %d lines", MAX_PREAMBLE_LINES);
    bool comment = line_is_comment(line), is_header = false;
    if (comment)
        line += strspn(line, " \t#%!/");
    if (!line[strspn(line, DELIMITERS "-=+:")])
        return EMRIBANK_OK; /* a rule under the header */
    if (!comment)
        TRY(try_first_row(source, line, error));
    if (source->delimiter)
        return EMRIBANK_OK;
    TRY(try_header(source, line, &is_header, error));
    if (is_header) {
        source->header_is_comment = comment;
        TRY(keep_line(&source->header, line, error));
    } else if (source->header_line && !source->header_is_comment && !comment) {
        TRY(read_units(source, line, error));
    } else if (previous_is_suspect(source)) {
        return EMRIBANK_OK;
    }
    source->previous_line = source->lines.number;
    source->previous_is_comment = comment;
    return keep_line(&source->previous, line, error);
}

emribank_status preamble_unfinished(const table_source *source, emribank_error *error) {
    if (!source->header_line && source->nearest_line && !source->layout->by_position)
        return no_header(source, 0, error);
    return FAIL(error, EMRIBANK_INVALID, "%s: has no rows of numbers", source->lines.name);
}
