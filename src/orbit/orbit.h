/* Circular equatorial orbits, for one binary in each lane. M = 1, and E and L are per unit reduced
 * mass. A lane's results never depend on the other lanes, and are NaN where there is no orbit. */
#ifndef ORBIT_ORBIT_H
#define ORBIT_ORBIT_H

#include "numeric/vector.h"
#include "orbit/potential.h"

typedef struct {
    vec nu, q1, q2;
    vec x1, x2; /* m1 / M and m2 / M */
    vec q;      /* the deformed spin, q1 x1^2 + q2 x2^2 */
} shape_lanes;

INLINE shape_lanes shape_new(vec nu, vec q1, vec q2) {
    vec x1 = 0.5 + vec_sqrt(0.25 - nu), x2 = nu / x1;
    return (shape_lanes){nu, q1, q2, x1, x2, q1 * x1 * x1 + q2 * x2 * x2};
}

INLINE shape_lanes shape_test_particle(vec q1) {
    return (shape_lanes){vec_set(0), q1, vec_set(0), vec_set(1), vec_set(0), q1};
}

typedef struct {
    vec v, log_v; /* given */
    vec u;        /* 1 / r */
    vec e_eff, l, dl_dv, h_real;
} orbit_point;

typedef struct {
    /* ln v at the ISCO. Where that lies well above `ceiling`, an estimate will do. */
    vec (*isco)(const shape_lanes *shape, potential_form form, vec ceiling);
    /* Completes points whose v rises smoothly, to the given relative accuracy or to rounding. */
    void (*solve)(const shape_lanes *shape, potential_form form, vec accuracy, size_t count,
                  orbit_point *points);
} orbit_kind;

extern const orbit_kind WIDE(orbit_kerr), WIDE(orbit_spin_eob);

/* ln v at the ISCO of a test particle. */
vec WIDE(kerr_isco)(vec q);

/* The test particle's orbit at point->v. */
void WIDE(kerr_orbit)(vec q, orbit_point *point);

/* r^(-1/2) of that orbit. */
INLINE vec kerr_inverse_root_radius(vec q, vec v) {
    return v / vec_cbrt(1 - q * v * v * v);
}

#endif
