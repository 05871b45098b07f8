#include "cli/csv.h"
#include "cli/job_arguments.h"
#include "task/dephase/dephase.h"

#include <inttypes.h>

static void print_line(const dephase_line *line) {
    if (line->index == 0)
        puts("model,time,median,worst,m1,m2,q1,q2,past_threshold,undefined");
    csv_text(stdout, line->model);
    putchar(',');
    csv_number(stdout, line->time_s);
    printf(",%.3g,", line->median_rad);
    csv_number(stdout, line->worst_rad);
    for (int p = 0; p < PARAMETER_COUNT; p++) {
        putchar(',');
        csv_number(stdout, line->worst_binary[p]);
    }
    printf(",%" PRIu64 ",%" PRIu64 "\n", line->past_threshold, line->undefined);
}

static emribank_status scan(run_state *state, job_spec *job, emribank_error *error) {
    return dephase_job(state, job, print_line, error);
}

static emribank_status run(const arguments *args, emribank_error *error) {
    return with_job(args, JOB_DEPHASE, scan, error);
}

const command command_dephase = {
    .name = "dephase",
    .summary = "scan the disagreement of models over a space",
    .usage = "JOB",
    .description =
        "Starts each model of the job's [dephase] section where the reference template\n"
        "starts, and writes its dephasing, amplitude error and mismatch at the listed\n"
        "times, and the time until the dephasing first passes the threshold. It ends\n"
        "with a CSV table of each model's median and worst |dephasing| in radians, where\n"
        "the worst lies, and how many rows are past the threshold or undefined.",
    .example = "mpirun -n 4 emribank dephase jobs/dephase.ini -o scan.h5\n"
               "emribank dephase jobs/dephase.ini --set 'dephase.models=seob, seob(q2=0.75)'",
    .takes = TAKES_JOB,
    .least_operands = 1,
    .most_operands = 1,
    .is_parallel = true,
    .run = run,
};
