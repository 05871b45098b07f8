/* The two homogeneous solutions of the radial Teukolsky equation of spin weight -2, at the orbit.
 *
 * With K = (r^2 + a^2) omega - a m and chi the integral of K / Delta, they are written as
 *
 *     R_up = exp(i chi) psi,             psi -> r^3 at infinity,
 *     R_in = Delta^2 exp(-i chi) psi,    psi = 1 at the horizon,
 *
 * which takes the oscillation out of both. */
#ifndef TEUKOLSKY_RADIAL_H
#define TEUKOLSKY_RADIAL_H

#include "numeric/simd.h"
#include "teukolsky/geodesic.h"

#include <complex.h>
#include <stdbool.h>

/* psi itself can overflow, where its inverse harmlessly underflows. */
typedef struct {
    double complex inverse; /* 1 / psi */
    double complex rate;    /* psi' / psi */
} radial_solution;

/* Solves for one eigenvalue in each vector lane; false if a series fails to converge. */
typedef bool radial_function(const geodesic *orbit, int m, const double *lambda,
                             radial_solution *in, radial_solution *up);
SIMD_DECLARE(radial_function, radial_solve);

#endif
