/* The summary of a file, for people. */
#include "cli/info.h"

#include "store/output.h"
#include <inttypes.h>

enum { NAME_WIDTH = 22, MOST_LISTED = 12 };

/* A file's text is not let loose on a terminal. */
static void print_text(const char *text, const char *indent) {
    for (; *text; text++) {
        if (*text != '\n')
            putchar((unsigned char)*text < ' ' || *text == '\x7f' ? '?' : *text);
        else if (text[1])
            printf("\n%s", text[1] == '\n' ? "" : indent);
    }
}

static void print_name(const char *name) {
    fputs("  ", stdout);
    print_text(name, "");
    printf("%*s ", strlen(name) < NAME_WIDTH ? NAME_WIDTH - (int)strlen(name) : 0, "");
}

static void print_heading(const file_survey *survey) {
    const file_reader *file = survey->file;
    printf("%s: ", file->path);
    print_text(file->kind, "");
    if (file->layout.column_count > 0) {
        char size[SIZE_TEXT_BYTES];
        printf(
            ", %" PRIu64 " %s, %s", file->layout.rows,
            survey->flags_column >= 0 ? "templates" : "rows",
            format_size((double)file->layout.rows * (double)layout_row_bytes(&file->layout), size));
    }
    putchar('\n');
    if (file->shards > 1)
        printf("  shard %" PRIu64 "/%" PRIu64 ", from row %" PRIu64 " of the job's %" PRIu64 "\n",
               file->shard, file->shards, file->first_row, file->job_rows);
    if (file->progress.is_whole)
        printf("  checksum %016" PRIx64 ", %s\n", file->progress.checksum,
               survey->is_checked ? "which the data match" : "not checked; pass --check");
    else
        printf("  UNFINISHED: %" PRIu64 " rows are done; continue its run with --resume\n",
               file->progress.rows_done);
}

static void print_dataset(const layout_column *column, uint64_t length, const value_range *range) {
    char form[64];
    int used = snprintf(form, sizeof form, "%s [%" PRIu64 "]", type_name(column->type), length);
    if (column->width && column->type != VALUE_TEXT)
        snprintf(form + used, sizeof form - (size_t)used, "[%zu]", column->width);
    print_name(column->name);
    printf("%-*s", range || column->units[0] ? NAME_WIDTH + 4 : 0, form);
    if (range && range->least == range->greatest)
        printf(" %.6g", range->least);
    else if (range)
        printf(" %.6g to %.6g", range->least, range->greatest);
    if (column->units[0])
        putchar(' ');
    print_text(column->units, "");
    putchar('\n');
}

static void print_item(const layout_item *item) {
    print_name(item->name);
    for (size_t i = 0; i < item->count && i < MOST_LISTED; i++) {
        if (i > 0)
            fputs(", ", stdout);
        if (item->type == VALUE_TEXT)
            print_text((const char *)item->values + i * item->text_bytes, "    ");
        else if (item->type == VALUE_UINT64)
            printf("%016" PRIx64, ((const uint64_t *)item->values)[i]);
        else
            print_value(stdout, item->type, item->values, i);
    }
    if (item->count > MOST_LISTED)
        printf(", ... (%zu in all)", item->count);
    if (item->units && item->units[0]) {
        putchar(' ');
        print_text(item->units, "");
    }
    putchar('\n');
}

static bool is_listed(const layout_item *item) {
    static const char *const unlisted[] = {"kind", "job", "identity", "job_identity", "parameters"};
    for (size_t i = 0; i < sizeof unlisted / sizeof unlisted[0]; i++)
        if (strcmp(item->name, unlisted[i]) == 0)
            return false;
    return true;
}

void print_summary(const file_survey *survey) {
    const file_reader *file = survey->file;
    const file_layout *layout = &file->layout;
    print_heading(survey);
    puts("\ndatasets");
    for (size_t i = 0; i < layout->column_count; i++)
        print_dataset(&layout->columns[i], layout->rows,
                      survey_has_range(survey, i) ? &survey->ranges[i] : NULL);
    for (size_t i = 0; i < file->series_count; i++)
        print_dataset(&file->series[i].column, file->series[i].length, NULL);
    if (survey->is_checked && survey->flags_column >= 0) {
        puts("\nflags");
        for (int bit = 0; bit < FLAG_BITS; bit++)
            printf("  %d %-*s %" PRIu64 " rows\n", 1 << bit, NAME_WIDTH + 8, flag_meaning(bit),
                   survey->flags.rows[bit]);
    }
    puts("\nattributes");
    for (size_t i = 0; i < layout->item_count; i++)
        if (is_listed(&layout->items[i]))
            print_item(&layout->items[i]);
    if (layout_text(layout, "job")) {
        fputs("\njob\n  ", stdout);
        print_text(layout_text(layout, "job"), "  ");
        putchar('\n');
    }
}
