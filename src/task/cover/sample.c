#include "task/cover/sample.h"

#include "numeric/array.h"
#include "task/random.h"
#include <math.h>

enum { LINES = 32, CROSSINGS = 2 * LINES, ROOT_STEPS = 40, EDGE_STEPS = 16, CHUNK = 256 };

/* The share of lines that lie on each face, and of the others that get signals where they end. */
static const double FACE_SHARE = 0.01, END_SHARE = 0.25;

/* Signals on a line are a radius apart, or further if it would otherwise hold more than this. */
static const double LINE_SIGNALS = 400, PIECES_PER_E_FOLD = 4;

typedef struct {
    double x, level; /* the level is NaN where there is no inspiral */
} line_point;

typedef struct {
    unit_point point;
    line_point end[2]; /* by rising level */
    uint64_t index;
    double offset; /* of its first signal, in steps */
    double weight; /* 0 on a face */
} sample_line;

typedef struct {
    cell_sample *sample;
    const cover_space *space;
    const cover_cell *cell;
    template_set scratch;
    uint64_t seed, lines;
    /* Signals wait here to be generated together. */
    unit_point points[CHUNK];
    double volumes[CHUNK];
    size_t waiting;
} sampler;

static emribank_status levels_at(sampler *work, const unit_point *points, size_t count,
                                 double *levels, emribank_error *error) {
    work->scratch.count = 0;
    TRY(space_generate(work->space, &work->scratch, points, count, error));
    for (size_t i = 0; i < count; i++) {
        double traits[TRAITS];
        member_traits(&work->scratch.members[i], traits);
        levels[i] = cell_level(work->cell, traits);
    }
    return EMRIBANK_OK;
}

static unit_point on_line(const sampler *work, const sample_line *line, double x) {
    unit_point point = line->point;
    point.x[work->cell->pivot] = x;
    return point;
}

/* Seen along the needles, the box thins out to nothing at its edges, where even signals would
 * seldom fall. So along a side that needles span, signals are even in an angle whose sine is the
 * position. This is the greatest such angle. */
static double bend_of(const cover_cell *cell, int k) {
    return M_PI / 2 * fmin(0.01 + 1.3 * sqrt(cell->needle[k]), 1);
}

static double bent(double bend, double even) {
    return (1 + sin(bend * (2 * even - 1)) / sin(bend)) / 2;
}

static double unbent(double bend, double x) {
    return (1 + asin((2 * x - 1) * sin(bend)) / bend) / 2;
}

static double bent_slope(double bend, double even) {
    return bend * cos(bend * (2 * even - 1)) / sin(bend);
}

static sample_line next_line(sampler *work) {
    const cover_cell *cell = work->cell;
    sample_line line = {.index = work->lines++, .weight = 1};
    int which = 0;
    for (int i = 0; i < work->space->free_count; i++) {
        int k = work->space->free_axis[i];
        if (k == cell->pivot)
            continue;
        double x =
            (random_even(work->seed, line.index, which++) - FACE_SHARE) / (1 - 2 * FACE_SHARE);
        line.weight *= x > 0 && x < 1 ? bent_slope(bend_of(cell, k), x) : 0;
        x = x <= 0 ? 0 : x >= 1 ? 1 : bent(bend_of(cell, k), x);
        line.point.x[k] = (1 - x) * cell->box.low.x[k] + x * cell->box.high.x[k];
    }
    line.offset = random_even(work->seed, line.index, which);
    return line;
}

/* Moves the end of a line that has no inspiral to the last point that has one. */
static emribank_status find_edge(sampler *work, sample_line *line, emribank_error *error) {
    int missing = isnan(line->end[0].level) ? 0 : 1;
    double outside = line->end[missing].x;
    line->end[missing] = line->end[1 - missing];
    for (int step = 0; step < EDGE_STEPS; step++) {
        line_point middle = {.x = (outside + line->end[missing].x) / 2};
        unit_point point = on_line(work, line, middle.x);
        TRY(levels_at(work, &point, 1, &middle.level, error));
        if (isnan(middle.level))
            outside = middle.x;
        else
            line->end[missing] = middle;
    }
    return EMRIBANK_OK;
}

/* Starts `*count` lines across the whole box, and keeps those that meet the cell. */
static emribank_status start_lines(sampler *work, sample_line *lines, size_t *count,
                                   emribank_error *error) {
    unit_point ends[CROSSINGS];
    double levels[CROSSINGS];
    size_t started = *count;
    for (size_t i = 0; i < started; i++) {
        lines[i] = next_line(work);
        ends[2 * i] = on_line(work, &lines[i], 0);
        ends[2 * i + 1] = on_line(work, &lines[i], 1);
    }
    TRY(levels_at(work, ends, 2 * started, levels, error));
    *count = 0;
    for (size_t i = 0; i < started; i++) {
        sample_line line = lines[i];
        line.end[0] = (line_point){0, levels[2 * i]};
        line.end[1] = (line_point){1, levels[2 * i + 1]};
        if (!isnan(line.end[0].level) != !isnan(line.end[1].level))
            TRY(find_edge(work, &line, error));
        if (line.end[0].level > line.end[1].level) {
            line_point first = line.end[0];
            line.end[0] = line.end[1];
            line.end[1] = first;
        }
        if (line.end[1].level >= work->cell->low_level &&
            line.end[0].level < work->cell->high_level)
            lines[(*count)++] = line;
    }
    return EMRIBANK_OK;
}

/* The search for the point where a line passes a level: secants, kept inside a bracket. It is the
 * same search from the cells on both sides, so they leave no gap even if the level turns round. */
typedef struct {
    sample_line *line;
    int end;
    double target, below, above;
    line_point last, before;
} crossing;

