/* Takes the rows of a batch through the kernels of quadrature.h, a chunk at a time. */
#include "inspiral/profile_store.h"
#include "numeric/error.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_ATTEMPTS = 12 };

#define MIN_DURATION_S 1e-3
#define MIN_FREQUENCY_HZ 1e-12
#define MIN_TOLERANCE_RAD 1e-12

struct emribank_generator {
    emribank_model model;
    emribank_band band;
    emribank_simd simd;
    profile_store *store;
    void *scratch;
    row_work rows[CHUNK_ROWS];
};

static bool is_frequency(double f_hz) {
    return f_hz == 0 || f_hz >= MIN_FREQUENCY_HZ;
}

static emribank_status check_limits(double duration_s, double f_min, double f_max,
                                    emribank_error *error) {
    if (!is_frequency(f_min) || isinf(f_min))
        return FAIL(error, EMRIBANK_INVALID, "f_min = %.15g Hz must be finite and at least %g Hz",
                    f_min, MIN_FREQUENCY_HZ);
    if (!is_frequency(f_max))
        return FAIL(error, EMRIBANK_INVALID, "f_max = %.15g Hz must be at least %g Hz", f_max,
                    MIN_FREQUENCY_HZ);
    if (isinf(duration_s) && f_min == 0)
        return FAIL(error, EMRIBANK_INVALID, "duration is infinite, so f_min must set the start");
    return EMRIBANK_OK;
}

/* Without the limits, which a batch may replace. */
static emribank_status check_settings(const emribank_band *band, emribank_error *error) {
    if (band->size != sizeof *band)
        return FAIL(error, EMRIBANK_INVALID, "the band was not started from EMRIBANK_BAND_INIT");
    double duration = band->duration_s;
    if (!(duration >= MIN_DURATION_S &&
          (duration <= EMRIBANK_MAX_DURATION_S * (1 + 1e-15) || isinf(duration))))
        return FAIL(error, EMRIBANK_INVALID, "duration = %.15g s must be from %g s to 100 yr",
                    duration, MIN_DURATION_S);
    if (!(band->tolerance_rad >= MIN_TOLERANCE_RAD && band->tolerance_rad <= 1))
        return FAIL(error, EMRIBANK_INVALID, "tolerance = %.15g must be from %g to 1 radian",
                    band->tolerance_rad, MIN_TOLERANCE_RAD);
    if (band->f_max_hz > 0 && band->f_min_hz >= band->f_max_hz)
        return FAIL(error, EMRIBANK_INVALID, "f_min = %.15g Hz must be below f_max = %.15g Hz",
                    band->f_min_hz, band->f_max_hz);
    return EMRIBANK_OK;
}

emribank_status emribank_band_check(const emribank_band *band, emribank_error *error) {
    TRY(check_settings(band, error));
    return check_limits(band->duration_s, band->f_min_hz, band->f_max_hz, error);
}

emribank_status emribank_generator_new(const emribank_model *model, const emribank_band *band,
                                       emribank_generator **generator, emribank_error *error) {
    *generator = NULL;
    TRY(check_settings(band, error));
    emribank_generator *g = malloc(sizeof *g);
    if (!g)
        return FAIL_NO_MEMORY(error);
    g->model = *model;
    g->band = *band;
    g->simd = emribank_simd_active();
    g->store = profile_store_new(model, g->simd);
    g->scratch = simd_alloc(SERIES_SCRATCH_BYTES);
    if (!g->store || !g->scratch) {
        emribank_generator_free(g);
        return FAIL_NO_MEMORY(error);
    }
    *generator = g;
    return EMRIBANK_OK;
}

void emribank_generator_free(emribank_generator *generator) {
    if (!generator)
        return;
    profile_store_free(generator->store);
    free(generator->scratch);
    free(generator);
}

static emribank_binary binary_at(const emribank_batch *batch, size_t index) {
    return (emribank_binary){batch->m1[index], batch->m2[index], batch->q1[index],
                             batch->q2 ? batch->q2[index] : 0};
}

