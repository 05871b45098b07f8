/* Templates in memory, generated or copied from a bank. */
#ifndef TASK_NEIGHBOURS_SET_H
#define TASK_NEIGHBOURS_SET_H

#include <emribank/noise.h>
#include <stdbool.h>

typedef struct {
    double log_lower, log_final; /* ln f */
    double f_lower, f_final, duration, total_phase;
    emribank_binary binary;
    unsigned flags;
} set_member;

/* Start one from {0} with its two lengths. Setting `count` to 0 empties it. */
typedef struct {
    size_t terms, amplitude_terms;
    size_t count, capacity;
    set_member *members;
    double *time, *phase;
    float *amplitude;
} template_set;

emribank_status set_reserve(template_set *set, size_t count, emribank_error *error);
void set_free(template_set *set);

/* Each appends. The lengths of a batch's series must be the set's. */
emribank_status set_generate(template_set *set, emribank_generator *generator,
                             const emribank_binary *binaries, size_t count, emribank_error *error);
emribank_status set_copy_row(template_set *set, const emribank_batch *batch, size_t row,
                             emribank_error *error);

/* Gives an empty set the lengths that these binaries need. */
emribank_status set_choose_terms(template_set *set, emribank_generator *generator,
                                 const emribank_binary *binaries, size_t count,
                                 emribank_error *error);

/* Widens a band to hold the members from `first` on. */
void set_widen_band(const template_set *set, size_t first, double *f_low_hz, double *f_high_hz);

/* Refuses a noise curve that does not cover the members from `first` on. */
emribank_status set_check_noise(const template_set *set, size_t first, const emribank_noise *noise,
                                emribank_error *error);

/* It lasts until the set grows. */
emribank_template set_view(const template_set *set, size_t index);

static inline bool set_has_inspiral(const template_set *set, size_t index) {
    return !(set->members[index].flags & EMRIBANK_FLAG_NO_INSPIRAL);
}

#endif
