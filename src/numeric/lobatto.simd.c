/* Both loops keep several independent sums in registers, to hide the latency of each product. */
#include "numeric/lobatto.h"

void WIDE(lobatto_fit)(const lobatto_rule *rule, const vec *values, vec *c) {
    size_t n = rule->n, rows = (n + 1) / 2;
    vec folded[LOBATTO_MAX_NODES / 2][2];
    for (size_t j = 0; j < rows; j++) {
        folded[j][0] = values[n - 1 - j] + values[j];
        folded[j][1] = values[n - 1 - j] - values[j];
    }
    for (size_t first = 0; first < n; first += LOBATTO_BLOCK) {
        vec sum[LOBATTO_BLOCK];
        UNROLL
        for (int k = 0; k < LOBATTO_BLOCK; k++)
            sum[k] = vec_set(0);
        for (size_t j = 0; j < rows; j++) {
            const double *weight = rule->matrix + j * rule->stride + first;
            UNROLL
            for (int k = 0; k < LOBATTO_BLOCK; k++)
                sum[k] += weight[k] * folded[j][k % 2];
        }
        UNROLL
        for (int k = 0; k < LOBATTO_BLOCK; k++)
            c[first + k] = sum[k];
    }
}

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
