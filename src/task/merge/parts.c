#include "task/merge/parts.h"

#include "numeric/array.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#define BUFFER_BYTES ((size_t)1 << 20)

static const char *path_of(const part_list *list, const merge_part *part) {
    return list->paths[part->path];
}

static emribank_status describe_parts(part_list *list, emribank_error *error) {
    char first_simd[32] = "";
    for (size_t i = 0; i < list->count; i++) {
        file_reader *file;
        TRY(reader_open(list->paths[i], NULL, &file, error));
        list->parts[i] = (merge_part){.path = i,
                                      .shard = file->shard,
                                      .shards = file->shards,
                                      .identity = file->identity,
                                      .checksum = file->progress.checksum,
                                      .rows = file->layout.rows};
        const char *simd = layout_text(&file->layout, "simd");
        if (i == 0 && simd)
            snprintf(first_simd, sizeof first_simd, "%s", simd);
        list->mixed_simd = list->mixed_simd || (simd && strcmp(simd, first_simd) != 0);
        list->are_shards = list->are_shards || file->shards > 1;
        bool has_rows = file->layout.column_count > 0;
        reader_close(file);
        if (!has_rows)
            return FAIL(error, EMRIBANK_INVALID, "%s is neither a bank nor a shard",
                        list->paths[i]);
    }
    return EMRIBANK_OK;
}

static bool same_job(const merge_part *a, const merge_part *b) {
    return a->identity == b->identity && a->shards == b->shards;
}

/* A shard of the job that most shards belong to, if there is one, by Boyer and Moore's vote. */
static const merge_part *typical_shard(const part_list *list) {
    const merge_part *leader = list->parts;
    size_t lead = 0;
    for (const merge_part *part = list->parts; part < list->parts + list->count; part++) {
        if (part->shards == 1)
            continue;
        if (lead == 0)
            leader = part;
        lead = same_job(leader, part) ? lead + 1 : lead - 1;
    }
    return leader;
}

static emribank_status refuse_foreign(const part_list *list, emribank_error *error) {
    const merge_part *typical = typical_shard(list);
    for (const merge_part *part = list->parts; part < list->parts + list->count; part++) {
        const char *path = path_of(list, part), *other = path_of(list, typical);
        if (part->shards == 1)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s is a whole file, and %s a shard; merge the shards alone first", path,
                        other);
        if (part->identity != typical->identity)
            return FAIL(error, EMRIBANK_INVALID, "%s is foreign: a shard of another job than %s",
                        path, other);
        if (part->shards != typical->shards)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s is foreign: one of %" PRIu64 " shards, where %s is one of %" PRIu64,
                        path, part->shards, other, typical->shards);
    }
    return EMRIBANK_OK;
}

static int by_shard(const void *left, const void *right) {
    const merge_part *a = left, *b = right;
    if (a->shard != b->shard)
        return a->shard < b->shard ? -1 : 1;
    return a->path < b->path ? -1 : a->path > b->path;
}

/* The parts are sorted and distinct. */
static emribank_status refuse_missing(const part_list *list, emribank_error *error) {
    enum { MOST_NAMED = 8 };
    uint64_t shards = list->parts[0].shards, missing = shards - list->count;
    if (missing == 0)
        return EMRIBANK_OK;
    char names[MOST_NAMED * 48] = "";
    size_t present = 0, named = 0, used = 0;
    for (uint64_t shard = 0; shard < shards && named < MOST_NAMED; shard++) {
        if (present < list->count && list->parts[present].shard == shard)
            present++;
        else
            used += (size_t)snprintf(names + used, sizeof names - used, "%s%" PRIu64 "/%" PRIu64,
                                     named++ ? ", " : "", shard, shards);
    }
    return FAIL(error, EMRIBANK_INVALID, "%s %s%s of the job of %s %s missing",
                missing == 1 ? "shard" : "shards", names, missing > named ? " and more" : "",
                path_of(list, list->parts), missing == 1 ? "is" : "are");
}

static emribank_status order_shards(part_list *list, emribank_error *error) {
    TRY(refuse_foreign(list, error));
    qsort(list->parts, list->count, sizeof *list->parts, by_shard);
    for (const merge_part *part = list->parts + 1; part < list->parts + list->count; part++)
        if (part->shard == part[-1].shard)
            return FAIL(error, EMRIBANK_INVALID,
                        "shard %" PRIu64 "/%" PRIu64 " is repeated: %s and %s", part->shard,
                        part->shards, path_of(list, part - 1), path_of(list, part));
    return refuse_missing(list, error);
}

static emribank_status survey(part_list *list, emribank_error *error) {
    TRY(describe_parts(list, error));
    return list->are_shards ? order_shards(list, error) : EMRIBANK_OK;
}

emribank_status parts_open(const char *const *paths, size_t count, part_list *list,
                           emribank_error *error) {
    *list = (part_list){.paths = paths, .count = count};
    list->parts = calloc(count, sizeof *list->parts);
    list->starts = calloc(count, sizeof *list->starts);
    TRY_ALL(list->parts && list->starts ? EMRIBANK_OK : FAIL_NO_MEMORY(error), error);
    TRY_ROOT(survey(list, error), error);
    team_broadcast(list->parts, count * sizeof *list->parts);
    list->are_shards = team_any(list->are_shards);
    list->mixed_simd = team_any(list->mixed_simd);
    for (size_t i = 0; i < count; i++) {
        list->starts[i] = list->rows;
        list->rows += list->parts[i].rows;
    }
    return EMRIBANK_OK;
}

static void close_part(part_list *list) {
    rows_free(&list->buffer);
    reader_close(list->file);
    list->file = NULL;
}

void parts_close(part_list *list) {
    close_part(list);
    free(list->parts);
    free(list->starts);
}

emribank_status parts_select(part_list *list, size_t index, emribank_error *error) {
    if (list->file && list->open_part == index)
        return EMRIBANK_OK;
    close_part(list);
    const merge_part *part = &list->parts[index];
    TRY(reader_open(path_of(list, part), NULL, &list->file, error));
    list->open_part = index;
    if (list->file->identity != part->identity || list->file->progress.checksum != part->checksum)
        return FAIL(error, EMRIBANK_FAILED, "%s changed during the merge", path_of(list, part));
    const file_layout *layout = &list->file->layout;
    return rows_allocate(layout, rows_fitting(layout, BUFFER_BYTES), &list->buffer, error);
}

emribank_status parts_seek(part_list *list, uint64_t row, uint64_t *local_row, size_t *count,
                           emribank_error *error) {
    size_t index = last_start_at(list->starts, list->count, row);
    *local_row = row - list->starts[index];
    *count = MIN(*count, list->parts[index].rows - *local_row);
    return parts_select(list, index, error);
}

emribank_status parts_read(part_list *list, uint64_t row, size_t count, emribank_error *error) {
    uint64_t local_row;
    TRY(parts_seek(list, row, &local_row, &count, error));
    if (count > list->buffer.capacity)
        count = list->buffer.capacity;
    return reader_rows(list->file, local_row, count, &list->buffer, error);
}
