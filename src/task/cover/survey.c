#include "task/cover/survey.h"

#include "numeric/array.h"
#include "task/random.h"
#include <math.h>
#include <sys/param.h>

enum { CHUNK = 32, STENCIL = 1 + 2 * SPACE_AXES, ESTIMATE_POINTS = 1024 };

/* The side, in radii, of the cube that one template of a finished cover has to itself: a fit to
 * covers of one to three thick directions. */
static const double TEMPLATE_SIDE = 1.22;

/* The step of central differences, in the logarithm of a mass or in a spin. */
static const double STEP = 1e-6;

void member_traits(const set_member *member, double traits[TRAITS]) {
    traits[0] = member->total_phase;
    traits[1] = member->f_lower;
    traits[2] = member->f_final;
    traits[3] = member->duration;
}

static double unit_step(const cover_space *space, int k) {
    return fmin(STEP / space->span[k], 0.25);
}

/* A point, and then a step down and up each free axis. */
static void lay_stencil(const cover_space *space, const unit_box *box, size_t index,
                        unit_point *stencil) {
    unit_point centre = {{0}};
    for (int i = 0; i < space->free_count; i++) {
        int k = space->free_axis[i];
        double x = box->low.x[k] + (box->high.x[k] - box->low.x[k]) * random_even(0, index, i);
        centre.x[k] = fmin(fmax(x, unit_step(space, k)), 1 - unit_step(space, k));
    }
    stencil[0] = centre;
    for (int i = 0; i < space->free_count; i++) {
        int k = space->free_axis[i];
        stencil[1 + 2 * i] = stencil[2 + 2 * i] = centre;
        stencil[1 + 2 * i].x[k] -= unit_step(space, k);
        stencil[2 + 2 * i].x[k] += unit_step(space, k);
    }
}

static survey_point measure(const cover_space *space, const unit_box *box, const template_set *set,
                            size_t centre) {
    survey_point point = {.metric.rows = space->free_count};
    member_traits(&set->members[centre], point.traits);
    chart map;
    power_profile profile;
    chart_of_template(&map, &profile, &space->rule, set, centre);
    double jacobian[SPACE_AXES][CHART_AXES];
    for (int i = 0; i < space->free_count; i++) {
        int k = space->free_axis[i];
        size_t down = centre + 1 + 2 * (size_t)i;
        double scale = (box->high.x[k] - box->low.x[k]) / (2 * unit_step(space, k));
        double at[2][CHART_AXES], traits[2][TRAITS];
        for (size_t side = 0; side < 2; side++) {
            space_locate(space, &map, set, down + side, at[side]);
            member_traits(&set->members[down + side], traits[side]);
        }
        for (int c = 0; c < CHART_AXES; c++)
            jacobian[i][c] = (at[1][c] - at[0][c]) * scale;
        for (int t = 0; t < TRAITS; t++)
            point.slopes[t][i] = (traits[1][t] - traits[0][t]) * scale;
        for (int j = 0; j <= i; j++)
            for (int c = 0; c < CHART_AXES; c++)
                point.metric.a[i][j] += jacobian[i][c] * jacobian[j][c];
        point.length[i] = sqrt(point.metric.a[i][i]);
        point.metric.a[i][i] += TEMPLATE_SIDE * TEMPLATE_SIDE;
    }
    /* A direction of length L takes sqrt(1 + (L / side)^2) layers: one if it is thin. */
    point.templates = matrix_factor(&point.metric) / pow(TEMPLATE_SIDE, space->free_count);
    return point;
}

static bool all_exist(const template_set *set, size_t first, size_t count) {
    for (size_t i = first; i < first + count; i++)
        if (!set_has_inspiral(set, i))
            return false;
    return true;
}

static emribank_status survey_with(space_survey *survey, const cover_space *space,
                                   const unit_box *box, size_t count, template_set *set,
                                   emribank_error *error) {
    size_t width = 1 + 2 * (size_t)space->free_count;
    for (size_t first = 0; first < count; first += CHUNK) {
        size_t some = MIN(count - first, CHUNK);
        unit_point stencils[CHUNK * STENCIL];
        for (size_t i = 0; i < some; i++)
            lay_stencil(space, box, first + i, stencils + i * width);
        set->count = 0;
        TRY(space_generate(space, set, stencils, some * width, error));
        for (size_t i = 0; i < some; i++) {
            if (!all_exist(set, i * width, width))
                continue;
            survey_point point = measure(space, box, set, i * width);
            point.point = stencils[i * width];
            point.templates /= (double)count;
            if (!isfinite(point.templates))
                continue;
            survey->templates += point.templates;
            survey->points[survey->count++] = point;
        }
    }
    return EMRIBANK_OK;
}

emribank_status space_survey_run(space_survey *survey, const cover_space *space,
                                 const unit_box *box, size_t count, emribank_error *error) {
    survey->count = 0;
    survey->templates = 0;
    TRY(RESIZE(survey->points, count, error));
    template_set set = space_set(space);
    emribank_status status = survey_with(survey, space, box, count, &set, error);
    set_free(&set);
    return status;
}

void space_survey_free(space_survey *survey) {
    free(survey->points);
    *survey = (space_survey){0};
}

emribank_status expected_templates(const cover_request *request, double *templates,
                                   emribank_error *error) {
    cover_space space;
    space_survey survey = {0};
    emribank_status status = space_open(&space, request, error);
    if (status == EMRIBANK_OK)
        status = space_survey_run(&survey, &space, &WHOLE_BOX, ESTIMATE_POINTS, error);
    *templates = survey.count ? fmax(survey.templates, 1) : 0;
    space_survey_free(&survey);
    space_close(&space);
    return status;
}
