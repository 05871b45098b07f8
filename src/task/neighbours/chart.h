/* Coordinates that flatten the match near one template.
 *
 * The spectral phases of two templates differ by 2 pi times the integral of the difference of their
 * times t(f). Expand that in the polynomials of f that are orthonormal under the template's signal
 * power over the noise. The constant and the linear one are the free phase and time shifts, and the
 * coefficients r of the next four are coordinates. The power fades to nothing at the last stable
 * orbit, so moving that end changes the shape of the spectrum, and a fifth r stands for this. With
 * b the halves of the power lost at each end of the band,
 *
 *     -ln(match) = |r|^2 / 2 + |b_lower| + |b_final|
 *
 * to a few per cent for neighbours. That figure is called the loss. */
#ifndef TASK_NEIGHBOURS_CHART_H
#define TASK_NEIGHBOURS_CHART_H

#include "task/neighbours/set.h"

enum { PHASE_AXES = 4, AXIS_SHAPE = PHASE_AXES, AXIS_LOWER, AXIS_FINAL, CHART_AXES };
enum { CHART_PROBES = 8, POWER_BINS = 32 };

/* What all charts share. */
typedef struct {
    const emribank_noise *noise;
    double edge[POWER_BINS + 1], middle[POWER_BINS], probe[CHART_PROBES]; /* in [-1, 1] */
    double probe_to_edge[POWER_BINS + 1][CHART_PROBES];
} chart_rule;

void chart_rule_start(chart_rule *rule, const emribank_noise *noise);

/* How a template's power over the noise is spread across a part of its band. */
typedef struct {
    double log_f[POWER_BINS + 1], below[POWER_BINS + 1]; /* at the edges; `below` ends at 1 */
    double f_hz[POWER_BINS];                             /* at the middles */
} power_profile;

void profile_build(power_profile *profile, const chart_rule *rule, const template_set *set,
                   size_t index, double log_low, double log_high);
void profile_of_template(power_profile *profile, const chart_rule *rule, const template_set *set,
                         size_t index);
double profile_share(const power_profile *profile, double log_low, double log_high);
/* The ln f below which that share of the power lies. */
double profile_quantile(const power_profile *profile, double share);
/* The greatest share per unit of ln f. */
double profile_peak(const power_profile *profile);

typedef struct {
    double log_f[CHART_PROBES], time[CHART_PROBES];
    double to_phase[PHASE_AXES][CHART_PROBES];
    double log_low, log_high, low_slope, high_slope, shape_slope;
} chart;

/* The chart whose origin is a template, on the part of its band that the profile spans. */
void chart_build(chart *map, const chart_rule *rule, const template_set *set, size_t index,
                 const power_profile *profile);

/* The profile and the chart of a template's whole band. */
void chart_of_template(chart *map, power_profile *profile, const chart_rule *rule,
                       const template_set *set, size_t index);

/* r, then b. A template whose band is the narrower is extrapolated. */
void chart_locate(const chart *map, const template_set *set, size_t index, double at[CHART_AXES]);

double chart_loss(const double at[CHART_AXES]);

/* The times of a template at CHART_PROBES values of ln f. */
void times_at_probes(const template_set *set, size_t index, const double *log_f, double *time_s);

#endif
