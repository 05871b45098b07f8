/* The spin-EOB orbits against the Hamiltonian as Yunes et al. 2011 print it, and against limits. */
#include "support/check.h"
#include "support/draw.h"

#include <complex.h>
#include <emribank/inspiral.h>

typedef long double real;
typedef long double complex number;

/* Appendix C, term by term, in r. An imaginary step in r or l gives the derivative. */
static number printed_h_eff(const emribank_shape *shape, number r, number l) {
    real nu = shape->nu, x1 = (1 + sqrtl(1 - 4 * nu)) / 2, x2 = 1 - x1, pi = acosl(-1);
    real q = shape->q1 * x1 * x1 + shape->q2 * x2 * x2, q2 = q * q;
    real k = 1.4467L + 4 * (0.75L - 1.4467L) * nu, e = nu * k - 1;
    real d0 = k * (nu * k - 2), d1 = -2 * e * (k + d0);
    real d2 = d1 * (-4 * nu * k + d1 + 4) / 2 - q2 * e * e * d0;
    real d3 = (-powl(d1, 3) + 3 * e * d1 * d1 + 3 * d2 * d1 - 6 * e * (-nu * k + d2 + 1) -
               3 * q2 * e * e * d1) /
              3;
    real d4 = (6 * q2 * (d1 * d1 - 2 * d2) * e * e + 3 * powl(d1, 4) - 8 * e * powl(d1, 3) -
               12 * d2 * d1 * d1 + 12 * (2 * e * d2 + d3) * d1 +
               12 * (94.0L / 3 - 41 * pi * pi / 32) * e * e + 6 * (d2 * d2 - 4 * d3 * e)) /
              12;
    number u = 1 / r, r2 = r * r, ring = r2 + q2;
    number sum = 1 + u * (d1 + u * (d2 + u * (d3 + u * d4)));
    number sum_r = -u * u * (d1 + u * (2 * d2 + u * (3 * d3 + u * 4 * d4)));
    number kerr = (r2 + 2 * r * e) / (e * e) + q2, bracket = 1 + nu * d0 + nu * clogl(sum);
    number dt = kerr * bracket, dt_r = 2 * (r + e) / (e * e) * bracket + kerr * nu * sum_r / sum;
    number dr = dt * (1 + clogl(1 + 6 * nu * u * u + 2 * (26 - 3 * nu) * nu * u * u * u));
    number lambda = ring * ring - q2 * dt, lambda_r = 4 * r * ring - q2 * dt_r;
    real drag = nu * q * (-10 + 20 * q2), sigma = nu * ((real)shape->q1 + shape->q2);
    number w = 2 * q * r + drag * u, w_r = 2 * q - drag * u * u;
    number big_q = 1 + l * l * r2 / lambda, s = csqrtl(big_q), sl = csqrtl(lambda), sd = csqrtl(dt);
    number spin =
        sigma + nu / 12 * (2 * u * (7 * sigma - 4 * q) + (big_q - 1) * (3 * q + 4 * sigma));
    number braces =
        2 * sd * lambda * (s + 1) * (sd * l * r2 * r + sl * s * w) * r2 +
        csqrtl(dr) * (dt_r * sl * l * ((2 * s + 1) * ring * ring - lambda * (s + 1)) * r2 * r +
                      2 * dt * sl * l * (2 * s + 1) * (lambda - 2 * r2 * ring) * r2 +
                      sd * (l * l * r2 + lambda * s * (1 + s)) * (lambda * w_r - lambda_r * w));
    return l * w / lambda + r * sd * s / sl +
           spin * braces / (2 * sd * lambda * lambda * sl * (s + 1) * s * r2) -
           spin * spin * u * u * u / 2;
}

static emribank_model *seob;

static emribank_shape draw_shape(draw *d) {
    double ratio = draw_index(d, 3) ? draw_log(d, 1e-4, 0.1) : 0.1;
    double q1 = draw_index(d, 2) ? draw_uniform(d, -0.999, 0.999) : 1 - draw_log(d, 1e-3, 0.3);
    double q2 = fmax(-1, fmin(1, draw_uniform(d, -2, 2)));
    return (emribank_shape){ratio / ((1 + ratio) * (1 + ratio)), q1, q2};
}

static void orbits_satisfy_the_printed_hamiltonian(void) {
    REQUIRE(emribank_model_new("seob", &seob, NULL) == EMRIBANK_OK);
    draw d = {{1, 2, 3}};
    for (int i = 0; i < draw_cases(300); i++) {
        emribank_shape shape = draw_shape(&d);
        double v_isco, v[3];
        REQUIRE(emribank_isco(seob, &shape, &v_isco, NULL) == EMRIBANK_OK);
        v[0] = v_isco * draw_uniform(&d, 0.2, 1);
        v[1] = v[0] * (1 - 1e-6);
        v[2] = v[0] * (1 + 1e-6);
        emribank_orbit o[3];
        REQUIRE(emribank_orbits(seob, &shape, 3, v, o, NULL) == EMRIBANK_OK);
        const real tiny = 1e-30L;
        number along_r = printed_h_eff(&shape, o->r + I * tiny, o->l);
        number along_l = printed_h_eff(&shape, o->r, o->l + I * tiny);
        CHECK_RELATIVE(o->e_eff, (double)creall(along_r), 1e-13);
        CHECK_NEAR((double)(cimagl(along_r) / tiny) * o->r * o->r, 0, 1e-12);
        CHECK_RELATIVE((double)(cimagl(along_l) / tiny) / o->h_real, pow(v[0], 3), 1e-12);
        CHECK_NEAR(o->dl_dv, (o[2].l - o[1].l) / (v[2] - v[1]), 1e-7 * o->l / v[0]);
    }
}

