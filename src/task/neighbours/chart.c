#include "task/neighbours/chart.h"

#include "numeric/chebyshev.h"
#include <math.h>
#include <string.h>

_Static_assert(POWER_BINS % CHART_PROBES == 0, "bins are evaluated as groups of probes");

/* The bins crowd towards the ends, where the higher polynomials live. */
void chart_rule_start(chart_rule *rule, const emribank_noise *noise) {
    rule->noise = noise;
    for (int j = 0; j < CHART_PROBES; j++)
        rule->probe[j] = chebyshev_node(CHART_PROBES, (size_t)j);
    for (int i = 0; i < POWER_BINS; i++)
        rule->middle[i] = chebyshev_node(POWER_BINS, (size_t)i);
    for (int i = 0; i <= POWER_BINS; i++) {
        rule->edge[i] = -cos(M_PI * i / POWER_BINS);
        for (int j = 0; j < CHART_PROBES; j++) {
            double lagrange = 1;
            for (int k = 0; k < CHART_PROBES; k++)
                if (k != j)
                    lagrange *=
                        (rule->edge[i] - rule->probe[k]) / (rule->probe[j] - rule->probe[k]);
            rule->probe_to_edge[i][j] = lagrange;
        }
    }
}

/* Clenshaw's recurrence at all the probes together, in pairs, which every processor has. */
static inline void series_at_probes(const set_member *member, size_t terms, const double *c,
                                    const double *log_f, double *values) {
    typedef double pair __attribute__((vector_size(2 * sizeof(double))));
    enum { PAIRS = CHART_PROBES / 2 };
    double scale = 4 / (member->log_final - member->log_lower);
    pair twice_x[PAIRS], near[PAIRS], far[PAIRS];
#pragma GCC unroll 4
    for (size_t j = 0; j < PAIRS; j++) {
        twice_x[j] = ((pair){log_f[2 * j], log_f[2 * j + 1]} - member->log_lower) * scale - 2;
        near[j] = far[j] = (pair){0, 0};
    }
    for (size_t k = terms - 1; k > 0; k--) {
#pragma GCC unroll 4
        for (size_t j = 0; j < PAIRS; j++) {
            pair next = twice_x[j] * near[j] + (c[k] - far[j]);
            far[j] = near[j];
            near[j] = next;
        }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < PAIRS; j++) {
        pair value = 0.5 * twice_x[j] * near[j] + (c[0] - far[j]);
        memcpy(values + 2 * j, &value, sizeof value);
    }
}

void times_at_probes(const template_set *set, size_t index, const double *log_f, double *time_s) {
    series_at_probes(&set->members[index], set->terms, set->time + index * set->terms, log_f,
                     time_s);
}

void profile_build(power_profile *profile, const chart_rule *rule, const template_set *set,
                   size_t index, double log_low, double log_high) {
    const set_member *member = &set->members[index];
    double centre = (log_low + log_high) / 2, half = (log_high - log_low) / 2;
    double log_middle[POWER_BINS], amplitude[POWER_BINS], rate[POWER_BINS], psd[POWER_BINS];
    for (int i = 0; i <= POWER_BINS; i++)
        profile->log_f[i] = centre + half * rule->edge[i];
    for (int i = 0; i < POWER_BINS; i++) {
        log_middle[i] = centre + half * rule->middle[i];
        profile->f_hz[i] = exp(log_middle[i]);
    }
    double amplitude_series[EMRIBANK_MAX_TERMS], rate_series[EMRIBANK_MAX_TERMS];
    amplitude_series[0] = 1;
    for (size_t k = 0; k < set->amplitude_terms; k++)
        amplitude_series[k] = set->amplitude[index * set->amplitude_terms + k];
    chebyshev_derivative(set->terms, set->time + index * set->terms, rate_series);
    for (int i = 0; i < POWER_BINS; i += CHART_PROBES) {
        series_at_probes(member, set->amplitude_terms, amplitude_series, log_middle + i,
                         amplitude + i);
        series_at_probes(member, set->terms, rate_series, log_middle + i, rate + i);
    }
    emribank_noise_psd(rule->noise, POWER_BINS, profile->f_hz, psd);
    profile->below[0] = 0;
    for (int i = 0; i < POWER_BINS; i++)
        profile->below[i + 1] = profile->below[i] + amplitude[i] * amplitude[i] * fabs(rate[i]) *
                                                        (rule->edge[i + 1] - rule->edge[i]) /
                                                        psd[i];
    double scale = 1 / profile->below[POWER_BINS];
    for (int i = 0; i <= POWER_BINS; i++)
        profile->below[i] *= scale;
}

void profile_of_template(power_profile *profile, const chart_rule *rule, const template_set *set,
                         size_t index) {
    const set_member *member = &set->members[index];
    profile_build(profile, rule, set, index, member->log_lower, member->log_final);
}

/* The broken line through POWER_BINS + 1 points, level beyond its ends. */
static double interpolate(const double *x, const double *y, double at) {
    if (at <= x[0])
        return y[0];
    if (at >= x[POWER_BINS])
        return y[POWER_BINS];
    int i = 0;
    for (int step = POWER_BINS / 2; step > 0; step /= 2)
        i += x[i + step] <= at ? step : 0;
    return y[i] + (y[i + 1] - y[i]) * (at - x[i]) / (x[i + 1] - x[i]);
}

double profile_share(const power_profile *profile, double log_low, double log_high) {
    return interpolate(profile->log_f, profile->below, log_high) -
           interpolate(profile->log_f, profile->below, log_low);
}

