#include "task/terms.h"

#include <math.h>
#include <stdlib.h>

enum {
    GRID_LEVELS = 5,          /* values of each axis, with both ends */
    SPREAD_ROWS = 256,        /* from anywhere */
    EXTREMES = 3 * 3 * 3 * 3, /* directions in the space of `features` */
    MOST_ROWS = GRID_LEVELS * GRID_LEVELS * GRID_LEVELS * GRID_LEVELS + SPREAD_ROWS,
    BLOCK_ROWS = 1024
};

typedef struct {
    size_t count;
    double column[PARAMETER_COUNT][MOST_ROWS > BLOCK_ROWS ? MOST_ROWS : BLOCK_ROWS];
} sample;

static emribank_status add_rows(sample *rows, const point_source *points, uint64_t first,
                                size_t count, emribank_error *error) {
    size_t at = rows->count;
    rows->count += count;
    return points->read(points->context, first, count, rows->column[0] + at, rows->column[1] + at,
                        rows->column[2] + at, rows->column[3] + at, error);
}

/* An axis's values by size, from level 0, the least, to the greatest. */
static double axis_level(const axis *values, uint64_t level, uint64_t levels) {
    if (levels == values->count)
        return axis_value(values, level);
    if (level == 0 || level == levels - 1)
        return level ? values->high : values->low;
    return axis_value(values, level * (values->count - 1) / (levels - 1));
}

/* The corners, edges and faces of a grid. */
static void add_lattice(sample *rows, const axis *axes) {
    uint64_t levels[PARAMETER_COUNT], total = 1;
    for (size_t i = 0; i < PARAMETER_COUNT; i++) {
        levels[i] = axes[i].count < GRID_LEVELS ? axes[i].count : GRID_LEVELS;
        total *= levels[i];
    }
    for (uint64_t node = 0; node < total; node++, rows->count++) {
        uint64_t rest = node;
        for (size_t i = 0; i < PARAMETER_COUNT; rest /= levels[i++])
            rows->column[i][rows->count] = axis_level(&axes[i], rest % levels[i], levels[i]);
    }
}

/* How far a row lies in each direction. A series is long where the band is wide, that is at a low
 * mass and a high mass ratio, and where the hole spins fast. */
static void score_row(const sample *rows, size_t row, double scores[EXTREMES]) {
    double features[] = {
        2 * log(rows->column[PARAMETER_M1][row]), log(rows->column[PARAMETER_M2][row]),
        -2 * log(1 - rows->column[PARAMETER_Q1][row]), 0.1 * rows->column[PARAMETER_Q2][row]};
    scores[0] = 0;
    for (size_t i = 0, known = 1; i < PARAMETER_COUNT; i++, known *= 3) {
        for (size_t j = 0; j < known; j++) {
            scores[known + j] = scores[j] + features[i];
            scores[2 * known + j] = scores[j] - features[i];
        }
    }
}

typedef struct {
    double score[EXTREMES];
    uint64_t row[EXTREMES];
} extremes;

static emribank_status find_extremes(sample *block, const point_source *points, uint64_t first,
                                     uint64_t end, extremes *best, emribank_error *error) {
    for (size_t j = 0; j < EXTREMES; j++) {
        best->score[j] = -INFINITY;
        best->row[j] = 0;
    }
    for (; first < end; first += BLOCK_ROWS) {
        block->count = 0;
        TRY(add_rows(block, points, first, end - first < BLOCK_ROWS ? end - first : BLOCK_ROWS,
                     error));
        for (size_t i = 0; i < block->count; i++) {
            double scores[EXTREMES];
            score_row(block, i, scores);
            for (size_t j = 0; j < EXTREMES; j++) {
                if (scores[j] > best->score[j]) {
                    best->score[j] = scores[j];
                    best->row[j] = first + i;
                }
            }
        }
    }
    block->count = 0;
    return EMRIBANK_OK;
}

/* Of equal rows the first wins, however the ranks divide them. */
static emribank_status find_extremes_together(sample *block, const point_source *points,
                                              extremes *best, emribank_error *error) {
    TRY_ALL(find_extremes(block, points, share_start(points->rows, team_rank(), team_size()),
                          share_start(points->rows, team_rank() + 1, team_size()), best, error),
            error);
    extremes own = *best;
    team_greatest(best->score, EXTREMES);
    for (size_t j = 0; j < EXTREMES; j++)
        if (own.score[j] < best->score[j])
            best->row[j] = UINT64_MAX;
    team_least(best->row, EXTREMES);
    return EMRIBANK_OK;
}

