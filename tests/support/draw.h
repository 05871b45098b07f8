/* Seeded random numbers for property tests. */
#ifndef TESTS_DRAW_H
#define TESTS_DRAW_H

#include <math.h>
#include <stdlib.h>

/* POSIX fixes the sequence of erand48, so a seed gives the same cases everywhere. */
typedef struct {
    unsigned short state[3];
} draw;

static inline double draw_uniform(draw *d, double low, double high) {
    return low + (high - low) * erand48(d->state);
}

static inline double draw_log(draw *d, double low, double high) {
    return exp(draw_uniform(d, log(low), log(high)));
}

static inline int draw_index(draw *d, int count) {
    return (int)draw_uniform(d, 0, count);
}

/* The number of cases to run: EMRIBANK_TEST_SCALE multiplies it, for a longer search. */
static inline int draw_cases(int usual) {
    const char *scale = getenv("EMRIBANK_TEST_SCALE");
    return scale ? (int)(usual * strtod(scale, NULL)) : usual;
}

#endif
