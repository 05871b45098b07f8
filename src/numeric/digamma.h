/* The digamma function off the real axis, on vectors. */
#ifndef NUMERIC_DIGAMMA_H
#define NUMERIC_DIGAMMA_H

#include "numeric/vector.h"

typedef struct {
    vec re, im;   /* psi */
    vec slope_re; /* the real part of psi' */
} digamma_value;

/* At 3 + i y, to about 1e-15. */
digamma_value WIDE(digamma_3)(vec y);

#endif
