#include "cli/job_arguments.h"
#include "task/dephase.h"

static emribank_status run(const arguments *args, emribank_error *error) {
    return with_job(args, JOB_DEPHASE, dephase_job, error);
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
