#include "cli/command.h"
#include "cli/info.h"
#include "parallel/team.h"
#include "store/output.h"

/* Up to this size, reading a file takes too little time to be worth an option. */
#define ALWAYS_CHECKED_BYTES 1e9

static bool is_small(const file_reader *file) {
    double bytes = (double)file->layout.rows * (double)layout_row_bytes(&file->layout);
    for (size_t i = 0; i < file->series_count; i++)
        bytes +=
            (double)file->series[i].length * (double)column_cell_bytes(&file->series[i].column);
    return bytes <= ALWAYS_CHECKED_BYTES;
}

static emribank_status show(const arguments *args, file_reader *file, emribank_error *error) {
    const char *rows = arg_text(args, "rows");
    bool check = arg_given(args, "check") || (!rows && file->progress.is_whole && is_small(file));
    file_survey survey;
    emribank_status status = survey_file(file, check, &survey, error);
    if (status == EMRIBANK_OK && team_is_root()) {
        if (rows)
            status = print_rows(file, rows, arg_given(args, "series"), error);
        else if (arg_given(args, "json"))
            print_json(&survey);
        else
            print_summary(&survey);
    }
    survey_free(&survey);
    return team_agree(status, error);
}

static emribank_status run(const arguments *args, emribank_error *error) {
    const char *path = args->operands[0];
    if (arg_given(args, "rows") && arg_given(args, "json"))
        return FAIL(error, EMRIBANK_INVALID, "--rows prints CSV, so it cannot go with --json");
    if (arg_given(args, "series") && !arg_given(args, "rows"))
        return FAIL(error, EMRIBANK_INVALID, "--series needs --rows");
    bool must_be_whole = arg_given(args, "rows") || arg_given(args, "check") || !path_exists(path);
    file_reader *file;
    emribank_status status = team_verdict(must_be_whole ? reader_open(path, NULL, &file, error)
                                                        : reader_open_any(path, &file, error),
                                          error);
    if (status == EMRIBANK_OK)
        status = show(args, file, error);
    reader_close(file);
    return status;
}

static const command_option options[] = {
    {"json", NULL, "print the summary as JSON", 0},
    {"rows", "A:B", "print rows A to B - 1 as CSV instead; as in Python, `:` is all", 0},
    {"series", NULL, "with --rows, add a bank's Chebyshev coefficients", 0},
    {"check", NULL,
     "compare all the data with their checksums, on every rank; files up to 1 GB "
     "are always checked",
     0},
    {0}};

const command command_info = {
    .name = "info",
    .summary = "show what a file holds and how it was made",
    .usage = "FILE [--json] [--rows A:B] [--check]",
    .description =
        "Summarises any file that emribank wrote: its datasets and their ranges, its flags,\n"
        "its job, and the version that made it. Of FILE.partial it shows the progress.",
    .example = "emribank info banks/example.h5 --rows 0:5",
    .options = options,
    .least_operands = 1,
    .most_operands = 1,
    .parallel_with = "--check",
    .run = run};
