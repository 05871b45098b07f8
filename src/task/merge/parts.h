/* The files that a merge reads, as one long table. */
#ifndef TASK_MERGE_PARTS_H
#define TASK_MERGE_PARTS_H

#include "parallel/run.h"
#include "store/reader.h"

typedef struct {
    size_t path; /* its index among the paths */
    uint64_t shard, shards, identity, checksum;
    uint64_t rows;
} merge_part;

typedef struct {
    const char *const *paths;
    merge_part *parts; /* in the order of their rows */
    uint64_t *starts;  /* the rows before each */
    size_t count;
    uint64_t rows;
    bool are_shards;   /* all the shards of one job */
    bool mixed_simd;   /* they were not all computed on one vector width */
    file_reader *file; /* the one part that is open, and a buffer for its rows */
    size_t open_part;
    row_batch buffer;
} part_list;

/* Collective. Refuses by name a part that is unfinished or cannot be read, and among shards one
 * that is missing, repeated or foreign. Close the list even if this fails. */
emribank_status parts_open(const char *const *paths, size_t count, part_list *list,
                           emribank_error *error);
void parts_close(part_list *list);

/* Makes list->file that part. */
emribank_status parts_select(part_list *list, size_t index, emribank_error *error);

/* Selects the part that holds `row`. Gives the row's number there, and lowers *count to what that
 * part has from there on. */
emribank_status parts_seek(part_list *list, uint64_t row, uint64_t *local_row, size_t *count,
                           emribank_error *error);

/* Reads and checks at least one row, and at most `count`, into list->buffer. */
emribank_status parts_read(part_list *list, uint64_t row, size_t count, emribank_error *error);

#endif
