/* What a waveform holds: its span cut into segments, and on each the polynomials of synthesis.h.
 *
 * The span is in the time since the start, or in the orbital frequency f / m, which serves the
 * spectra of all harmonics m alike. The cuts depend on the template, never on the sampling. */
#ifndef SIGNAL_WAVEFORM_PARTS_H
#define SIGNAL_WAVEFORM_PARTS_H

#include "signal/mode_set.h"
#include "signal/synthesis.h"

/* One envelope of every segment: what the harmonic m gives to one series. */
typedef struct {
    int m;
    size_t series;
} waveform_term;

struct emribank_waveform {
    emribank_waveform_options options; /* without its list of modes */
    emribank_simd simd;
    double f_lower, f_final;
    mode_set modes;
    /* Sorted by m. For two series, every multiple of the first m up to the last has two terms. */
    size_t term_count;
    waveform_term *terms;
    size_t segment_count;
    double *edges;                /* [segment_count + 1] */
    double (*turns)[PHASE_TERMS]; /* [segment_count], for m = 1 */
    envelope *envelopes;          /* [segment_count][term_count] */
};

/* Makes the segments. `sources` has a series for each term, in strain: its mode, or its harmonic's
 * part of h+ or hx. */
emribank_status waveform_fit(emribank_waveform *waveform, const emribank_template *inspiral,
                             const mode_series *sources, emribank_error *error);

#endif
