/* The stored series against GSL's Runge-Kutta integration of the same model, over the whole domain.
 */
#include "inspiral/engine.h"
#include "support/check.h"
#include "support/draw.h"

#include <emribank/inspiral.h>
#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>
#include <stdio.h>

enum { CHECKS = 23 };

typedef struct {
    engine *engine;
    emribank_shape shape;
    double mass_s, f0, v0;
} ode_system;

/* dt/dln v in seconds, at ln(v / v0) = x. */
static double time_rate(const ode_system *s, double x) {
    double v = s->v0 * exp(x);
    probe_result p;
    engine_probe_portable(s->engine, &s->shape, 0, 0, 1, &v, &p);
    double flux = 32.0 / 5 * s->shape.nu * pow(v, 10) * (p.infinity + p.horizon);
    return -pow(v, 4) * p.orbit.dl_dv / flux * s->mass_s;
}

/* Both systems follow the phase less 2 pi f0 t, which keeps the integrator's rounding small. */
static int in_time(double t, const double *y, double *rate, void *system) {
    const ode_system *s = system;
    (void)t;
    rate[0] = 1 / time_rate(s, y[0]);
    rate[1] = 2 * M_PI * s->f0 * expm1(3 * y[0]);
    return rate[0] > 0 ? GSL_SUCCESS : GSL_EDOM; /* past the ISCO: try a shorter step */
}

static int in_velocity(double x, const double *y, double *rate, void *system) {
    const ode_system *s = system;
    (void)y;
    rate[0] = time_rate(s, x);
    rate[1] = 2 * M_PI * s->f0 * expm1(3 * x) * rate[0];
    return GSL_SUCCESS;
}

static gsl_odeiv2_driver *start_ode(gsl_odeiv2_system *ode, double f0, double step,
                                    const double *allowed) {
    ode_system *s = ode->params;
    s->f0 = f0;
    s->v0 = cbrt(M_PI * s->mass_s * f0);
    return gsl_odeiv2_driver_alloc_scaled_new(ode, gsl_odeiv2_step_rk8pd, step, 1, 2e-15, 1, 0,
                                              allowed);
}

static double worse(double worst, double error) {
    return fabs(error) <= worst || isnan(worst) ? worst : fabs(error);
}

/* The worst phase error at given times, evolving v forwards from f_lower as the paper does. That
 * equation is singular at the ISCO, so it stops just short of the end. */
static double error_from_start(ode_system *s, const emribank_template *stored, double tolerance) {
    gsl_odeiv2_system ode = {in_time, NULL, 2, s};
    double turns = 2 * M_PI * stored->f_final * stored->duration;
    const double allowed[] = {fmin(1e-4 * tolerance / turns, 1e-12), 1e-3 * tolerance};
    gsl_odeiv2_driver *driver = start_ode(&ode, stored->f_lower, stored->duration / 100, allowed);
    double worst = driver ? 0 : NAN, t = 0, y[2] = {0};
    for (int i = 1; driver && i <= CHECKS; i++) {
        double elapsed = 0.999 * stored->duration * sin(M_PI_2 * i / CHECKS), phase;
        double time = elapsed - stored->duration;
        emribank_template_at_times(stored, 1, &time, NULL, &phase, NULL);
        if (gsl_odeiv2_driver_apply(driver, &t, elapsed, y) != GSL_SUCCESS)
            y[1] = NAN;
        worst = worse(worst, phase + stored->total_phase - 2 * M_PI * s->f0 * elapsed - y[1]);
    }
    gsl_odeiv2_driver_free(driver);
    return worst;
}

/* The same from the very end, with ln v as the variable. Also checks the amplitude. */
static double error_from_end(ode_system *s, const emribank_template *stored, double tolerance) {
    gsl_odeiv2_system ode = {in_velocity, NULL, 2, s};
    double band = log(stored->f_final / stored->f_lower), first;
    emribank_template_at_frequencies(stored, 1, &stored->f_lower, NULL, NULL, &first);
    const double allowed[] = {1e-4 * tolerance / stored->f_final, 1e-3 * tolerance};
    gsl_odeiv2_driver *driver = start_ode(&ode, stored->f_final, -band / 100, allowed);
    double worst = driver ? 0 : NAN, x = 0, y[2] = {0};
    for (int i = 1; driver && i <= CHECKS; i++) {
        double share = pow(sin(M_PI_2 * i / CHECKS), 2), time, phase, amplitude;
        double f = fmax(stored->f_final * exp(-band * share), stored->f_lower);
        emribank_template_at_frequencies(stored, 1, &f, &time, &phase, &amplitude);
        double target = log(f / s->f0) / 3, v = s->v0 * exp(target);
        if (target < x && gsl_odeiv2_driver_apply(driver, &x, target, y) != GSL_SUCCESS)
            y[1] = NAN;
        worst = worse(worst, phase - 2 * M_PI * (s->f0 * y[0] + f * (time - y[0])) - y[1]);
        probe_result p;
        engine_probe_portable(s->engine, &s->shape, 2, 2, 1, &v, &p);
        if (!(stored->flags & EMRIBANK_FLAG_TOLERANCE))
            CHECK_NEAR(amplitude, hypot(p.mode_re, p.mode_im), 1e-5 * fmax(amplitude, first));
    }
    gsl_odeiv2_driver_free(driver);
    return worst;
}

/* Half the draws of each parameter fall on an edge of the domain. */
static double edge_or(draw *d, const double *edges, int count, double inside) {
    int pick = draw_index(d, 2 * count);
    return pick < count ? edges[pick] : inside;
}

