#include "task/merge/join_layout.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

#define MOST_JOBS_BYTES (1 << 20)

static emribank_status widen(bank_settings *all, const bank_settings *one, const char *first_path,
                             const char *path, emribank_error *error) {
    char ours[MODEL_TEXT_BYTES], theirs[MODEL_TEXT_BYTES];
    if (strcmp(model_spec_text(&all->model, ours), model_spec_text(&one->model, theirs)) != 0)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s has the model %.200s, but %s has %.200s; to convert it, give it to a job "
                    "as `points`",
                    path, theirs, first_path, ours);
    all->band.duration_s = fmax(all->band.duration_s, one->band.duration_s);
    all->band.f_min_hz = fmin(all->band.f_min_hz, one->band.f_min_hz);
    all->band.f_max_hz = fmax(all->band.f_max_hz, one->band.f_max_hz);
    all->band.tolerance_rad = fmax(all->band.tolerance_rad, one->band.tolerance_rad);
    if (one->terms > all->terms)
        all->terms = one->terms;
    if (one->amplitude_terms > all->amplitude_terms)
        all->amplitude_terms = one->amplitude_terms;
    return EMRIBANK_OK;
}

static void keep_shared(file_layout *shared, const file_layout *other) {
    for (size_t i = shared->item_count; i-- > 0;) {
        const layout_item *a = &shared->items[i], *b = layout_find(other, a->name);
        if (!b || a->type != b->type || layout_item_bytes(a) != layout_item_bytes(b) ||
            memcmp(a->values, b->values, layout_item_bytes(a)) != 0)
            layout_remove(shared, a->name);
    }
}

static emribank_status visit_parts(part_list *list, bank_settings *settings, file_layout *shared,
                                   FILE *jobs, emribank_error *error) {
    for (size_t i = 0; i < list->count; i++) {
        TRY(parts_select(list, i, error));
        const file_reader *file = list->file;
        if (strcmp(file->kind, "bank") != 0)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s is a %s file; only banks can be joined or lose their flagged rows",
                        file->path, file->kind);
        bank_settings own;
        TRY(bank_read_settings(file, &own, error));
        if (i == 0) {
            *settings = own;
            layout_copy(shared, &file->layout);
        }
        TRY(widen(settings, &own, list->paths[list->parts[0].path], file->path, error));
        keep_shared(shared, &file->layout);
        const char *job = layout_text(&file->layout, "job");
        if (job && ftell(jobs) < MOST_JOBS_BYTES)
            fprintf(jobs, "%s# The job of part %zu of %zu\n%s", i ? "\n" : "", i + 1, list->count,
                    job);
    }
    return EMRIBANK_OK;
}

static void add_origin(file_layout *layout, const part_list *list, unsigned drop_flags,
                       file_layout *shared, const char *jobs) {
    /* These describe the rows of one job, which the result no longer has. */
    static const char *const stale[] = {"shape", "identity", "job_identity"};
    for (size_t i = 0; i < sizeof stale / sizeof stale[0]; i++)
        layout_remove(shared, stale[i]);
    layout_set_note(layout, "simd", "mixed");
    layout_set_note(layout, "job", jobs);
    for (size_t i = 0; i < shared->item_count; i++) {
        const char *name = shared->items[i].name;
        if (!layout_find(layout, name) || strcmp(name, "simd") == 0 || strcmp(name, "job") == 0)
            layout_set_item(layout, &shared->items[i]);
    }
    uint64_t inputs = 0;
    for (size_t i = 0; i < list->count; i++)
        inputs = XXH3_64bits_withSeed(&list->parts[i].checksum, sizeof inputs, inputs);
    layout_set_hash(layout, "joined_checksum", inputs);
    layout_set_integer(layout, "joined_files", (int64_t)list->count);
    layout_set_integer(layout, "dropped_flags", drop_flags);
    layout->out_of_memory = layout->out_of_memory || shared->out_of_memory;
}

emribank_status join_layout(part_list *list, unsigned drop_flags, bank_settings *settings,
                            file_layout *layout, emribank_error *error) {
    char *text = NULL;
    size_t length;
    FILE *jobs = open_memstream(&text, &length);
    if (!jobs)
        return FAIL_NO_MEMORY(error);
    file_layout shared = {0};
    emribank_status status = visit_parts(list, settings, &shared, jobs, error);
    if (fclose(jobs) != 0 && status == EMRIBANK_OK)
        status = FAIL_NO_MEMORY(error);
    if (status == EMRIBANK_OK)
        status = bank_layout(layout, settings, 0, error);
    if (status == EMRIBANK_OK)
        add_origin(layout, list, drop_flags, &shared, text);
    layout_free(&shared);
    free(text);
    return status;
}
