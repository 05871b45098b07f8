/* Refusing a noise curve that is too narrow for a task's rows, before any is written. */
#ifndef TASK_NOISE_CHECK_H
#define TASK_NOISE_CHECK_H

#include "parallel/run.h"
#include <emribank/noise.h>

typedef struct {
    uint64_t rows; /* of the whole job */
    const emribank_noise *noise;
    bool is_file; /* a built-in curve is so wide that the first and last rows are enough */
    void *context;
    /* Widens the band to the frequencies that up to NOISE_CHECK_BLOCK rows need, unless the curve
     * plainly covers them. Not collective. */
    emribank_status (*widen)(void *context, uint64_t first, size_t count, double *f_low_hz,
                             double *f_high_hz, emribank_error *error);
} noise_check;

enum { NOISE_CHECK_BLOCK = 256 };

/* Collective. The ranks share the rows of this shard, and a refusal names a band that holds all
 * that the curve misses. This work cannot be resumed, so beyond a million rows a rank it takes an
 * even sample, as the root does in a dry run. It obeys a request to stop. */
emribank_status check_noise_covers(const run_state *run, const noise_check *check,
                                   emribank_error *error);

#endif
