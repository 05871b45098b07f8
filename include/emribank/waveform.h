/* Waveforms of a template: its modes, its polarizations or LISA's channels, in time or frequency.
 *
 *     h+ - i hx = sum over l and m = -l..l of h_lm Y(-2)_lm(inclination, 0)
 *
 * Times are seconds on one clock, on which the inspiral starts at `start_s` and LISA is at
 * ecliptic longitude 2 pi t / year. Spectra are by stationary phase, in strain / Hz. Those of
 * polarizations and channels are the integral of h exp(-2 pi i f t) dt, as in NumPy and PyCBC.
 * A mode turns as exp(-i m phi), so its spectrum is taken with exp(+2 pi i f t). */
#ifndef EMRIBANK_WAVEFORM_H
#define EMRIBANK_WAVEFORM_H

#include "inspiral.h"

typedef enum {
    EMRIBANK_POLARIZATIONS = 0, /* two series: h+ and hx */
    EMRIBANK_MODES = 1,         /* one complex series h_lm for each mode */
    EMRIBANK_CHANNELS = 2       /* two series: LISA's long-wavelength channels I and II */
} emribank_quantity;

typedef enum { EMRIBANK_TIME = 0, EMRIBANK_FREQUENCY = 1 } emribank_domain;

/* 1 <= m <= l. Polarizations and channels include the partner (l, -m). */
typedef struct {
    int l, m;
} emribank_lm;

/* Angles are in radians. */
typedef struct {
    size_t size;
    emribank_quantity quantity;
    emribank_domain domain;
    /* Either a list, or the fewest modes that hold `power_share`, up to 1, of the integral of the
     * sum of |h_lm|^2 over time. With neither, (2,2) alone. */
    const emribank_lm *modes;
    size_t mode_count;
    double power_share;
    double distance_gpc; /* luminosity distance */
    double inclination;  /* from the orbital angular momentum to the observer, 0 to pi */
    double phase;        /* the orbital phase phi at the start; it gains total_phase / 2 */
    double start_s;      /* minus the template's duration puts its end at 0 */
    /* For channels: the source's ecliptic colatitude and longitude, and the angle that turns the
     * axes of h+ from (west, north) towards (north, east). */
    double sky_theta, sky_phi, polarization;
    int allow_aliasing; /* 1 accepts a time step too long for the highest mode */
} emribank_waveform_options;
#define EMRIBANK_WAVEFORM_OPTIONS_INIT                                                           \
    {                                                                                            \
        sizeof(emribank_waveform_options), EMRIBANK_POLARIZATIONS, EMRIBANK_TIME, 0, 0, 0, 1, 0, \
            0, 0, 0, 0, 0, 0                                                                     \
    }

typedef struct emribank_waveform emribank_waveform;

/* `model` is the one that made the template. The waveform keeps no pointer to any argument. */
EMRIBANK_API emribank_status emribank_waveform_new(const emribank_model *model,
                                                   const emribank_template *inspiral,
                                                   const emribank_waveform_options *options,
                                                   emribank_waveform **waveform,
                                                   emribank_error *error);
EMRIBANK_API void emribank_waveform_free(emribank_waveform *waveform);

/* The modes in use, which live as long as the waveform: as listed, or the strongest first. */
EMRIBANK_API size_t emribank_waveform_modes(const emribank_waveform *waveform,
                                            const emribank_lm **modes);

/* The lowest frequency of the lowest mode, and the highest of the highest. */
EMRIBANK_API void emribank_waveform_band(const emribank_waveform *waveform, double *f_low_hz,
                                         double *f_high_hz);

/* How many series there are, and how many doubles make a sample: 2, the real and the imaginary
 * part, for modes and for spectra, else 1. */
EMRIBANK_API void emribank_waveform_shape(const emribank_waveform *waveform, size_t *series,
                                          size_t *parts);

/* How many samples, from origin, reach the end of the signal: its last moment or f_high. It fails
 * for any grid that emribank_waveform_sample would refuse. */
EMRIBANK_API emribank_status emribank_waveform_length(const emribank_waveform *waveform,
                                                      double origin, double step, size_t *count,
                                                      emribank_error *error);

/* Fills samples[series][count][parts] at origin + k step, in seconds or Hz, for k from `first`.
 * Samples outside the signal are zero. On one vector width a sample's bits depend on origin, step
 * and k alone, so a long waveform may be made in any pieces, on any threads. */
EMRIBANK_API emribank_status emribank_waveform_sample(const emribank_waveform *waveform,
                                                      double origin, double step, size_t first,
                                                      size_t count, double *samples,
                                                      emribank_error *error);

#define EMRIBANK_MAX_REDSHIFT 100

/* Turns the source-frame masses in `binary` into the detector's frame, and gives the luminosity
 * distance in a flat universe with H0 = 67.66 km/s/Mpc and Omega_m = 0.3111 (Planck 2018). Either
 * may be NULL. */
EMRIBANK_API emribank_status emribank_redshift(double redshift, emribank_binary *binary,
                                               double *distance_gpc, emribank_error *error);

#endif
