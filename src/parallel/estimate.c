#include "parallel/estimate.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

enum { PLACES = 16, MOST_BATCH_ROWS = 1024 };
#define TIMING_S 0.8

/* Assumptions behind the suggestion, which docs/commands.md states. */
#define CORE_S_PER_BYTE 1e-9 /* to hash, write and read back */
#define CORES_A_NODE 64
#define MOST_NODES 256
#define NODE_BYTES_PER_S 5e8
#define MOST_BYTES_PER_S 1e10

static double processor_seconds(void) {
    return (double)clock() / CLOCKS_PER_SEC;
}

/* Times ever longer batches from `first`. Only the last counts, since the others warm caches. */
static emribank_status time_place(const loop_task *task, row_batch *rows, uint64_t first,
                                  uint64_t end, double *row_cost_s, emribank_error *error) {
    for (size_t count = 1;; count *= 4) {
        rows->first = first;
        rows->count =
            (size_t)fmin(fmin((double)count, (double)rows->capacity), (double)(end - first));
        double start = processor_seconds();
        TRY(task->compute(task->context, rows, error));
        double seconds = processor_seconds() - start;
        *row_cost_s = seconds / (double)rows->count;
        first += rows->count;
        if (first == end || count >= rows->capacity || 5 * seconds > TIMING_S / PLACES)
            return EMRIBANK_OK;
    }
}

emribank_status estimate_row_cost(const loop_task *task, uint64_t first, uint64_t end,
                                  double *seconds, emribank_error *error) {
    size_t capacity = rows_fitting(task->layout, (size_t)16 << 20);
    row_batch rows;
    TRY(rows_allocate(task->layout, capacity < MOST_BATCH_ROWS ? capacity : MOST_BATCH_ROWS, &rows,
                      error));
    emribank_status status = EMRIBANK_OK;
    double start = processor_seconds(), sum = 0;
    int timed = 0;
    for (; first < end && timed < PLACES && processor_seconds() - start < 2 * TIMING_S; timed++) {
        /* Steps of the golden ratio spread the places evenly, however early the time runs out. */
        double place = fmod(0.5 + 0.6180339887498949 * timed, 1), cost = 0;
        status = time_place(task, &rows, first + (uint64_t)(place * (double)(end - first)), end,
                            &cost, error);
        if (status != EMRIBANK_OK)
            break;
        sum += cost;
    }
    rows_free(&rows);
    *seconds = timed ? sum / timed : 0;
    return status;
}

static void print_suggestion(double core_seconds, double bytes) {
    /* A rank for each ten minutes of work, and then a node for each hour. */
    double ranks = fmin(fmax(ceil(core_seconds / 600), 1), CORES_A_NODE);
    double nodes = fmin(fmax(ceil(core_seconds / (3600.0 * CORES_A_NODE)), 1), MOST_NODES);
    double writing = bytes / fmin(nodes * NODE_BYTES_PER_S, MOST_BYTES_PER_S);
    double seconds = fmax(core_seconds / (ranks * nodes), writing);
    double minutes = 5 * ceil((2 * seconds / 60 + 5) / 5);
    char text[DURATION_TEXT_BYTES];
    printf("wall time: about %s on %.0f rank%s\n", format_duration(seconds, text), ranks * nodes,
           ranks * nodes > 1 ? "s" : "");
    printf("suggested: --nodes=%.0f --ntasks-per-node=%.0f --time=%02.0f:%02.0f:00\n", nodes, ranks,
           floor(minutes / 60), fmod(minutes, 60));
}

static void print_estimate(const run_state *run, const file_layout *layout, uint64_t rows,
                           double core_seconds) {
    enum { METADATA_BYTES = 16384 };
    char size[SIZE_TEXT_BYTES];
    double bytes = (double)rows * (double)layout_row_bytes(layout) + METADATA_BYTES;
    core_seconds += bytes * CORE_S_PER_BYTE;
    if (run->options.output)
        printf("output: %s\n", run->output.path);
    printf("rows: %" PRIu64 "\n", rows);
    printf("file size: %s\n", format_size(bytes, size));
    printf("core-hours: %.3g\n", core_seconds / 3600);
    print_suggestion(core_seconds, bytes);
    emribank_error lack;
    if (run->options.output &&
        output_check_room(&run->output, (uint64_t)fmin(bytes, 0x1p63), &lack) != EMRIBANK_OK)
        report_warning("%s", lack.message);
}

void loop_print_estimate(const run_state *run, const file_layout *layout, double core_seconds) {
    if (team_is_root())
        print_estimate(run, layout, shard_of(&run->options, layout->rows).rows,
                       core_seconds / (double)run->options.shards);
}

emribank_status estimate_task(const run_state *run, const loop_task *task, emribank_error *error) {
    shard_extent extent = shard_of(&run->options, task->layout->rows);
    double cost;
    TRY(estimate_row_cost(task, extent.first_row, extent.first_row + extent.rows, &cost, error));
    print_estimate(run, task->layout, extent.rows,
                   task->setup_seconds + cost * (double)extent.rows);
    return EMRIBANK_OK;
}
