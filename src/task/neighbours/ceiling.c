#include "task/neighbours/ceiling.h"

#include <math.h>

enum { ROUGH_POINTS = 2 * CHART_PROBES, CLOSE_POINTS = 8 * CHART_PROBES };

/* The two widths' factors. A band that ends at the worst place on both sides overshoots by 34%,
 * and the rest is room for what changes between the points. */
static const double FRESNEL = 1.45, AIRY = 3.1;

/* The delay at even steps across the common band. */
typedef struct {
    double log_f[CLOSE_POINTS], delay[CLOSE_POINTS], step;
} delay_curve;

static bool trace_delay(const far_template *a, const far_template *b, int points,
                        delay_curve *curve) {
    const set_member *one = &a->set->members[a->index], *other = &b->set->members[b->index];
    double low = fmax(one->log_lower, other->log_lower);
    curve->step = (fmin(one->log_final, other->log_final) - low) / (points - 1);
    if (!(curve->step > 0))
        return false;
    for (int first = 0; first < points; first += CHART_PROBES) {
        double time_a[CHART_PROBES];
        for (int i = first; i < first + CHART_PROBES; i++)
            curve->log_f[i] = low + curve->step * i;
        times_at_probes(a->set, a->index, curve->log_f + first, time_a);
        times_at_probes(b->set, b->index, curve->log_f + first, curve->delay + first);
        for (int i = 0; i < CHART_PROBES; i++)
            curve->delay[first + i] -= time_a[i];
    }
    return true;
}

/* About a point, per step: the least |s| within a step of it, and |c|. */
typedef struct {
    double rate, turn;
    bool reverses;
} delay_shape;

static delay_shape shape_at(const delay_curve *curve, int i) {
    double before = curve->delay[i] - curve->delay[i - 1];
    double after = curve->delay[i + 1] - curve->delay[i], turn = fabs(after - before);
    double least = fabs(before + after) / 2 - turn;
    return (delay_shape){least > 0 ? least : 0, turn, (before < 0) != (after < 0)};
}

static double fresnel_width(double f_hz, double rate, double step) {
    return FRESNEL / sqrt(f_hz * rate / step);
}

static double airy_width(double f_hz, double turn, double step) {
    return AIRY / cbrt(f_hz * turn / (step * step));
}

double rough_ceiling(const far_template *a, const far_template *b) {
    delay_curve curve;
    if (!trace_delay(a, b, ROUGH_POINTS, &curve))
        return 0;
    double least_rate = INFINITY, least_turn = INFINITY, f_low = exp(curve.log_f[0]);
    int stretches = 1;
    for (int i = 1; i < ROUGH_POINTS - 1; i++) {
        delay_shape shape = shape_at(&curve, i);
        stretches += shape.reverses;
        if (shape.rate > shape.turn)
            least_rate = shape.rate < least_rate ? shape.rate : least_rate;
        else
            least_turn = shape.turn < least_turn ? shape.turn : least_turn;
    }
    double width = stretches * fmax(fresnel_width(f_low, least_rate, curve.step),
                                    airy_width(f_low, least_turn, curve.step));
    return 1.05 * sqrt(a->peak * b->peak) * fmin(width, curve.step * (ROUGH_POINTS - 1));
}

/* What the surroundings of one point can add to the match. */
typedef struct {
    double fresnel, density, delay_low, delay_high;
    int stretch; /* counts the reversals before it */
} stationary_place;

/* Adds to place i the most that each other stretch gives at the same delays. */
static double with_partners(const stationary_place *places, int i, double *density) {
    double sum = places[i].fresnel, most = 0;
    *density = places[i].density;
    for (int j = 1; j < CLOSE_POINTS - 1; j++) {
        if (j > 1 && places[j].stretch != places[j - 1].stretch) {
            sum += most;
            most = 0;
        }
        if (places[j].stretch == places[i].stretch || places[j].delay_low > places[i].delay_high ||
            places[j].delay_high < places[i].delay_low)
            continue;
        most = fmax(most, places[j].fresnel);
        *density = fmax(*density, places[j].density);
    }
    return sum + most;
}

double close_ceiling(const far_template *a, const far_template *b) {
    delay_curve curve;
    if (!trace_delay(a, b, CLOSE_POINTS, &curve))
        return 0;
    stationary_place places[CLOSE_POINTS];
    double f_hz[CLOSE_POINTS], mean_density[CLOSE_POINTS];
    for (int i = 0; i < CLOSE_POINTS - 1; i++) {
        double low = curve.log_f[i], high = curve.log_f[i + 1];
        f_hz[i] = exp(low);
        mean_density[i] =
            sqrt(profile_share(a->profile, low, high) * profile_share(b->profile, low, high)) /
            curve.step;
    }
    int reversals = 0;
    for (int i = 1; i < CLOSE_POINTS - 1; i++) {
        delay_shape shape = shape_at(&curve, i);
        const double *near = curve.delay + i - 1;
        double density = fmax(mean_density[i - 1], mean_density[i]);
        reversals += shape.reverses;
        places[i] = (stationary_place){density * fresnel_width(f_hz[i - 1], shape.rate, curve.step),
                                       density, fmin(fmin(near[0], near[1]), near[2]),
                                       fmax(fmax(near[0], near[1]), near[2]), reversals};
    }
    double ceiling = 0;
    for (int i = 1; i < CLOSE_POINTS - 1; i++) {
        double density = places[i].density;
        double sum = reversals ? with_partners(places, i, &density) : places[i].fresnel;
        if (sum <= ceiling)
            continue;
        double airy = density * airy_width(f_hz[i - 1], shape_at(&curve, i).turn, curve.step);
        ceiling = fmax(ceiling, fmin(sum, airy * (reversals > 1 ? reversals : 1)));
    }
    return ceiling;
}
