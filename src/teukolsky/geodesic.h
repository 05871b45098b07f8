/* The circular equatorial geodesic that sources the Teukolsky equation, with M = 1. */
#ifndef TEUKOLSKY_GEODESIC_H
#define TEUKOLSKY_GEODESIC_H

#include <emribank/base.h>

typedef struct {
    double a;      /* the hole's spin, negative for a retrograde orbit */
    double r_plus; /* the outer horizon */
    double gap;    /* r_plus - r_minus */
    double r, omega;
    double delta; /* (r - r_plus) (r - r_minus) */
    double dt_dtau;
} geodesic;

/* Refuses a spin or a radius outside the solver's domain. */
emribank_status geodesic_init(geodesic *orbit, double q1, double r, emribank_error *error);

double geodesic_light_ring(double q1);
double geodesic_isco(double q1);

/* Between a radius and v = omega^(1/3). */
double geodesic_velocity(double q1, double r);
double geodesic_radius(double q1, double v);

#endif
