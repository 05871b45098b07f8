/* The paper's functions of r are written here in u = 1 / r and scaled to be near 1, so that their
 * derivatives keep every digit at large r:
 *
 *     delta = Delta_t u^2,   lambda = Lambda_t u^4,   drag = omega_fd / Lambda_t,   s = sqrt(Q)
 *
 * Collecting powers of s, its H_NS + H_S - S*^2 / (2 r^3) becomes
 *
 *     H_eff = L drag + s sqrt(delta / lambda) + S* (g - S* u^3 / 2)
 *     g     = drag + 2 g3 + (L g1 - g3) / s + L g2 / (s + 1)
 *
 * where g1, g2 and g3 depend on u alone. tests/unit/test_spin_eob.c has the printed form. */
#include "orbit/hamiltonian.h"

#include "numeric/constants.h"

#define A4 (94.0 / 3 - 41 * PI_SQUARED / 32) /* A(u) has nu A4 u^4 */
#define A5 25.375                            /* and, in pade4 alone, nu A5 u^5 */
#define K0 1.4467
#define K1 0.75
#define DRAGGING_1 (-10)
#define DRAGGING_2 20

static void prepare_logarithm(hamiltonian *h) {
    vec nu = h->nu, k = K0 + 4 * (K1 - K0) * nu;
    vec e = nu * k - 1, qe2 = h->q_squared * e * e;
    vec d0 = k * (nu * k - 2);
    vec d1 = -2 * e * (k + d0), d1_2 = d1 * d1;
    vec d2 = 0.5 * d1 * (d1 - 4 * e) - qe2 * d0;
    vec d3 = d1_2 * (e - d1 / 3) + d2 * d1 - 2 * e * (d2 - e) - qe2 * d1;
    vec d4 = 0.5 * qe2 * (d1_2 - 2 * d2) + d1_2 * (0.25 * d1_2 - (2.0 / 3) * e * d1 - d2) +
             (2 * e * d2 + d3) * d1 + A4 * e * e + 0.5 * d2 * d2 - 2 * d3 * e;
    const vec factor[] = {1 / (e * e), 2 / e, h->q_squared};
    const vec argument[] = {vec_set(1), d1, d2, d3, d4};
    memcpy(h->factor, factor, sizeof factor);
    memcpy(h->argument, argument, sizeof argument);
    h->log_offset = 1 + nu * d0;
}

/* The [1/order] approximant: (1 + n u) / A has no term in u^(order + 1). */
static void prepare_pade(hamiltonian *h, int order) {
    vec zero = vec_set(0), one = vec_set(1);
    const vec a[] = {one, vec_set(-2), zero, 2 * h->nu, A4 * h->nu, A5 * h->nu};
    vec inverse[6] = {one};
    for (int k = 1; k < 6; k++)
        for (int j = 1; j <= k; j++)
            inverse[k] -= a[j] * inverse[k - j];
    vec n = -inverse[order + 1] / inverse[order];
    h->factor[0] = h->argument[0] = h->log_offset = one;
    h->factor[1] = n;
    h->factor[2] = zero;
    for (int k = 1; k <= 4; k++)
        h->argument[k] = k <= order ? inverse[k] + n * inverse[k - 1] : zero;
}

void WIDE(hamiltonian_prepare)(hamiltonian *h, const shape_lanes *shape, potential_form form) {
    vec nu = shape->nu, q = shape->q, zero = vec_set(0), sigma = nu * (shape->q1 + shape->q2);
    *h = (hamiltonian){
        .form = form,
        .nu = nu,
        .q = q,
        .q_squared = q * q,
        .radial = {vec_set(1), zero, 6 * nu, 2 * (26 - 3 * nu) * nu},
        .dragging = {2 * q, zero, nu * q * (DRAGGING_1 + DRAGGING_2 * q * q)},
        .spin = {sigma, nu * (7 * sigma - 4 * q) * (1.0 / 6)},
        .spin_p2 = nu * (3 * q + 4 * sigma) * (1.0 / 12),
    };
    if (form == POTENTIAL_LOG)
        prepare_logarithm(h);
    else
        prepare_pade(h, form == POTENTIAL_PADE3 ? 3 : 4);
}

