/* Simulated data: a signal in Gaussian noise. */
#ifndef TASK_INJECT_H
#define TASK_INJECT_H

#include "task/search/strain.h"
#include <emribank/noise.h>
#include <emribank/waveform.h>

#define MAX_NOISE_SEED UINT64_C(4294967294)

/* The data start at t = 0. inject_plan replaces each NaN.
 *
 * If the source's quantity is EMRIBANK_CHANNELS, the data are LISA's two channels. If not, they are
 * one series, Re(h_22) / sqrt(pi), whose SNR in the sky-averaged noise is the averaged one. */
typedef struct {
    const emribank_model *model;
    const emribank_template *inspiral;
    const emribank_noise *noise;
    emribank_waveform_options source; /* start_s may be NaN */
    double snr;                       /* sets the distance; or NaN, to follow from it */
    double delta_t_s, length_s;       /* may be NaN */
    uint64_t seed;
    bool is_noiseless;
    size_t samples; /* set by inject_plan */
} injection;

emribank_status inject_plan(injection *plan, emribank_error *error);

/* Free the data even on failure. */
emribank_status inject_simulate(const injection *plan, strain_data *data, emribank_error *error);

#endif
