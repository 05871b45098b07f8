#include "numeric/lobatto.h"

#include <math.h>
#include <stdlib.h>

lobatto_rule *lobatto_new(size_t n) {
    size_t last = n - 1, rows = (n + 1) / 2;
    size_t stride = (n + LOBATTO_BLOCK - 1) / LOBATTO_BLOCK * LOBATTO_BLOCK;
    lobatto_rule *rule = calloc(1, sizeof *rule + (n + rows * stride) * sizeof(double));
    if (!rule)
        return NULL;
    double *node = (double *)(rule + 1), *matrix = node + n;
    for (size_t j = 0; j < n; j++)
        node[j] = sin(M_PI_2 * (2 * (double)j - (double)last) / (double)last);
    for (size_t j = 0; j < rows; j++) {
        /* The end has half weight, and so has the middle node, which its fold counts twice. */
        double weight = (j == 0 || 2 * j == last ? 1 : 2) / (double)last;
        size_t angle = 0; /* j k, in units of pi / last and less than a turn */
        for (size_t k = 0; k < n; k++) {
            double cosine = -node[angle > last ? 2 * last - angle : angle];
            matrix[j * stride + k] = weight * cosine * (k == 0 || k == last ? 0.5 : 1);
            angle += j;
            angle -= angle >= 2 * last ? 2 * last : 0;
        }
    }
    *rule = (lobatto_rule){n, node, stride, matrix};
    return rule;
}
