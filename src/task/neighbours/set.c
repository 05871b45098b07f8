#include "task/neighbours/set.h"

#include "numeric/array.h"
#include <math.h>
#include <sys/param.h>

enum { CHUNK = 256 };

/* The scalar columns of a batch. */
typedef struct {
    double m1[CHUNK], m2[CHUNK], q1[CHUNK], q2[CHUNK];
    double f_lower[CHUNK], f_final[CHUNK], duration[CHUNK], total_phase[CHUNK];
    uint8_t flags[CHUNK];
} chunk_columns;

emribank_status set_reserve(template_set *set, size_t count, emribank_error *error) {
    if (count <= set->capacity)
        return EMRIBANK_OK;
    size_t capacity = count + set->capacity / 2;
    TRY(RESIZE(set->members, capacity, error));
    TRY(RESIZE(set->time, capacity * set->terms, error));
    TRY(RESIZE(set->phase, capacity * set->terms, error));
    TRY(RESIZE(set->amplitude, capacity * set->amplitude_terms, error));
    set->capacity = capacity;
    return EMRIBANK_OK;
}

void set_free(template_set *set) {
    free(set->members);
    free(set->time);
    free(set->phase);
    free(set->amplitude);
    *set = (template_set){.terms = set->terms, .amplitude_terms = set->amplitude_terms};
}

static emribank_batch chunk_batch(chunk_columns *chunk, const emribank_binary *binaries,
                                  size_t count) {
    emribank_batch batch = EMRIBANK_BATCH_INIT;
    batch.count = MIN(count, CHUNK);
    for (size_t i = 0; i < batch.count; i++) {
        chunk->m1[i] = binaries[i].m1;
        chunk->m2[i] = binaries[i].m2;
        chunk->q1[i] = binaries[i].q1;
        chunk->q2[i] = binaries[i].q2;
    }
    batch.m1 = chunk->m1;
    batch.m2 = chunk->m2;
    batch.q1 = chunk->q1;
    batch.q2 = chunk->q2;
    batch.f_lower = chunk->f_lower;
    batch.f_final = chunk->f_final;
    batch.duration = chunk->duration;
    batch.total_phase = chunk->total_phase;
    batch.flags = chunk->flags;
    return batch;
}

static set_member member_of(const emribank_batch *batch, size_t row) {
    return (set_member){.log_lower = log(batch->f_lower[row]),
                        .log_final = log(batch->f_final[row]),
                        .f_lower = batch->f_lower[row],
                        .f_final = batch->f_final[row],
                        .duration = batch->duration[row],
                        .total_phase = batch->total_phase[row],
                        .binary = {batch->m1[row], batch->m2[row], batch->q1[row], batch->q2[row]},
                        .flags = batch->flags[row]};
}

emribank_status set_generate(template_set *set, emribank_generator *generator,
                             const emribank_binary *binaries, size_t count, emribank_error *error) {
    TRY(set_reserve(set, set->count + count, error));
    chunk_columns chunk;
    for (size_t first = 0; first < count; first += CHUNK) {
        emribank_batch batch = chunk_batch(&chunk, binaries + first, count - first);
        batch.terms = set->terms;
        batch.amplitude_terms = set->amplitude_terms;
        batch.time = set->time + set->count * set->terms;
        batch.phase = set->phase + set->count * set->terms;
        batch.amplitude = set->amplitude + set->count * set->amplitude_terms;
        TRY(emribank_generate(generator, &batch, error));
        for (size_t row = 0; row < batch.count; row++)
            set->members[set->count++] = member_of(&batch, row);
    }
    return EMRIBANK_OK;
}

emribank_status set_copy_row(template_set *set, const emribank_batch *batch, size_t row,
                             emribank_error *error) {
    TRY(set_reserve(set, set->count + 1, error));
    size_t at = set->count++, k = set->terms, j = set->amplitude_terms;
    set->members[at] = member_of(batch, row);
    memcpy(set->time + at * k, batch->time + row * k, k * sizeof *set->time);
    memcpy(set->phase + at * k, batch->phase + row * k, k * sizeof *set->phase);
    memcpy(set->amplitude + at * j, batch->amplitude + row * j, j * sizeof *set->amplitude);
    return EMRIBANK_OK;
}

emribank_status set_choose_terms(template_set *set, emribank_generator *generator,
                                 const emribank_binary *binaries, size_t count,
                                 emribank_error *error) {
    set_free(set);
    set->terms = set->amplitude_terms = 0;
    chunk_columns chunk;
    for (size_t first = 0; first < count; first += CHUNK) {
        emribank_batch batch = chunk_batch(&chunk, binaries + first, count - first);
        TRY(emribank_choose_terms(generator, &batch, error));
        if (batch.terms > set->terms)
            set->terms = batch.terms;
        if (batch.amplitude_terms > set->amplitude_terms)
            set->amplitude_terms = batch.amplitude_terms;
    }
    return EMRIBANK_OK;
}

void set_widen_band(const template_set *set, size_t first, double *f_low_hz, double *f_high_hz) {
    for (size_t i = first; i < set->count; i++) {
        if (set_has_inspiral(set, i)) {
            *f_low_hz = MIN(*f_low_hz, set->members[i].f_lower);
            *f_high_hz = MAX(*f_high_hz, set->members[i].f_final);
        }
    }
}

emribank_status set_check_noise(const template_set *set, size_t first, const emribank_noise *noise,
                                emribank_error *error) {
    double f_low_hz = INFINITY, f_high_hz = 0;
    set_widen_band(set, first, &f_low_hz, &f_high_hz);
    return emribank_noise_check(noise, f_low_hz, f_high_hz, error);
}

emribank_template set_view(const template_set *set, size_t index) {
    const set_member *member = &set->members[index];
    emribank_template view = EMRIBANK_TEMPLATE_INIT;
    view.binary = member->binary;
    view.f_lower = member->f_lower;
    view.f_final = member->f_final;
    view.duration = member->duration;
    view.total_phase = member->total_phase;
    view.flags = member->flags;
    view.terms = set->terms;
    view.amplitude_terms = set->amplitude_terms;
    view.time = set->time + index * set->terms;
    view.phase = set->phase + index * set->terms;
    view.amplitude = set->amplitude + index * set->amplitude_terms;
    return view;
}
