#include "task/cover/plan.h"

#include "numeric/array.h"
#include "task/random.h"
#include <math.h>

enum { FIRST_POINTS = 128, POINTS_PER_SLAB = 48 };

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

double cell_density(const cover_cell *cell, const unit_point *point) {
    static const double MOST_E_FOLDS = 3;
    double e_folds = 0;
    for (int k = 0; k < SPACE_AXES; k++)
        e_folds += cell->tilt[k] * (point->x[k] - cell->centre.x[k]);
    return exp(fmin(fmax(e_folds, -MOST_E_FOLDS), MOST_E_FOLDS));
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

/* The longest axis, with a bias to the masses: test-particle templates of one q1 share their work.
 */
static int choose_pivot(const cover_space *space, const space_survey *survey) {
    static const double bias[SPACE_AXES] = {4, 2, 1, 1};
    double length[SPACE_AXES] = {0};
    int longest = 0;
    for (int i = 0; i < space->free_count; i++) {
        for (size_t p = 0; p < survey->count; p++)
            length[i] += bias[space->free_axis[i]] * survey->points[p].length[i];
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

static void level_slopes(const cover_cell *cell, const survey_point *point,
                         double slope[SPACE_AXES]) {
    for (int i = 0; i < SPACE_AXES; i++) {
        slope[i] = 0;
        for (int t = 0; t < TRAITS; t++)
            slope[i] += cell->weights[t] * point->slopes[t][i];
    }
}

/* The share of templates that one cut along the level wastes. */
static double level_waste(const space_survey *survey, const cover_cell *cell) {
    double reach = 0, mean = 0, variance = 0;
    for (const survey_point *point = survey->points; point < survey->points + survey->count;
         point++) {
        double slope[SPACE_AXES];
        level_slopes(cell, point, slope);
        reach += point->templates / survey->templates * sqrt(spread(point, slope, slope));
        mean += point->templates / survey->templates * cell_level(cell, point->traits);
    }
    for (const survey_point *point = survey->points; point < survey->points + survey->count;
         point++)
        variance +=
            point->templates / survey->templates * pow(cell_level(cell, point->traits) - mean, 2);
    return reach / (2 * sqrt(variance));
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

static int by_level(const void *a, const void *b) {
    double x = ((const survey_point *)a)->level, y = ((const survey_point *)b)->level;
    return (x > y) - (x < y);
}

/* Least squares, with a little ridge, since the points of a thin slab lie in one surface. */
static void fit_density(cover_cell *cell, const survey_point *points, size_t count) {
    for (size_t p = 0; p < count; p++)
        for (int k = 0; k < SPACE_AXES; k++)
            cell->centre.x[k] += points[p].point.x[k] / (double)count;
    small_matrix normal = {.rows = SPACE_AXES};
    for (size_t p = 0; p < count; p++)
        for (int k = 0; k < SPACE_AXES; k++) {
            double x = points[p].point.x[k] - cell->centre.x[k];
            cell->tilt[k] += x * log(points[p].templates / points[0].templates);
            for (int j = 0; j <= k; j++)
                normal.a[k][j] += x * (points[p].point.x[j] - cell->centre.x[j]);
        }
    for (int k = 0; k < SPACE_AXES; k++)
        normal.a[k][k] += 0.01 * normal.a[k][k] + 1e-12;
    matrix_factor(&normal);
    matrix_solve(&normal, cell->tilt);
}

/* Describes the slab that holds these points of the survey, which are sorted by level. */
static void measure_slab(cover_cell *cell, int pivot, const survey_point *points, size_t count) {
    for (const survey_point *point = points; point < points + count; point++) {
        double slope[SPACE_AXES];
        level_slopes(cell, point, slope);
        cell->templates += point->templates;
        cell->level_step += fabs(slope[pivot]) / (1 + point->length[pivot]) / (double)count;
        cell->pivot_length += point->length[pivot] / (double)count;
        cell->level_reach = fmax(cell->level_reach, sqrt(spread(point, slope, slope)));
    }
    double low = isinf(cell->low_level) ? points[0].level : cell->low_level;
    double high = isinf(cell->high_level) ? points[count - 1].level : cell->high_level;
    cell->thickness = fmin((high - low) / cell->level_step, cell->pivot_length);
    fit_density(cell, points, count);
}

/* Makes a cell of the survey's points from `first` to `end`. */
static emribank_status add_slab(planner *work, cover_cell cell, size_t first, size_t end,
                                emribank_error *error) {
    const survey_point *points = work->survey.points;
    cell.low_level = first > 0 ? (points[first - 1].level + points[first].level) / 2 : -INFINITY;
    cell.high_level =
        end < work->survey.count ? (points[end - 1].level + points[end].level) / 2 : INFINITY;
    if (end > first)
        measure_slab(&cell, work->pivot, points + first, end - first);
    cover_plan *plan = work->plan;
    cell.seed = random_bits(work->space->request.seed, plan->count);
    TRY(GROW(plan->cells, plan->capacity, plan->count + 1, error));
    plan->cells[plan->count++] = cell;
    return EMRIBANK_OK;
}

/* Cuts a box into slabs of about equal counts. */
static emribank_status add_slabs(planner *work, const cover_cell *cell, size_t slabs,
                                 emribank_error *error) {
    space_survey *survey = &work->survey;
    if (slabs * POINTS_PER_SLAB > FIRST_POINTS)
        TRY(space_survey_run(survey, work->space, &cell->box, slabs * POINTS_PER_SLAB, error));
    for (size_t p = 0; p < survey->count; p++)
        survey->points[p].level = cell_level(cell, survey->points[p].traits);
    qsort(survey->points, survey->count, sizeof *survey->points, by_level);
    double each = survey->templates / (double)slabs, below = 0;
    size_t made = 1, first = 0;
    for (size_t end = 1; end < survey->count && made < slabs; end++) {
        below += survey->points[end - 1].templates;
        if (below < each * (double)made)
            continue;
        TRY(add_slab(work, *cell, first, end, error));
        first = end;
        made++;
    }
    return add_slab(work, *cell, first, survey->count, error);
}

/* The survey is that of the box. */
static emribank_status plan_box(planner *work, const unit_box *box, emribank_error *error) {
    cover_cell cell = {.box = *box, .pivot = work->space->free_axis[work->pivot]};
    fit_weights(work, &cell);
    /* An even number, which two ranks can share. */
    double slabs = fmax(1, 2 * round(work->survey.templates / work->cell_templates / 2));
    double slab_waste = slabs * level_waste(&work->survey, &cell);
    measure_needles(work, &cell);
    int k = cheapest_cut(work->space, &cell);
    /* Each half of a box needs half as many slabs. */
    if (slabs < 2 || k < 0 || !(cell.needle[k] < slab_waste / 2))
        return add_slabs(work, &cell, (size_t)slabs, error);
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
        work.pivot = choose_pivot(space, &work.survey);
        status = plan_box(&work, &WHOLE_BOX, error);
    }
    space_survey_free(&work.survey);
    return status;
}

void plan_free(cover_plan *plan) {
    free(plan->cells);
    *plan = (cover_plan){0};
}
