/* The modes of a waveform, each as a Chebyshev series of H_lm in the template's own x. */
#ifndef SIGNAL_MODE_SET_H
#define SIGNAL_MODE_SET_H

#include "signal/template_mode.h"

/* Terms from `terms` on are zero. */
typedef struct {
    size_t terms;
    double re[MODE_MAX_TERMS], im[MODE_MAX_TERMS];
} mode_series;

typedef struct {
    size_t count;
    emribank_lm *lm;
    mode_series *series;
} mode_set;

/* Takes the modes that the options list, or chooses them by power. Free the set even on failure. */
emribank_status mode_set_init(mode_set *set, const emribank_model *model,
                              const emribank_template *inspiral,
                              const emribank_waveform_options *options, emribank_error *error);
void mode_set_free(mode_set *set);

#endif
