/* Reading any of our files, on one rank and without MPI.
 *
 * A missing, foreign, unfinished or damaged file is EMRIBANK_INVALID, with a message that names it.
 * Nothing is handed over unless it matches its checksum. */
#ifndef STORE_READER_H
#define STORE_READER_H

#include "store/rows.h"

/* How far the rows of a file have come. */
typedef struct {
    uint64_t rows_done;
    bool is_whole;     /* every row is written and was read back */
    uint64_t checksum; /* of a whole file */
} file_progress;

/* A dataset that a file_writer wrote in pieces. */
typedef struct {
    layout_column column;
    uint64_t length, checksum;
    bool is_checked;
} file_series;

typedef struct {
    char *path;
    const char *kind;
    file_layout layout; /* `rows` are those in this file */
    /* A shard holds the rows from first_row of a job of job_rows; any other file is shard 0 of 1.
     */
    uint64_t shard, shards, first_row, job_rows;
    uint64_t identity;
    file_progress progress;
    file_series *series;
    size_t series_count;
    struct reader_handles *handles;
} file_reader;

/* Opens a whole file of the given kind, or of any kind if that is NULL. */
emribank_status reader_open(const char *path, const char *kind, file_reader **file,
                            emribank_error *error);
/* Opens a file even if it is unfinished. */
emribank_status reader_open_any(const char *path, file_reader **result, emribank_error *error);
void reader_close(file_reader *file);

/* Reads rows, counted from the start of this file, into a batch made for its layout. */
emribank_status reader_rows(file_reader *file, uint64_t first, size_t count, row_batch *rows,
                            emribank_error *error);
/* The same, but the caller compares the checksums. */
emribank_status reader_rows_unchecked(file_reader *file, uint64_t first, size_t count,
                                      row_batch *rows, emribank_error *error);

/* One column alone, which cannot be checked. */
emribank_status reader_column_unchecked(file_reader *file, size_t column, uint64_t first,
                                        size_t count, void *values, emribank_error *error);

/* NULL if there is no series of that name. */
const file_series *reader_find_series(const file_reader *file, const char *name);

/* Reads entries of a series in its own type. The first read checks the whole series. */
emribank_status reader_series(file_reader *file, const char *name, uint64_t first, size_t count,
                              void *values, emribank_error *error);

#endif
