/* A job: what a job file and its --set overrides ask for, checked, with the defaults filled in.
 *
 * The root calls job_read and sends job_text to the other ranks, which call job_from_text. Every
 * refusal is EMRIBANK_INVALID, with one message: `file:line: key: cause`. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include "job/axis.h"
#include "job/bounds.h"
#include "job/model_spec.h"
#include "job/modes.h"
#include "job/noise_spec.h"
#include "job/table_kinds.h"
#include <emribank/inspiral.h>

/* The command that reads the job. The other's keys are checked for their spelling alone. */
typedef enum { JOB_GENERATE, JOB_DEPHASE } job_purpose;

typedef enum { PLACEMENT_GRID, PLACEMENT_POINTS, PLACEMENT_COVER } job_placement;

typedef enum { ALIGNMENT_START, ALIGNMENT_LEAST_SQUARES } job_alignment;

/* A file that the job names. A job's identity takes its digest and not its path. This folder does
 * not read HDF5, so for such a file job_read leaves the digest 0, and whoever opens the file sets
 * it before job_text or job_identity is called. */
typedef struct {
    char path[MAX_PATH_BYTES]; /* absolute; empty for none */
    bool is_hdf5;
    uint64_t digest;
} job_file;

typedef struct {
    double minimal_match;
    noise_spec noise;
    uint64_t seed;
    job_file start_from;    /* a bank to add to */
    uint64_t max_templates; /* no part of the identity */
} job_cover;

typedef struct {
    model_spec spec;
    /* Unique in the job and fit to name an HDF5 group: `eob`, `seob(q2=0.75)`. */
    char label[MODEL_LABEL_BYTES];
} job_model;

typedef struct {
    job_model reference;
    size_t model_count, time_count, mode_count;
    job_model models[MAX_DEPHASE_MODELS];
    double times_s[MAX_DEPHASE_TIMES]; /* positive, distinct, in the order given */
    emribank_lm modes[MAX_DEPHASE_MODES];
    double threshold_rad;
    noise_spec noise;
    job_alignment alignment;
    bool mismatch;
} job_dephase;

typedef struct {
    job_purpose purpose;
    char output[MAX_PATH_BYTES]; /* from the working folder; empty if the job names none */
    model_spec model;            /* for JOB_GENERATE */
    job_placement placement;
    /* For a grid or a cover, by PARAMETER_M1 and so on. A cover uses only `low` and `high`. */
    axis axes[PARAMETER_COUNT];
    job_file points;
    table points_table; /* filled by job_read alone, if `points` is a text file */
    uint64_t rows;      /* of a grid or of points_table; otherwise 0 */
    emribank_band band;
    size_t terms, amplitude_terms; /* K and J; 0 where they follow from the tolerance */
    job_cover cover;               /* for PLACEMENT_COVER */
    job_dephase dephase;           /* for JOB_DEPHASE */
    char note[2048]; /* empty, or lines for the user, as on keys that have no effect */
} job_spec;

/* Reads a job file and the text files that it names. Each override is SECTION.KEY=VALUE; an empty
 * value removes the key, and a path in one is taken from the working folder. */
emribank_status job_read(const char *path, job_purpose purpose, const char *const *overrides,
                         size_t override_count, job_spec **job, emribank_error *error);

/* Reads what job_text wrote, and opens no file. */
emribank_status job_from_text(const char *text, job_purpose purpose, job_spec **job,
                              emribank_error *error);

void job_free(job_spec *job);

/* Path 0, 1, ... of the files that a job can read: empty where this one reads none, and NULL past
 * the last. */
const char *job_input(const job_spec *job, size_t index);

/* The whole job as a job file, with its defaults and any calibration terms. The caller frees
 * *text. With `with_output` false it leaves out the output, as a record inside that file should. */
emribank_status job_text(const job_spec *job, bool with_output, char **text, emribank_error *error);

/* Equal for jobs that compute the same, wherever their input and output files lie. */
emribank_status job_identity(const job_spec *job, uint64_t *identity, emribank_error *error);

/* Fills [count] values of each parameter from row `first` of a grid: m1 slowest, q2 fastest. */
void job_grid_rows(const job_spec *job, uint64_t first, size_t count, double *m1, double *m2,
                   double *q1, double *q2);

/* Refuses a binary outside the domain of any model that the job uses. job_read has done so for
 * everything but the rows of an HDF5 file. */
emribank_status job_check_points(const job_spec *job, uint64_t first, size_t count,
                                 const double *m1, const double *m2, const double *q1,
                                 const double *q2, emribank_error *error);

#endif
