#include "task/cover/plan.h"

#include "task/cover/grow.h"
#include "task/cover/random.h"
#include <math.h>

enum { FIRST_POINTS = 128, POINTS_PER_SLAB = 64 };

_Static_assert((int)TRAITS <= (int)MATRIX_ROWS, "the weights solve a small_matrix");

typedef struct {
    cover_plan *plan;
    const cover_space *space;
    double cell_templates;
    space_survey survey;
    int pivot; /* among the free axes */
} planner;

double cell_level(const cover_cell *cell, const double traits[TRAITS]) {
    double level = 0;
    for (int t = 0; t < TRAITS; t++)
        level += cell->weights[t] * traits[t];
    return level;
}

/* The product of the changes, across one template's region, of two functions with these slopes. */
static double spread(const survey_point *point, const double *a, const double *b) {
    double solved[SPACE_AXES], sum = 0;
    memcpy(solved, b, sizeof solved);
    matrix_solve(&point->metric, solved);
    for (int i = 0; i < point->metric.rows; i++)
        sum += a[i] * solved[i];
    return sum;
}

static int longest_axis(const space_survey *survey) {
    double length[SPACE_AXES] = {0};
    int longest = 0;
    for (int i = 0; i < SPACE_AXES; i++) {
        for (size_t p = 0; p < survey->count; p++)
            length[i] += survey->points[p].length[i];
        if (length[i] > length[longest])
            longest = i;
    }
    return longest;
}

/* Least squares: the level that spreads least across a region, for a given slope along the pivot.
 * The ridge keeps weights from cancelling so finely that the level turns round. */
static void fit_weights(const planner *work, cover_cell *cell) {
    small_matrix normal = {.rows = TRAITS};
    double size[TRAITS] = {0};
    memset(cell->weights, 0, sizeof cell->weights);
    for (size_t p = 0; p < work->survey.count; p++) {
        const survey_point *point = &work->survey.points[p];
        for (int t = 0; t < TRAITS; t++) {
            cell->weights[t] += point->slopes[t][work->pivot] / (1 + point->length[work->pivot]);
            size[t] += point->traits[t] * point->traits[t];
            for (int s = 0; s <= t; s++)
                normal.a[t][s] += spread(point, point->slopes[t], point->slopes[s]);
        }
    }
    for (int t = 0; t < TRAITS; t++)
        normal.a[t][t] += 1e-4 * normal.a[t][t] + 1e-16 * size[t];
    matrix_factor(&normal);
    matrix_solve(&normal, cell->weights);
}

/* Returns the share of templates that one cut along the level wastes. */
static double measure_level(const planner *work, cover_cell *cell) {
    double step = 0, length = 0, reach = 0, low = INFINITY, high = -INFINITY;
    for (size_t p = 0; p < work->survey.count; p++) {
        const survey_point *point = &work->survey.points[p];
        double slope[SPACE_AXES] = {0}, share = point->templates / work->survey.templates;
        for (int t = 0; t < TRAITS; t++)
            for (int i = 0; i < SPACE_AXES; i++)
                slope[i] += cell->weights[t] * point->slopes[t][i];
        double own_reach = sqrt(spread(point, slope, slope));
        step += share * fabs(slope[work->pivot]) / (1 + point->length[work->pivot]);
        length += share * point->length[work->pivot];
        reach += share * own_reach;
        cell->level_reach = fmax(cell->level_reach, own_reach);
        low = fmin(low, cell_level(cell, point->traits));
        high = fmax(high, cell_level(cell, point->traits));
    }
    cell->level_step = step;
    cell->pivot_length = length;
    return 1.5 * reach / (high - low);
}

static void measure_needles(const planner *work, cover_cell *cell) {
    for (int i = 0; i < work->space->free_count; i++) {
        double slope[SPACE_AXES] = {0};
        slope[i] = 1;
        for (size_t p = 0; p < work->survey.count; p++) {
            const survey_point *point = &work->survey.points[p];
            cell->needle[work->space->free_axis[i]] +=
                point->templates / work->survey.templates * sqrt(spread(point, slope, slope));
        }
    }
}

