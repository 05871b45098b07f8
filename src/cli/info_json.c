/* The summary of a file as strict JSON: hashes are hexadecimal text, and infinities and NaN null.
 */
#include "cli/info.h"

#include "job/utf8.h"
#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A byte that is not UTF-8 is taken as Latin-1. */
static void json_text(const char *text) {
    putchar('"');
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = utf8_length((const char *)at);
        if (length > 1)
            fwrite(at, 1, length, stdout);
        else if (*at == '"' || *at == '\\' || *at == '\n')
            printf("\\%c", *at == '\n' ? 'n' : *at);
        else if (*at < ' ' || *at > '~')
            printf("\\u%04x", *at);
        else
            putchar(*at);
        at += length ? length : 1;
    }
    putchar('"');
}

static void json_value(const layout_item *item, size_t index) {
    double number = 0;
    if (item->type == VALUE_FLOAT64 || item->type == VALUE_COMPLEX)
        number = ((const double *)item->values)[index];
    else if (item->type == VALUE_FLOAT32)
        number = ((const float *)item->values)[index];
    if (item->type == VALUE_TEXT)
        json_text((const char *)item->values + index * item->text_bytes);
    else if (item->type == VALUE_UINT64)
        printf("\"%016" PRIx64 "\"", ((const uint64_t *)item->values)[index]);
    else if (!isfinite(number))
        fputs("null", stdout);
    else
        print_value(stdout, item->type, item->values, index);
}

static void json_item(const layout_item *item) {
    size_t count = item->count * (item->type == VALUE_COMPLEX ? 2 : 1);
    bool is_list = !item->is_scalar || count != 1;
    json_text(item->name);
    fputs(is_list ? ": [" : ": ", stdout);
    for (size_t i = 0; i < count; i++) {
        fputs(i ? ", " : "", stdout);
        json_value(item, i);
    }
    fputs(is_list ? "]" : "", stdout);
}

static void json_dataset(const layout_column *column, uint64_t length, const value_range *range,
                         bool is_first) {
    fputs(is_first ? "\n    " : ",\n    ", stdout);
    json_text(column->name);
    printf(": {\"type\": \"%s\", \"shape\": [%" PRIu64, type_name(column->type), length);
    if (column->width && column->type != VALUE_TEXT)
        printf(", %zu", column->width);
    fputs("], \"units\": ", stdout);
    json_text(column->units);
    if (range) {
        double ends[] = {range->least, range->greatest};
        fputs(", ", stdout);
        json_item(
            &(layout_item){.name = "range", .type = VALUE_FLOAT64, .count = 2, .values = ends});
    }
    putchar('}');
}

static void json_state(const file_survey *survey) {
    const file_reader *file = survey->file;
    fputs("{\n  \"file\": ", stdout);
    json_text(file->path);
    printf(",\n  \"whole\": %s", file->progress.is_whole ? "true" : "false");
    printf(",\n  \"checked\": %s", survey->is_checked ? "true" : "false");
    if (file->progress.is_whole)
        printf(",\n  \"checksum\": \"%016" PRIx64 "\"", file->progress.checksum);
    if (file->layout.column_count > 0)
        printf(",\n  \"rows\": %" PRIu64 ",\n  \"rows_done\": %" PRIu64, file->layout.rows,
               file->progress.rows_done);
    if (file->shards > 1)
        printf(",\n  \"shard\": %" PRIu64 ",\n  \"shards\": %" PRIu64 ",\n  \"first_row\": %" PRIu64
               ",\n  \"job_rows\": %" PRIu64,
               file->shard, file->shards, file->first_row, file->job_rows);
    if (survey->is_checked && survey->flags_column >= 0)
        printf(",\n  \"flags\": {\"1\": %" PRIu64 ", \"2\": %" PRIu64 ", \"4\": %" PRIu64 "}",
               survey->flags.rows[0], survey->flags.rows[1], survey->flags.rows[2]);
}

void print_json(const file_survey *survey) {
    static const char *const leading[] = {"kind", "format_version", "model"};
    const file_reader *file = survey->file;
    const file_layout *layout = &file->layout;
    json_state(survey);
    for (size_t i = 0; i < sizeof leading / sizeof leading[0]; i++) {
        if (layout_find(layout, leading[i])) {
            fputs(",\n  ", stdout);
            json_item(layout_find(layout, leading[i]));
        }
    }
    fputs(",\n  \"datasets\": {", stdout);
    for (size_t i = 0; i < layout->column_count; i++)
        json_dataset(&layout->columns[i], layout->rows,
                     survey_has_range(survey, i) ? &survey->ranges[i] : NULL, i == 0);
    for (size_t i = 0; i < file->series_count; i++)
        json_dataset(&file->series[i].column, file->series[i].length, NULL, i == 0);
    fputs("\n  },\n  \"attributes\": {", stdout);
    for (size_t i = 0; i < layout->item_count; i++) {
        fputs(i ? ",\n    " : "\n    ", stdout);
        json_item(&layout->items[i]);
    }
    puts("\n  }\n}");
}
