/* Exact derivatives by arithmetic on truncated Taylor series, a vector of them at a time.
 *
 * Everything is inlined, so orders that the caller never reads cost nothing. */
#ifndef NUMERIC_JET_H
#define NUMERIC_JET_H

#include "numeric/vector.h"

/* A function of x near a point: c0 + c1 dx + c2 dx^2 + c3 dx^3. */
typedef struct {
    vec c0, c1, c2, c3;
} jet;

INLINE jet jet_add(jet a, jet b) {
    return (jet){a.c0 + b.c0, a.c1 + b.c1, a.c2 + b.c2, a.c3 + b.c3};
}

INLINE jet jet_sub(jet a, jet b) {
    return (jet){a.c0 - b.c0, a.c1 - b.c1, a.c2 - b.c2, a.c3 - b.c3};
}

INLINE jet jet_scale(vec factor, jet a) {
    return (jet){factor * a.c0, factor * a.c1, factor * a.c2, factor * a.c3};
}

INLINE jet jet_twice(jet a) {
    return jet_add(a, a);
}

INLINE jet jet_shift(vec constant, jet a) {
    return (jet){constant + a.c0, a.c1, a.c2, a.c3};
}

INLINE jet jet_mul(jet a, jet b) {
    return (jet){a.c0 * b.c0, a.c0 * b.c1 + a.c1 * b.c0, a.c0 * b.c2 + a.c1 * b.c1 + a.c2 * b.c0,
                 a.c0 * b.c3 + a.c1 * b.c2 + a.c2 * b.c1 + a.c3 * b.c0};
}

/* a times the variable itself, whose value is x. */
INLINE jet jet_times_x(jet a, vec x) {
    return (jet){a.c0 * x, a.c1 * x + a.c0, a.c2 * x + a.c1, a.c3 * x + a.c2};
}

INLINE jet jet_div(jet a, jet b) {
    vec inverse = 1 / b.c0;
    vec c0 = a.c0 * inverse;
    vec c1 = (a.c1 - b.c1 * c0) * inverse;
    vec c2 = (a.c2 - b.c2 * c0 - b.c1 * c1) * inverse;
    return (jet){c0, c1, c2, (a.c3 - b.c3 * c0 - b.c2 * c1 - b.c1 * c2) * inverse};
}

INLINE jet jet_sqrt(jet a) {
    vec c0 = vec_sqrt(a.c0);
    vec half = c0 * (0.5 / a.c0);
    vec c1 = a.c1 * half;
    vec c2 = (a.c2 - c1 * c1) * half;
    return (jet){c0, c1, c2, (a.c3 - 2 * c1 * c2) * half};
}

/* ln a, given its value, so that callers can keep the call to the logarithm out of their algebra.
 */
INLINE jet jet_log(jet a, vec value) {
    vec inverse = 1 / a.c0;
    vec r1 = a.c1 * inverse, r2 = a.c2 * inverse, r3 = a.c3 * inverse;
    return (jet){value, r1, r2 - 0.5 * r1 * r1, r3 - r1 * (r2 - (1.0 / 3) * r1 * r1)};
}

/* d/dx, which is known through second order only. */
INLINE jet jet_derivative(jet a) {
    return (jet){a.c1, 2 * a.c2, 3 * a.c3, vec_set(NAN)};
}

/* The sum of c[k] x^k for k up to `degree`, which is at least 1. */
INLINE jet jet_polynomial(const vec *c, int degree, vec x) {
    vec zero = vec_set(0);
    jet sum = {c[degree], zero, zero, zero};
    UNROLL
    for (int step = 1; step <= degree; step++) {
        sum.c3 = step > 3 ? sum.c3 * x + sum.c2 : sum.c2;
        sum.c2 = step > 2 ? sum.c2 * x + sum.c1 : sum.c1;
        sum.c1 = step > 1 ? sum.c1 * x + sum.c0 : sum.c0;
        sum.c0 = sum.c0 * x + c[degree - step];
    }
    return sum;
}

/* A function of x and y near a point: c + x dx + y dy + xx dx^2 + xy dx dy + yy dy^2. */
typedef struct {
    vec c, x, y, xx, xy, yy;
} jet2;

INLINE jet2 jet2_add(jet2 a, jet2 b) {
    return (jet2){a.c + b.c, a.x + b.x, a.y + b.y, a.xx + b.xx, a.xy + b.xy, a.yy + b.yy};
}

INLINE jet2 jet2_scale(vec f, jet2 a) {
    return (jet2){f * a.c, f * a.x, f * a.y, f * a.xx, f * a.xy, f * a.yy};
}

INLINE jet2 jet2_mul(jet2 a, jet2 b) {
    return (jet2){a.c * b.c,
                  a.c * b.x + a.x * b.c,
                  a.c * b.y + a.y * b.c,
                  a.c * b.xx + a.x * b.x + a.xx * b.c,
                  a.c * b.xy + a.x * b.y + a.y * b.x + a.xy * b.c,
                  a.c * b.yy + a.y * b.y + a.yy * b.c};
}

/* These two combine a with a function of x alone. */
INLINE jet2 jet2_add_jet(jet2 a, jet b) {
    return (jet2){a.c + b.c0, a.x + b.c1, a.y, a.xx + b.c2, a.xy, a.yy};
}

INLINE jet2 jet2_mul_jet(jet2 a, jet b) {
    return (jet2){a.c * b.c0,
                  a.c * b.c1 + a.x * b.c0,
                  a.y * b.c0,
                  a.c * b.c2 + a.x * b.c1 + a.xx * b.c0,
                  a.y * b.c1 + a.xy * b.c0,
                  a.yy * b.c0};
}

/* These two multiply a function of x alone by the second variable, whose value is y, or its square.
 */
INLINE jet2 jet_times_y(jet a, vec y) {
    return (jet2){y * a.c0, y * a.c1, a.c0, y * a.c2, a.c1, vec_set(0)};
}

INLINE jet2 jet_times_y2(jet a, vec y) {
    vec y2 = y * y;
    return (jet2){y2 * a.c0, y2 * a.c1, 2 * y * a.c0, y2 * a.c2, 2 * y * a.c1, a.c0};
}

/* f(a), where f0 + f1 da + f2 da^2 is the series of f about the value of a. */
INLINE jet2 jet2_compose(vec f0, vec f1, vec f2, jet2 a) {
    vec fx = f2 * a.x;
    return (jet2){f0,
                  f1 * a.x,
                  f1 * a.y,
                  f1 * a.xx + fx * a.x,
                  f1 * a.xy + 2 * fx * a.y,
                  f1 * a.yy + f2 * a.y * a.y};
}

#endif