/* Every orbit outside the ISCO is stable and on one smooth branch, so the ISCO is the first. The
 * generator skips the search for it when f_max is well below Kerr's, which must be safe too. */
static void isco_is_the_first_marginal_orbit(void) {
    enum { STEPS = 100 };
    emribank_model *kerr;
    REQUIRE(seob && emribank_model_new("eob", &kerr, NULL) == EMRIBANK_OK);
    draw d = {{4, 5, 6}};
    for (int i = 0; i < draw_cases(400); i++) {
        emribank_shape shape = draw_shape(&d);
        double v_isco, v_kerr, v[STEPS], x1 = 0.5 + sqrt(0.25 - shape.nu);
        emribank_shape deformed = {0, shape.q1 * x1 * x1 + shape.q2 * (1 - x1) * (1 - x1), 0};
        REQUIRE(emribank_isco(seob, &shape, &v_isco, NULL) == EMRIBANK_OK);
        REQUIRE(emribank_isco(kerr, &deformed, &v_kerr, NULL) == EMRIBANK_OK);
        CU_ASSERT(log(v_isco / v_kerr) > -0.01 - 2 * shape.nu);
        for (int j = 0; j < STEPS; j++)
            v[j] = v_isco * (1 - 0.004 * j);
        emribank_orbit o[STEPS];
        REQUIRE(emribank_orbits(seob, &shape, STEPS, v, o, NULL) == EMRIBANK_OK);
        CHECK_NEAR(o[0].dl_dv, 0, 1e-10);
        for (int j = 1; j < STEPS; j++)
            CU_ASSERT(o[j].dl_dv < 0 && o[j].r > o[j - 1].r && o[j].r < 1.1 * o[j - 1].r);
    }
    emribank_model_free(kerr);
}

/* omega = 6^(-3/2) (1 + c nu) at the ISCO without spin. The logarithmic form is tuned to the
 * self-force value of Barack and Sago 2009. */
static void isco_shifts_by_the_known_amounts(void) {
    const char *forms[] = {"pade3", "pade4", "log"};
    const double shifts[] = {0.9067, 1.1319, 1.2513}, nu = 1e-7;
    REQUIRE(seob);
    for (int i = 0; i < 3; i++) {
        double v;
        REQUIRE(emribank_model_set(seob, "potential", forms[i], NULL) == EMRIBANK_OK);
        REQUIRE(emribank_isco(seob, &(emribank_shape){nu, 0, 0}, &v, NULL) == EMRIBANK_OK);
        CHECK_NEAR((pow(v * sqrt(6), 3) - 1) / nu, shifts[i], 1e-4);
    }
}

/* At the ISCO, r = 6 - (4/3) sqrt(6) q + O(q^2), so omega rises by the share 11 q / 6^(3/2). */
static void kerr_isco_keeps_its_digits_at_small_spin(void) {
    emribank_model *kerr;
    REQUIRE(emribank_model_new("eob", &kerr, NULL) == EMRIBANK_OK);
    for (int i = -3; i <= 3; i++) {
        double q = 1e-9 * i, v = 0;
        CU_ASSERT(emribank_isco(kerr, &(emribank_shape){0, q, 0}, &v, NULL) == EMRIBANK_OK);
        CHECK_NEAR(pow(v * sqrt(6), 3) - 1, 11 * q / pow(6, 1.5), 4e-15);
    }
    emribank_model_free(kerr);
}

static double phase_between(const char *name, const emribank_binary *b, double v_low,
                            double v_high) {
    double f_unit = 1 / (M_PI * (b->m1 + b->m2) * EMRIBANK_SOLAR_MASS_S), phase = NAN;
    emribank_band band = {sizeof band, INFINITY, pow(v_low, 3) * f_unit, pow(v_high, 3) * f_unit,
                          1e-6};
    emribank_model *model;
    emribank_template *inspiral = NULL;
    if (!emribank_model_new(name, &model, NULL) &&
        !emribank_template_new(model, &band, b, &inspiral, NULL))
        phase = inspiral->total_phase;
    emribank_template_free(inspiral);
    emribank_model_free(model);
    return phase;
}

/* The phase grows as 1 / nu, and the two models' difference tends to a constant. */
static void seob_tends_to_eob(void) {
    draw d = {{7, 8, 9}};
    for (int i = 0; i < draw_cases(40); i++) {
        emribank_binary b = {1e6, 0, draw_uniform(&d, -0.999, 0.9), draw_uniform(&d, -1, 1)};
        double v_low = draw_uniform(&d, 0.15, 0.3), v_high = i % 2 ? 0.32 : 1, limit = NAN;
        for (int power = 7; power >= 3; power--) {
            double ratio = pow(10, -power);
            b.m2 = ratio * b.m1;
            double eob = phase_between("eob", &b, v_low, v_high);
            double slope = (phase_between("seob", &b, v_low, v_high) / eob - 1) / ratio;
            limit = power == 7 ? slope : limit;
            CU_ASSERT(slope != 0 && fabs(slope) < 50);
            CHECK_NEAR(slope, limit, 1e-4 + 500 * ratio);
        }
    }
    emribank_model_free(seob);
}

TEST_MAIN(TEST(orbits_satisfy_the_printed_hamiltonian), TEST(isco_is_the_first_marginal_orbit),
          TEST(isco_shifts_by_the_known_amounts), TEST(kerr_isco_keeps_its_digits_at_small_spin),
          TEST(seob_tends_to_eob))
