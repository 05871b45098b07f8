/* GSL's eighth-order Runge-Kutta method evolves v and the phase in time, finding the orbit by
 * Newton's method at every evaluation. A mock evolution from r = 100 to the end tells where the
 * last `duration` starts, and a second one runs from there.
 *
 * The orbit and flux are the product's own tuned code, compiled for one lane, and nothing is
 * stored or written. So the comparison measures the method and the vectors, and nothing else. */
#include "paper_method.h"

#include "inspiral/engine.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <stdlib.h>

enum { MAX_STEPS = 4096 };

typedef struct {
    engine *engine;
    double nu, v_isco, tolerance;
    gsl_odeiv2_system system;
    gsl_odeiv2_driver *driver;
    size_t steps;
    double v[MAX_STEPS], step[MAX_STEPS]; /* where each step began, and its length */
} evolution;

/* y = (v, phase) */
static int rates(double t, const double *y, double *rate, void *context) {
    const evolution *run = context;
    const engine *e = run->engine;
    (void)t;
    if (!(y[0] > 0 && y[0] < run->v_isco))
        return GSL_EDOM; /* GSL tries a shorter step */
    orbit_point orbit = {.v = vec_set(y[0]), .log_v = vec_set(log(y[0]))};
    e->orbit->solve(&e->shape, e->model.potential, vec_set(run->tolerance), 1, &orbit);
    flux_point flux;
    e->flux->evaluate(e->flux_state, 1, &orbit, &flux);
    double omega = y[0] * y[0] * y[0], total = flux.infinity[0] + flux.horizon[0];
    rate[0] = -32.0 / 5 * run->nu * omega * omega * y[0] * total / orbit.dl_dv[0];
    rate[1] = 2 * omega;
    return GSL_SUCCESS;
}

/* Evolves y to the ISCO, and returns the time taken. The equation is singular there, so the last
 * stretch is added in closed form: (v_isco - v)^2 falls linearly in time. */
static double evolve_to_isco(evolution *run, double *y) {
    gsl_odeiv2_driver *d = run->driver;
    double rate[2], total = 0;
    if (gsl_odeiv2_driver_reset(d) != GSL_SUCCESS || rates(0, y, rate, run) != GSL_SUCCESS)
        return NAN;
    double step = 0.01 * fmin(y[0], run->v_isco - y[0]) / rate[0];
    for (run->steps = 0; run->steps + 1 < MAX_STEPS && y[0] < run->v_isco * (1 - 3e-5);) {
        double t = 0; /* each step counts from zero, since the mock evolution lasts for ages */
        run->v[run->steps] = y[0];
        if (gsl_odeiv2_evolve_apply(d->e, d->c, d->s, d->sys, &t, INFINITY, &step, y) !=
            GSL_SUCCESS)
            return NAN;
        total += run->step[run->steps++] = t;
    }
    if (rates(0, y, rate, run) != GSL_SUCCESS)
        return NAN;
    run->v[run->steps] = y[0];
    double rest = run->step[run->steps++] = (run->v_isco - y[0]) / (2 * rate[0]);
    y[1] += rest * 2 * pow((2 * y[0] + run->v_isco) / 3, 3);
    return total + rest;
}

static double last_stretch_phase(evolution *run, double duration) {
    double y[2] = {0.1, 0}, left = 0, t = 0;
    if (!(evolve_to_isco(run, y) > duration))
        return NAN;
    size_t step = run->steps;
    while (left < duration)
        left += run->step[--step];
    y[0] = run->v[step];
    if (gsl_odeiv2_driver_reset_hstart(run->driver, run->step[step]) != GSL_SUCCESS ||
        gsl_odeiv2_driver_apply(run->driver, &t, left - duration, y) != GSL_SUCCESS)
        return NAN;
    y[1] = 0;
    return isfinite(evolve_to_isco(run, y)) ? y[1] : NAN;
}

double paper_method_phase(const emribank_model *model, const emribank_binary *binary,
                          double duration_s, double ode_tolerance) {
    static evolution run;
    double mass_s, phase = NAN;
    emribank_model_scales(model, binary, &mass_s, &run.nu);
    run.tolerance = ode_tolerance;
    run.system = (gsl_odeiv2_system){rates, NULL, 2, &run};
    run.engine = WIDE(engine_new)(model);
    /* The step is controlled on v alone; the phase follows it. */
    run.driver = gsl_odeiv2_driver_alloc_scaled_new(&run.system, gsl_odeiv2_step_rk8pd, 1, 1,
                                                    ode_tolerance, 1, 0, (double[]){0, 1e30});
    if (run.engine && run.driver) {
        WIDE(engine_load)(run.engine, vec_set(run.nu), vec_set(binary->q1), vec_set(binary->q2));
        run.v_isco = WIDE(model_isco)(model, &(emribank_shape){run.nu, binary->q1, binary->q2});
        phase = last_stretch_phase(&run, duration_s / mass_s);
    }
    if (run.driver)
        gsl_odeiv2_driver_free(run.driver);
    free(run.engine);
    return phase;
}
