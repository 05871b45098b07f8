/* The schedule, on simulated ranks whose clocks advance by the cost of their rows. */
#include "parallel/schedule.h"
#include "support/check.h"
#include "support/draw.h"

enum { MOST_RANKS = 200 };

typedef struct {
    uint64_t first, end;
    int ranks;
    size_t most_rows;
    double (*cost)(double place, int rank); /* seconds, for a place from 0 to 1 */
} trial;

typedef struct {
    double efficiency;  /* the time spent computing over the time taken */
    double most_lost_s; /* a rank's mean work beyond the first unfinished row, at its worst */
    size_t most_ranges;
    bool is_sound; /* every row was done once, within the limits, and progress was truthful */
} outcome;

static round_result simulate_rank(const trial *run, const schedule *plan, int rank, float *spent,
                                  outcome *seen) {
    row_range share[MAX_SHARE_RANGES];
    size_t ranges = schedule_share(plan, rank, share);
    round_result result = {0};
    for (size_t i = 0; i < ranges; i++) {
        for (uint64_t row = share[i].first;
             row < share[i].first + share[i].count && result.seconds < plan->round_s; row++) {
            result.last_row_cost_s = run->cost((double)row / (double)run->end, rank);
            result.seconds += result.last_row_cost_s;
            result.rows++;
            seen->is_sound &= row >= run->first && row < run->end && spent[row] == 0;
            spent[row] = (float)result.last_row_cost_s;
        }
    }
    seen->is_sound &= result.rows <= run->most_rows;
    return result;
}

static outcome simulate(const trial *run) {
    outcome seen = {.is_sound = true};
    schedule plan;
    float *spent = calloc(run->end + 1, sizeof *spent);
    if (!spent || schedule_start(&plan, run->first, run->end, run->ranks, run->most_rows, NULL)) {
        free(spent);
        return (outcome){0};
    }
    double busy = 0, elapsed = 0, kept = 0;
    for (uint64_t done = run->first; done < run->end && seen.is_sound;) {
        round_result results[MOST_RANKS];
        double longest = 0;
        seen.is_sound &= schedule_deal(&plan, NULL) == EMRIBANK_OK;
        for (int rank = 0; rank < run->ranks; rank++) {
            results[rank] = simulate_rank(run, &plan, rank, spent, &seen);
            busy += results[rank].seconds;
            longest = fmax(longest, results[rank].seconds);
        }
        elapsed += longest;
        if (plan.range_count > seen.most_ranges)
            seen.most_ranges = plan.range_count;
        schedule_settle(&plan, results);
        seen.is_sound &= schedule_first_unfinished(&plan) > done;
        for (; done < schedule_first_unfinished(&plan); done++) {
            seen.is_sound &= spent[done] > 0;
            kept += spent[done];
        }
        seen.most_lost_s = fmax(seen.most_lost_s, (busy - kept) / run->ranks);
    }
    seen.efficiency = busy / (elapsed * run->ranks);
    schedule_free(&plan);
    free(spent);
    return seen;
}

static double even(double place, int rank) {
    (void)place, (void)rank;
    return 1e-3;
}

static double rising(double place, int rank) {
    (void)rank;
    return 1e-4 * pow(1000, place);
}

static double falling(double place, int rank) {
    return rising(1 - place, rank);
}

static double one_dear_stretch(double place, int rank) {
    (void)rank;
    return fabs(place - 0.4) < 0.005 ? 0.2 : 1e-3;
}

static double one_slow_rank(double place, int rank) {
    (void)place;
    return rank == 1 ? 1e-2 : 1e-3;
}

static double (*const costs[])(double, int) = {even, rising, falling, one_dear_stretch,
                                               one_slow_rank};
enum { COSTS = sizeof costs / sizeof costs[0] };

static void every_row_is_done_once(void) {
    draw d = {{1, 2, 3}};
    for (int i = 0; i < draw_cases(300); i++) {
        uint64_t end = (uint64_t)draw_log(&d, 1, 20000);
        trial run = {(uint64_t)draw_uniform(&d, 0, (double)end), end,
                     (int)draw_log(&d, 1, MOST_RANKS), (size_t)draw_log(&d, 1, 30000),
                     costs[draw_index(&d, COSTS)]};
        CU_ASSERT(simulate(&run).is_sound);
    }
}

static void ranks_stay_busy_and_a_kill_costs_under_a_minute(void) {
    for (int ranks = 2; ranks <= 128; ranks *= 4) {
        for (size_t i = 0; i < COSTS; i++) {
            outcome seen = simulate(&(trial){0, 30000 * (uint64_t)ranks, ranks, 25000, costs[i]});
            CU_ASSERT(seen.is_sound);
            CHECK_NEAR(seen.efficiency, 1, 0.1);
            CHECK_NEAR(seen.most_lost_s, 0, 60);
            CHECK_NEAR((double)seen.most_ranges / ranks, 0, MAX_SHARE_RANGES);
        }
    }
}

TEST_MAIN(TEST(every_row_is_done_once), TEST(ranks_stay_busy_and_a_kill_costs_under_a_minute))
