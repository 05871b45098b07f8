#include "cli/info.h"

#include "cli/csv.h"
#include "parallel/check.h"
#include "parallel/team.h"
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *type_name(value_type type) {
    static const char *const names[] = {
        [VALUE_FLOAT64] = "float64", [VALUE_FLOAT32] = "float32",    [VALUE_INT64] = "int64",
        [VALUE_UINT64] = "uint64",   [VALUE_COMPLEX] = "complex128", [VALUE_UINT8] = "uint8",
        [VALUE_TEXT] = "text"};
    return names[type];
}

void print_value(FILE *out, value_type type, const void *values, size_t index) {
    if (type == VALUE_INT64)
        fprintf(out, "%" PRId64, ((const int64_t *)values)[index]);
    else if (type == VALUE_UINT64)
        fprintf(out, "%" PRIu64, ((const uint64_t *)values)[index]);
    else if (type == VALUE_UINT8)
        fprintf(out, "%d", ((const uint8_t *)values)[index]);
    else if (type == VALUE_FLOAT32)
        csv_number(out, ((const float *)values)[index]);
    else
        csv_number(out, ((const double *)values)[index]);
}

/* A bank's coefficients have no range worth showing. */
static bool is_ranged(const file_survey *survey, size_t index) {
    const layout_column *column = &survey->file->layout.columns[index];
    return column->type == VALUE_FLOAT64 && !(survey->flags_column >= 0 && column->width);
}

bool survey_has_range(const file_survey *survey, size_t column) {
    return survey->is_checked && survey->ranges[column].least <= survey->ranges[column].greatest;
}

static void review(void *context, const row_batch *rows) {
    file_survey *survey = context;
    for (size_t i = 0; i < rows->column_count; i++) {
        if (!is_ranged(survey, i))
            continue;
        size_t width = survey->file->layout.columns[i].width;
        const double *values = rows->column[i];
        value_range range = survey->ranges[i];
        for (size_t j = 0; j < rows->count * (width ? width : 1); j++) {
            range.least = values[j] < range.least ? values[j] : range.least;
            range.greatest = values[j] > range.greatest ? values[j] : range.greatest;
        }
        survey->ranges[i] = range;
    }
    if (survey->flags_column >= 0)
        flags_count(&survey->flags, rows->column[survey->flags_column], rows->count);
}

static emribank_status check_table(file_survey *survey, emribank_error *error) {
    const file_reader *file = survey->file;
    check_request request = {file->path, file->layout.rows, review, survey};
    TRY(check_whole(&request, file->progress.checksum, error));
    team_sum(survey->flags.rows, FLAG_BITS);
    for (size_t i = 0; i < file->layout.column_count; i++) {
        double ends[] = {-survey->ranges[i].least, survey->ranges[i].greatest};
        team_greatest(ends, 2);
        survey->ranges[i] = (value_range){-ends[0], ends[1]};
    }
    return EMRIBANK_OK;
}

static emribank_status start_survey(const file_reader *file, file_survey *survey,
                                    emribank_error *error) {
    *survey = (file_survey){.file = file, .flags_column = -1};
    if (strcmp(file->kind, "bank") == 0) {
        bank_settings settings;
        TRY(bank_read_settings(file, &settings, error));
        survey->flags_column = BANK_FLAGS;
    }
    survey->ranges = calloc(file->layout.column_count + 1, sizeof *survey->ranges);
    if (!survey->ranges)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < file->layout.column_count; i++)
        survey->ranges[i] = (value_range){INFINITY, -INFINITY};
    return EMRIBANK_OK;
}

emribank_status survey_file(file_reader *file, bool check, file_survey *survey,
                            emribank_error *error) {
    TRY_ALL(start_survey(file, survey, error), error);
    if (!check)
        return EMRIBANK_OK;
    if (file->layout.column_count > 0)
        TRY(check_table(survey, error));
    for (size_t i = 0; i < file->series_count; i++)
        TRY_ROOT(reader_series(file, file->series[i].column.name, 0, 0, NULL, error), error);
    survey->is_checked = true;
    return EMRIBANK_OK;
}

void survey_free(file_survey *survey) {
    free(survey->ranges);
}
