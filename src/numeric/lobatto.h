/* Chebyshev series through values at the n extrema of T_(n-1), which include both ends of [-1, 1].
 */
#ifndef NUMERIC_LOBATTO_H
#define NUMERIC_LOBATTO_H

#include <stddef.h>

enum { LOBATTO_MAX_NODES = 260, LOBATTO_BLOCK = 8 };

typedef struct {
    size_t n;
    const double *node; /* rising from -1 to 1 */
    /* The transform, folded by its symmetry: (n + 1) / 2 rows of `stride` columns, where column k
     * weighs the sum (k even) or the difference (k odd) of the values at +-node. */
    size_t stride; /* n, rounded up to whole blocks */
    const double *matrix;
} lobatto_rule;

/* For 2 <= n <= LOBATTO_MAX_NODES. Release it with free; NULL if memory runs out. */
lobatto_rule *lobatto_new(size_t n);

#ifdef LANES
#include "numeric/vector.h"

/* One series in each lane. `c` needs room for rule->stride terms, and may be `values`. */
void WIDE(lobatto_fit)(const lobatto_rule *rule, const vec *values, vec *c);
#endif

#endif
