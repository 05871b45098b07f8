#include "task/noise_check.h"

#include "parallel/run.h"
#include <math.h>
#include <sys/param.h>

enum { MOST_BLOCKS = 4096, DRY_RUN_BLOCKS = 16, END_BLOCKS = 2 };

static emribank_status widen_by_share(const run_state *run, const noise_check *check,
                                      double *f_low_hz, double *f_high_hz, emribank_error *error) {
    bool is_dry = run->options.dry_run;
    uint64_t rank = (uint64_t)team_rank(), ranks = is_dry ? 1 : (uint64_t)team_size();
    if (rank >= ranks)
        return EMRIBANK_OK;
    shard_extent shard = shard_of(&run->options, check->rows);
    uint64_t start = share_start(shard.rows, rank, ranks);
    uint64_t rows = share_start(shard.rows, rank + 1, ranks) - start;
    uint64_t most = !check->is_file ? END_BLOCKS : is_dry ? DRY_RUN_BLOCKS : MOST_BLOCKS;
    uint64_t blocks = MIN((rows + NOISE_CHECK_BLOCK - 1) / NOISE_CHECK_BLOCK, most);
    size_t count = MIN(rows, NOISE_CHECK_BLOCK);
    /* The blocks are evenly spread, from the first row to the last. */
    for (uint64_t i = 0; i < blocks && !stop_requested(); i++) {
        uint64_t offset = i > 0 ? share_start(rows - count, i, blocks - 1) : 0;
        TRY(check->widen(check->context, shard.first_row + start + offset, count, f_low_hz,
                         f_high_hz, error));
    }
    return EMRIBANK_OK;
}

emribank_status check_noise_covers(const run_state *run, const noise_check *check,
                                   emribank_error *error) {
    double f_low_hz = INFINITY, f_high_hz = 0;
    TRY(agree_or_stop(widen_by_share(run, check, &f_low_hz, &f_high_hz, error), error));
    double greatest[] = {-f_low_hz, f_high_hz};
    team_greatest(greatest, 2);
    return team_agree(emribank_noise_check(check->noise, -greatest[0], greatest[1], error), error);
}
