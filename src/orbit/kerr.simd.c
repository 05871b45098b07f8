/* A test particle's circular orbits in Kerr (Bardeen, Press and Teukolsky 1972). */
#include "orbit/orbit.h"

vec WIDE(kerr_isco)(vec q) {
    vec a = vec_cbrt(1 + q), b = vec_cbrt(1 - q);
    vec z1 = 1 + a * b * (a + b), z2 = vec_sqrt(3 * q * q + z1 * z1);
    /* 3 - z1 = (a + b) (a - b)^2, which keeps its digits at small spin and carries its sign. */
    vec r = 3 + z2 - (a - b) * vec_sqrt((a + b) * (3 + z1 + 2 * z2));
    return vec_log(r * vec_sqrt(r) + q) * (-1.0 / 3);
}

void WIDE(kerr_orbit)(vec q, orbit_point *point) {
    vec w = kerr_inverse_root_radius(q, point->v), u = w * w, spin = q * w * u;
    vec inverse_d = 1 / vec_sqrt(1 - 3 * u + 2 * spin);
    vec stability = 1 - 6 * u + spin * (8 - 3 * q * w);
    point->u = u;
    point->e_eff = (1 - 2 * u + spin) * inverse_d;
    point->l = (1 + spin * (q * w - 2)) * inverse_d / w;
    point->dl_dv = -stability * vec_power(w, 5) * vec_power(inverse_d, 3) / vec_power(point->v, 7);
    point->h_real = vec_set(1);
}

static vec isco(const shape_lanes *shape, potential_form form, vec ceiling) {
    (void)form, (void)ceiling;
    return WIDE(kerr_isco)(shape->q1);
}

static void solve(const shape_lanes *shape, potential_form form, vec accuracy, size_t count,
                  orbit_point *points) {
    (void)form, (void)accuracy;
    for (size_t j = 0; j < count; j++)
        WIDE(kerr_orbit)(shape->q1, &points[j]);
}

const orbit_kind WIDE(orbit_kerr) = {isco, solve};