double profile_quantile(const power_profile *profile, double share) {
    return interpolate(profile->below, profile->log_f, share);
}

/* The share in a bin, per unit of ln f. */
static double profile_density(const power_profile *profile, int bin) {
    return (profile->below[bin + 1] - profile->below[bin]) /
           (profile->log_f[bin + 1] - profile->log_f[bin]);
}

double profile_peak(const power_profile *profile) {
    double peak = 0;
    for (int bin = 0; bin < POWER_BINS; bin++)
        peak = fmax(peak, profile_density(profile, bin));
    return peak;
}

/* Stieltjes' recurrence. Each polynomial is returned times the weight. */
static void weighted_polynomials(const power_profile *profile,
                                 double weighted[PHASE_AXES][POWER_BINS]) {
    double weight[POWER_BINS], x[POWER_BINS], last[POWER_BINS], before[POWER_BINS], norm = 0;
    for (int i = 0; i < POWER_BINS; i++) {
        weight[i] = profile->below[i + 1] - profile->below[i];
        x[i] = profile->f_hz[i] - profile->f_hz[POWER_BINS / 2];
        last[i] = 1;
        before[i] = 0;
    }
    for (int degree = 1; degree < PHASE_AXES + 2; degree++) {
        double mean = 0, square = 0;
        for (int i = 0; i < POWER_BINS; i++)
            mean += weight[i] * x[i] * last[i] * last[i];
        for (int i = 0; i < POWER_BINS; i++) {
            double next = (x[i] - mean) * last[i] - norm * before[i];
            before[i] = last[i];
            last[i] = next;
            square += weight[i] * next * next;
        }
        norm = sqrt(square);
        double scale = norm > 0 ? 1 / norm : 0;
        for (int i = 0; i < POWER_BINS; i++)
            last[i] *= scale;
        for (int i = 0; degree >= 2 && i < POWER_BINS; i++)
            weighted[degree - 2][i] = weight[i] * last[i];
    }
}

/* Where the density falls to zero with a slope c, the overlap of two spectra whose ends are d apart
 * falls short by c d^2 times a logarithm, which is near 1/3 at a match of 0.97. */
static double shape_slope(const power_profile *profile) {
    enum { INNER = POWER_BINS * 3 / 4, LAST = POWER_BINS - 1 };
    double fall = profile_density(profile, INNER) - profile_density(profile, LAST);
    double distance = log(profile->f_hz[LAST] / profile->f_hz[INNER]);
    return sqrt(2 * fabs(fall) / distance / 3);
}

void chart_build(chart *map, const chart_rule *rule, const template_set *set, size_t index,
                 const power_profile *profile) {
    map->log_low = profile->log_f[0];
    map->log_high = profile->log_f[POWER_BINS];
    map->low_slope = profile_density(profile, 0) / 2;
    map->high_slope = profile_density(profile, POWER_BINS - 1) / 2;
    map->shape_slope = shape_slope(profile);
    for (int j = 0; j < CHART_PROBES; j++)
        map->log_f[j] = map->log_low + (map->log_high - map->log_low) * (1 + rule->probe[j]) / 2;
    times_at_probes(set, index, map->log_f, map->time);

    /* A time difference at edge i adds to the phase of every bin above it. */
    double weighted[PHASE_AXES][POWER_BINS];
    weighted_polynomials(profile, weighted);
    for (int k = 0; k < PHASE_AXES; k++) {
        double above = 0, row[CHART_PROBES] = {0};
        for (int i = POWER_BINS - 1; i > 0; i--) {
            above += weighted[k][i];
            double gain = 2 * M_PI * above * (profile->f_hz[i] - profile->f_hz[i - 1]);
            for (int j = 0; j < CHART_PROBES; j++)
                row[j] += gain * rule->probe_to_edge[i][j];
        }
        memcpy(map->to_phase[k], row, sizeof row);
    }
}

void chart_of_template(chart *map, power_profile *profile, const chart_rule *rule,
                       const template_set *set, size_t index) {
    profile_of_template(profile, rule, set, index);
    chart_build(map, rule, set, index, profile);
}

void chart_locate(const chart *map, const template_set *set, size_t index, double at[CHART_AXES]) {
    const set_member *member = &set->members[index];
    double delay[CHART_PROBES];
    series_at_probes(member, set->terms, set->time + index * set->terms, map->log_f, delay);
    for (int j = 0; j < CHART_PROBES; j++)
        delay[j] -= map->time[j];
    for (int k = 0; k < PHASE_AXES; k++) {
        double sum[2] = {0, 0};
#pragma GCC unroll 4
        for (int j = 0; j < CHART_PROBES; j += 2) {
            sum[0] += map->to_phase[k][j] * delay[j];
            sum[1] += map->to_phase[k][j + 1] * delay[j + 1];
        }
        at[k] = sum[0] + sum[1];
    }
    at[AXIS_SHAPE] = map->shape_slope * (member->log_final - map->log_high);
    at[AXIS_LOWER] = map->low_slope * (member->log_lower - map->log_low);
    at[AXIS_FINAL] = map->high_slope * (member->log_final - map->log_high);
}

double chart_loss(const double at[CHART_AXES]) {
    double square = 0;
    for (int k = 0; k < AXIS_LOWER; k++)
        square += at[k] * at[k];
    return square / 2 + fabs(at[AXIS_LOWER]) + fabs(at[AXIS_FINAL]);
}
