/* A block of independent sums stays in registers, to hide the latency of each product. */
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
