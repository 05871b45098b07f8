/* The fitted flux of Gair and Glampedakis 2006 (arXiv:gr-qc/0510129) for circular equatorial
 * orbits: |dL/dt| is (32/5) nu^2 r^(-7/2) times a series in r^(-1/2), and the flux is omega
 * |dL/dt|. The fit includes the horizon's part. The modes are the factorized model's. */
#include "flux/factorized.h"

static void set_terms(pn_series *s, vec q1) {
    vec q = vec_abs(q1), c = vec_select(q1 < 0, vec_set(-1), vec_set(1));
    s->plain[0] = vec_set(1);
    s->plain[2] = vec_set(-1247.0 / 336);
    s->plain[3] = 4 * M_PI - 61 * c * q / 12;
    s->plain[4] = -44711.0 / 9072 + 33 * vec_power(q, 2) / 16;
    s->plain[5] = 1.856082918 * c * vec_power(q, 3) - 18.3522971 * c * q -
                  26.843530127 * vec_power(q, 4) + 40.577711289 * vec_power(q, 2) - 28.15174147;
    s->plain[6] = -11.24809434 * c * vec_power(q, 3) + 157.47199879 * c * q +
                  222.3072244 * vec_power(q, 4) - 344.89876484 * vec_power(q, 2) + 60.9607071973;
    s->plain[7] = -24.592136455 * c * vec_power(q, 3) - 484.542422344 * c * q -
                  438.49506039 * vec_power(q, 4) - 491.189791244 * vec_power(q, 3) +
                  1604.58890667 * vec_power(q, 2) - 309.77556524 * q + 40.99984205;
    s->plain[8] =
        1461.81828271 * vec_power(q, 3) - 2229.34631365 * vec_power(q, 2) + 818.28672285 * q;
}

static void prepare(void *state, const shape_lanes *shape) {
    WIDE(factorized_prepare)(state, shape);
    set_terms(&((factorized_state *)state)->series, shape->q1);
}

static void evaluate(const void *state, size_t count, const orbit_point *orbit, flux_point *flux) {
    const factorized_state *s = state;
    WIDE(factorized_evaluate)(state, count, orbit, flux);
    for (size_t j = 0; j < count; j++) {
        vec w = vec_sqrt(orbit[j].u);
        flux[j].infinity =
            vec_power(w / orbit[j].v, 7) * pn_series_value(&s->series, w, vec_set(0));
    }
}

const flux_kind WIDE(flux_kludge) = {
    sizeof(factorized_state), WIDE(factorized_start), prepare, evaluate,
    WIDE(factorized_mode),    factorized_has_mode};
