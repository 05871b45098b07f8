#include "parallel/schedule.h"

#include "numeric/error.h"
#include <math.h>
#include <stdlib.h>

#define FIRST_GUESS_S 1e-6
#define CHEAPEST_ROW_S 1e-9
#define BLAME 0.5
#define MOST_SURPRISE 4.0
#define LEAST_SPEED 0.01
#define SURPLUS 1.5 /* of the work dealt over the length of a round */

/* A round lasts a second unless its rows fill the memory sooner, or are so dear that the wait for
 * the last of them would count. */
#define ROUND_S 1.0
#define SHORTEST_ROUND_S 0.01
#define LONGEST_ROUND_S 20.0
#define LEAST_ROWS_A_ROUND 20

emribank_status schedule_start(schedule *plan, uint64_t first, uint64_t end, int ranks,
                               size_t most_rows, emribank_error *error) {
    *plan = (schedule){.ranks = ranks, .most_rows = most_rows, .end = end};
    plan->row_cost_s = FIRST_GUESS_S;
    plan->ranges = malloc(sizeof *plan->ranges);
    plan->speeds = malloc((size_t)ranks * sizeof *plan->speeds);
    if (!plan->ranges || !plan->speeds) {
        schedule_free(plan);
        return FAIL_NO_MEMORY(error);
    }
    for (int rank = 0; rank < ranks; rank++)
        plan->speeds[rank] = 1;
    plan->ranges[0] = (row_range){first, end - first, FIRST_GUESS_S, -1};
    plan->range_count = first < end;
    return EMRIBANK_OK;
}

void schedule_free(schedule *plan) {
    free(plan->ranges);
    free(plan->speeds);
    *plan = (schedule){0};
}

/* Sets the round's length, and returns the seconds of work to deal to each rank. */
static double size_round(schedule *plan) {
    double left_s = 0;
    for (size_t i = 0; i < plan->range_count; i++)
        left_s += (double)plan->ranges[i].count * plan->ranges[i].row_cost_s;
    double length = fmin(fmax(ROUND_S, LEAST_ROWS_A_ROUND * plan->row_cost_s), LONGEST_ROUND_S);
    double fastest = 1;
    for (int rank = 0; rank < plan->ranks; rank++)
        fastest = fmax(fastest, plan->speeds[rank]);
    length = fmin(length, (double)plan->most_rows * plan->row_cost_s / (SURPLUS * fastest));
    double even_share = left_s / plan->ranks;
    if (even_share <= SURPLUS * length) {
        plan->round_s = fmax(1.05 * even_share, SHORTEST_ROUND_S);
        return even_share;
    }
    plan->round_s = fmax(length, SHORTEST_ROUND_S);
    return SURPLUS * length;
}

emribank_status schedule_deal(schedule *plan, emribank_error *error) {
    /* Each rank splits at most one range. */
    row_range *dealt = malloc((plan->range_count + (size_t)plan->ranks) * sizeof *dealt);
    if (!dealt)
        return FAIL_NO_MEMORY(error);
    double budget_s = size_round(plan);
    size_t count = 0, next = 0;
    for (int rank = 0; rank < plan->ranks; rank++) {
        double seconds = budget_s * plan->speeds[rank];
        uint64_t room = plan->most_rows;
        for (int held = 0; held < MAX_SHARE_RANGES && next < plan->range_count; held++) {
            row_range *range = &plan->ranges[next];
            double affordable = fmin(ceil(seconds / range->row_cost_s), (double)room);
            uint64_t rows = (uint64_t)fmin(fmax(affordable, 1), (double)range->count);
            dealt[count++] = (row_range){range->first, rows, range->row_cost_s, rank};
            range->first += rows;
            range->count -= rows;
            seconds -= (double)rows * range->row_cost_s;
            room -= rows;
            next += range->count == 0;
            if (range->count > 0 || room == 0 || seconds <= 0)
                break;
        }
    }
    while (next < plan->range_count)
        dealt[count++] = plan->ranges[next++];
    free(plan->ranges);
    plan->ranges = dealt;
    plan->range_count = count;
    return EMRIBANK_OK;
}

size_t schedule_share(const schedule *plan, int rank, row_range share[MAX_SHARE_RANGES]) {
    size_t count = 0;
    for (size_t i = 0; i < plan->range_count; i++)
        if (plan->ranges[i].rank == rank)
            share[count++] = plan->ranges[i];
    return count;
}

/* What the rows that a rank did were expected to cost. *next is its first range, and moves on. */
static double expected_seconds(const schedule *plan, int rank, uint64_t rows, size_t *next) {
    double seconds = 0;
    for (; *next < plan->range_count && plan->ranges[*next].rank == rank; ++*next) {
        const row_range *range = &plan->ranges[*next];
        uint64_t finished = rows < range->count ? rows : range->count;
        seconds += (double)finished * range->row_cost_s;
        rows -= finished;
    }
    return seconds;
}

/* A rank that was late may be slow or may have had dear rows. Its speed takes a share of the blame,
 * so only a lasting difference moves it far. */
static void update_speeds(schedule *plan, const round_result *results) {
    double expected = 0, actual = 0, sum = 0;
    size_t next = 0;
    for (int rank = 0; rank < plan->ranks; rank++) {
        expected += expected_seconds(plan, rank, results[rank].rows, &next);
        actual += results[rank].seconds * plan->speeds[rank];
    }
    next = 0;
    for (int rank = 0; rank < plan->ranks; rank++) {
        double due = expected_seconds(plan, rank, results[rank].rows, &next) * actual;
        double taken = results[rank].seconds * plan->speeds[rank] * expected;
        if (taken > 0)
            plan->speeds[rank] *=
                pow(fmin(fmax(due / taken, 1 / MOST_SURPRISE), MOST_SURPRISE), BLAME);
        plan->speeds[rank] = fmax(plan->speeds[rank], LEAST_SPEED);
        sum += plan->speeds[rank];
    }
    for (int rank = 0; rank < plan->ranks; rank++)
        plan->speeds[rank] *= plan->ranks / sum;
}

static void update_mean_cost(schedule *plan, const round_result *results) {
    double seconds = 0, rows = 0;
    for (int rank = 0; rank < plan->ranks; rank++) {
        seconds += results[rank].seconds * plan->speeds[rank];
        rows += (double)results[rank].rows;
    }
    if (rows > 0)
        plan->row_cost_s = fmax(seconds / rows, CHEAPEST_ROW_S);
}

void schedule_settle(schedule *plan, const round_result *results) {
    update_speeds(plan, results);
    update_mean_cost(plan, results);
    size_t kept = 0;
    int rank = -1;
    uint64_t done = 0;
    for (size_t i = 0; i < plan->range_count; i++) {
        row_range range = plan->ranges[i];
        if (range.rank != rank)
            done = range.rank < 0 ? 0 : results[range.rank].rows;
        rank = range.rank;
        uint64_t finished = done < range.count ? done : range.count;
        done -= finished;
        range.first += finished;
        range.count -= finished;
        range.rank = -1;
        /* The rows next to a rank's last ones probably cost the same. */
        if (finished > 0)
            range.row_cost_s =
                fmax(results[rank].last_row_cost_s * plan->speeds[rank], CHEAPEST_ROW_S);
        if (rank < 0 && i + 1 == plan->range_count)
            range.row_cost_s = plan->row_cost_s;
        if (range.count > 0)
            plan->ranges[kept++] = range;
    }
    plan->range_count = kept;
}

uint64_t schedule_first_unfinished(const schedule *plan) {
    return plan->range_count ? plan->ranges[0].first : plan->end;
}
