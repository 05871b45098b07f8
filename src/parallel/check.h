/* Reading the rows of a file on every rank, and comparing them with their checksums. */
#ifndef PARALLEL_CHECK_H
#define PARALLEL_CHECK_H

#include "store/reader.h"

typedef struct {
    const char *path;
    uint64_t rows;                                        /* from the start of the file */
    void (*review)(void *context, const row_batch *rows); /* may be NULL */
    void *context;
} check_request;

typedef struct {
    uint64_t first_damaged; /* the request's `rows` if there is none */
    uint64_t checksum;      /* of all the rows, if none is damaged */
} check_result;

/* Collective. Damaged rows are a result, not a failure. It obeys a request to stop. */
emribank_status check_rows(const check_request *request, check_result *result,
                           emribank_error *error);

/* Collective. Checks every row of a whole file, and their sum against the checksum it records.
 * Damage is EMRIBANK_INVALID. */
emribank_status check_whole(const check_request *request, uint64_t checksum, emribank_error *error);

#endif
