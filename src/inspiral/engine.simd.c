#include "inspiral/engine.h"

#define MODEL(name, orbit, flux, max_mass_ratio, traits) extern const flux_kind WIDE(flux_##flux);
#include "inspiral/models.def" // NOLINT(readability-redundant-declaration)
#undef MODEL

static const struct {
    const orbit_kind *orbit;
    const flux_kind *flux;
} parts[] = {
#define MODEL(name, orbit, flux, max_mass_ratio, traits) {&WIDE(orbit_##orbit), &WIDE(flux_##flux)},
#include "inspiral/models.def" // NOLINT(readability-duplicate-include)
#undef MODEL
};

engine *WIDE(engine_new)(const emribank_model *model) {
    const flux_kind *flux = parts[model->row].flux;
    engine *e = simd_alloc(sizeof *e + flux->state_size);
    if (!e)
        return NULL;
    e->model = *model;
    e->orbit = parts[model->row].orbit;
    e->flux = flux;
    flux->start(e->flux_state, &e->model.flux);
    return e;
}

void WIDE(engine_load)(engine *e, vec nu, vec q1, vec q2) {
    e->shape = shape_new(nu, q1, q2);
    shape_lanes seen = e->model.traits & FLUX_FEELS_NU ? e->shape : shape_test_particle(q1);
    e->flux->prepare(e->flux_state, &seen);
}

void WIDE(engine_probe)(engine *e, const emribank_shape *shape, int l, int m, size_t count,
                        const double *v, probe_result *results) {
    WIDE(engine_load)(e, vec_set(shape->nu), vec_set(shape->q1), vec_set(shape->q2));
    for (size_t first = 0; first < count; first += LANES) {
        size_t used = count - first < LANES ? count - first : LANES;
        orbit_point p;
        FILL_LANES(p.v, v[first + ((size_t)i < used ? (size_t)i : 0)]);
        FILL_LANES(p.log_v, log(p.v[i]));
        e->orbit->solve(&e->shape, e->model.potential, vec_set(1e-14), 1, &p);
        flux_point flux;
        e->flux->evaluate(e->flux_state, 1, &p, &flux);
        vec re = vec_set(0), im = re;
        if (l)
            e->flux->mode(e->flux_state, l, m, &p, &re, &im);
        for (size_t i = 0; i < used; i++)
            results[first + i] =
                (probe_result){{1 / p.u[i], p.e_eff[i], p.l[i], p.dl_dv[i], p.h_real[i]},
                               flux.infinity[i],
                               flux.horizon[i],
                               re[i],
                               im[i]};
    }
}

double WIDE(model_isco)(const emribank_model *model, const emribank_shape *shape) {
    shape_lanes lanes = shape_new(vec_set(shape->nu), vec_set(shape->q1), vec_set(shape->q2));
    return exp(parts[model->row].orbit->isco(&lanes, model->potential, vec_set(INFINITY))[0]);
}

bool WIDE(model_has_mode)(const emribank_model *model, int l, int m) {
    return parts[model->row].flux->has_mode(l, m);
}
