/* The options that name a model, one system, or a noise curve. */
#ifndef CLI_SYSTEM_H
#define CLI_SYSTEM_H

#include "cli/command.h"
#include "job/noise_spec.h"
#include "store/bank.h"

/* TAKES_MODEL. Without --model, the options change what `spec` holds, such as a bank's model; if
 * that has no name either, the model is reported missing. */
emribank_status arg_model(const arguments *args, model_spec *spec, emribank_error *error);

/* TAKES_NOISE. The default is `lisa`. The specification is resolved: make the curve with
 * noise_spec_build. */
emribank_status arg_noise(const arguments *args, noise_spec *spec, emribank_error *error);
bool arg_noise_given(const arguments *args);

typedef struct {
    model_spec spec;
    emribank_binary binary;
    emribank_band band;
    /* Made by system_build: */
    emribank_model *model;
    emribank_template inspiral; /* the stored one for an unchanged row of a bank */
    emribank_template *owned;
    bank_reader *bank; /* NULL unless the system is a bank's row */
    uint64_t row;
} binary_system;

/* TAKES_SYSTEM. Reads the options into a system that starts as {0}, without computing anything.
 * Options given beside --bank change that row's settings. Call system_free even if it fails. */
emribank_status arg_system(const arguments *args, binary_system *system, emribank_error *error);

/* Applies an option's lists of KEY=VALUE before system_build. The keys are named as the options of
 * a system, and a new model is taken first, with its default options. */
emribank_status arg_changes(const arguments *args, const char *name, binary_system *system,
                            emribank_error *error);

/* Makes the model and the inspiral, and warns of any flag. */
emribank_status system_build(binary_system *system, emribank_error *error);

void system_free(binary_system *system);

/* Records the model, the band, and m1, m2, q1 and q2 as attributes. */
void layout_set_system(file_layout *layout, const binary_system *system);

#endif
