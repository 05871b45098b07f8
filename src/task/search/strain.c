#include "task/search/strain.h"

#include "job/paths.h"
#include "job/table_kinds.h"
#include "numeric/error.h"
#include "store/foreign.h"
#include "store/noise_attributes.h"
#include "store/reader.h"
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

/* Our names, then those of PyCBC and of the Gravitational Wave Open Science Center. */
static const char *const usual_names[CHANNEL_COUNT][5] = {
    {"strain", "channel_I", "data", "strain/Strain"}, {"strain_II", "channel_II"}};
static const char *const step_names[] = {"delta_t", "dt", "Xspacing", NULL};
static const char *const start_names[] = {"start_time", "Xstart", NULL};
static const char *const time_names[] = {"time", "times", "t", NULL};

/* The share of a step by which a time may be off. */
static const double time_slack = 1e-3;

/* Any HDF5 file. One of ours is read through its checksums. */
typedef struct {
    const char *path;
    foreign_file *any;
    file_reader *ours;
} hdf_series;

static const char *first_dataset(const hdf_series *file, const char *const *names) {
    while (*names && !foreign_has(file->any, *names))
        names++;
    return *names;
}

static bool find_number(const hdf_series *file, const char *dataset, const char *const *names,
                        double *value) {
    for (; *names; names++)
        if (foreign_number(file->any, dataset, *names, value) ||
            foreign_number(file->any, "/", *names, value))
            return true;
    return false;
}

/* `*count` is the length that the dataset must have, or 0 for any. */
static emribank_status read_column(const hdf_series *file, const char *name, size_t *count,
                                   double **values, emribank_error *error) {
    uint64_t length;
    TRY(foreign_length(file->any, name, &length, error));
    if (length < 2 || length > MAX_STRAIN_SAMPLES)
        return FAIL(error, EMRIBANK_INVALID, "%s: %s has %ju samples, and a search takes 2 to %ju",
                    file->path, name, (uintmax_t)length, (uintmax_t)MAX_STRAIN_SAMPLES);
    if (*count && length != *count)
        return FAIL(error, EMRIBANK_INVALID, "%s: %s has %ju samples, but the strain has %zu",
                    file->path, name, (uintmax_t)length, *count);
    *count = length;
    *values = malloc(*count * sizeof **values);
    if (!*values)
        return FAIL_NO_MEMORY(error);
    if (file->ours && reader_find_series(file->ours, name))
        return reader_series(file->ours, name, 0, *count, *values, error);
    return foreign_read(file->any, name, 0, *count, *values, error);
}

static emribank_status times_from_column(const hdf_series *file, const char *name,
                                         const double *time, strain_data *data,
                                         emribank_error *error) {
    double first_step = time[1] - time[0];
    double step = (time[data->count - 1] - time[0]) / (double)(data->count - 1);
    for (size_t k = 1; k < data->count; k++)
        if (!(fabs(time[k] - time[k - 1] - first_step) < time_slack * first_step))
            return FAIL(error, EMRIBANK_INVALID,
                        "%s is not evenly sampled: %s goes from %.15g to %.15g at sample %zu, and "
                        "its first step is %.15g; resample it, or fill its gaps",
                        file->path, name, time[k - 1], time[k], k, first_step);
    for (size_t k = 1; k < data->count; k++)
        if (fabs(time[k] - time[0] - (double)k * step) > 10 * time_slack * step)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s is not evenly sampled: by sample %zu, %s has drifted %.3g s from even "
                        "steps; resample it",
                        file->path, k, name, time[k] - time[0] - (double)k * step);
    data->start_s = time[0];
    data->delta_t_s = step;
    return EMRIBANK_OK;
}

static emribank_status check_step(const char *path, const char *told_by, double told, double step,
                                  emribank_error *error) {
    if (step == 0 || fabs(told - step) <= 1e-6 * step)
        return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_INVALID, "%s is sampled every %.15g s, but %s says %.15g s", path,
                step, told_by, told);
}

static emribank_status read_times(const hdf_series *file, const strain_source *source,
                                  const char *dataset, strain_data *data, emribank_error *error) {
    const char *column = first_dataset(file, time_names);
    if (column) {
        double *time = NULL;
        emribank_status status = read_column(file, column, &data->count, &time, error);
        if (status == EMRIBANK_OK)
            status = times_from_column(file, column, time, data, error);
        free(time);
        TRY(status);
    } else {
        find_number(file, dataset, start_names, &data->start_s);
    }
    double step;
    if (find_number(file, dataset, step_names, &step)) {
        TRY(check_step(file->path, "its attribute", step, data->delta_t_s, error));
        data->delta_t_s = step;
    }
    if (source->delta_t_s > 0) {
        TRY(check_step(file->path, "--dt", source->delta_t_s, data->delta_t_s, error));
        data->delta_t_s = source->delta_t_s;
    }
    if (!(data->delta_t_s > 0 && isfinite(data->delta_t_s + data->start_s)))
        return FAIL(error, EMRIBANK_INVALID,
                    "%s does not say when it was sampled: give %s a positive attribute delta_t, "
                    "add a dataset time, or pass --dt",
                    file->path, dataset);
    return EMRIBANK_OK;
}