static emribank_status load_row(const emribank_generator *g, const emribank_batch *batch,
                                size_t index, row_work *row, emribank_error *error) {
    emribank_binary binary = binary_at(batch, index);
    TRY(emribank_model_check(&g->model, &binary, error));
    row->f_min = batch->f_min_hz ? batch->f_min_hz[index] : g->band.f_min_hz;
    row->f_max = batch->f_max_hz ? batch->f_max_hz[index] : g->band.f_max_hz;
    TRY(check_limits(g->band.duration_s, row->f_min, row->f_max, error));
    if (row->f_max == 0)
        row->f_max = INFINITY;
    row->index = index;
    /* Adding zero turns a spin of -0 into 0, so that the two share a profile bit for bit. */
    row->shape = (emribank_shape){0, binary.q1 + 0.0, binary.q2};
    emribank_model_scales(&g->model, &binary, &row->mass_s, &row->shape.nu);
    row->may_share = model_is_test_particle(&g->model);
    row->attempts = 0;
    return EMRIBANK_OK;
}

/* Decides whether a row gets another profile. One that ends with none has no inspiral. */
static bool try_again(row_work *row) {
    bool exists = row->profile->exists;
    if (exists && row->outcome == ROW_DONE)
        return false;
    bool again = ++row->attempts < MAX_ATTEMPTS;
    if (!exists || row->outcome == ROW_NEEDS_BETTER_PROFILE) {
        /* A shared profile is wider than the row, and its trouble may lie outside it. */
        if (row->may_share)
            row->may_share = false;
        else if (exists && row->profile->error <= row->accuracy)
            row->accuracy = row->profile->error / 10;
        else
            again &= exists && row->width < 0.9 * row->profile->key.width;
    }
    if (!again && (!exists || row->outcome == ROW_STARTS_EARLIER))
        row->profile = NULL;
    return again;
}

/* Afterwards a row's profile only tells, by not being NULL, that the row has an inspiral. */
static emribank_status run_chunk(emribank_generator *g, const emribank_batch *batch, size_t first,
                                 size_t count, const emribank_batch *output,
                                 emribank_error *error) {
    for (size_t i = 0; i < count; i++)
        TRY(load_row(g, batch, first + i, &g->rows[i], error));
    SIMD_CHOOSE(plan_rows, g->simd)(profile_store_engine(g->store), &g->band, count, g->rows);

    row_work *open[CHUNK_ROWS], *ready[CHUNK_ROWS];
    size_t open_count = 0;
    for (size_t i = 0; i < count; i++) {
        g->rows[i].profile = NULL;
        if (g->rows[i].width_limit > 0 && g->rows[i].width > 0)
            open[open_count++] = &g->rows[i];
    }
    series_request request = {&g->band, output, g->scratch};
    while (open_count) {
        if (!profile_store_assign(g->store, open_count, open))
            return FAIL_NO_MEMORY(error);
        size_t ready_count = 0, kept = 0;
        for (size_t i = 0; i < open_count; i++)
            if (open[i]->profile->exists)
                ready[ready_count++] = open[i];
        SIMD_CHOOSE(expand_rows, g->simd)(&request, ready_count, ready);
        for (size_t i = 0; i < open_count; i++)
            if (try_again(open[i]))
                open[kept++] = open[i];
        open_count = kept;
    }
    return EMRIBANK_OK;
}

static size_t chunk_length(const emribank_batch *batch, size_t first) {
    return batch->count - first < CHUNK_ROWS ? batch->count - first : CHUNK_ROWS;
}

static emribank_status check_inputs(const emribank_batch *batch, emribank_error *error) {
    if (batch->size != sizeof *batch)
        return FAIL(error, EMRIBANK_INVALID, "the batch was not started from EMRIBANK_BATCH_INIT");
    if (batch->count && !(batch->m1 && batch->m2 && batch->q1))
        return FAIL(error, EMRIBANK_INVALID, "the batch lacks m1, m2 or q1");
    return EMRIBANK_OK;
}

