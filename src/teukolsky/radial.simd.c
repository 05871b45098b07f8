/* Both radial solutions obey Delta psi'' + P psi' + Q psi = 0 with polynomial coefficients, so a
 * power series about any point has a four-term recurrence. Each starts from its own series at the
 * horizon or at infinity and is carried to the orbit by Taylor steps. The lanes hold modes of one
 * m, which differ only in lambda and so share their path.
 *
 * The outgoing solution comes down the line Re r = r_orbit of the complex plane. There the
 * asymptotic series has terms of one sign, so it holds far closer in than on the real axis, and the
 * unwanted solution dies away, whereas on the real axis it gains as r^-4. */
#include "teukolsky/radial.h"

#include "numeric/complex_vector.h"

enum { MAX_TERMS = 4000, MAX_RESTARTS = 24 };
static const double negligible = 1e-17;

/* The equation, in x = r - r_plus: P = weight Delta' + 2 i sign K, Q = i rho omega r - lambda. */
typedef struct {
    vec lambda;
    double r_plus, gap, omega, k_plus;
    double weight, sign, rho;
    double stiffness; /* no less than any |Q| near the hole */
} equation;

/* Delta, P and Q + lambda in powers of the distance from a point. Delta's last term is 1. */
typedef struct {
    double complex delta[2], p[3], q[2];
} expansion;

typedef struct {
    cvec inverse, rate;
} solution;

/* The last three terms of a series, their sum, and the sum of each times its power. */
typedef struct {
    cvec newest, middle, oldest, sum, moment;
} series;

static expansion expand(const equation *e, double complex x) {
    double complex r = x + e->r_plus, turn = 2 * I * e->sign;
    double complex k = e->k_plus + e->omega * x * (r + e->r_plus), slope = 2 * x + e->gap;
    return (expansion){
        .delta = {x * (x + e->gap), slope},
        .p = {e->weight * slope + turn * k, 2 * e->weight + turn * 2 * e->omega * r,
              turn * e->omega},
        .q = {I * e->rho * e->omega * r, I * e->rho * e->omega},
    };
}

/* Adds a term, and returns true once the series has converged in every lane. */
INLINE bool series_add(series *s, cvec term, double power) {
    s->oldest = s->middle;
    s->middle = s->newest;
    s->newest = term;
    s->sum = cvec_add(s->sum, term);
    s->moment = cvec_linear(term, vec_set(power), s->moment);
    vec recent = cvec_size(s->newest) + cvec_size(s->middle) + cvec_size(s->oldest);
    return !vec_any(~(recent < negligible * cvec_size(s->sum)));
}

/* Multiplies psi by the sum of a series in (r - centre) / h, taken at r = centre + h. */
INLINE void advance(solution *psi, const series *s, double complex h) {
    cvec inverse = cvec_inverse(s->sum);
    psi->inverse = cvec_multiply(psi->inverse, inverse);
    psi->rate = cvec_multiply(cvec_multiply(s->moment, inverse), cvec_set(1 / h));
}

/* The factor of term n in the recurrence, times `scale`: n (n - 1) + n P1 + Q0. */
typedef struct {
    cvec square, linear, constant;
} central_factor;

INLINE central_factor central(const equation *e, const expansion *at, double complex scale) {
    return (central_factor){cvec_set(scale), cvec_set(scale * (at->p[1] - 1)),
                            cvec_linear(cvec_set(-scale), e->lambda, cvec_set(scale * at->q[0]))};
}

INLINE cvec central_at(const central_factor *f, vec n) {
    return cvec_linear(cvec_linear(f->square, n, f->linear), n, f->constant);
}

static bool taylor_step(const equation *e, const expansion *at, double complex h, solution *psi) {
    double complex scale = -h / at->delta[0];
    cvec lead_slope = cvec_set(scale * at->delta[1]), lead = cvec_set(scale * at->p[0]);
    central_factor middle = central(e, at, scale * h);
    cvec lag_slope = cvec_set(scale * h * h * at->p[2]);
    cvec lag = cvec_set(scale * h * h * (at->q[1] - at->p[2]));

    cvec one = cvec_set(1), first = cvec_multiply(psi->rate, cvec_set(h));
    series s = {first, one, cvec_set(0), cvec_add(one, first), first};
    for (int i = 0; i < MAX_TERMS; i++) {
        vec n = vec_set(i);
        cvec term = cvec_multiply(cvec_linear(lag_slope, n, lag), s.oldest);
        term = cvec_multiply_add(central_at(&middle, n), s.middle, term);
        term =
            cvec_multiply_add(cvec_scale(cvec_linear(lead_slope, n, lead), n + 1), s.newest, term);
        if (series_add(&s, cvec_scale(term, vec_set(1.0 / ((i + 1) * (i + 2)))), i + 2)) {
            advance(psi, &s, h);
            return true;
        }
    }
    return false;
}

/* A step stays well inside the series' circle of convergence, turns psi by few enough radians that
 * its terms hardly cancel, and keeps the other solution's terms, seeded by rounding, small. */
