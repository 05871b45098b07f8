#include "parallel/rounds.h"

#include "parallel/collective.h"
#include <math.h>
#include <stdlib.h>

#define BUFFER_BYTES ((size_t)16 << 20)
#define MOST_BATCH_ROWS 1024 /* which stay in the cache until they are hashed */
#define BATCH_S 0.05

typedef struct {
    const loop_task *task;
    const shard_extent *extent;
    collective_file *file;
    schedule plan;
    row_batch buffer, batch;
    round_result *results;
    size_t batch_rows;
} worker;

/* Computes rows of the file into the end of the buffer. */
static emribank_status compute_batch(worker *own, uint64_t first, size_t count,
                                     emribank_error *error) {
    const file_layout *layout = own->task->layout;
    rows_view(layout, &own->buffer, own->buffer.count, &own->batch);
    own->batch.first = own->extent->first_row + first;
    own->batch.count = count;
    TRY(own->task->compute(own->task->context, &own->batch, error));
    rows_checksum(layout, &own->batch, own->batch.checksum);
    own->buffer.count += count;
    return EMRIBANK_OK;
}

/* Batches grow gradually, because the cost of a task's rows is not known beforehand. */
static size_t next_batch_rows(size_t last, double row_cost_s, double round_s) {
    double rows = fmin(BATCH_S, round_s / 8) / fmax(row_cost_s, 1e-9);
    return (size_t)fmax(1, fmin(rows, fmin(4.0 * (double)last, MOST_BATCH_ROWS)));
}

static emribank_status compute_share(worker *own, const row_range *share, size_t ranges,
                                     round_result *result, emribank_error *error) {
    double start = clock_seconds(), now = start;
    for (size_t i = 0; i < ranges; i++) {
        for (uint64_t done = 0; done < share[i].count;) {
            if (stop_requested() || now - start >= own->plan.round_s)
                return EMRIBANK_OK;
            uint64_t left = share[i].count - done;
            size_t count = left < own->batch_rows ? left : own->batch_rows;
            TRY(compute_batch(own, share[i].first + done, count, error));
            double before = now;
            now = clock_seconds();
            done += count;
            *result =
                (round_result){own->buffer.count, now - start, (now - before) / (double)count};
            if (count == own->batch_rows)
                own->batch_rows =
                    next_batch_rows(count, result->last_row_cost_s, own->plan.round_s);
        }
    }
    return EMRIBANK_OK;
}

static emribank_status run_round(worker *own, emribank_error *error) {
    row_range share[MAX_SHARE_RANGES];
    round_result result = {0};
    own->buffer.count = 0;
    emribank_status status = schedule_deal(&own->plan, error);
    if (status == EMRIBANK_OK)
        status = compute_share(own, share, schedule_share(&own->plan, team_rank(), share), &result,
                               error);
    TRY_ALL(status, error);
    TRY(collective_write(own->file, share, &own->buffer, error));
    team_gather(&result, sizeof result, own->results);
    schedule_settle(&own->plan, own->results);
    return EMRIBANK_OK;
}

static emribank_status run_rounds(worker *own, const progress_record *record, uint64_t *rows_done,
                                  emribank_error *error) {
    uint64_t rows = own->extent->rows;
    progress_meter meter = progress_start("computing", own->task->things, *rows_done, rows);
    bool stop = false;
    while (*rows_done < rows && !stop) {
        TRY(run_round(own, error));
        *rows_done = schedule_first_unfinished(&own->plan);
        /* The record may reach the disk before the rows. Resuming checks them, and finds that out.
         */
        TRY_ROOT(record_write(record, &(file_progress){.rows_done = *rows_done}, error), error);
        progress_update(&meter, *rows_done);
        stop = team_any(stop_requested());
    }
    TRY(collective_sync(own->file, error));
    return *rows_done < rows ? stop_now(error) : EMRIBANK_OK;
}

static emribank_status prepare(worker *own, uint64_t first, emribank_error *error) {
    const file_layout *layout = own->task->layout;
    size_t capacity = rows_fitting(layout, BUFFER_BYTES);
    if (capacity > own->extent->rows)
        capacity = own->extent->rows;
    TRY(rows_allocate(layout, capacity, &own->buffer, error));
    own->batch.column = calloc(layout->column_count + 1, sizeof *own->batch.column);
    own->results = calloc((size_t)team_size(), sizeof *own->results);
    if (!own->batch.column || !own->results)
        return FAIL_NO_MEMORY(error);
    return schedule_start(&own->plan, first, own->extent->rows, team_size(), capacity, error);
}

emribank_status rounds_run(const run_state *run, const loop_task *task, const shard_extent *extent,
                           const progress_record *record, uint64_t *rows_done,
                           emribank_error *error) {
    if (*rows_done == extent->rows)
        return EMRIBANK_OK;
    worker own = {.task = task, .extent = extent, .batch_rows = 1};
    emribank_status status = team_verdict(prepare(&own, *rows_done, error), error);
    if (status == EMRIBANK_OK)
        status = collective_open(&run->output, task->layout, &own.file, error);
    if (status == EMRIBANK_OK)
        status = run_rounds(&own, record, rows_done, error);
    progress_end();
    emribank_status closed = collective_close(own.file, status == EMRIBANK_OK ? error : NULL);
    schedule_free(&own.plan);
    rows_free(&own.buffer);
    free(own.batch.column);
    free(own.results);
    return status == EMRIBANK_OK ? closed : status;
}
