/* Charts, the index and the cells of a cover, each against exact matches. */
#include "support/check.h"
#include "task/cover/cell.h"
#include "task/neighbours/best.h"
#include "task/neighbours/ceiling.h"
#include "task/random.h"
#include <math.h>

#define DAY_S 86400.0
enum { PAIRS = 100 };

typedef struct {
    const char *model;
    double days, f_max_hz, low[SPACE_AXES], high[SPACE_AXES];
} test_box;

typedef struct {
    emribank_model *model;
    emribank_noise *noise;
    cover_space space;
} fixture;

static bool open_box(fixture *f, const test_box *box) {
    *f = (fixture){0};
    if (emribank_model_new(box->model, &f->model, NULL) != EMRIBANK_OK ||
        emribank_noise_new("lisa", &f->noise, NULL) != EMRIBANK_OK)
        return false;
    cover_request request = {
        .model = f->model, .noise = f->noise, .band = EMRIBANK_BAND_INIT, .minimal_match = 0.97};
    request.band.duration_s = box->days * DAY_S;
    request.band.f_max_hz = box->f_max_hz;
    for (int k = 0; k < SPACE_AXES; k++) {
        request.low[k] = box->low[k];
        request.high[k] = box->high[k];
    }
    return space_open(&f->space, &request, NULL) == EMRIBANK_OK;
}

static void close_box(fixture *f) {
    space_close(&f->space);
    emribank_noise_free(f->noise);
    emribank_model_free(f->model);
}

static template_set random_set(const cover_space *space, uint64_t seed, size_t count) {
    template_set set = space_set(space);
    for (size_t i = 0; i < count; i++) {
        unit_point point;
        for (size_t k = 0; k < SPACE_AXES; k++)
            point.x[k] = random_uniform(seed, i * SPACE_AXES + k);
        CU_ASSERT(space_generate(space, &set, &point, 1, NULL) == EMRIBANK_OK);
    }
    return set;
}

/* The boxes are a few templates across: by phase, by band, ending at f_max, and over a wide band.
 */
static void chart_predicts_the_match(void) {
    static const test_box boxes[] = {
        {"eob", 14, 0, {1e6, 10, 0.5, 0}, {1.0002e6, 10.1, 0.5002, 0}},
        {"eob", 1, 0, {2e6, 5, -0.9, 0}, {2.0006e6, 6, -0.9, 0}},
        {"seob", 60, 5e-3, {1e6, 10, 0.5, -1}, {1.0003e6, 10.003, 0.5, 1}},
        {"teukolsky", 365, 0, {2e5, 10, 0.9, 0}, {200000.2, 10.00002, 0.9000002, 0}}};
    for (size_t b = 0; b < sizeof boxes / sizeof boxes[0]; b++) {
        fixture f;
        REQUIRE(open_box(&f, &boxes[b]));
        template_set set = random_set(&f.space, b, 400);
        size_t compared = 0;
        for (size_t i = 0; i + 1 < set.count; i++) {
            chart map;
            power_profile profile;
            double at[CHART_AXES], match = 0;
            chart_of_template(&map, &profile, &f.space.rule, &set, i);
            chart_locate(&map, &set, i + 1, at);
            emribank_template one = set_view(&set, i), other = set_view(&set, i + 1);
            CU_ASSERT(emribank_match(f.space.matcher, &one, &other, &match, NULL, NULL) == 0);
            if (match > 0.99 || match < 0.95)
                continue;
            CHECK_RELATIVE(chart_loss(at), -log(match), b == 1 ? 0.25 : 0.1);
            compared++;
        }
        CU_ASSERT(compared >= 20);
        set_free(&set);
        close_box(&f);
    }
}

/* Returns the mean of the best matches. */
static double compare_with_exhaustive(const test_box *box, const char *signal_model, size_t size,
                                      size_t signal_count) {
    test_box signal_box = *box;
    signal_box.model = signal_model;
    fixture f, g;
    bool is_open = open_box(&f, box);
    if (!open_box(&g, &signal_box) || !is_open)
        return NAN;
    template_set bank = random_set(&f.space, 1, size);
    template_set signals = random_set(&g.space, 2, signal_count);
    best_finder *finder = NULL;
    CU_ASSERT(finder_new(&bank, f.noise, false, &finder, NULL) == EMRIBANK_OK);
    double sum = 0;
    for (size_t i = 0; finder && i < signals.count; i++) {
        best_template found = {0}, best = {0, -1};
        CU_ASSERT(finder_search(finder, &signals, i, &found, NULL) == EMRIBANK_OK);
        emribank_template signal = set_view(&signals, i);
        for (size_t j = 0; j < bank.count; j++) {
            emribank_template other = set_view(&bank, j);
            double match = 0;
            CU_ASSERT(emribank_match(f.space.matcher, &signal, &other, &match, NULL, NULL) == 0);
            if (match > best.match)
                best = (best_template){match, (int64_t)j};
        }
        CU_ASSERT_EQUAL(found.member, best.member);
        CHECK_NEAR(found.match, best.match, 1e-6);
        sum += best.match;
    }
    finder_free(finder);
    set_free(&bank);
    set_free(&signals);
    close_box(&f);
    close_box(&g);
    return sum / (double)signal_count;
}

