#include "cli/job_arguments.h"

#include <inttypes.h>
#include <stdlib.h>

#define MOST_SHARDS 1000000

static emribank_status parse_shard(const char *text, run_options *options, emribank_error *error) {
    char index[32];
    size_t length = strcspn(text, "/");
    snprintf(index, sizeof index, "%.*s", (int)length, text);
    if (!text[length] || length >= sizeof index ||
        parse_count(text + length + 1, 1, MOST_SHARDS, &options->shards, NULL) != EMRIBANK_OK ||
        parse_count(index, 0, options->shards - 1, &options->shard, NULL) != EMRIBANK_OK)
        return FAIL(error, EMRIBANK_INVALID,
                    "--shard: '%s' is not K/N with K from 0 to N - 1 and N up to %d", text,
                    MOST_SHARDS);
    return EMRIBANK_OK;
}

static emribank_status read_run_options(const arguments *args, run_options *options,
                                        emribank_error *error) {
    *options = (run_options){.output = arg_text(args, "output"),
                             .force = arg_given(args, "force"),
                             .resume = arg_given(args, "resume"),
                             .dry_run = arg_given(args, "dry-run"),
                             .shards = 1};
    const char *shard = arg_text(args, "shard");
    return shard ? parse_shard(shard, options, error) : EMRIBANK_OK;
}

static emribank_status check_operands(const arguments *args, const char *output,
                                      emribank_error *error) {
    for (size_t i = 0; output && i < args->operand_count; i++)
        TRY(output_differs(output, args->operands[i], error));
    return EMRIBANK_OK;
}

static emribank_status run_work(const arguments *args, bool only_copies, run_work_function *work,
                                emribank_error *error) {
    run_options options;
    TRY(read_run_options(args, &options, error));
    options.only_copies = only_copies;
    TRY_ROOT(check_operands(args, options.output, error), error);
    run_state run;
    emribank_status status = run_begin(&run, &options, error);
    if (status == EMRIBANK_OK)
        status = work(&run, args, error);
    run_end(&run);
    return status;
}

emribank_status with_run(const arguments *args, run_work_function *work, emribank_error *error) {
    return run_work(args, false, work, error);
}

emribank_status with_copying_run(const arguments *args, run_work_function *work,
                                 emribank_error *error) {
    return run_work(args, true, work, error);
}

static emribank_status read_job(const arguments *args, job_purpose purpose, job_spec **job,
                                char **text, emribank_error *error) {
    const char **overrides = calloc(args->given_count + 1, sizeof *overrides);
    if (!overrides)
        return FAIL_NO_MEMORY(error);
    size_t count = 0;
    while ((overrides[count] = arg_repeat(args, "set", count)))
        count++;
    emribank_status status = job_read(args->operands[0], purpose, overrides, count, job, error);
    free(overrides);
    return status == EMRIBANK_OK ? job_text(*job, true, text, error) : status;
}

static emribank_status share_job(const arguments *args, job_purpose purpose, job_spec **job,
                                 char **text, emribank_error *error) {
    TRY_ROOT(read_job(args, purpose, job, text, error), error);
    TRY(team_broadcast_text(text, error));
    return team_agree(team_is_root() ? EMRIBANK_OK : job_from_text(*text, purpose, job, error),
                      error);
}

/* bank.h5 becomes bank.3-of-8.h5, so that the shards of one job do not share a name. */
static char *shard_name(const char *path, const run_options *options,
                        char name[OUTPUT_PATH_BYTES]) {
    const char *dot = strrchr(path, '.');
    if (!dot || strchr(dot, '/'))
        dot = path + strlen(path);
    snprintf(name, OUTPUT_PATH_BYTES, "%.*s.%" PRIu64 "-of-%" PRIu64 "%s", (int)(dot - path), path,
             options->shard, options->shards, dot);
    return name;
}

static emribank_status check_inputs(const arguments *args, const job_spec *job, const char *output,
                                    emribank_error *error) {
    TRY(check_operands(args, output, error));
    const char *input;
    for (size_t i = 0; output && (input = job_input(job, i)); i++)
        TRY(output_differs(output, input, error));
    return EMRIBANK_OK;
}

static emribank_status run_job(const arguments *args, run_options options, job_spec *job,
                               job_work_function *work, emribank_error *error) {
    char name[OUTPUT_PATH_BYTES];
    if (!options.output && job->output[0])
        options.output = options.shards > 1 ? shard_name(job->output, &options, name) : job->output;
    if (!options.output && !options.dry_run)
        return FAIL(error, EMRIBANK_INVALID, "%s names no output; add that key, or pass -o FILE",
                    args->operands[0]);
    TRY_ROOT(check_inputs(args, job, options.output, error), error);
    if (job->note[0])
        report("%s", job->note);
    run_state run;
    emribank_status status = run_begin(&run, &options, error);
    if (status == EMRIBANK_OK)
        status = work(&run, job, error);
    run_end(&run);
    return status;
}

emribank_status with_job(const arguments *args, job_purpose purpose, job_work_function *work,
                         emribank_error *error) {
    run_options options;
    TRY(read_run_options(args, &options, error));
    job_spec *job = NULL;
    char *text = NULL;
    emribank_status status = share_job(args, purpose, &job, &text, error);
    free(text);
    if (status == EMRIBANK_OK && job)
        status = run_job(args, options, job, work, error);
    job_free(job);
    return status;
}
