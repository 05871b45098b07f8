#include "signal/detector.h"

#include <emribank/base.h>
#include <math.h>

static const double astronomical_unit_s = 149597870700.0 / EMRIBANK_LIGHT_M_PER_S;
static const double sin_60 = 0.8660254037844386;

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double orbit_angle(double time_s) {
    return 2 * M_PI * time_s / EMRIBANK_YEAR_S;
}

sky_frame sky_frame_at(double theta, double phi, double polarization) {
    double west[3] = {sin(phi), -cos(phi), 0};
    double north[3] = {-cos(theta) * cos(phi), -cos(theta) * sin(phi), sin(theta)};
    sky_frame sky = {.source = {sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)}};
    for (int i = 0; i < 3; i++) {
        sky.p[i] = cos(polarization) * west[i] + sin(polarization) * north[i];
        sky.q[i] = cos(polarization) * north[i] - sin(polarization) * west[i];
    }
    return sky;
}

/* The detector's plane leans 60 degrees from the ecliptic, and its axes x and y turn back within
 * it as fast as it goes round. */
antenna_pattern detector_pattern(const sky_frame *sky, double time_s) {
    double c = cos(orbit_angle(time_s)), s = sin(orbit_angle(time_s));
    double behind[3] = {s, -c, 0}, outward[3] = {c / 2, s / 2, sin_60}, x[3], y[3];
    for (int i = 0; i < 3; i++) {
        x[i] = c * behind[i] - s * outward[i];
        y[i] = s * behind[i] + c * outward[i];
    }
    double xp = dot(x, sky->p), xq = dot(x, sky->q), yp = dot(y, sky->p), yq = dot(y, sky->q);
    return (antenna_pattern){
        .plus = {sin_60 * (xp * xp - xq * xq - yp * yp + yq * yq) / 2,
                 sin_60 * (xp * yp - xq * yq)},
        .cross = {sin_60 * (xp * xq - yp * yq), sin_60 * (xp * yq + xq * yp)},
    };
}

double detector_lead_s(const sky_frame *sky, double time_s) {
    double a = orbit_angle(time_s);
    return astronomical_unit_s * (sky->source[0] * cos(a) + sky->source[1] * sin(a));
}
