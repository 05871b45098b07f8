/* Choosing a waveform's modes by their power: the integral of |h_lm|^2 over time. */
#ifndef SIGNAL_MODE_RANKING_H
#define SIGNAL_MODE_RANKING_H

#include <emribank/waveform.h>

enum { MOST_MODES = EMRIBANK_MAX_L * (EMRIBANK_MAX_L + 1) / 2 };

/* The fewest of the model's modes that hold this share of the power, the strongest first. */
emribank_status strongest_modes(const emribank_model *model, const emribank_template *inspiral,
                                double share, emribank_lm lm[MOST_MODES], size_t *count,
                                emribank_error *error);

#endif