static emribank_status draw_sample(const job_spec *job, const point_source *points, bool together,
                                   sample *rows, emribank_error *error) {
    if (points->rows <= MOST_ROWS)
        return add_rows(rows, points, 0, points->rows, error);
    if (job->placement == PLACEMENT_GRID) {
        add_lattice(rows, job->axes);
    } else {
        extremes best;
        TRY(together ? find_extremes_together(rows, points, &best, error)
                     : find_extremes(rows, points, 0, points->rows, &best, error));
        for (size_t j = 0; j < EXTREMES; j++)
            TRY(add_rows(rows, points, best.row[j], 1, error));
    }
    /* Steps of the golden ratio never fall in with the period of an axis. */
    for (int i = 0; i < SPREAD_ROWS; i++) {
        double place = fmod(0.6180339887498949 * i, 1);
        TRY(add_rows(rows, points, (uint64_t)(place * (double)points->rows), 1, error));
    }
    return EMRIBANK_OK;
}

static emribank_status portable_generator(const bank_settings *settings,
                                          emribank_generator **generator, emribank_error *error) {
    const char *active = emribank_simd_name(emribank_simd_active());
    emribank_model *model;
    TRY(model_spec_build(&settings->model, &model, error));
    emribank_status status =
        setenv("EMRIBANK_SIMD", emribank_simd_name(EMRIBANK_SIMD_PORTABLE), 1) == 0
            ? emribank_generator_new(model, &settings->band, generator, error)
            : FAIL_NO_MEMORY(error);
    emribank_model_free(model);
    return setenv("EMRIBANK_SIMD", active, 1) == 0 ? status : FAIL_NO_MEMORY(error);
}

static emribank_status measure(const sample *rows, bank_settings *settings, emribank_error *error) {
    emribank_batch batch = EMRIBANK_BATCH_INIT;
    batch.count = rows->count;
    batch.m1 = rows->column[PARAMETER_M1];
    batch.m2 = rows->column[PARAMETER_M2];
    batch.q1 = rows->column[PARAMETER_Q1];
    batch.q2 = rows->column[PARAMETER_Q2];
    emribank_generator *generator = NULL;
    emribank_status status = portable_generator(settings, &generator, error);
    if (status == EMRIBANK_OK)
        status = emribank_choose_terms(generator, &batch, error);
    emribank_generator_free(generator);
    if (!settings->terms)
        settings->terms = batch.terms;
    if (!settings->amplitude_terms)
        settings->amplitude_terms = batch.amplitude_terms;
    return status;
}

/* The loop reports a file that cannot be read, or is another job's. */
static bool read_lengths(const char *path, const job_spec *job, size_t lengths[2]) {
    file_reader *file;
    if (!path_exists(path) || reader_open_any(path, &file, NULL) != EMRIBANK_OK)
        return false;
    bank_settings earlier;
    uint64_t identity, recorded;
    emribank_error ignored;
    bool found = job_identity(job, &identity, &ignored) == EMRIBANK_OK &&
                 layout_hash(&file->layout, "job_identity", &recorded) && recorded == identity &&
                 bank_read_settings(file, &earlier, &ignored) == EMRIBANK_OK;
    reader_close(file);
    if (found) {
        lengths[0] = earlier.terms;
        lengths[1] = earlier.amplitude_terms;
    }
    return found;
}

void keep_earlier_lengths(const run_state *run, const job_spec *job, bank_settings *settings) {
    if (!run->options.resume)
        return;
    size_t lengths[] = {settings->terms, settings->amplitude_terms};
    if (team_is_root() && !read_lengths(run->output.path, job, lengths))
        read_lengths(run->output.partial, job, lengths);
    team_broadcast(lengths, sizeof lengths);
    settings->terms = lengths[0];
    settings->amplitude_terms = lengths[1];
}

emribank_status choose_settings(const job_spec *job, const point_source *points, bool together,
                                bank_settings *settings, emribank_error *error) {
    *settings = (bank_settings){job->model, job->band, job->terms, job->amplitude_terms};
    if (settings->terms && settings->amplitude_terms)
        return EMRIBANK_OK;
    sample rows = {0};
    emribank_status status = draw_sample(job, points, together, &rows, error);
    if (status == EMRIBANK_OK && (!together || team_is_root()))
        status = measure(&rows, settings, error);
    if (!together)
        return status;
    TRY_ALL(status, error);
    team_broadcast(&settings->terms, sizeof settings->terms);
    team_broadcast(&settings->amplitude_terms, sizeof settings->amplitude_terms);
    return EMRIBANK_OK;
}
