/* Ceilings on the match of two templates that are far apart, by stationary phase.
 *
 * Where the delay between them changes at the rate s per ln f, they stay in phase across
 * 1 / sqrt(f s) of ln f, as on the Cornu spiral. Where s passes zero at the rate c, the Airy
 * function limits that width to 2.3 / cbrt(f c). The match is the width times the geometric mean of
 * their densities of power, summed over the places that have the same delay. */
#ifndef TASK_NEIGHBOURS_CEILING_H
#define TASK_NEIGHBOURS_CEILING_H

#include "task/neighbours/chart.h"

typedef struct {
    const template_set *set;
    size_t index;
    double peak;                  /* of the power per ln f, for the rough ceiling */
    const power_profile *profile; /* for the close one */
} far_template;

/* It is quick, and often several times too high. */
double rough_ceiling(const far_template *a, const far_template *b);

/* It takes some microseconds, and is most often less than twice the match. */
double close_ceiling(const far_template *a, const far_template *b);

#endif
