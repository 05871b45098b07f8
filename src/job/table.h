/* The one reader of text tables, however they were saved. docs/jobs.md says what it accepts. */
#ifndef JOB_TABLE_H
#define JOB_TABLE_H

#include "job/value.h"
#include <stdio.h>

#define TABLE_MAX_COLUMNS 8

typedef struct {
    const char *names; /* its name and any aliases, as "m1|mass1" */
    unit_kind unit;    /* a heading such as `f [mHz]` rescales the column */
    bool optional;
} table_column;

typedef struct {
    size_t count;
    table_column columns[TABLE_MAX_COLUMNS];
    /* Whether a file without known headings may give just these columns, in this order. */
    bool by_position;
    size_t max_rows;
} table_layout;

/* At least one row, of finite numbers. */
typedef struct {
    size_t rows;
    double *column[TABLE_MAX_COLUMNS];   /* [rows], in the layout's order; NULL if absent */
    char heading[TABLE_MAX_COLUMNS][64]; /* as the file has it; empty if it has none */
    uint32_t *line;                      /* [rows], where each stands in the file */
} table;

/* Messages start with the file's name and the line. On failure there is nothing to free. */
emribank_status table_read(const char *path, const table_layout *layout, table *result,
                           emribank_error *error);
emribank_status table_read_stream(FILE *stream, const char *name, const table_layout *layout,
                                  table *result, emribank_error *error);
void table_free(table *owned);

/* The same for equal numbers in equal order, however the file was saved; never 0. */
uint64_t table_digest(const table *values);

#endif
