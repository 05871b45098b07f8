#include "timing.h"

#include <math.h>
#include <time.h>

static double read_clock(clockid_t clock) {
    struct timespec now;
    return clock_gettime(clock, &now) ? NAN : (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double wall_seconds(void) {
    return read_clock(CLOCK_MONOTONIC);
}

double cpu_seconds(void) {
    return read_clock(CLOCK_PROCESS_CPUTIME_ID);
}

double unit_seconds(void) {
    enum { CALLS = 1000000, RUNS = 7 };
    static volatile double kept = 1.2345;
    double best = INFINITY;
    for (int run = 0; run < RUNS; run++) {
        double start = cpu_seconds();
        double x = kept;
        for (int i = 0; i < CALLS; i++)
            x = log(exp(x));
        kept = x;
        best = fmin(best, (cpu_seconds() - start) / CALLS);
    }
    return best;
}
