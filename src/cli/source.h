/* The options that place a system in the sky and choose its modes, for `waveform` and `inject`. */
#ifndef CLI_SOURCE_H
#define CLI_SOURCE_H

#include "cli/system.h"
#include <emribank/waveform.h>

/* clang-format off */
#define SKY_OPTIONS \
    {"sky-theta", "A", "the source's ecliptic colatitude, 0 to pi", 0}, \
    {"sky-phi", "A", "its ecliptic longitude", 0}

#define SOURCE_OPTIONS \
    {"modes", "LIST", "such as 22,33,21, or all (default 22)", 0}, \
    {"power", "SHARE", "or the fewest modes with this share of the power, such as 0.99", 0}, \
    {"distance", "D", "luminosity distance (default 1 Gpc, or that of the redshift)", 0}, \
    {"redshift", "Z", "take --m1 and --m2 in the source's frame", 0}, \
    {"inclination", "A", "in radians, or as '60 deg' (default 0, face on)", 0}, \
    {"phase", "A", "the orbital phase at the start (default 0)", 0}, \
    SKY_OPTIONS, \
    {"polarization", "A", "the polarization angle, with a sky position (default 0)", 0}
/* clang-format on */

emribank_status arg_sky(const arguments *args, bool *is_given, double *theta, double *phi,
                        emribank_error *error);

enum { MAX_LISTED_MODES = 256 };

typedef struct {
    binary_system system;
    double redshift;
    emribank_lm modes[MAX_LISTED_MODES];
    emribank_waveform_options options; /* for channels if there is a sky position */
} placed_source;

/* Reads and builds the system too. Call system_free on it even after a failure. */
emribank_status arg_source(const arguments *args, placed_source *source, emribank_error *error);

/* Records the system, with its masses in the detector's frame, and the options. */
void layout_set_source(file_layout *layout, const placed_source *source);

#endif
