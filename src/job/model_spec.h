/* A model as users name it: `seob`, or with options, `eob(horizon=off, calibration=fit.csv)`.
 *
 * A specification is plain data that needs no file once read, so it can be copied and recorded. */
#ifndef JOB_MODEL_SPEC_H
#define JOB_MODEL_SPEC_H

#include "job/bounds.h"
#include <emribank/model.h>
#include <stdbool.h>

#define MODEL_WORD_BYTES 32
#define MODEL_LABEL_BYTES 160
#define MODEL_TEXT_BYTES 4096

typedef struct {
    char name[MODEL_WORD_BYTES];
    /* Empty for the model's default. */
    char horizon[MODEL_WORD_BYTES], potential[MODEL_WORD_BYTES], convention[MODEL_WORD_BYTES];
    size_t calibration_count; /* 0 for the published calibration */
    emribank_calibration_term calibration[EMRIBANK_MAX_CALIBRATION_TERMS];
    char calibration_path[MAX_PATH_BYTES]; /* empty unless the terms came from a file */
    /* For a dephasing scan alone: a q2 that replaces that of the space, and a name. */
    bool has_q2;
    double q2;
    char label[MODEL_LABEL_BYTES];
} model_spec;

/* A calibration file is looked for in `folder`, or in the working one if that is NULL. */
emribank_status model_spec_parse(const char *text, const char *folder, model_spec *spec,
                                 emribank_error *error);

/* Sets horizon, potential, convention, calibration, q2 or label. A calibration is a file,
 * `published`, or its terms as `[l, m, q_power, v_power, a, b | ...]`. Options that the model lacks
 * are refused. */
emribank_status model_spec_set(model_spec *spec, const char *option, const char *value,
                               const char *folder, emribank_error *error);

emribank_status model_spec_build(const model_spec *spec, emribank_model **model,
                                 emribank_error *error);

/* The name and every option that differs from its default, calibration terms included. Equal
 * models have equal text, and model_spec_parse reads it back. Returns `text`. */
char *model_spec_text(const model_spec *spec, char text[MODEL_TEXT_BYTES]);

/* The label if one is set; otherwise that text, with a calibration by its file's name. */
char *model_spec_label(const model_spec *spec, char label[MODEL_LABEL_BYTES]);

/* The calibration as model_spec_set reads it: `published`, or the terms. */
char *model_spec_calibration(const model_spec *spec, char text[MODEL_TEXT_BYTES]);

#endif
