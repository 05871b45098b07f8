/* A model's orbits, fluxes and modes at given velocities. */
#include "inspiral/engine.h"
#include "numeric/error.h"

#include <math.h>
#include <stdlib.h>

/* The outputs that a caller wants; the others are NULL. */
typedef struct {
    emribank_orbit *orbits;
    double *infinity, *horizon, *h_lm;
    int l, m;
} outputs;

static emribank_status deliver(const emribank_model *model, double v, const probe_result *result,
                               const outputs *out, size_t index, emribank_error *error) {
    if (!isfinite(result->orbit.dl_dv))
        return FAIL(error, EMRIBANK_INVALID,
                    "%s has no circular orbit at v = %.15g, which is too far inside its ISCO",
                    emribank_model_name(model), v);
    if (out->orbits) {
        out->orbits[index] = result->orbit;
        return EMRIBANK_OK;
    }
    if (!isfinite(result->infinity + result->horizon + result->mode_re + result->mode_im))
        return FAIL(error, EMRIBANK_INVALID, "the flux of %s does not reach v = %.15g",
                    emribank_model_name(model), v);
    if (out->infinity)
        out->infinity[index] = result->infinity;
    if (out->horizon)
        out->horizon[index] = result->horizon;
    if (out->h_lm) {
        out->h_lm[2 * index] = result->mode_re;
        out->h_lm[2 * index + 1] = result->mode_im;
    }
    return EMRIBANK_OK;
}

static emribank_status evaluate(const emribank_model *model, const emribank_shape *shape,
                                size_t count, const double *v, outputs out, emribank_error *error) {
    enum { BLOCK = 128 };
    TRY(model_check_shape(model, shape, error));
    for (size_t i = 0; i < count; i++)
        if (!(v[i] >= 1e-12 && v[i] < 1))
            return FAIL(error, EMRIBANK_INVALID, "v = %.15g must lie between 1e-12 and 1", v[i]);
    emribank_simd simd = emribank_simd_active();
    engine *e = SIMD_CHOOSE(engine_new, simd)(model);
    if (!e)
        return FAIL_NO_MEMORY(error);
    emribank_status status = EMRIBANK_OK;
    for (size_t first = 0; first < count && status == EMRIBANK_OK; first += BLOCK) {
        size_t used = count - first < BLOCK ? count - first : BLOCK;
        probe_result results[BLOCK];
        SIMD_CHOOSE(engine_probe, simd)(e, shape, out.l, out.m, used, v + first, results);
        for (size_t i = 0; i < used && status == EMRIBANK_OK; i++)
            status = deliver(model, v[first + i], &results[i], &out, first + i, error);
    }
    free(e);
    return status;
}

emribank_status emribank_orbits(const emribank_model *model, const emribank_shape *shape,
                                size_t count, const double *v, emribank_orbit *orbits,
                                emribank_error *error) {
    return evaluate(model, shape, count, v, (outputs){.orbits = orbits}, error);
}

emribank_status emribank_fluxes(const emribank_model *model, const emribank_shape *shape,
                                size_t count, const double *v, double *infinity, double *horizon,
                                emribank_error *error) {
    return evaluate(model, shape, count, v, (outputs){.infinity = infinity, .horizon = horizon},
                    error);
}

int emribank_model_has_mode(const emribank_model *model, int l, int m) {
    return model_has_mode_portable(model, l, m);
}

emribank_status emribank_mode(const emribank_model *model, const emribank_shape *shape, int l,
                              int m, size_t count, const double *v, double *h_lm,
                              emribank_error *error) {
    if (!emribank_model_has_mode(model, l, m))
        return FAIL(error, EMRIBANK_INVALID, "%s has no mode (%d, %d)", emribank_model_name(model),
                    l, m);
    return evaluate(model, shape, count, v, (outputs){.h_lm = h_lm, .l = l, .m = m}, error);
}

emribank_status emribank_isco(const emribank_model *model, const emribank_shape *shape, double *v,
                              emribank_error *error) {
    TRY(model_check_shape(model, shape, error));
    *v = model_isco_portable(model, shape);
    if (!isfinite(*v))
        return FAIL(error, EMRIBANK_NOT_CONVERGED, "%s has no ISCO at nu = %g, q1 = %g, q2 = %g",
                    emribank_model_name(model), shape->nu, shape->q1, shape->q2);
    return EMRIBANK_OK;
}
