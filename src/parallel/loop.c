/* The life of an output: found or made, filled, read back, and named. */
#include "parallel/loop.h"

#include "parallel/check.h"
#include "parallel/collective.h"
#include "parallel/estimate.h"
#include "parallel/rounds.h"
#include <inttypes.h>
#include <unistd.h>

/* What the root finds under one of the output's two names. */
typedef struct {
    bool is_this_job;
    file_progress progress;
} finding;

typedef struct {
    const run_state *run;
    const loop_task *task;
    shard_extent extent;
    progress_record record; /* the root's */
} loop_state;

static emribank_status compare_job(const loop_state *loop, const file_reader *file,
                                   emribank_error *error) {
    if (file->identity != layout_identity(loop->task->layout))
        return FAIL(error, EMRIBANK_INVALID, "%s belongs to another job", file->path);
    if (file->shard != loop->extent.shard || file->shards != loop->extent.shards)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s is shard %" PRIu64 "/%" PRIu64 " of this job, not %" PRIu64 "/%" PRIu64,
                    file->path, file->shard, file->shards, loop->extent.shard, loop->extent.shards);
    return EMRIBANK_OK;
}

static emribank_status suggest_force(emribank_status status, emribank_error *error) {
    emribank_error cause = *error;
    return FAIL(error, status, "%s; pass --force to replace it, or choose another output",
                cause.message);
}

/* A file that is not this job's is refused, or under --force passed over. */
static emribank_status inspect(const loop_state *loop, const char *path, bool must_be_whole,
                               finding *found, emribank_error *error) {
    if (!loop->run->options.resume || !path_exists(path))
        return EMRIBANK_OK;
    file_reader *file;
    emribank_status status =
        must_be_whole ? reader_open(path, NULL, &file, error) : reader_open_any(path, &file, error);
    if (status == EMRIBANK_OK)
        status = compare_job(loop, file, error);
    if (status == EMRIBANK_OK)
        *found = (finding){true, file->progress};
    reader_close(file);
    if (status != EMRIBANK_INVALID)
        return status;
    return loop->run->options.force ? EMRIBANK_OK : suggest_force(status, error);
}

static emribank_status find(const loop_state *loop, const char *path, bool must_be_whole,
                            finding *found, emribank_error *error) {
    *found = (finding){0};
    TRY_ROOT(inspect(loop, path, must_be_whole, found, error), error);
    team_broadcast(found, sizeof *found);
    return EMRIBANK_OK;
}

static check_request whole_request(const loop_state *loop, const char *path) {
    return (check_request){path, loop->extent.rows, loop->task->review, loop->task->context};
}

static emribank_status accept_if_whole(const loop_state *loop, bool *is_whole,
                                       emribank_error *error) {
    const char *path = loop->run->output.path;
    finding found;
    TRY(find(loop, path, true, &found, error));
    *is_whole = found.is_this_job;
    if (!*is_whole)
        return EMRIBANK_OK;
    check_request request = whole_request(loop, path);
    if (loop->run->options.force) {
        /* A first pass without the review, which must not see a damaged file's rows as well. */
        emribank_status status = check_whole(&(check_request){path, request.rows, NULL, NULL},
                                             found.progress.checksum, error);
        *is_whole = status == EMRIBANK_OK;
        if (!*is_whole)
            return status == EMRIBANK_INVALID ? EMRIBANK_OK : status;
    }
    emribank_status status = check_whole(&request, found.progress.checksum, error);
    if (status == EMRIBANK_OK)
        report("%s is already whole", path);
    return status == EMRIBANK_INVALID ? suggest_force(status, error) : status;
}

static emribank_status create_partial(const loop_state *loop, emribank_error *error) {
    file_layout layout;
    layout_copy(&layout, loop->task->layout);
    if (!layout_find(&layout, "simd"))
        layout_set_note(&layout, "simd", emribank_simd_name(emribank_simd_active()));
    emribank_status status = partial_create(&loop->run->output, &layout, &loop->extent, error);
    layout_free(&layout);
    return status;
}

static emribank_status open_partial(loop_state *loop, bool exists, emribank_error *error) {
    const output_file *output = &loop->run->output;
    if (!exists)
        TRY(create_partial(loop, error));
    TRY(record_open(output->partial, &loop->record, error));
    return record_reserve(&loop->record, output, error);
}

