#include "task/search/demodulate.h"

#include <math.h>

/* Lagrange's rule on so many points is good to 1e-4 at SAMPLES_PER_PERIOD. */
enum { RESAMPLE_POINTS = 8 };

/* A periodic series between its samples. */
static double resample(const real_fft *series, double position) {
    static const double denominator[RESAMPLE_POINTS] = {-5040, 720, -240, 144,
                                                        -144,  240, -720, 5040};
    double count = (double)series->count, first = floor(position) - 3, x = position - first;
    double after[RESAMPLE_POINTS], before = 1, sum = 0;
    after[RESAMPLE_POINTS - 1] = 1;
    for (int j = RESAMPLE_POINTS - 1; j > 0; j--)
        after[j - 1] = after[j] * (x - j);
    size_t k = (size_t)(first - count * floor(first / count));
    for (int j = 0; j < RESAMPLE_POINTS; j++, k++) {
        k = k < series->count ? k : 0;
        sum += series->values[k] * before * after[j] / denominator[j];
        before *= x - j;
    }
    return sum;
}

void add_demodulated(const conditioned_data *data, size_t channel, const real_fft *series,
                     const real_fft streams[DATA_STREAMS]) {
    sky_frame sky = sky_frame_at(data->options.sky_theta, data->options.sky_phi, 0);
    double step = data->length_s / (double)series->count, lead = 0;
    for (size_t k = 0; k < series->count; k++) {
        double at_sun = data->start_s + (double)k * step;
        lead = detector_lead_s(&sky, at_sun - lead);
        antenna_pattern pattern = detector_pattern(&sky, at_sun - lead);
        double value = resample(series, (double)k - lead / step);
        streams[0].values[k] += pattern.plus[channel] * value;
        streams[1].values[k] += pattern.cross[channel] * value;
    }
}
