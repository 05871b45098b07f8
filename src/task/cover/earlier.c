#include "task/cover/earlier.h"

#include "parallel/check.h"

/* What --resume finds under one of the output's names. */
typedef struct {
    bool is_this_job;
    uint64_t rows, checksum;
} earlier_file;

static emribank_status inspect(const run_state *run, const job_spec *job, const char *path,
                               earlier_file *found, emribank_error *error) {
    const run_options *options = &run->options;
    if (!options->resume || !path_exists(path))
        return EMRIBANK_OK;
    uint64_t identity = 0, recorded = 0;
    TRY(job_identity(job, &identity, error));
    file_reader *file = NULL;
    emribank_status status = reader_open_any(path, &file, error);
    if (status == EMRIBANK_OK && layout_hash(&file->layout, "job_identity", &recorded))
        *found = (earlier_file){recorded == identity && file->shard == options->shard &&
                                    file->shards == options->shards,
                                file->layout.rows, file->progress.checksum};
    reader_close(file);
    if (found->is_this_job || options->force)
        return EMRIBANK_OK;
    return status != EMRIBANK_OK ? status
                                 : FAIL(error, EMRIBANK_INVALID,
                                        "%s belongs to another job; pass --force to replace it, or "
                                        "choose another output",
                                        path);
}

emribank_status find_earlier_bank(const run_state *run, const job_spec *job, bool *is_whole,
                                  emribank_error *error) {
    const output_file *output = &run->output;
    earlier_file whole = {0}, partial = {0};
    TRY_ROOT(inspect(run, job, output->path, &whole, error), error);
    team_broadcast(&whole, sizeof whole);
    if (whole.is_this_job) {
        emribank_status status = check_whole(&(check_request){output->path, whole.rows, NULL, NULL},
                                             whole.checksum, error);
        *is_whole = status == EMRIBANK_OK;
        if (*is_whole || status != EMRIBANK_INVALID || !run->options.force)
            return status;
    }
    TRY_ROOT(inspect(run, job, output->partial, &partial, error), error);
    return EMRIBANK_OK;
}