static emribank_status check_finite(const char *path, const char *name, const strain_data *data,
                                    const double *values, emribank_error *error) {
    size_t bad = 0, first = 0;
    for (size_t k = 0; k < data->count; k++)
        if (!isfinite(values[k]) && bad++ == 0)
            first = k;
    if (bad)
        return FAIL(error, EMRIBANK_INVALID,
                    "%s: %s holds %s at sample %zu (t = %.15g s), and %zu such in all; cut the "
                    "series there, or fill the gap",
                    path, name, isnan(values[first]) ? "NaN" : "infinity", first,
                    data->start_s + (double)first * data->delta_t_s, bad);
    return EMRIBANK_OK;
}

static emribank_status read_datasets(const hdf_series *file, const strain_source *source,
                                     strain_data *data, emribank_error *error) {
    for (size_t c = 0; c < source->most_channels; c++) {
        const char *name =
            source->dataset[0] ? source->dataset[c] : first_dataset(file, usual_names[c]);
        if (!name && c == 0)
            return FAIL(error, EMRIBANK_INVALID,
                        "%s has no dataset strain; name the one to search with --dataset",
                        file->path);
        if (!name)
            break;
        TRY(read_column(file, name, &data->count, &data->channel[data->channels++], error));
        if (c == 0)
            TRY(read_times(file, source, name, data, error));
        TRY(check_finite(file->path, name, data, data->channel[c], error));
    }
    return EMRIBANK_OK;
}

static emribank_status read_origin(hdf_series *file, strain_origin *origin, emribank_error *error) {
    TRY(reader_open(file->path, NULL, &file->ours, error));
    if (file->ours->series_count == 0)
        return FAIL(error, EMRIBANK_INVALID, "%s is a %s file, not a detector's data", file->path,
                    file->ours->kind);
    const file_layout *layout = &file->ours->layout;
    int64_t noiseless = 0;
    layout_integer(layout, "noiseless", &noiseless);
    origin->has_noise = layout_noise(layout, &origin->noise);
    origin->has_sky = layout_find(layout, "sky_theta") != NULL;
    origin->is_noiseless = noiseless || !origin->has_noise;
    return EMRIBANK_OK;
}

static emribank_status read_hdf(const strain_source *source, strain_data *data,
                                strain_origin *origin, emribank_error *error) {
    hdf_series file = {.path = source->path};
    emribank_status status = foreign_open(file.path, &file.any, error);
    if (status == EMRIBANK_OK && foreign_is_ours(file.any))
        status = read_origin(&file, origin, error);
    if (status == EMRIBANK_OK)
        status = read_datasets(&file, source, data, error);
    reader_close(file.ours);
    foreign_close(file.any);
    return status;
}

static emribank_status read_text(const strain_source *source, strain_data *data,
                                 emribank_error *error) {
    data_series series;
    TRY(series_read(source->path, source->delta_t_s, &series, error));
    *data = (strain_data){series.count, 1, series.start_s, series.delta_t_s, {series.strain}};
    if (source->dataset[0])
        return FAIL(error, EMRIBANK_INVALID, "%s is text, and --dataset is for HDF5 files",
                    source->path);
    return EMRIBANK_OK;
}

emribank_status strain_read(const strain_source *source, strain_data *data, strain_origin *origin,
                            emribank_error *error) {
    *data = (strain_data){0};
    *origin = (strain_origin){0};
    TRY(file_is_hdf5(source->path) ? read_hdf(source, data, origin, error)
                                   : read_text(source, data, error));
    if (!isnan(source->start_s))
        data->start_s = source->start_s;
    return EMRIBANK_OK;
}

uint64_t strain_digest(const strain_data *data) {
    const double times[2] = {data->start_s, data->delta_t_s};
    uint64_t digest = XXH3_64bits(times, sizeof times);
    for (size_t c = 0; c < data->channels; c++)
        digest = XXH3_64bits_withSeed(data->channel[c], data->count * sizeof(double), digest);
    return digest;
}

void strain_free(strain_data *data) {
    for (int c = 0; c < CHANNEL_COUNT; c++)
        free(data->channel[c]);
    *data = (strain_data){0};
}
