/* Formulas from Bardeen, Press and Teukolsky 1972, ApJ 178, 347. */
#include "teukolsky/geodesic.h"

#include "numeric/error.h"

#include <emribank/model.h>
#include <emribank/teukolsky.h>
#include <math.h>

double geodesic_light_ring(double q1) {
    return 2 + 2 * cos(2 * acos(-q1) / 3);
}

double geodesic_isco(double q1) {
    /* 3 - Z1, factorized so that it keeps its digits at small spin. */
    double up = cbrt(1 + q1), down = cbrt(1 - q1);
    double difference = 2 * q1 / (up * up + up * down + down * down);
    double deficit = (up + down) * difference * difference;
    double z1 = 3 - deficit, z2 = sqrt(3 * q1 * q1 + z1 * z1);
    return 3 + z2 - copysign(sqrt(deficit * (3 + z1 + 2 * z2)), q1);
}

double geodesic_velocity(double q1, double r) {
    return 1 / cbrt(r * sqrt(r) + q1);
}

double geodesic_radius(double q1, double v) {
    double root = cbrt(1 / (v * v * v) - q1);
    return root * root;
}

emribank_status geodesic_init(geodesic *orbit, double q1, double r, emribank_error *error) {
    if (!(fabs(q1) <= EMRIBANK_MAX_Q1))
        return FAIL(error, EMRIBANK_INVALID, "q1 = %.15g is out of range: |q1| may be at most %g",
                    q1, EMRIBANK_MAX_Q1);
    if (!(r <= EMRIBANK_TEUKOLSKY_MAX_R))
        return FAIL(error, EMRIBANK_INVALID, "r = %.15g is out of range: it may be at most %g", r,
                    EMRIBANK_TEUKOLSKY_MAX_R);
    double light_ring = geodesic_light_ring(q1);
    if (r <= light_ring * (1 + 1e-14))
        return FAIL(error, EMRIBANK_INVALID,
                    "r = %.15g is not outside the light ring, at r = %.6g for q1 = %.15g, so there "
                    "is no circular orbit; the ISCO is at r = %.6g",
                    r, light_ring, q1, geodesic_isco(q1));

    double kappa = sqrt((1 - q1) * (1 + q1)), root = sqrt(r);
    /* r^(3/2) - 3 r^(1/2) + 2a, without the cancellation near r = a = 1. */
    double excess = (r - 1) / (root + 1);
    double timelike = excess * excess * (root + 2) - 2 * (1 - q1);
    orbit->a = q1;
    orbit->r_plus = 1 + kappa;
    orbit->gap = 2 * kappa;
    orbit->r = r;
    orbit->omega = 1 / (r * root + q1);
    orbit->delta = (r - 1 - kappa) * (r - 1 + kappa);
    orbit->dt_dtau = 1 / (orbit->omega * sqrt(r * root * timelike));
    return EMRIBANK_OK;
}
