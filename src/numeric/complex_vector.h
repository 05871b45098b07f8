/* A complex number in each vector lane, for *.simd.c files. */
#ifndef NUMERIC_COMPLEX_VECTOR_H
#define NUMERIC_COMPLEX_VECTOR_H

#include "numeric/vector.h"

#include <complex.h>

typedef struct {
    vec re, im;
} cvec;

INLINE cvec cvec_set(double complex z) {
    return (cvec){vec_set(creal(z)), vec_set(cimag(z))};
}

INLINE double complex cvec_lane(cvec z, int lane) {
    return z.re[lane] + I * z.im[lane];
}

INLINE cvec cvec_add(cvec a, cvec b) {
    return (cvec){a.re + b.re, a.im + b.im};
}

INLINE cvec cvec_scale(cvec a, vec x) {
    return (cvec){a.re * x, a.im * x};
}

/* a x + b */
INLINE cvec cvec_linear(cvec a, vec x, cvec b) {
    return (cvec){a.re * x + b.re, a.im * x + b.im};
}

INLINE cvec cvec_multiply(cvec a, cvec b) {
    return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* a b + c */
INLINE cvec cvec_multiply_add(cvec a, cvec b, cvec c) {
    return (cvec){c.re + a.re * b.re - a.im * b.im, c.im + a.re * b.im + a.im * b.re};
}

INLINE cvec cvec_inverse(cvec a) {
    vec scale = 1 / (a.re * a.re + a.im * a.im);
    return (cvec){a.re * scale, -a.im * scale};
}

/* |re| + |im| */
INLINE vec cvec_size(cvec a) {
    return vec_abs(a.re) + vec_abs(a.im);
}

#endif
