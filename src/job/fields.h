/* One line of a table, cut into fields, and the columns that its headings name. */
#ifndef JOB_FIELDS_H
#define JOB_FIELDS_H

#include "job/bounds.h"
#include "job/number.h"
#include "job/table.h"

/* The delimiters, in the order in which they are tried. A space stands for any run of blanks. */
#define DELIMITERS ";\t,| "

typedef struct {
    size_t count; /* up to the last that is not empty */
    char *field[MAX_TABLE_FIELDS];
    bool too_many, open_quote;
    char *buffer;
    size_t capacity;
} field_list;

/* Cuts a copy of `line`. The fields are trimmed and unquoted. Free `buffer` after the last call. */
emribank_status fields_split(field_list *fields, const char *line, char delimiter,
                             emribank_error *error);

/* Where the columns of a layout stand in a file. */
typedef struct {
    size_t field_count;
    int field[TABLE_MAX_COLUMNS]; /* -1 for none */
    char heading[TABLE_MAX_COLUMNS][64];
    size_t matched; /* columns that were found by name */
    int repeated;   /* a column that two headings name, or -1 */
} column_map;

/* Finds the layout's columns among headings, which it may regroup. */
void columns_find(const table_layout *layout, field_list *headings, char delimiter,
                  column_map *map);

/* Whether a row has the table's number of fields. Empty ones at its end may be left out, except
 * where blanks separate them and nothing would show a gap. */
bool fields_fit(const field_list *fields, char delimiter, const column_map *map);

/* The first column that is needed and was not found, or -1. */
int columns_missing(const table_layout *layout, const column_map *map);

/* Gives the fields that no name has claimed to the other columns, in order. Returns whether the
 * layout can be read by position from `field_count` fields. `headings` may be NULL. */
bool columns_by_position(const table_layout *layout, size_t field_count, const field_list *headings,
                         column_map *map);

/* The scale of a heading such as `f (mHz)` or `f_mHz`. */
emribank_status heading_scale(const char *heading, unit_kind kind, unit_scale *scale,
                              emribank_error *error);

#endif