static double step_length(const equation *e, const expansion *at, double complex x) {
    double delta = cabs(at->delta[0]);
    return fmin(0.35 * cabs(x), fmin(3 * sqrt(delta / e->stiffness), 12 * delta / cabs(at->p[0])));
}

static bool carry(const equation *e, double complex x, double complex end, solution *psi) {
    while (x != end) {
        expansion at = expand(e, x);
        double fraction = step_length(e, &at, x) / cabs(end - x);
        double complex next = fraction < 1 ? x + fraction * (end - x) : end;
        if (!taylor_step(e, &at, next - x, psi))
            return false;
        x = next;
    }
    return true;
}

/* The series that is regular at the horizon, at x = h. */
static bool horizon_series(const equation *e, const expansion *at, double h, solution *psi) {
    central_factor middle = central(e, at, -h);
    series s = {.newest = cvec_set(1), .sum = cvec_set(1)};
    for (int n = 0; n < MAX_TERMS; n++) {
        cvec term = cvec_multiply(cvec_set(-h * h * (at->p[2] * (n - 1) + at->q[1])), s.middle);
        term = cvec_multiply_add(central_at(&middle, vec_set(n)), s.newest, term);
        cvec lead = cvec_set((n + 1) * (at->delta[1] * n + at->p[0]));
        if (series_add(&s, cvec_multiply(term, cvec_inverse(lead)), n + 1)) {
            psi->inverse = cvec_set(1);
            advance(psi, &s, h);
            return true;
        }
    }
    return false;
}

static bool solve_in(const equation *e, double x_orbit, solution *psi) {
    expansion at = expand(e, 0);
    double h = fmin(x_orbit, fmin(0.35 * e->gap, cabs(at.p[0]) / e->stiffness));
    return horizon_series(e, &at, h, psi) && carry(e, h, x_orbit, psi);
}

/* The asymptotic series in falling powers of z = r - 1, from z^3. Fails where its terms cancel or
 * grow before they have converged. */
static bool infinity_series(const equation *e, double complex z, solution *psi) {
    expansion at = expand(e, -e->gap / 2);
    double complex scale = -1 / (at.p[2] * z);
    central_factor middle = central(e, &at, scale);
    cvec lead = cvec_set(scale * at.p[0] / z), far = cvec_set(scale * at.delta[0] / (z * z));

    series s = {.newest = cvec_set(1), .sum = cvec_set(1), .moment = cvec_set(3)};
    vec magnitude = vec_set(1);
    int smallest = (int)fmin(MAX_TERMS, sqrt(e->stiffness) + 2 * e->omega * cabs(z)) + 8;
    for (int k = 3; k > -smallest; k--) {
        vec n = vec_set(k);
        cvec term = cvec_multiply(cvec_scale(far, (n + 2) * (n + 1)), s.oldest);
        term = cvec_multiply_add(cvec_scale(lead, n + 1), s.middle, term);
        term = cvec_multiply_add(central_at(&middle, n), s.newest, term);
        term = cvec_scale(term, vec_set(1.0 / (k - 4)));
        magnitude += cvec_size(term);
        if (series_add(&s, term, k - 1)) {
            psi->inverse = cvec_set(1 / (z * z * z));
            advance(psi, &s, z);
            return !vec_any(magnitude > vec_min(8 * cvec_size(s.sum), vec_set(1e100)));
        }
    }
    return false;
}

static bool solve_up(const equation *e, double x_orbit, solution *psi) {
    double height = 3 + 20 / e->omega;
    for (int attempt = 0; attempt < MAX_RESTARTS; attempt++) {
        double complex x = x_orbit + I * height;
        if (infinity_series(e, x + e->gap / 2, psi))
            return carry(e, x, x_orbit, psi);
        height *= 1.5;
    }
    return false;
}

static void unpack(const solution *psi, radial_solution *lanes) {
    for (int lane = 0; lane < LANES; lane++)
        lanes[lane] = (radial_solution){cvec_lane(psi->inverse, lane), cvec_lane(psi->rate, lane)};
}

bool WIDE(radial_solve)(const geodesic *orbit, int m, const double *lambda, radial_solution *in,
                        radial_solution *up) {
    double omega = m * orbit->omega, x_orbit = orbit->r - 1 - orbit->gap / 2;
    equation outgoing = {
        .r_plus = orbit->r_plus,
        .gap = orbit->gap,
        .omega = omega,
        .k_plus = 2 * omega * orbit->r_plus - orbit->a * m,
        .weight = -1,
        .sign = 1,
        .rho = -6,
        .lambda = vec_load(lambda),
        .stiffness = fabs(lambda[LANES - 1]) + 4 + 10 * omega * orbit->r_plus,
    };
    equation ingoing = outgoing;
    ingoing.weight = 3;
    ingoing.sign = -1;
    ingoing.rho = -10;
    ingoing.lambda -= 4;

    solution psi_in, psi_up;
    if (!solve_in(&ingoing, x_orbit, &psi_in) || !solve_up(&outgoing, x_orbit, &psi_up))
        return false;
    unpack(&psi_in, in);
    unpack(&psi_up, up);
    return true;
}
