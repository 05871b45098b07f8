#include "task/merge/merge.h"

#include "parallel/loop.h"
#include "task/flags.h"
#include "task/merge/join.h"

typedef struct {
    part_list *list;
    file_layout layout;
    bool is_bank;
    bank_settings settings;
    flag_tally flags;
} copy_task;

static bool same_cells(const file_layout *a, const file_layout *b) {
    bool same = a->column_count == b->column_count;
    for (size_t i = 0; same && i < a->column_count; i++)
        same = column_cell_bytes(&a->columns[i]) == column_cell_bytes(&b->columns[i]);
    return same;
}

static emribank_status copy_rows(void *context, const row_batch *rows, emribank_error *error) {
    const copy_task *task = context;
    const row_batch *read = &task->list->buffer;
    for (size_t done = 0; done < rows->count; done += read->count) {
        TRY(parts_read(task->list, rows->first + done, rows->count - done, error));
        if (!same_cells(&task->layout, &task->list->file->layout))
            return FAIL(error, EMRIBANK_INVALID, "%s has other columns than the first shard",
                        task->list->file->path);
        for (size_t i = 0; i < task->layout.column_count; i++) {
            size_t bytes = column_cell_bytes(&task->layout.columns[i]);
            memcpy((char *)rows->column[i] + done * bytes, read->column[i], read->count * bytes);
        }
    }
    return EMRIBANK_OK;
}

static void count_flags(void *context, const row_batch *rows) {
    copy_task *task = context;
    if (task->is_bank)
        flags_count(&task->flags, rows->column[BANK_FLAGS], rows->count);
}

static emribank_status prepare_copy(copy_task *task, emribank_error *error) {
    TRY(parts_select(task->list, 0, error));
    const file_reader *first = task->list->file;
    layout_copy(&task->layout, &first->layout);
    task->layout.rows = task->list->rows;
    if (task->list->mixed_simd) {
        layout_set_note(&task->layout, "simd", "mixed");
        report("note: the shards were computed on different vector widths, so the last digits may "
               "differ from one run's; set EMRIBANK_SIMD to avoid that");
    }
    task->is_bank = strcmp(first->kind, "bank") == 0;
    return task->is_bank ? bank_read_settings(first, &task->settings, error) : EMRIBANK_OK;
}

/* Copies the rows as they are, under the attributes of the first part. */
static emribank_status copy_parts(run_state *run, part_list *list, emribank_error *error) {
    copy_task task = {.list = list};
    emribank_status status = team_agree(prepare_copy(&task, error), error);
    loop_task loop = {.layout = &task.layout,
                      .things = task.is_bank ? "templates" : "rows",
                      .context = &task,
                      .compute = copy_rows,
                      .review = count_flags};
    if (status == EMRIBANK_OK)
        status = loop_run(run, &loop, error);
    if (status == EMRIBANK_OK && task.is_bank && !run->options.dry_run)
        flags_report(&task.flags, &task.settings.model);
    layout_free(&task.layout);
    return status;
}

emribank_status merge_files(run_state *run, const char *const *paths, size_t count,
                            unsigned drop_flags, emribank_error *error) {
    part_list list;
    emribank_status status = parts_open(paths, count, &list, error);
    /* One file alone is the only shard of its job. */
    if (status == EMRIBANK_OK)
        status = (list.are_shards || count == 1) && !drop_flags
                     ? copy_parts(run, &list, error)
                     : join_banks(run, &list, drop_flags, error);
    parts_close(&list);
    return status;
}
