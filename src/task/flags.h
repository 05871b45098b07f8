/* Counting the flagged rows of a bank, and saying what to do about them. */
#ifndef TASK_FLAGS_H
#define TASK_FLAGS_H

#include "store/bank.h"

enum { FLAG_BITS = 3 };

typedef struct {
    uint64_t rows[FLAG_BITS];
} flag_tally;

void flags_count(flag_tally *tally, const uint8_t *flags, size_t count);

/* What bit 0, 1 or 2 means, and its remedy. */
const char *flag_meaning(int bit);
const char *flag_advice(int bit, const model_spec *model);

/* Collective. Adds up the ranks' tallies and reports them. */
void flags_report(flag_tally *tally, const model_spec *model);

#endif