static void finder_agrees_with_exhaustive_search(void) {
    static const test_box dense = {"eob", 14, 0, {1e6, 10, 0.5, 0}, {1.003e6, 10.1, 0.502, 0}};
    static const test_box loose = {"eob", 14, 0, {1e6, 9, 0.49, 0}, {1.01e6, 11, 0.51, 0}};
    static const test_box wide = {"eob", 8, 0, {5e5, 5, -0.9, 0}, {2e6, 30, 0.9, 0}};
    static const test_box cut = {"seob", 30, 6e-3, {1e6, 9.5, 0.4, -1}, {1.1e6, 10.5, 0.5, 1}};
    static const test_box brief = {"eob", 0.2, 0, {1e6, 5, 0, 0}, {1.2e6, 30, 0.1, 0}};
    CU_ASSERT(compare_with_exhaustive(&dense, "eob", 400, 60) > 0.98);
    CU_ASSERT(compare_with_exhaustive(&dense, "taylor", 200, 30) < 0.98);
    CU_ASSERT(compare_with_exhaustive(&loose, "eob", 200, 40) < 0.95);
    CU_ASSERT(compare_with_exhaustive(&wide, "teukolsky", 150, 30) < 0.5);
    CU_ASSERT(compare_with_exhaustive(&cut, "seob-teukolsky", 150, 30) < 0.9);
    CU_ASSERT(compare_with_exhaustive(&brief, "eob", 400, 60) > 0.8);
}

static void ceilings_lie_above_far_matches_and_near_them(void) {
    static const test_box boxes[] = {{"eob", 20, 0, {7e5, 5, -0.9, 0}, {1.5e6, 30, 0.9, 0}},
                                     {"seob", 3, 0, {1e5, 5, 0, -1}, {2e5, 15, 0.9, 1}},
                                     {"teukolsky", 90, 0, {1e6, 9, 0.4, 0}, {1.1e6, 11, 0.6, 0}},
                                     {"kludge", 120, 3e-3, {5e5, 9, -0.5, 0}, {1e6, 14, 0.9, 0}}};
    size_t compared = 0, close = 0;
    for (size_t b = 0; b < sizeof boxes / sizeof boxes[0]; b++) {
        fixture f;
        REQUIRE(open_box(&f, &boxes[b]));
        template_set set = random_set(&f.space, b, PAIRS);
        for (size_t i = 0; i + 1 < set.count; i++) {
            chart map;
            power_profile profiles[2];
            far_template pair[2];
            for (size_t k = 0; k < 2; k++) {
                chart_of_template(&map, &profiles[k], &f.space.rule, &set, i + k);
                pair[k] = (far_template){&set, i + k, profile_peak(&profiles[k]), &profiles[k]};
            }
            emribank_template one = set_view(&set, i), other = set_view(&set, i + 1);
            double match = 0, ceiling = close_ceiling(&pair[0], &pair[1]);
            CU_ASSERT(emribank_match(f.space.matcher, &one, &other, &match, NULL, NULL) == 0);
            CU_ASSERT(rough_ceiling(&pair[0], &pair[1]) >= match);
            CU_ASSERT(ceiling >= match);
            compared += match > 0;
            close += ceiling < 2 * match;
        }
        set_free(&set);
        close_box(&f);
    }
    CU_ASSERT(compared > 200 && close > compared * 2 / 3);
}

static bool is_inside(const cover_request *request, const emribank_binary *binary) {
    const double value[] = {binary->m1, binary->m2, binary->q1, binary->q2};
    bool inside = true;
    for (int k = 0; k < SPACE_AXES; k++)
        inside &= value[k] >= request->low[k] && value[k] <= request->high[k];
    return inside;
}