/* The parameter whose halving wastes the least, or -1 if only the pivot has a range. */
static int cheapest_cut(const cover_space *space, const cover_cell *cell) {
    int cheapest = -1;
    for (int i = 0; i < space->free_count; i++) {
        int k = space->free_axis[i];
        if (k != cell->pivot && (cheapest < 0 || cell->needle[k] < cell->needle[cheapest]))
            cheapest = k;
    }
    return cheapest;
}

/* The survey's first trait is replaced by the level before this is used. */
static int by_level(const void *a, const void *b) {
    double x = ((const survey_point *)a)->traits[0], y = ((const survey_point *)b)->traits[0];
    return (x > y) - (x < y);
}

static emribank_status add_cell(planner *work, const cover_cell *cell, emribank_error *error) {
    cover_plan *plan = work->plan;
    TRY(GROW(plan->cells, plan->capacity, plan->count + 1, error));
    cover_cell *added = &plan->cells[plan->count];
    *added = *cell;
    added->seed = random_bits(work->space->request.seed, plan->count++);
    added->thickness = cell->pivot_length;
    if (work->survey.count > 1) {
        double low = fmax(cell->low_level, work->survey.points[0].traits[0]);
        double high = fmin(cell->high_level, work->survey.points[work->survey.count - 1].traits[0]);
        added->thickness = fmin((high - low) / cell->level_step, cell->pivot_length);
    }
    return EMRIBANK_OK;
}

/* Cuts a box into slabs of about equal counts. */
static emribank_status add_slabs(planner *work, cover_cell cell, size_t slabs,
                                 emribank_error *error) {
    space_survey *survey = &work->survey;
    if (slabs * POINTS_PER_SLAB > FIRST_POINTS)
        TRY(space_survey_run(survey, work->space, &cell.box, slabs * POINTS_PER_SLAB, error));
    for (size_t p = 0; p < survey->count; p++)
        survey->points[p].traits[0] = cell_level(&cell, survey->points[p].traits);
    qsort(survey->points, survey->count, sizeof *survey->points, by_level);
    double each = survey->templates / (double)slabs, below = 0;
    size_t made = 1;
    cell.low_level = -INFINITY;
    cell.templates = 0;
    for (size_t p = 0; p < survey->count; p++) {
        cell.templates += survey->points[p].templates;
        below += survey->points[p].templates;
        if (p + 1 == survey->count || made == slabs || below < each * (double)made)
            continue;
        cell.high_level = (survey->points[p].traits[0] + survey->points[p + 1].traits[0]) / 2;
        TRY(add_cell(work, &cell, error));
        cell.low_level = cell.high_level;
        cell.templates = 0;
        made++;
    }
    cell.high_level = INFINITY;
    return add_cell(work, &cell, error);
}

/* The survey is that of the box. */
static emribank_status plan_box(planner *work, const unit_box *box, emribank_error *error) {
    cover_cell cell = {.box = *box, .pivot = work->space->free_axis[work->pivot]};
    fit_weights(work, &cell);
    double slabs = fmax(1, round(work->survey.templates / work->cell_templates));
    double slab_waste = slabs * measure_level(work, &cell);
    measure_needles(work, &cell);
    int k = cheapest_cut(work->space, &cell);
    /* Each half of a box needs half as many slabs. */
    if (slabs < 2 || k < 0 || !(cell.needle[k] < slab_waste / 2))
        return add_slabs(work, cell, (size_t)slabs, error);
    unit_box halves[2] = {*box, *box};
    halves[0].high.x[k] = halves[1].low.x[k] = (box->low.x[k] + box->high.x[k]) / 2;
    for (int half = 0; half < 2; half++) {
        TRY(space_survey_run(&work->survey, work->space, &halves[half], FIRST_POINTS, error));
        TRY(plan_box(work, &halves[half], error));
    }
    return EMRIBANK_OK;
}

emribank_status plan_build(cover_plan *plan, const cover_space *space, double cell_templates,
                           emribank_error *error) {
    planner work = {.plan = plan, .space = space, .cell_templates = cell_templates};
    emribank_status status = space_survey_run(&work.survey, space, &WHOLE_BOX, FIRST_POINTS, error);
    if (status == EMRIBANK_OK) {
        work.pivot = longest_axis(&work.survey);
        status = plan_box(&work, &WHOLE_BOX, error);
    }
    space_survey_free(&work.survey);
    return status;
}

void plan_free(cover_plan *plan) {
    free(plan->cells);
    *plan = (cover_plan){0};
}
