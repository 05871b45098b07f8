/* Writing a waveform in pieces, as HDF5 or as CSV. */
#ifndef CLI_WAVEFORM_OUTPUT_H
#define CLI_WAVEFORM_OUTPUT_H

#include "cli/source.h"

/* `length` samples at origin + k step. */
typedef struct {
    const placed_source *source;
    const emribank_waveform *waveform;
    double origin, step;
    size_t length;
} sampled_waveform;

/* CSV if the path ends in .csv, or is NULL for standard output. */
emribank_status waveform_write(const sampled_waveform *sampled, const char *path, bool force,
                               emribank_error *error);

#endif
