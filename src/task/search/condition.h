/* Preparing data for a search, once for all templates: taper, transform, divide by the noise, and
 * undo the detector's motion. */
#ifndef TASK_CONDITION_H
#define TASK_CONDITION_H

#include "signal/correlate.h"
#include "task/search/strain.h"
#include <emribank/noise.h>

enum { DATA_STREAMS = 2, TEMPLATE_STREAM = 2 };

typedef struct {
    double f_low_hz, f_high_hz; /* the band to keep, which the noise and the sampling must cover */
    bool has_sky;
    double sky_theta, sky_phi;
} condition_options;

/* Without a sky position there is one stream. With one there are two of data: the channels
 * weighted by their patterns for h+, and for hx, at the Sun's time. A third, the root of the
 * weight, makes the filter give the whitened template itself. */
typedef struct {
    condition_options options;
    size_t channels;
    double start_s, length_s;
    double unit;  /* SNR = unit |sum of data conj(h)| / sqrt(sum of weight |h|^2) */
    double level; /* the data's typical power in the band, over the noise curve */
    band_spectrum spectrum;
} conditioned_data;

/* Free the result even on failure. */
emribank_status condition_data(const strain_data *strain, const emribank_noise *noise,
                               const condition_options *options, conditioned_data *data,
                               emribank_error *error);

/* Gives the spectrum arrays of zeros for its count and streams: one block that starts at
 * `weight`. */
emribank_status conditioned_allocate(conditioned_data *data, emribank_error *error);
size_t conditioned_bytes(const conditioned_data *data);
void conditioned_free(conditioned_data *data);

#endif