/* Cells far smaller than usual, so that their seams are much of the space. */
static void small_cells_leave_no_seam(void) {
    static const test_box box = {"eob", 14, 0, {1e6, 9, 0.5, 0}, {1.002e6, 11, 0.5001, 0}};
    fixture f;
    REQUIRE(open_box(&f, &box));
    cover_plan plan = {0};
    cell_placer placer = {.space = &f.space};
    template_set bank = space_set(&f.space), signals = random_set(&f.space, 3, 4000);
    CU_ASSERT(plan_build(&plan, &f.space, 60, NULL) == EMRIBANK_OK);
    CU_ASSERT(plan.count >= 6);
    for (size_t i = 0; i < plan.count; i++) {
        CU_ASSERT(place_cell(&placer, &plan.cells[i], NULL) == EMRIBANK_OK);
        CU_ASSERT(
            set_generate(&bank, f.space.generator, placer.placed, placer.placed_count, NULL) == 0);
    }
    for (size_t i = 0; i < bank.count; i++)
        CU_ASSERT(is_inside(&f.space.request, &bank.members[i].binary));
    best_finder *finder = NULL;
    CU_ASSERT(finder_new(&bank, f.noise, false, &finder, NULL) == EMRIBANK_OK);
    size_t missed = 0;
    for (size_t i = 0; finder && i < signals.count; i++) {
        best_template best = {0};
        CU_ASSERT(finder_search(finder, &signals, i, &best, NULL) == EMRIBANK_OK);
        CU_ASSERT(best.match > 0.94);
        missed += best.match < 0.97;
    }
    CU_ASSERT(missed <= signals.count / 100);
    finder_free(finder);
    set_free(&bank);
    set_free(&signals);
    placer_free(&placer);
    plan_free(&plan);
    close_box(&f);
}

static bool cell_holds(const cover_space *space, const cover_cell *cell, const set_member *member,
                       double slack) {
    unit_point point = space_point(space, &member->binary);
    double traits[TRAITS];
    member_traits(member, traits);
    double level = cell_level(cell, traits), margin = slack * cell->level_step;
    bool holds = level >= cell->low_level - margin && level < cell->high_level + margin;
    for (int k = 0; k < SPACE_AXES; k++)
        holds &=
            point.x[k] >= cell->box.low.x[k] - 1e-9 && point.x[k] <= cell->box.high.x[k] + 1e-9;
    return holds;
}

static void large_plan_divides_the_space(void) {
    static const test_box box = {"eob", 150, 0, {0.99e6, 9.9, 0.49, 0}, {1.01e6, 10.1, 0.51, 0}};
    fixture f;
    REQUIRE(open_box(&f, &box));
    cover_plan plan = {0};
    template_set signals = random_set(&f.space, 4, 300);
    CU_ASSERT(plan_build(&plan, &f.space, 600, NULL) == EMRIBANK_OK);
    for (size_t i = 0; i < signals.count; i++) {
        size_t holders = 0;
        for (size_t c = 0; c < plan.count; c++)
            holders += cell_holds(&f.space, &plan.cells[c], &signals.members[i], 0);
        CU_ASSERT_EQUAL(holders, 1);
    }
    const cover_cell *cell = &plan.cells[plan.count / 3];
    CU_ASSERT(cell->box.high.x[1] - cell->box.low.x[1] < 1);
    cell_sample sample = {.set = space_set(&f.space)};
    CU_ASSERT(sample_draw(&sample, &f.space, cell, 1, 2000, NULL) == EMRIBANK_OK);
    CU_ASSERT(sample.set.count >= 2000);
    for (size_t i = 0; i < sample.set.count; i++)
        CU_ASSERT(cell_holds(&f.space, cell, &sample.set.members[i], 0.05));
    sample_free(&sample);
    set_free(&signals);
    plan_free(&plan);
    close_box(&f);
}

/* The weights of the trial signals measure the volume of parameters, whatever their own density. */
static void weighted_signals_are_uniform(void) {
    static const test_box box = {"eob", 1, 0, {5e5, 5, -0.9, 0}, {2e6, 30, 0.9, 0}};
    fixture f;
    REQUIRE(open_box(&f, &box));
    cover_plan plan = {0};
    cell_sample sample = {.set = space_set(&f.space)};
    CU_ASSERT(plan_build(&plan, &f.space, INFINITY, NULL) == EMRIBANK_OK && plan.count == 1);
    CU_ASSERT(sample_draw(&sample, &f.space, plan.cells, 1, 100000, NULL) == EMRIBANK_OK);
    double total = 0, m1 = 0, m2 = 0, q1_squared = 0;
    for (size_t i = 0; i < sample.set.count; i++) {
        const emribank_binary *binary = &sample.set.members[i].binary;
        total += sample.weight[i];
        m1 += sample.weight[i] * binary->m1;
        m2 += sample.weight[i] * binary->m2;
        q1_squared += sample.weight[i] * binary->q1 * binary->q1;
    }
    CHECK_RELATIVE(m1 / total, 1.25e6, 0.03);
    CHECK_RELATIVE(m2 / total, 17.5, 0.03);
    CHECK_RELATIVE(q1_squared / total, 0.27, 0.06);
    sample_free(&sample);
    plan_free(&plan);
    close_box(&f);
}

TEST_MAIN(TEST(chart_predicts_the_match), TEST(finder_agrees_with_exhaustive_search),
          TEST(small_cells_leave_no_seam), TEST(large_plan_divides_the_space),
          TEST(ceilings_lie_above_far_matches_and_near_them), TEST(weighted_signals_are_uniform))
