/* The parts of `info`: a survey of a file's numbers, and the three ways to print a file. */
#ifndef CLI_INFO_H
#define CLI_INFO_H

#include "store/reader.h"
#include "task/flags.h"
#include <stdio.h>

typedef struct {
    double least, greatest; /* the wrong way round if there is no number */
} value_range;

typedef struct {
    const file_reader *file;
    bool is_checked; /* everything was read and matches its checksum; else nothing below is set */
    value_range *ranges; /* of each column */
    int flags_column;    /* -1 unless the file is a bank */
    flag_tally flags;
} file_survey;

/* Collective. With `check` it reads the whole file, and refuses one that is damaged. */
emribank_status survey_file(file_reader *file, bool check, file_survey *survey,
                            emribank_error *error);
void survey_free(file_survey *survey);

/* Whether a column has a range in the survey. */
bool survey_has_range(const file_survey *survey, size_t column);

void print_summary(const file_survey *survey);
void print_json(const file_survey *survey);

/* Prints rows of a table, or entries of a file of series, as CSV. `range` is as in Python. */
emribank_status print_rows(file_reader *file, const char *range, bool with_series,
                           emribank_error *error);

const char *type_name(value_type type);

/* Value `index` of an array of any type but text, exactly. A complex number counts as two. */
void print_value(FILE *out, value_type type, const void *values, size_t index);

#endif
