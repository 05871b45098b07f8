/* What stands before a table's rows: titles, comments, a header and its units.
 *
 * It ends at the first line that has numbers where they are needed, which fixes the delimiter and
 * the columns. */
#ifndef JOB_PREAMBLE_H
#define JOB_PREAMBLE_H

#include "job/fields.h"
#include "job/lines.h"

typedef struct {
    const table_layout *layout;
    line_reader lines;
    field_list fields;
    /* What the preamble settles. The delimiter is 0 until it ends. */
    char delimiter;
    column_map map;
    unit_scale scale[TABLE_MAX_COLUMNS];
    /* Its last full header, the line that came nearest to one, and its last line. */
    uint32_t header_line, nearest_line, previous_line;
    char *header, *previous;
    bool header_is_comment, previous_is_comment;
    column_map nearest;
} table_source;

/* Takes one line that is not blank. If it is the first row, sets the delimiter. */
emribank_status preamble_read(table_source *source, const char *line, emribank_error *error);

/* Says why a file ended before its first row. */
emribank_status preamble_unfinished(const table_source *source, emribank_error *error);

bool line_is_comment(const char *line);

/* Whether `fields` has a number under each of the columns. */
bool row_fits_header(const table_source *source, char delimiter);

#define REFUSE(source, line, error, format, ...) \
    FAIL(error, EMRIBANK_INVALID, "%s:%u: " format, (source)->lines.name, line, __VA_ARGS__)

/* The arguments of "%.*s" that print a column's first name. */
#define COLUMN_NAME(layout, c) \
    (int)strcspn((layout)->columns[c].names, "|"), (layout)->columns[c].names

#endif
