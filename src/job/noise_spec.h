/* A noise curve as users name it: a built-in one, or a file of frequencies and densities. */
#ifndef JOB_NOISE_SPEC_H
#define JOB_NOISE_SPEC_H

#include "job/bounds.h"
#include <emribank/noise.h>
#include <stdbool.h>

#define DEFAULT_NOISE "lisa"

typedef enum { NOISE_KIND_UNSAID, NOISE_KIND_PSD, NOISE_KIND_ASD } noise_kind;

/* Plain data, which can be copied. */
typedef struct {
    char source[MAX_PATH_BYTES]; /* the curve's name, or the file's absolute path */
    bool is_file;
    noise_kind kind; /* of a file; if unsaid, a PSD unless its heading says ASD */
    double years;    /* observed, for the galactic foreground; 0 for the curve's default */
    uint64_t digest; /* of a file's numbers, or 0 if not known */
} noise_spec;

/* Starts a specification from a name or a path, which is taken from `folder` unless that is NULL.
 */
emribank_status noise_spec_parse(const char *text, const char *folder, noise_spec *spec,
                                 emribank_error *error);

/* `psd` or `asd`; and a number of years, or a time with its unit. */
emribank_status noise_spec_set_kind(noise_spec *spec, const char *text, emribank_error *error);
emribank_status noise_spec_set_years(noise_spec *spec, const char *text, emribank_error *error);

/* Makes the curve. A file is read anew, and refused if it no longer has a known digest. */
emribank_status noise_spec_build(const noise_spec *spec, emribank_noise **noise,
                                 emribank_error *error);

/* Checks that the curve can be made, fills in the kind and digest of a file, and moves the years
 * into the name of a curve. */
emribank_status noise_spec_resolve(noise_spec *spec, emribank_error *error);

#endif
