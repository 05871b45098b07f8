/* The Fourier transform of a real series, in place, by FFTW.
 *
 * Plans are estimated, never measured: a measured plan depends on timings,
 * and the results' last bits would differ from rank to rank. */
#ifndef TASK_REAL_FFT_H
#define TASK_REAL_FFT_H

#include <emribank/base.h>
#include <fftw3.h>

/* `values` holds the samples, or else count / 2 + 1 pairs of real and imaginary parts. */
typedef struct {
    size_t count;
    double *values;
    fftw_plan forward, backward; /* made when first needed */
} real_fft;

/* Allocates zeros. Free it even on failure. */
emribank_status real_fft_init(real_fft *fft, size_t count, emribank_error *error);
void real_fft_free(real_fft *fft);

/* Plain sums with exp(-2 pi i j k / count), and with exp(+...). */
emribank_status real_fft_forward(real_fft *fft, emribank_error *error);
emribank_status real_fft_backward(real_fft *fft, emribank_error *error);

/* The least length from `count` on with no prime factor above 7. */
size_t smooth_length(size_t count);

#endif
