/* Noise curves, as one-sided sky-averaged power spectral densities in 1/Hz, and signal-to-noise
 * ratios. */
#ifndef EMRIBANK_NOISE_H
#define EMRIBANK_NOISE_H

#include "inspiral.h"

typedef struct emribank_noise emribank_noise;

/* The name of curve 0, 1, ...; NULL past the last. Each covers 1e-8 to 1e5 Hz.
 *
 *   lisa                 Robson, Cornish and Liu (arXiv:1803.01944), with the Galaxy's confusion
 *                        noise after four years
 *   lisa-0.5yr, lisa-1yr, lisa-2yr, lisa-4yr      the same after so many years
 *   lisa-instrument      the same without the Galaxy
 *   lisa-scird           the mission's science requirement
 *   lisa-2005            the curve of Yunes et al. (arXiv:1009.6013) */
EMRIBANK_API const char *emribank_noise_list(size_t index);

EMRIBANK_API emribank_status emribank_noise_new(const char *name, emribank_noise **noise,
                                                emribank_error *error);

/* A curve through two or more points, straight between them in log-log axes. Frequencies must rise,
 * and every number lie from 1e-200 to 1e200. The arrays are copied; `name` is for messages. */
EMRIBANK_API emribank_status emribank_noise_from_table(const char *name, size_t count,
                                                       const double *f_hz, const double *psd,
                                                       emribank_noise **noise,
                                                       emribank_error *error);

EMRIBANK_API void emribank_noise_free(emribank_noise *noise);
EMRIBANK_API const char *emribank_noise_name(const emribank_noise *noise);

/* The curve at `count` frequencies; NaN outside its range. */
EMRIBANK_API void emribank_noise_psd(const emribank_noise *noise, size_t count, const double *f_hz,
                                     double *psd);

EMRIBANK_API void emribank_noise_range(const emribank_noise *noise, double *f_low_hz,
                                       double *f_high_hz);

/* Refuses a band that the curve does not cover, with a message that gives both and the remedy. */
EMRIBANK_API emribank_status emribank_noise_check(const emribank_noise *noise, double f_low_hz,
                                                  double f_high_hz, emribank_error *error);

/* The noise of one detector channel over the curve: 3/20 for lisa-2005, and 3/10 for the others and
 * for tables, which count both channels. */
EMRIBANK_API double emribank_noise_channel_factor(const emribank_noise *noise);

/* The SNR of the (2,2) mode of a template of `model`, averaged over sky and inclination:
 * SNR^2 = (1/pi) integral of |h_22|^2 / Sn(f(t)) dt. */
EMRIBANK_API emribank_status emribank_snr(const emribank_noise *noise, const emribank_model *model,
                                          const emribank_template *inspiral, double distance_gpc,
                                          double *snr, emribank_error *error);

/* The same for the mode (l, m) with its mirror (l, -m), at m/2 times the frequency, over the first
 * `elapsed_s` of the template; INFINITY takes it all. The modes' SNRs add in squares. */
EMRIBANK_API emribank_status emribank_mode_snr(const emribank_noise *noise,
                                               const emribank_model *model,
                                               const emribank_template *inspiral, int l, int m,
                                               double distance_gpc, double elapsed_s, double *snr,
                                               emribank_error *error);

/* The SNR of all the model's modes up to l = l_max together. */
EMRIBANK_API emribank_status emribank_total_snr(const emribank_noise *noise,
                                                const emribank_model *model,
                                                const emribank_template *inspiral, int l_max,
                                                double distance_gpc, double elapsed_s, double *snr,
                                                emribank_error *error);

#endif
