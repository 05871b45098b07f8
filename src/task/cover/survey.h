/* The metric of the match at points spread over a part of the space, and the count it predicts. */
#ifndef TASK_COVER_SURVEY_H
#define TASK_COVER_SURVEY_H

#include "task/cover/matrix.h"
#include "task/cover/space.h"

/* Numbers that templates which match have nearly in common, however their parameters differ: the
 * total phase, the two ends of the band and the duration. */
enum { TRAITS = 4 };

void member_traits(const set_member *member, double traits[TRAITS]);

typedef struct {
    unit_point low, high;
} unit_box;

#define WHOLE_BOX ((unit_box){{{0, 0, 0, 0}}, {{1, 1, 1, 1}}})

/* Derivatives are along the space's free axes, in units of the surveyed box's sides. */
typedef struct {
    unit_point point;
    double traits[TRAITS], slopes[TRAITS][SPACE_AXES];
    double length[SPACE_AXES]; /* of each side, in radii */
    /* The factor of the metric, with a term that keeps a template's region inside the box. */
    small_matrix metric;
    double level;     /* for the planner */
    double templates; /* that this point stands for */
} survey_point;

/* Start one from {0}. Points without an inspiral are left out. */
typedef struct {
    survey_point *points;
    size_t count;
    double templates;
} space_survey;

emribank_status space_survey_run(space_survey *survey, const cover_space *space,
                                 const unit_box *box, size_t count, emribank_error *error);
void space_survey_free(space_survey *survey);

/* The expected size of a cover, in some milliseconds; 0 if no point has an inspiral. */
emribank_status expected_templates(const cover_request *request, double *templates,
                                   emribank_error *error);

#endif
