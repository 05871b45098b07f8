/* The detector's modulation depends on the time and not on the template, so it is taken out of the
 * data: each channel, divided by its noise, is resampled to the Sun's time and multiplied by its
 * antenna patterns. Plain templates then serve for every time of arrival. */
#ifndef TASK_DEMODULATE_H
#define TASK_DEMODULATE_H

#include "task/search/condition.h"
#include "task/search/real_fft.h"

/* What a series needs in its shortest period. */
enum { SAMPLES_PER_PERIOD = 8 };

/* Adds a channel's series to the streams of h+ and hx. All three span the data in as many samples.
 */
void add_demodulated(const conditioned_data *data, size_t channel, const real_fft *series,
                     const real_fft streams[DATA_STREAMS]);

#endif