static size_t at_most(size_t value, size_t limit) {
    return value < limit ? value : limit;
}

emribank_status emribank_choose_terms(emribank_generator *generator, emribank_batch *batch,
                                      emribank_error *error) {
    TRY(check_inputs(batch, error));
    /* A row that no length can serve sets the length only if there is no other. */
    size_t terms[2] = {0}, amplitude_terms[2] = {0};
    for (size_t first = 0; first < batch->count; first += CHUNK_ROWS) {
        size_t count = chunk_length(batch, first);
        TRY(run_chunk(generator, batch, first, count, NULL, error));
        for (const row_work *row = generator->rows; row < generator->rows + count; row++) {
            if (!row->profile)
                continue;
            bool hopeless = row->outcome != ROW_DONE;
            if (row->terms_needed > terms[hopeless])
                terms[hopeless] = row->terms_needed;
            if (row->amplitude_terms_needed > amplitude_terms[hopeless])
                amplitude_terms[hopeless] = row->amplitude_terms_needed;
        }
    }
    bool use = terms[0] == 0;
    batch->terms = terms[use] ? at_most(terms[use], EMRIBANK_MAX_TERMS) : EMRIBANK_MIN_TERMS;
    batch->amplitude_terms =
        terms[use] ? at_most(amplitude_terms[use], EMRIBANK_MAX_TERMS) : EMRIBANK_MIN_TERMS;
    return EMRIBANK_OK;
}

static void store_no_inspiral(const emribank_batch *batch, size_t index) {
    batch->f_lower[index] = batch->f_final[index] = NAN;
    batch->duration[index] = batch->total_phase[index] = NAN;
    if (batch->phase_error)
        batch->phase_error[index] = NAN;
    for (size_t k = 0; k < batch->terms; k++)
        batch->time[index * batch->terms + k] = batch->phase[index * batch->terms + k] = NAN;
    for (size_t k = 0; k < batch->amplitude_terms; k++)
        batch->amplitude[index * batch->amplitude_terms + k] = NAN;
}

static void store_flags(const emribank_model *model, const emribank_batch *batch,
                        const row_work *row) {
    emribank_binary binary = binary_at(batch, row->index);
    uint8_t flags = 0;
    if (model_is_outside_validity(model, &binary, row->width_limit > 0 ? row->v_final : 0))
        flags |= EMRIBANK_FLAG_VALIDITY;
    if (!row->profile) {
        flags |= EMRIBANK_FLAG_NO_INSPIRAL;
        store_no_inspiral(batch, row->index);
    } else if (!row->meets_tolerance) {
        flags |= EMRIBANK_FLAG_TOLERANCE;
    }
    batch->flags[row->index] = flags;
}

static bool is_length(size_t terms) {
    return terms >= EMRIBANK_MIN_TERMS && terms <= EMRIBANK_MAX_TERMS;
}

emribank_status emribank_generate(emribank_generator *generator, const emribank_batch *batch,
                                  emribank_error *error) {
    TRY(check_inputs(batch, error));
    if (!is_length(batch->terms) || !is_length(batch->amplitude_terms))
        return FAIL(error, EMRIBANK_INVALID, "a series has %d to %d terms, not %zu",
                    EMRIBANK_MIN_TERMS, EMRIBANK_MAX_TERMS,
                    is_length(batch->terms) ? batch->amplitude_terms : batch->terms);
    if (batch->count &&
        !(batch->f_lower && batch->f_final && batch->duration && batch->total_phase &&
          batch->flags && batch->time && batch->phase && batch->amplitude))
        return FAIL(error, EMRIBANK_INVALID, "the batch lacks a column to write");
    for (size_t first = 0; first < batch->count; first += CHUNK_ROWS) {
        size_t count = chunk_length(batch, first);
        TRY(run_chunk(generator, batch, first, count, batch, error));
        for (size_t i = 0; i < count; i++)
            store_flags(&generator->model, batch, &generator->rows[i]);
    }
    return EMRIBANK_OK;
}
