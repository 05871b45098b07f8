/* The flux to infinity as a Taylor series in v. Its spin terms stop at v^8 and the others at v^11,
 * the orders known to Yunes et al. 2011. The modes and the horizon flux are the factorized model's.
 *
 * The figures are from R. Fujita, PTEP 2015, 033E01 (arXiv:1412.5689). */
#include "flux/factorized.h"
#include "numeric/constants.h"

static void set_terms(pn_series *s, vec q) {
    s->plain[0] = vec_set(1);
    s->plain[2] = vec_set(-1247.0 / 336);
    s->plain[3] = -11 * q / 4 + 4 * M_PI;
    s->plain[4] = 33 * vec_power(q, 2) / 16 - 44711.0 / 9072;
    s->plain[5] = -59 * q / 16 - 8191 * M_PI / 672;
    s->plain[6] = 611 * vec_power(q, 2) / 504 - 65 * M_PI * q / 6 - 3424 * M_LN2 / 105 -
                  1712 * EULER_GAMMA / 105 + 16 * PI_SQUARED / 3 + 6643739519.0 / 69854400;
    s->log[6] = vec_set(-1712.0 / 105);
    s->plain[7] = -71 * vec_power(q, 3) / 24 + 65 * M_PI * vec_power(q, 2) / 8 + 162035 * q / 3888 -
                  16285 * M_PI / 504;
    s->plain[8] = 17 * vec_power(q, 4) / 16 + 22667 * vec_power(q, 2) / 4536 - 359 * M_PI * q / 14 -
                  1369 * PI_SQUARED / 126 - 323105549467.0 / 3178375200 - 47385 * LOG_3 / 1568 +
                  232597 * EULER_GAMMA / 4410 + 39931 * M_LN2 / 294;
    s->log[8] = vec_set(232597.0 / 4410);
    s->plain[9] = vec_set(-13696 * M_PI * M_LN2 / 105 - 6848 * EULER_GAMMA * M_PI / 105 +
                          265978667519 * M_PI / 745113600);
    s->log[9] = vec_set(-6848 * M_PI / 105);
    s->plain[10] = vec_set(-2500861660823683.0 / 2831932303200 - 424223 * PI_SQUARED / 6804 -
                           83217611 * M_LN2 / 1122660 + 916628467 * EULER_GAMMA / 7858620 +
                           47385 * LOG_3 / 196);
    s->log[10] = vec_set(916628467.0 / 7858620);
    s->plain[11] = vec_set(-142155 * M_PI * LOG_3 / 784 + 8399309750401 * M_PI / 101708006400 +
                           177293 * EULER_GAMMA * M_PI / 1176 + 8521283 * M_PI * M_LN2 / 17640);
    s->log[11] = vec_set(177293 * M_PI / 1176);
}

static void prepare(void *state, const shape_lanes *shape) {
    WIDE(factorized_prepare)(state, shape);
    set_terms(&((factorized_state *)state)->series, shape->q1);
}

static void evaluate(const void *state, size_t count, const orbit_point *orbit, flux_point *flux) {
    const factorized_state *s = state;
    WIDE(factorized_evaluate)(state, count, orbit, flux);
    for (size_t j = 0; j < count; j++)
        flux[j].infinity = pn_series_value(&s->series, orbit[j].v, orbit[j].log_v);
}

const flux_kind WIDE(flux_taylor) = {
    sizeof(factorized_state), WIDE(factorized_start), prepare, evaluate,
    WIDE(factorized_mode),    factorized_has_mode};
