#include "cli/job_arguments.h"
#include "task/generate.h"

static emribank_status run(const arguments *args, emribank_error *error) {
    return with_job(args, JOB_GENERATE, generate_job, error);
}

const command command_generate = {
    .name = "generate",
    .summary = "build a bank from a job file",
    .usage = "JOB [OPTION...]",
    .description =
        "Builds the bank that a job file describes: a grid, a table of points, or a cover\n"
        "of ranges. The bank is the same on any number of ranks. SIGUSR1, SIGTERM or\n"
        "Ctrl-C stops the run, and --resume continues it.",
    .example = "mpirun -n 4 emribank generate jobs/example.ini --set 'inspiral.duration=2 yr'",
    .takes = TAKES_JOB,
    .least_operands = 1,
    .most_operands = 1,
    .is_parallel = true,
    .run = run};
