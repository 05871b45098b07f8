/* Bank files: their layout, and reading their templates. */
#ifndef STORE_BANK_H
#define STORE_BANK_H

#include "job/model_spec.h"
#include "store/reader.h"
#include <emribank/inspiral.h>

/* A bank's columns, by their index in its layout. */
enum {
    BANK_MASS1,
    BANK_MASS2,
    BANK_SPIN1Z,
    BANK_SPIN2Z,
    BANK_F_LOWER,
    BANK_F_FINAL,
    BANK_DURATION,
    BANK_HASH,
    BANK_APPROXIMANT,
    BANK_TOTAL_PHASE,
    BANK_FLAGS,
    BANK_TIME,
    BANK_PHASE,
    BANK_AMPLITUDE,
    BANK_COLUMNS
};

typedef struct {
    model_spec model;
    emribank_band band;
    size_t terms, amplitude_terms; /* K and J */
} bank_settings;

/* Starts a layout with a bank's columns, and attributes for its settings. */
emribank_status bank_layout(file_layout *layout, const bank_settings *settings, uint64_t rows,
                            emribank_error *error);

/* Adds the columns mass1, mass2, spin1z and spin2z, as other files have them too. */
void layout_add_parameters(file_layout *layout);

/* Records a model in the attributes `model` and `model_spec`, and a band in `duration`, `f_min`,
 * `f_max` and `tolerance`. */
void layout_set_model(file_layout *layout, const model_spec *model);
void layout_set_band(file_layout *layout, const emribank_band *band);

/* The library's view of rows that have a bank's columns. */
emribank_batch bank_batch(const bank_settings *settings, const row_batch *rows);

/* Fills template_hash and approximant from the parameters. */
void bank_label_rows(const bank_settings *settings, const row_batch *rows);

emribank_status bank_read_settings(const file_reader *file, bank_settings *settings,
                                   emribank_error *error);

typedef struct {
    file_reader *file; /* its attributes are in file->layout */
    uint64_t rows;
    uint64_t checksum; /* tells this bank from any other */
    bank_settings settings;
    emribank_model *model;
    row_batch buffer; /* the rows last read */
} bank_reader;

emribank_status bank_open(const char *path, bank_reader **bank, emribank_error *error);
void bank_close(bank_reader *bank);

/* Both point their result into the reader's buffer, where it lasts until the next read. A call
 * costs about as much as a hundred rows, so read ranges of some thousands where you can. */
emribank_status bank_read(bank_reader *bank, uint64_t first, size_t count, emribank_batch *batch,
                          emribank_error *error);
emribank_status bank_read_row(bank_reader *bank, uint64_t row, emribank_template *view,
                              emribank_error *error);

#endif