/* Lowers *rows_done to the rows that really reached the disk. */
static emribank_status confirm_progress(const loop_state *loop, uint64_t *rows_done,
                                        emribank_error *error) {
    const char *path = loop->run->output.partial;
    check_result result;
    TRY(check_rows(&(check_request){path, *rows_done, NULL, NULL}, &result, error));
    if (result.first_damaged < *rows_done)
        report("row %" PRIu64 " of %s did not reach the disk or is damaged", result.first_damaged,
               path);
    *rows_done = result.first_damaged;
    report("resuming %s from row %" PRIu64 " of %" PRIu64, path, *rows_done, loop->extent.rows);
    return EMRIBANK_OK;
}

static emribank_status publish(const loop_state *loop, const check_result *result,
                               emribank_error *error) {
    const output_file *output = &loop->run->output;
    bool is_whole = result->first_damaged == loop->extent.rows;
    file_progress progress = {result->first_damaged, is_whole, is_whole ? result->checksum : 0};
    TRY(record_check_name(&loop->record, error));
    TRY(record_write(&loop->record, &progress, error));
    if (!is_whole)
        return FAIL(error, EMRIBANK_FAILED,
                    "row %" PRIu64 " of %s did not read back as it was written: %s",
                    result->first_damaged, output->partial,
                    disk_is_full(output) ? strerror(ENOSPC)
                                         : "a quota may be used up, or the disk may be failing");
    return output_publish(output, error);
}

static void report_done(const loop_state *loop, uint64_t computed, double seconds) {
    char size[SIZE_TEXT_BYTES], time[DURATION_TEXT_BYTES];
    double bytes = (double)loop->extent.rows * (double)layout_row_bytes(loop->task->layout);
    double rate = (double)computed / seconds;
    report("wrote %s: %" PRIu64 " %s, %s, in %s on %d rank%s (%.*f a second)",
           loop->run->output.path, loop->extent.rows, loop->task->things, format_size(bytes, size),
           format_duration(seconds, time), team_size(), team_size() == 1 ? "" : "s", rate < 10,
           rate);
}

static emribank_status fill(loop_state *loop, const finding *found, uint64_t *rows_done,
                            emribank_error *error) {
    double start = clock_seconds();
    TRY_ROOT(open_partial(loop, found->is_this_job, error), error);
    if (*rows_done > 0)
        TRY(confirm_progress(loop, rows_done, error));
    uint64_t inherited = *rows_done;
    TRY(rounds_run(loop->run, loop->task, &loop->extent, &loop->record, rows_done, error));
    TRY_ROOT(record_check_name(&loop->record, error), error);
    check_request request = whole_request(loop, loop->run->output.partial);
    check_result result;
    TRY(check_rows(&request, &result, error));
    *rows_done = result.first_damaged;
    TRY_ROOT(publish(loop, &result, error), error);
    report_done(loop, loop->extent.rows - inherited, clock_seconds() - start);
    return EMRIBANK_OK;
}

/* Says what is kept for --resume. A run that failed before any work leaves nothing. */
static emribank_status wind_up(const loop_state *loop, emribank_status status, uint64_t rows_done,
                               emribank_error *error) {
    if (rows_done == 0 && !stop_happened()) {
        if (loop->record.path && record_check_name(&loop->record, NULL) == EMRIBANK_OK)
            unlink(loop->record.path);
        return status;
    }
    emribank_error cause = *error;
    return FAIL(error, EMRIBANK_FAILED, "%s; %" PRIu64 " of %" PRIu64 " %s are kept in %s%s",
                cause.message, rows_done, loop->extent.rows, loop->task->things,
                loop->run->output.partial, stop_happened() ? "" : " for --resume");
}

emribank_status loop_run(run_state *run, const loop_task *task, emribank_error *error) {
    TRY_ALL(task->layout->out_of_memory ? FAIL_NO_MEMORY(error) : EMRIBANK_OK, error);
    loop_state loop = {run, task, shard_of(&run->options, task->layout->rows), {0}};
    if (run->options.dry_run)
        return team_agree(team_is_root() ? estimate_task(run, task, error) : EMRIBANK_OK, error);
    bool is_whole;
    TRY(accept_if_whole(&loop, &is_whole, error));
    finding found;
    emribank_status status =
        find(&loop, run->output.partial, false, &found, is_whole ? &(emribank_error){0} : error);
    if (is_whole) {
        /* A forced run of a job that was already whole has been stopped, and is not needed. */
        if (found.is_this_job && team_is_root())
            unlink(run->output.partial);
        return EMRIBANK_OK;
    }
    TRY(status);
    uint64_t rows_done = found.progress.rows_done;
    status = fill(&loop, &found, &rows_done, error);
    if (status != EMRIBANK_OK)
        status = wind_up(&loop, status, rows_done, error);
    record_close(&loop.record);
    return status;
}
