#include "numeric/interpolant.h"

#include "numeric/chebyshev.h"

void interpolant_init(interpolant *rule, int terms) {
    *rule = (interpolant){0};
    for (int j = 0; j < terms; j++)
        rule->node[j] = chebyshev_node((size_t)terms, (size_t)j);
    for (int j = 0; j < terms; j++) {
        double *c = rule->basis[j];
        c[0] = 1;
        for (int i = 0; i < terms; i++) {
            if (i == j)
                continue;
            double scale = 1 / (rule->node[j] - rule->node[i]);
            for (int k = terms - 1; k >= 0; k--)
                c[k] = ((k ? c[k - 1] : 0) - rule->node[i] * c[k]) * scale;
        }
    }
}
