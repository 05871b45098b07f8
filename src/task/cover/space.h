/* The box that a cover fills, with what it takes to make and compare templates there. */
#ifndef TASK_COVER_SPACE_H
#define TASK_COVER_SPACE_H

#include "task/neighbours/chart.h"
#include <emribank/match.h>

enum { SPACE_AXES = 4 }; /* m1, m2, q1, q2 */

typedef struct {
    const emribank_model *model;
    const emribank_noise *noise;
    emribank_band band;
    double low[SPACE_AXES], high[SPACE_AXES];
    double minimal_match;
    uint64_t seed;
} cover_request;

/* Each coordinate runs from 0 to 1 across its range, in the logarithm for the masses. */
typedef struct {
    double x[SPACE_AXES];
} unit_point;

typedef struct {
    cover_request request;
    int free_count, free_axis[SPACE_AXES]; /* the parameters that have a range */
    double span[SPACE_AXES];               /* of the parameter or its logarithm */
    double loss;                           /* -ln(minimal match) */
    size_t terms, amplitude_terms;
    chart_rule rule;
    emribank_generator *generator;
    emribank_matcher *matcher;
} cover_space;

/* The model and the noise must outlive the space. Call space_close even if this fails. */
emribank_status space_open(cover_space *space, const cover_request *request, emribank_error *error);
void space_close(cover_space *space);

emribank_binary space_binary(const cover_space *space, const unit_point *point);
unit_point space_point(const cover_space *space, const emribank_binary *binary);

/* An empty set, with series long enough for the space. */
template_set space_set(const cover_space *space);

/* Appends the templates at these points, and refuses any that the noise curve does not cover. All
 * of a cover's long work comes through here, so this is where it fails on a request to stop. */
emribank_status space_generate(const cover_space *space, template_set *set,
                               const unit_point *points, size_t count, emribank_error *error);

/* chart_locate, scaled so that the loss is |r|^2 + |b_lower| + |b_final|, and 1 at the minimal
 * match. Lengths in these units are called radii. */
void space_locate(const cover_space *space, const chart *map, const template_set *set, size_t index,
                  double at[CHART_AXES]);

#endif
