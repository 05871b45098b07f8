/* Seeded numbers that depend on their index alone, so that no result depends on who draws them.
 * GSL's generators cannot skip to an index. A change here changes every seeded bank. */
#ifndef TASK_RANDOM_H
#define TASK_RANDOM_H

#include <stdint.h>

/* The output function of SplitMix64 (Steele, Lea and Flood 2014). */
static inline uint64_t random_mix(uint64_t x) {
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

/* Number `index` of a seed's stream, which is fit to seed another. */
static inline uint64_t random_bits(uint64_t seed, uint64_t index) {
    return random_mix(random_mix(seed) + (index + 1) * UINT64_C(0x9e3779b97f4a7c15));
}

/* Uniform in [0, 1). */
static inline double random_uniform(uint64_t seed, uint64_t index) {
    return (double)(random_bits(seed, index) >> 11) * 0x1p-53;
}

/* Coordinate `which`, below 4, of point `index` of Halton's sequence, shifted at random round the
 * unit cube. It fills the cube far more evenly than random points do. */
static inline double random_even(uint64_t seed, uint64_t index, int which) {
    static const unsigned bases[] = {2, 3, 5, 7};
    unsigned base = bases[which];
    double x = random_uniform(seed, (uint64_t)which), place = 1;
    for (; index > 0; index /= base) {
        place /= base;
        x += place * (double)(index % base);
    }
    return x < 1 ? x : x - 1;
}

#endif
