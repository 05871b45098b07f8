/* A detector's data, and reading it from our files, other programs' HDF5 files, or text. */
#ifndef TASK_STRAIN_H
#define TASK_STRAIN_H

#include "job/noise_spec.h"
#include "signal/detector.h"
#include "store/layout.h"

#define MAX_STRAIN_SAMPLES ((uint64_t)1 << 27)

/* Channel I, and perhaps channel II, at the times start_s + k delta_t_s. */
typedef struct {
    size_t count, channels;
    double start_s, delta_t_s;
    double *channel[CHANNEL_COUNT];
} strain_data;

void strain_free(strain_data *data);

/* A hash of the samples and their times. */
uint64_t strain_digest(const strain_data *data);

typedef struct {
    const char *path;
    const char *dataset[CHANNEL_COUNT]; /* NULL for the usual names */
    size_t most_channels;
    double delta_t_s; /* 0 to take the file's */
    double start_s;   /* NaN to take the file's, or else 0 */
} strain_source;

/* What a file of `inject` says of itself. */
typedef struct {
    bool has_noise, has_sky, is_noiseless;
    noise_spec noise;
} strain_origin;

/* Refuses NaN and uneven sampling by their place. Free the data even on failure. */
emribank_status strain_read(const strain_source *source, strain_data *data, strain_origin *origin,
                            emribank_error *error);

#endif