static double next_guess(const crossing *search) {
    line_point a = search->before, b = search->last;
    double x = b.x + (search->target - b.level) * (a.x - b.x) / (a.level - b.level);
    bool is_inside = (x - search->below) * (x - search->above) < 0;
    return is_inside ? x : (search->below + search->above) / 2;
}

/* Cuts the lines down to the cell. */
static emribank_status clip_lines(sampler *work, sample_line *lines, size_t count,
                                  emribank_error *error) {
    const double targets[2] = {work->cell->low_level, work->cell->high_level};
    crossing searches[CROSSINGS];
    size_t open = 0;
    for (sample_line *line = lines; line < lines + count; line++)
        for (int end = 0; end < 2; end++)
            if (line->end[0].level < targets[end] && targets[end] < line->end[1].level)
                searches[open++] =
                    (crossing){line,           end,          targets[end], line->end[0].x,
                               line->end[1].x, line->end[0], line->end[1]};
    for (int step = 0; step < ROOT_STEPS && open > 0; step++) {
        unit_point points[CROSSINGS];
        double levels[CROSSINGS];
        for (size_t i = 0; i < open; i++)
            points[i] = on_line(work, searches[i].line, next_guess(&searches[i]));
        TRY(levels_at(work, points, open, levels, error));
        size_t left = 0;
        for (size_t i = 0; i < open; i++) {
            crossing search = searches[i];
            search.before = search.last;
            search.last = (line_point){points[i].x[work->cell->pivot], levels[i]};
            *(levels[i] < search.target ? &search.below : &search.above) = search.last.x;
            /* A guess within a radius leaves the next one far closer than matters. */
            search.line->end[search.end] = (line_point){next_guess(&search), search.target};
            if (levels[i] == search.target)
                search.line->end[search.end].x = search.last.x;
            else if (!(fabs(levels[i] - search.target) < work->cell->level_step))
                searches[left++] = search;
        }
        open = left;
    }
    return EMRIBANK_OK;
}

static emribank_status flush_signals(sampler *work, emribank_error *error) {
    cell_sample *sample = work->sample;
    size_t first = sample->set.count, count = work->waiting;
    work->waiting = 0;
    TRY(space_generate(work->space, &sample->set, work->points, count, error));
    TRY(GROW(sample->weight, sample->weight_capacity, sample->set.count, error));
    /* The unit coordinates are logarithms of the masses. */
    const double *high = work->space->request.high;
    for (size_t i = 0; i < count; i++) {
        const emribank_binary *binary = &sample->set.members[first + i].binary;
        sample->weight[first + i] =
            (float)(work->volumes[i] * binary->m1 / high[0] * binary->m2 / high[1]);
    }
    return EMRIBANK_OK;
}

static emribank_status add_signal(sampler *work, const sample_line *line, double x, double length,
                                  emribank_error *error) {
    work->points[work->waiting] = on_line(work, line, fmin(fmax(x, 0), 1));
    work->volumes[work->waiting++] = line->weight * length;
    return work->waiting == CHUNK ? flush_signals(work, error) : EMRIBANK_OK;
}

/* Steps along a line in pieces, and leaves a signal wherever the count that is due passes a whole
 * number. */
static emribank_status fill_line(sampler *work, const sample_line *line, emribank_error *error) {
    const cover_cell *cell = work->cell;
    double bend = bend_of(cell, cell->pivot), from = unbent(bend, line->end[0].x);
    double span = unbent(bend, line->end[1].x) - from;
    double spacing = fmax(cell->thickness / LINE_SIGNALS, 1);
    int pieces = 1 + (int)(fabs(span * cell->tilt[cell->pivot]) * PIECES_PER_E_FOLD);
    double next = line->offset;
    for (int piece = 0; piece < pieces; piece++) {
        unit_point middle = on_line(work, line, bent(bend, from + span * (piece + 0.5) / pieces));
        double density = cell_density(cell, &middle) * (1 + cell->pivot_length / spacing);
        double due = density * fabs(span) / pieces;
        int count = (int)ceil(due - next);
        for (int i = 0; i < count; i++) {
            double even = from + span * (piece + (next + i) / due) / pieces;
            TRY(add_signal(work, line, bent(bend, even), bent_slope(bend, even) / density, error));
        }
        next += count - due;
    }
    for (int end = 0; end < 2; end++) {
        double x = line->end[end].x;
        if ((x == 0 || x == 1) && (line->weight == 0 || line->offset * spacing < END_SHARE))
            TRY(add_signal(work, line, x, 0, error));
    }
    return EMRIBANK_OK;
}

static emribank_status draw_lines(sampler *work, size_t count, emribank_error *error) {
    cell_sample *sample = work->sample;
    size_t end = sample->set.count + count;
    while (sample->set.count + work->waiting < end && work->lines < 8 * count) {
        sample_line lines[LINES];
        size_t some = LINES;
        TRY(start_lines(work, lines, &some, error));
        TRY(clip_lines(work, lines, some, error));
        for (size_t i = 0; i < some; i++)
            TRY(fill_line(work, &lines[i], error));
    }
    return flush_signals(work, error);
}

emribank_status sample_draw(cell_sample *sample, const cover_space *space, const cover_cell *cell,
                            uint64_t seed, size_t count, emribank_error *error) {
    sampler work = {
        .sample = sample, .space = space, .cell = cell, .scratch = space_set(space), .seed = seed};
    emribank_status status = draw_lines(&work, count, error);
    set_free(&work.scratch);
    return status;
}

void sample_free(cell_sample *sample) {
    set_free(&sample->set);
    free(sample->weight);
    sample->weight = NULL;
    sample->weight_capacity = 0;
}
