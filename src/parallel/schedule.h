/* Which rank computes which rows.
 *
 * Work goes in rounds of a set length. Each rank is dealt a little more than it should manage, by
 * its measured speed and the cost of the rows, and hands back what is left when the time is up. So
 * no rank waits for a slow one, or for one with dear rows. The lowest rows are always dealt first,
 * which keeps the finished rows close to one run from the start, and a single number enough to
 * resume from.
 *
 * Every rank keeps the same schedule. Its size depends on the number of ranks alone. */
#ifndef PARALLEL_SCHEDULE_H
#define PARALLEL_SCHEDULE_H

#include <emribank/base.h>

enum { MAX_SHARE_RANGES = 8 };

typedef struct {
    uint64_t first, count;
    double row_cost_s;
    int rank; /* to which it is dealt, or -1 */
} row_range;

typedef struct {
    int ranks;
    size_t most_rows; /* that a rank can hold */
    uint64_t end;
    row_range *ranges; /* the unfinished rows, in rising order */
    size_t range_count;
    double *speeds;    /* of the ranks, with a mean of 1; costs are for that speed */
    double row_cost_s; /* the mean of the last round */
    double round_s;    /* the length of the round that was dealt last */
} schedule;

/* What a rank did with its ranges, which it takes in rising order. */
typedef struct {
    uint64_t rows;
    double seconds, last_row_cost_s;
} round_result;

emribank_status schedule_start(schedule *plan, uint64_t first, uint64_t end, int ranks,
                               size_t most_rows, emribank_error *error);
void schedule_free(schedule *plan);

emribank_status schedule_deal(schedule *plan, emribank_error *error);

/* Copies the ranges dealt to a rank, and returns how many there are. */
size_t schedule_share(const schedule *plan, int rank, row_range share[MAX_SHARE_RANGES]);

/* Ends a round, given every rank's result. */
void schedule_settle(schedule *plan, const round_result *results);

/* Every row below this one is finished. */
uint64_t schedule_first_unfinished(const schedule *plan);

#endif
