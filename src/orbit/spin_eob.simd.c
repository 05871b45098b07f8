/* Circular orbits of the spin-EOB Hamiltonian: dH_eff/du = 0 and dH_eff/dL = v^3 H_real.
 *
 * Newton's method solves both at once for (u, L) at fixed v. That system stays well conditioned at
 * the ISCO, and its Jacobian gives dL/dv. Each orbit starts from a Kerr orbit times a correction of
 * order nu, which is extrapolated from the orbits before it. */
#include "orbit/hamiltonian.h"

enum { MAX_NEWTON_STEPS = 40, MAX_ISCO_STEPS = 60 };

/* The last correction (u, L over their Kerr values), and its slope in ln v. */
typedef struct {
    bool started;
    vec log_v, u, l, u_slope, l_slope;
} continuation;

static void newton(const hamiltonian *h, vec accuracy, orbit_point *p) {
    vec v2 = p->v * p->v, omega = v2 * p->v;
    vec_mask active = ~vec_is_nan(p->u);
    p->e_eff = p->dl_dv = p->h_real = vec_set(NAN);
    for (int step = 0; step < MAX_NEWTON_STEPS && vec_any(active); step++) {
        jet2 e;
        WIDE(hamiltonian_evaluate)(h, p->u, p->l, &e);
        vec h_real = vec_sqrt(1 + 2 * h->nu * (e.c - 1)), real_slope = h->nu / h_real;
        vec residual = e.y - omega * h_real;
        vec uu = 2 * e.xx, ul = e.xy;
        vec lu = e.xy - omega * real_slope * e.x, ll = 2 * e.yy - omega * real_slope * e.y;
        vec inverse = 1 / (uu * ll - ul * lu);
        vec du = (ul * residual - ll * e.x) * inverse, dl = (lu * e.x - uu * residual) * inverse;
        vec size = vec_max(vec_abs(du / p->u), vec_abs(dl / p->l));

        /* A long step can leave the domain. */
        vec damping = vec_any(size > 0.1) ? vec_min(vec_set(1), 0.1 / size) : vec_set(1);
        p->u = vec_select(active, p->u + damping * du, p->u);
        p->l = vec_select(active, p->l + damping * dl, p->l);

        /* dL/dv belongs to the point before the step, so the step is its error. */
        vec_mask done = active & (size <= accuracy);
        p->e_eff = vec_select(done, e.c + e.y * dl, p->e_eff);
        p->h_real = vec_select(done, h_real + real_slope * e.y * dl, p->h_real);
        p->dl_dv = vec_select(done, 3 * v2 * h_real * uu * inverse, p->dl_dv);
        active &= size > accuracy;
        /* The step after one this short is rounding noise, whatever accuracy was asked. */
        accuracy = vec_select(size < 1e-9, vec_set(1e-9), accuracy);
    }
}

static void continue_to(const hamiltonian *h, vec accuracy, continuation *last, orbit_point *p) {
    /* The term in nu moves the pole of Kerr's L, at its light ring, out of the EOB orbits' way. */
    vec w = kerr_inverse_root_radius(h->q, p->v), u = w * w, spin = h->q * w * u;
    vec l = (1 + spin * (h->q * w - 2)) / (w * vec_sqrt(1 - 3 * u + 2 * spin + 8 * h->nu * u * u));
    if (!last->started)
        *last = (continuation){false, p->log_v, vec_set(1), vec_set(1), vec_set(0), vec_set(0)};
    vec step = p->log_v - last->log_v;
    p->u = u * (last->u + step * last->u_slope);
    p->l = l * (last->l + step * last->l_slope);
    newton(h, accuracy, p);

    vec u_ratio = p->u / u, l_ratio = p->l / l;
    vec inverse = vec_select(vec_abs(step) > 1e-10, 1 / step, vec_set(0));
    *last = (continuation){true,
                           p->log_v,
                           u_ratio,
                           l_ratio,
                           (u_ratio - last->u) * inverse,
                           (l_ratio - last->l) * inverse};
}

static void solve(const shape_lanes *shape, potential_form form, vec accuracy, size_t count,
                  orbit_point *points) {
    hamiltonian h;
    WIDE(hamiltonian_prepare)(&h, shape, form);
    continuation last = {0};
    for (size_t j = 0; j < count; j++)
        continue_to(&h, accuracy, &last, &points[j]);
}

static vec dl_dv_at(const hamiltonian *h, continuation *last, vec log_v) {
    orbit_point point = {.v = vec_exp(log_v), .log_v = log_v};
    continue_to(h, vec_set(1e-14), last, &point);
    return point.dl_dv;
}

/* The secant method on dL/dv = 0, from the ISCO of the deformed spin. */
static vec isco(const shape_lanes *shape, potential_form form, vec ceiling) {
    vec estimate = WIDE(kerr_isco)(shape->q);
    vec_mask wanted = ceiling > estimate - 0.02 - 4 * shape->nu, active = wanted;
    if (!vec_any(wanted))
        return estimate;
    hamiltonian h;
    WIDE(hamiltonian_prepare)(&h, shape, form);
    continuation last = {0};
    const vec longest = vec_set(0.02);
    vec x = estimate, before = dl_dv_at(&h, &last, x);
    vec step = vec_min(longest, 0.5 * shape->nu + 1e-8);
    x += step;
    for (int i = 0; i < MAX_ISCO_STEPS && vec_any(active); i++) {
        vec value = dl_dv_at(&h, &last, x), secant = step * value / (before - value);
        /* Far from the root dL/dv can fall, and the secant points away from it. */
        vec downhill = vec_select(value < 0, longest, -longest);
        vec next =
            vec_select(secant * value <= 0, vec_max(vec_min(secant, longest), -longest), downhill);
        x = vec_select(active, vec_select(vec_is_nan(value), value, x + next), x);
        /* The error of a secant step is about the product of the two before it. */
        active &= (vec_abs(next * step) > 1e-16) & (vec_abs(value) > 0);
        before = value;
        step = next;
    }
    return vec_select(wanted, vec_select(active, vec_set(NAN), x), estimate);
}

const orbit_kind WIDE(orbit_spin_eob) = {isco, solve};
