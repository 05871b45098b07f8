/* Chebyshev series on [-1, 1]: the plain sum of c[k] T_k(x), for k below n. */
#ifndef NUMERIC_CHEBYSHEV_H
#define NUMERIC_CHEBYSHEV_H

#include <stddef.h>

/* Root j of T_n, in rising order. */
double chebyshev_node(size_t n, size_t j);

/* The series through values at the n nodes. The arrays must not overlap. */
void chebyshev_fit(size_t n, const double *values, double *c);

double chebyshev_value(size_t n, const double *c, double x);

/* The n terms of d/dx, the last of them zero. The arrays must not overlap. */
void chebyshev_derivative(size_t n, const double *c, double *derivative);

#ifdef LANES
#include "numeric/vector.h"

/* The series of `terms` terms in each lane, at `count` points. `values` may be `x`. */
void WIDE(chebyshev_values)(size_t terms, const vec *c, size_t count, const vec *x, vec *values);

/* The same polynomial as a series in y, where x = centre + half y stays within [-1, 1]. Zeros at
 * the end of a lane's series change none of its bits but the signs of zeros. `result` and `scratch`
 * need room for one more term, which is left zero. */
void WIDE(chebyshev_restrict)(size_t terms, const vec *c, vec centre, vec half, vec *result,
                              vec *scratch);

/* Two series at once, which is faster. */
typedef vec vec_pair[2];
void WIDE(chebyshev_restrict_pair)(size_t terms, const vec_pair *c, vec centre, vec half,
                                   vec_pair *result, vec_pair *scratch);
#endif

#endif
