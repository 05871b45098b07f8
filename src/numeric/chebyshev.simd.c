/* Chebyshev series, one in each lane. */
#include "numeric/chebyshev.h"

/* Clenshaw's recurrence at `points` points, two terms a turn so that b1 and b2 never swap. */
INLINE void clenshaw(size_t terms, const vec *c, int points, const vec *x, vec *values) {
    enum { MOST = 6 };
    vec twice[MOST], b1[MOST], b2[MOST];
    size_t k = terms - 1;
    vec odd_term = k % 2 ? c[k--] : vec_set(0);
    UNROLL
    for (int i = 0; i < points; i++) {
        twice[i] = x[i] + x[i];
        b1[i] = odd_term;
        b2[i] = vec_set(0);
    }
    for (; k > 0; k -= 2) {
        UNROLL
        for (int i = 0; i < points; i++)
            b2[i] = (c[k] - b2[i]) + twice[i] * b1[i];
        UNROLL
        for (int i = 0; i < points; i++)
            b1[i] = (c[k - 1] - b1[i]) + twice[i] * b2[i];
    }
    UNROLL
    for (int i = 0; i < points; i++)
        values[i] = (c[0] - b2[i]) + x[i] * b1[i];
}

void WIDE(chebyshev_values)(size_t terms, const vec *c, size_t count, const vec *x, vec *values) {
    size_t j = 0;
    for (; j + 6 <= count; j += 6)
        clenshaw(terms, c, 6, x + j, values + j);
    if (j + 4 <= count) {
        clenshaw(terms, c, 4, x + j, values + j);
        j += 4;
    }
    if (j + 2 <= count) {
        clenshaw(terms, c, 2, x + j, values + j);
        j += 2;
    }
    if (j < count)
        clenshaw(terms, c, 1, x + j, values + j);
}

enum { MOST_RESTRICTED = 2 };

/* One step of Clenshaw's recurrence, b0 = c + 2 x b1 - b2, where x = centre + half y and each b is
 * itself a series in y, with its first term doubled. b0 has `length` terms and replaces b2. The two
 * swap at each step, which Clang 14 miscompiles if they are `restrict`. */
INLINE void restrict_step(int count, size_t length, const vec *c, vec twice_centre, vec half,
                          const vec *b1, vec *b2) {
    vec below[MOST_RESTRICTED], here[MOST_RESTRICTED];
    UNROLL
    for (int i = 0; i < count; i++) {
        below[i] = b1[count + i];
        here[i] = b1[i];
        b2[i] -= c[i] + c[i];
    }
#pragma GCC unroll 2
    for (size_t j = 0; j < length; j++, b1 += count, b2 += count) {
        UNROLL
        for (int i = 0; i < count; i++) {
            vec above = b1[count + i];
            b2[i] = half * (below[i] + above) + (twice_centre * here[i] - b2[i]);
            below[i] = here[i];
            here[i] = above;
        }
    }
}

/* The terms of the `count` series alternate in `c` and `result`. */
INLINE void restrict_series(int count, size_t terms, const vec *c, vec centre, vec half,
                            vec *result, vec *scratch) {
    vec *b1 = terms % 2 ? scratch : result, *b2 = terms % 2 ? result : scratch;
    for (size_t j = 0; j < (terms + 1) * count; j++)
        b1[j] = b2[j] = vec_set(0);
    for (size_t k = terms - 1; k > 0; k--) {
        restrict_step(count, terms - k, c + k * count, centre + centre, half, b1, b2);
        vec *b0 = b2;
        b2 = b1;
        b1 = b0;
    }
    restrict_step(count, terms, c, centre, 0.5 * half, b1, b2);
    UNROLL
    for (int i = 0; i < count; i++)
        result[i] *= 0.5;
}

void WIDE(chebyshev_restrict)(size_t terms, const vec *c, vec centre, vec half, vec *result,
                              vec *scratch) {
    restrict_series(1, terms, c, centre, half, result, scratch);
}

void WIDE(chebyshev_restrict_pair)(size_t terms, const vec_pair *c, vec centre, vec half,
                                   vec_pair *result, vec_pair *scratch) {
    restrict_series(2, terms, (const vec *)c, centre, half, (vec *)result, (vec *)scratch);
}
