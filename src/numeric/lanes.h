/* Moving series between rows of memory and the lanes of vectors, for *.simd.c files. */
#ifndef NUMERIC_LANES_H
#define NUMERIC_LANES_H

#include "numeric/single.h"

/* Sets lane i of `target`, a vec, to `value`, an expression in i. */
#define FILL_LANES(target, value)       \
    do {                                \
        vec filled = {0};               \
        UNROLL                          \
        for (int i = 0; i < LANES; i++) \
            filled[i] = (value);        \
        (target) = filled;              \
    } while (0)

/* Exchanges the lanes of a whose number has this bit with those of b whose number lacks it. */
INLINE void swap_lanes(int bit, vec *a, vec *b) {
    vec x = *a, y = *b;
#ifdef __clang__
    FILL_LANES(*a, i & bit ? y[i ^ bit] : x[i]);
    FILL_LANES(*b, i & bit ? y[i] : x[i ^ bit]);
#else
    long long from __attribute__((vector_size(sizeof(vec)))) = {0};
    UNROLL
    for (int i = 0; i < LANES; i++)
        from[i] = i & bit ? LANES + (i ^ bit) : i;
    *a = __builtin_shuffle(x, y, from);
    *b = __builtin_shuffle(x, y, from + bit);
#endif
}

INLINE void vec_transpose(const vec *from, vec *to) {
    UNROLL
    for (int i = 0; i < LANES; i++)
        to[i] = from[i];
    UNROLL
    for (int bit = 1; bit < LANES; bit *= 2) {
        UNROLL
        for (int i = 0; i < LANES; i++)
            if (!(i & bit))
                swap_lanes(bit, &to[i], &to[i + bit]);
    }
}

/* Lane i of `to` takes the length[i] numbers of row[i], and then zeros up to `count`. */
INLINE void lanes_gather(const double *const *row, const size_t *length, size_t count, vec *to) {
    size_t shortest = count, k = 0;
    UNROLL
    for (int i = 0; i < LANES; i++)
        shortest = length[i] < shortest ? length[i] : shortest;
    for (; k + LANES <= shortest; k += LANES) {
        vec block[LANES];
        UNROLL
        for (int i = 0; i < LANES; i++)
            block[i] = vec_load(row[i] + k);
        vec_transpose(block, to + k);
    }
    for (; k < count; k++)
        FILL_LANES(to[k], k < length[i] ? row[i][k] : 0);
}

/* row[i] takes lane i of `count` vectors. */
INLINE void lanes_scatter(const vec *from, size_t count, double *const *row) {
    size_t k = 0;
    for (; k + LANES <= count; k += LANES) {
        vec block[LANES];
        vec_transpose(from + k, block);
        UNROLL
        for (int i = 0; i < LANES; i++)
            vec_store(row[i] + k, block[i]);
    }
    for (; k < count; k++) {
        UNROLL
        for (int i = 0; i < LANES; i++)
            row[i][k] = from[k][i];
    }
}

INLINE void lanes_scatter_floats(const vec *from, size_t count, float *const *row) {
    size_t k = 0;
    for (; k + LANES <= count; k += LANES) {
        vec block[LANES];
        vec_transpose(from + k, block);
        UNROLL
        for (int i = 0; i < LANES; i++)
            vec_store_floats(row[i] + k, block[i]);
    }
    for (; k < count; k++) {
        UNROLL
        for (int i = 0; i < LANES; i++)
            row[i][k] = (float)from[k][i];
    }
}

#endif
