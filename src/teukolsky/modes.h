/* The single modes of an orbit, for one m. */
#ifndef TEUKOLSKY_MODES_H
#define TEUKOLSKY_MODES_H

#include "teukolsky/geodesic.h"

#include <emribank/teukolsky.h>

/* Fills the modes of this m up to lmax, each at its EMRIBANK_TEUKOLSKY_MODE_INDEX. */
emribank_status teukolsky_modes_of_m(const geodesic *orbit, emribank_harmonics harmonics, int m,
                                     int lmax, emribank_teukolsky_mode *modes,
                                     emribank_error *error);

#endif