INLINE jet times_u2(jet a, vec u) {
    return jet_times_x(jet_times_x(a, u), u);
}

void WIDE(hamiltonian_evaluate)(const hamiltonian *h, vec u, vec l, jet2 *h_eff) {
    const vec one = vec_set(1), half = vec_set(0.5);
    vec log_argument = vec_log(jet_polynomial(h->argument, 4, u).c0);
    vec log_radial = vec_log(jet_polynomial(h->radial, 3, u).c0);

    /* The deformed metric. */
    jet factor = jet_polynomial(h->factor, 2, u), argument = jet_polynomial(h->argument, 4, u);
    jet delta = h->form == POTENTIAL_LOG
                    ? jet_mul(factor, jet_shift(h->log_offset,
                                                jet_scale(h->nu, jet_log(argument, log_argument))))
                    : jet_div(factor, argument);
    jet u2 = {u * u, 2 * u, one, vec_set(0)}, u3 = jet_times_x(u2, u);
    jet ring = jet_shift(one, jet_scale(h->q_squared, u2)); /* (r^2 + q^2) u^2 */
    jet ring2 = jet_mul(ring, ring);
    jet lambda = jet_sub(ring2, jet_scale(h->q_squared, times_u2(delta, u)));
    jet b = jet_div(u2, lambda); /* Q = 1 + L^2 b */
    jet drag = jet_mul(b, jet_times_x(jet_polynomial(h->dragging, 2, u), u));
    jet lapse = jet_sqrt(jet_div(delta, lambda));

    /* The spin's couplings. `root` is sqrt(Delta_r / Delta_t) / 2, and `slope` is u dDelta_t/dr. */
    jet root = jet_scale(
        half, jet_sqrt(jet_shift(one, jet_log(jet_polynomial(h->radial, 3, u), log_radial))));
    jet slope = jet_sub(jet_twice(delta), jet_times_x(jet_derivative(delta), u));
    jet shear = jet_div(
        jet_add(jet_mul(slope, ring2), jet_twice(jet_mul(delta, jet_sub(lambda, jet_twice(ring))))),
        lambda);
    jet root_b = jet_mul(root, b);
    jet g2 = jet_mul(root_b, shear);
    jet g1 = jet_add(jet_mul(b, lapse), jet_mul(root_b, jet_sub(shear, slope)));
    jet minus_g3 =
        jet_times_x(jet_mul(jet_mul(root, lambda), jet_mul(lapse, jet_derivative(drag))), u);

    /* What depends on L too. */
    jet2 p2 = jet_times_y2(b, l);
    vec s0 = vec_sqrt(1 + p2.c), both = 1 / (s0 * (s0 + 1));
    vec i0 = both * (s0 + 1), j0 = both * s0; /* 1 / s and 1 / (s + 1) */
    jet2 s = jet2_compose(s0, 0.5 * i0, -0.125 * i0 * i0 * i0, p2);
    jet2 over_s = jet2_compose(i0, -i0 * i0, i0 * i0 * i0, s);
    jet2 over_s1 = jet2_compose(j0, -j0 * j0, j0 * j0 * j0, s);
    jet2 g = jet2_add(jet2_mul(jet2_add_jet(jet_times_y(g1, l), minus_g3), over_s),
                      jet2_mul(jet_times_y(g2, l), over_s1));
    g = jet2_add_jet(g, jet_sub(drag, jet_twice(minus_g3)));
    jet2 spin = jet2_add_jet(jet2_scale(h->spin_p2, p2), jet_polynomial(h->spin, 1, u));
    jet2 h_spin = jet2_mul(spin, jet2_add(g, jet2_mul_jet(spin, jet_scale(-half, u3))));
    *h_eff = jet2_add(jet2_add(jet_times_y(drag, l), jet2_mul_jet(s, lapse)), h_spin);
}
