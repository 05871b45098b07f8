/* Samples a model at Chebyshev nodes in ln v, and fits the series of a profile. */
#include "inspiral/quadrature.h"

enum { ROOM = LOBATTO_MAX_NODES + LOBATTO_BLOCK, SAMPLE_BLOCK = 32 };

typedef struct {
    vec time[ROOM], phase[ROOM], amplitude[ROOM];
} samples;

/* Returns the lanes in which the inspiral exists. */
static vec_mask sample_flux(const engine *e, size_t count, const orbit_point *orbit, samples *out) {
    vec_mask exists = vec_set(0) == 0;
    for (size_t first = 0; first < count; first += SAMPLE_BLOCK) {
        size_t used = count - first < SAMPLE_BLOCK ? count - first : SAMPLE_BLOCK;
        flux_point flux[SAMPLE_BLOCK];
        e->flux->evaluate(e->flux_state, used, orbit + first, flux);
        for (size_t k = 0, j = first; k < used; k++, j++) {
            vec omega = vec_power(orbit[j].v, 3), total = flux[k].infinity + flux[k].horizon;
            out->time[j] = (-5.0 / 32) * orbit[j].dl_dv / (omega * omega * total);
            out->phase[j] = 2 * omega * out->time[j];
            out->amplitude[j] = flux[k].amplitude;
            /* At the ISCO itself dL/dv is zero, with an error of either sign. */
            exists &= (total > 0) & (orbit[j].dl_dv < 1e-6);
        }
    }
    return exists;
}

static size_t significant_terms(size_t terms, const double *c, double negligible) {
    double dropped = 0;
    while (terms > 1 && (dropped += fabs(c[terms - 1])) < negligible)
        terms--;
    return terms;
}

static void fit_lanes(engine *e, const lobatto_rule *rule, profile *const *p) {
    vec nu, q1, q2, top, half_width, accuracy;
    FILL_LANES(nu, p[i]->key.shape.nu);
    FILL_LANES(q1, p[i]->key.shape.q1);
    FILL_LANES(q2, p[i]->key.shape.q2);
    FILL_LANES(top, p[i]->key.log_v_isco - p[i]->key.gap);
    FILL_LANES(half_width, p[i]->key.width / 2);
    /* Near the ISCO dL/dv is small, and an orbit's error counts for more in it. */
    FILL_LANES(accuracy, 0.1 * p[i]->key.accuracy * (p[i]->key.gap + p[i]->key.width));
    WIDE(engine_load)(e, nu, q1, q2);

    size_t n = rule->n;
    orbit_point orbit[LOBATTO_MAX_NODES];
    for (size_t j = 0; j < n; j++) {
        orbit[j].log_v = top + (rule->node[j] - 1) * half_width;
        orbit[j].v = vec_exp(orbit[j].log_v);
    }
    e->orbit->solve(&e->shape, e->model.potential, accuracy, n, orbit);
    samples s;
    vec_mask exists = sample_flux(e, n, orbit, &s);
    vec negligible = 0.02 * AMPLITUDE_TOLERANCE * s.amplitude[0];
    WIDE(lobatto_fit)(rule, s.time, s.time);
    WIDE(lobatto_fit)(rule, s.phase, s.phase);
    WIDE(lobatto_fit)(rule, s.amplitude, s.amplitude);

    /* The last term of a Lobatto fit is the true one, and the one before stands guard in case it
     * happens to be near zero. The phase's error is stated as the time's that it equals. */
    vec tail = vec_abs(s.time[n - 1]) + 0.3 * vec_abs(s.time[n - 2]);
    vec phase_tail = vec_abs(s.phase[n - 1]) + 0.3 * vec_abs(s.phase[n - 2]);
    vec error = vec_max(tail, phase_tail / (2 * vec_power(orbit[n - 1].v, 3))) / s.time[0];
    const vec *fitted[] = {s.time, s.phase, s.amplitude};
    for (size_t j = 0; j < 3; j++) {
        double *to[LANES];
        for (int i = 0; i < LANES; i++)
            to[i] = p[i]->series + j * n;
        lanes_scatter(fitted[j], n, to);
    }
    for (int i = 0; i < LANES; i++) {
        const double *series = p[i]->series;
        p[i]->terms = n;
        p[i]->amplitude_terms = significant_terms(n, series + 2 * n, negligible[i]);
        p[i]->amplitude_error = negligible[i] + 2 * fabs(series[3 * n - 1]);
        p[i]->amplitude_resolved = p[i]->amplitude_error <= 10 * negligible[i];
        p[i]->exists = exists[i] && error[i] >= 0;
        p[i]->error = error[i];
    }
}

void WIDE(fit_profiles)(engine *e, const lobatto_rule *rule, size_t count,
                        profile *const *profiles) {
    for (size_t first = 0; first < count; first += LANES) {
        profile *lane[LANES];
        for (size_t i = 0; i < LANES; i++)
            lane[i] = profiles[first + i < count ? first + i : first];
        fit_lanes(e, rule, lane);
    }
}
