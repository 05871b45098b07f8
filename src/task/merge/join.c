/* Every rank keeps one bit for each row of the inputs. */
#include "task/merge/join.h"

#include "numeric/array.h"
#include "parallel/check.h"
#include "parallel/loop.h"
#include "task/duplicates.h"
#include "task/flags.h"
#include "task/merge/join_layout.h"
#include <inttypes.h>
#include <stdlib.h>

enum { WORD_BITS = 64, BLOCK_WORDS = 64, BLOCK_ROWS = WORD_BITS * BLOCK_WORDS };

typedef struct {
    part_list *list;
    unsigned drop_flags;
    uint64_t *dropped;     /* a bit a row */
    uint64_t *kept_before; /* for each block of rows */
    size_t blocks;
    uint64_t start; /* of the part being checked, less its own first row */
    bank_settings settings;
    file_layout layout;
    flag_tally flags;
} join_task;

static bool is_dropped(const join_task *task, uint64_t row) {
    return task->dropped[row / WORD_BITS] >> row % WORD_BITS & 1;
}

static void drop_row(void *context, uint64_t row) {
    join_task *task = context;
    task->dropped[row / WORD_BITS] |= UINT64_C(1) << row % WORD_BITS;
}

static void drop_flagged(void *context, const row_batch *rows) {
    join_task *task = context;
    const uint8_t *flags = rows->column[BANK_FLAGS];
    for (size_t i = 0; i < rows->count; i++)
        if (flags[i] & task->drop_flags)
            drop_row(task, task->start + rows->first + i);
}

/* Collective. Pools what the ranks have dropped, and returns how many rows are left. */
static uint64_t count_kept(join_task *task) {
    team_union(task->dropped, task->blocks * BLOCK_WORDS);
    uint64_t dropped = 0;
    for (size_t block = 0; block < task->blocks; block++) {
        task->kept_before[block] = block * BLOCK_ROWS - dropped;
        for (size_t i = 0; i < BLOCK_WORDS; i++)
            dropped += (uint64_t)__builtin_popcountll(task->dropped[block * BLOCK_WORDS + i]);
    }
    return task->list->rows - dropped;
}

/* A row that is dropped is no original, so its key is made one that no other row has. */
static emribank_status read_hashes(void *context, uint64_t first, size_t count, uint64_t *keys,
                                   emribank_error *error) {
    join_task *task = context;
    for (size_t done = 0, step; done < count; done += step) {
        uint64_t local_row;
        step = count - done;
        TRY(parts_seek(task->list, first + done, &local_row, &step, error));
        TRY(reader_column_unchecked(task->list->file, BANK_HASH, local_row, step, keys + done,
                                    error));
    }
    for (size_t i = 0; task->drop_flags && i < count; i++)
        if (is_dropped(task, first + i))
            keys[i] = (first + i) * UINT64_C(0x9e3779b97f4a7c15);
    return EMRIBANK_OK;
}

static emribank_status choose_rows(join_task *task, uint64_t *kept, emribank_error *error) {
    const part_list *list = task->list;
    task->blocks = list->rows / BLOCK_ROWS + 1;
    task->dropped = calloc(task->blocks, BLOCK_WORDS * sizeof *task->dropped);
    task->kept_before = calloc(task->blocks, sizeof *task->kept_before);
    TRY_ALL(task->dropped && task->kept_before ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    for (const merge_part *part = list->parts; part < list->parts + list->count; part++) {
        task->start = list->are_shards ? 0 : list->starts[part - list->parts];
        check_request request = {list->paths[part->path], part->rows, drop_flagged, task};
        TRY(check_whole(&request, part->checksum, error));
    }
    uint64_t unflagged = count_kept(task);
    TRY(find_duplicates(&(duplicate_search){list->rows, task, read_hashes, drop_row}, error));
    *kept = count_kept(task);
    report("of %" PRIu64 " rows, %" PRIu64 " are dropped as duplicates and %" PRIu64 " as flagged",
           list->rows, unflagged - *kept, list->rows - unflagged);
    return *kept ? EMRIBANK_OK : FAIL(error, EMRIBANK_INVALID, "no row would be left");
}

/* The row of the inputs that becomes row `index`. */
static uint64_t source_row(const join_task *task, uint64_t index) {
    size_t block = last_start_at(task->kept_before, task->blocks, index);
    uint64_t row = block * BLOCK_ROWS;
    for (uint64_t kept = task->kept_before[block]; kept < index || is_dropped(task, row); row++)
        kept += !is_dropped(task, row);
    return row;
}

/* A shorter series is padded with zeros, which leave its values as they are. */
static void copy_row(const file_layout *to_layout, const row_batch *to, size_t to_row,
                     const file_layout *from_layout, const row_batch *from, size_t from_row) {
    for (size_t i = 0; i < BANK_COLUMNS; i++) {
        size_t room = column_cell_bytes(&to_layout->columns[i]);
        size_t bytes = column_cell_bytes(&from_layout->columns[i]);
        char *cell = (char *)to->column[i] + to_row * room;
        memcpy(cell, (const char *)from->column[i] + from_row * bytes, bytes);
        memset(cell + bytes, 0, room - bytes);
    }
}

static emribank_status copy_kept(void *context, const row_batch *rows, emribank_error *error) {
    const join_task *task = context;
    const row_batch *read = &task->list->buffer;
    uint64_t row = source_row(task, rows->first);
    uint64_t end = source_row(task, rows->first + rows->count - 1) + 1;
    for (size_t done = 0; done < rows->count; row += read->count) {
        while (is_dropped(task, row))
            row++;
        TRY(parts_read(task->list, row, end - row, error));
        for (size_t i = 0; i < read->count; i++)
            if (!is_dropped(task, row + i))
                copy_row(&task->layout, rows, done++, &task->list->file->layout, read, i);
    }
    return EMRIBANK_OK;
}

static void count_flags(void *context, const row_batch *rows) {
    join_task *task = context;
    flags_count(&task->flags, rows->column[BANK_FLAGS], rows->count);
}

static emribank_status join(run_state *run, join_task *task, emribank_error *error) {
    TRY_ALL(join_layout(task->list, task->drop_flags, &task->settings, &task->layout, error),
            error);
    TRY(choose_rows(task, &task->layout.rows, error));
    loop_task loop = {.layout = &task->layout,
                      .things = "templates",
                      .context = task,
                      .compute = copy_kept,
                      .review = count_flags};
    TRY(loop_run(run, &loop, error));
    if (!run->options.dry_run)
        flags_report(&task->flags, &task->settings.model);
    return EMRIBANK_OK;
}

emribank_status join_banks(run_state *run, part_list *list, unsigned drop_flags,
                           emribank_error *error) {
    join_task task = {.list = list, .drop_flags = drop_flags};
    emribank_status status = join(run, &task, error);
    layout_free(&task.layout);
    free(task.dropped);
    free(task.kept_before);
    return status;
}
