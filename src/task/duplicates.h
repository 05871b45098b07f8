/* Finding the rows that repeat an earlier one, in a table of any length and in bounded memory. */
#ifndef TASK_DUPLICATES_H
#define TASK_DUPLICATES_H

#include <emribank/base.h>

typedef struct {
    uint64_t rows;
    void *context;
    /* Gives a well-mixed hash of each row, on any rank. */
    emribank_status (*read_keys)(void *context, uint64_t first, size_t count, uint64_t *keys,
                                 emribank_error *error);
    /* Called once for each repeat, on some rank. */
    void (*found)(void *context, uint64_t row);
} duplicate_search;

/* Collective. The keys are read once for each four million rows, and the ranks share those passes.
 * It obeys a request to stop. */
emribank_status find_duplicates(const duplicate_search *search, emribank_error *error);

#endif