static void draw_case(draw *d, const emribank_model *model, emribank_binary *b,
                      emribank_band *band) {
    b->m1 = draw_log(d, 1e3, 1e8);
    b->q1 = edge_or(d, (double[]){0, 1e-9, 0.999, -0.999, 0.99}, 5, draw_uniform(d, -0.999, 0.999));
    b->q2 = edge_or(d, (double[]){-1, 1}, 2, draw_uniform(d, -1, 1));
    b->m2 = b->m1 * edge_or(d, (double[]){1e-8, 0.1}, 2, draw_log(d, 1e-8, 0.1));
    if (emribank_model_check(model, b, NULL) != EMRIBANK_OK)
        b->m2 = 0.01 * b->m1;
    band->duration_s = edge_or(d, (double[]){60, EMRIBANK_YEAR_S, EMRIBANK_MAX_DURATION_S}, 3,
                               draw_log(d, 60, EMRIBANK_MAX_DURATION_S));
    band->tolerance_rad = edge_or(d, (double[]){1e-4}, 1, draw_log(d, 1e-7, 1e-1));
    /* Limits are drawn as velocities: all of these lie below every ISCO. */
    double f_unit = 1 / (M_PI * (b->m1 + b->m2) * EMRIBANK_SOLAR_MASS_S);
    double f = pow(draw_log(d, 0.02, 0.33), 3) * f_unit;
    band->f_max_hz = draw_index(d, 3) == 0 ? f : 0;
    band->f_min_hz = draw_index(d, 5) == 0 ? f * draw_uniform(d, 0.1, 0.999) : 0;
}

/* Only the series fluxes at high spin may turn negative, and then they must really do so. */
static bool flux_turns_negative(const ode_system *s, const emribank_model *model) {
    double v_isco;
    if (emribank_isco(model, &s->shape, &v_isco, NULL) != EMRIBANK_OK)
        return false;
    for (int i = 0; i < 1000; i++) {
        double v = v_isco * (1 - i / 2000.0);
        probe_result p;
        engine_probe_portable(s->engine, &s->shape, 0, 0, 1, &v, &p);
        if (p.infinity + p.horizon <= 0)
            return true;
    }
    return false;
}

typedef struct {
    int met, flagged, absent;
    double worst; /* over the tolerance */
} tally;

static bool check_template(ode_system *s, const emribank_template *stored,
                           const emribank_band *band, tally *seen) {
    double tolerance = band->tolerance_rad;
    bool passed = stored->f_lower == band->f_min_hz ? stored->duration <= band->duration_s
                                                    : stored->duration == band->duration_s;
    if (stored->flags & EMRIBANK_FLAG_TOLERANCE) {
        /* The flag is for what doubles or floats cannot hold, and for a flux that all but vanishes
         * at the end, which no series follows. It is no excuse for anything else. */
        seen->flagged++;
        return passed && (2 * M_PI * stored->f_final * stored->duration * 3e-14 > tolerance ||
                          stored->f_final > 1e3 * stored->f_lower || stored->terms > 200);
    }
    double error =
        worse(error_from_start(s, stored, tolerance), error_from_end(s, stored, tolerance));
    seen->met++;
    seen->worst = worse(seen->worst, error / tolerance);
    if (!(error <= tolerance))
        printf("\n    off by %g rad with %zu terms", error, stored->terms);
    return passed && error <= tolerance;
}

static void check_case(draw *d, const emribank_model *model, tally *seen) {
    emribank_binary b;
    emribank_band band = EMRIBANK_BAND_INIT;
    draw_case(d, model, &b, &band);
    ode_system s = {.engine = engine_new_portable(model), .shape = {0, b.q1, b.q2}};
    REQUIRE(s.engine);
    emribank_model_scales(model, &b, &s.mass_s, &s.shape.nu);
    emribank_template *stored;
    bool exists = emribank_template_new(model, &band, &b, &stored, NULL) == EMRIBANK_OK;
    seen->absent += !exists;
    bool passed = exists ? check_template(&s, stored, &band, seen) : flux_turns_negative(&s, model);
    if (!passed)
        printf("\n    %s %.17g %.17g %.17g %.17g, %.17g s, %.17g to %.17g Hz, %g rad: flags %d\n",
               emribank_model_name(model), b.m1, b.m2, b.q1, b.q2, band.duration_s, band.f_min_hz,
               band.f_max_hz, band.tolerance_rad, exists ? (int)stored->flags : 4);
    CU_ASSERT(passed);
    emribank_template_free(stored);
    free(s.engine);
}

static void series_hold_the_phase_to_the_tolerance(void) {
    gsl_set_error_handler_off();
    draw d = {{2011, 1009, 6013}};
    tally seen = {0};
    emribank_simd widest = emribank_simd_active();
    for (size_t row = 0; emribank_model_list(row); row++) {
        emribank_model *model;
        REQUIRE(emribank_model_new(emribank_model_list(row), &model, NULL) == EMRIBANK_OK);
        for (int i = 0; i < draw_cases(60); i++) {
            setenv("EMRIBANK_SIMD", emribank_simd_name(i % (widest + 1)), 1);
            check_case(&d, model, &seen);
        }
        emribank_model_free(model);
    }
    printf("%d met (worst %.2f of the tolerance), %d flagged, %d without an inspiral ... ",
           seen.met, seen.worst, seen.flagged, seen.absent);
    CU_ASSERT(seen.flagged > 0 && seen.absent > 0 && seen.met > 5 * (seen.flagged + seen.absent));
}

TEST_MAIN(TEST(series_hold_the_phase_to_the_tolerance))
