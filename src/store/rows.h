/* Consecutive rows of every column, in memory, and their checksums. */
#ifndef STORE_ROWS_H
#define STORE_ROWS_H

#include "store/layout.h"

typedef struct {
    uint64_t first; /* the number of the first row in the whole job, whatever the shard */
    size_t count;
    void **column;      /* by the layout's index: [count] or [count][width] */
    uint64_t *checksum; /* [count]; tasks leave it alone */
    size_t capacity, column_count;
} row_batch;

/* The rows of a job that one of its shards holds. */
typedef struct {
    uint64_t shard, shards, first_row, rows;
} shard_extent;

emribank_status rows_allocate(const file_layout *layout, size_t capacity, row_batch *rows,
                              emribank_error *error);
void rows_free(row_batch *rows);

/* Points `view`, whose `column` is an array of the caller's, at `rows` from `offset` on. */
void rows_view(const file_layout *layout, const row_batch *rows, size_t offset, row_batch *view);

/* How many rows fit in `bytes`, and at least one. */
size_t rows_fitting(const file_layout *layout, size_t bytes);

/* A row's checksum starts as its number. Each of its cells in turn is then hashed with XXH3, seeded
 * by the value so far. A file's checksum is the sum of those of its rows. */
void rows_checksum(const file_layout *layout, const row_batch *rows, uint64_t *checksums);

/* The index of the first row that does not match its checksum, or rows->count. */
size_t rows_first_damaged(const file_layout *layout, const row_batch *rows);

#endif
