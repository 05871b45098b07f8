#include "cli/job_arguments.h"
#include "task/merge/merge.h"

enum { ALL_FLAGS = EMRIBANK_FLAG_VALIDITY | EMRIBANK_FLAG_TOLERANCE | EMRIBANK_FLAG_NO_INSPIRAL };

static emribank_status merge(run_state *run, const arguments *args, emribank_error *error) {
    uint64_t drop_flags = 0;
    TRY(arg_count(args, "drop-flags", 0, ALL_FLAGS, &drop_flags, error));
    if (arg_given(args, "drop-flagged"))
        drop_flags = ALL_FLAGS;
    return merge_files(run, args->operands, args->operand_count, (unsigned)drop_flags, error);
}

static emribank_status run(const arguments *args, emribank_error *error) {
    return with_copying_run(args, merge, error);
}

static const command_option options[] = {
    {"drop-flagged", NULL, "leave out every flagged row of a bank", 0},
    {"drop-flags", "BITS", "leave out rows with any of these flags: a sum of 1, 2 and 4", 0},
    {0}};

const command command_merge = {
    .name = "merge",
    .summary = "join shards, or banks of one model",
    .usage = "-o FILE PART...",
    .description = "Joins all the shards of a job, in any order, into the file that one run would\n"
                   "have made. Or joins banks of one model in the order given, and drops each row\n"
                   "whose template_hash came before. The parts are left as they are.",
    .example = "emribank merge -o banks/big.h5 banks/big.*-of-8.h5\n"
               "emribank merge -o both.h5 prograde.h5 retrograde.h5 --drop-flagged",
    .options = options,
    .takes = TAKES_RUN,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .is_parallel = true,
    .run = run};
