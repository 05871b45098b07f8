#include "store/bank.h"

#include "job/value.h"
#include "numeric/error.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { APPROXIMANT_BYTES = 8 * MODEL_WORD_BYTES };

/* The name tells the PyCBC plug-in the model and its options. No name can hold a calibration, so
 * that gets the bare prefix, for which the plug-in asks to be told the model. */
static char *approximant_name(const model_spec *model, char name[APPROXIMANT_BYTES]) {
    snprintf(name, APPROXIMANT_BYTES, "EMRIBank_%s%s%s%s%s%s%s", model->name,
             model->horizon[0] ? "_horizon_" : "", model->horizon,
             model->potential[0] ? "_potential_" : "", model->potential,
             model->convention[0] ? "_convention_" : "", model->convention);
    if (model->calibration_count > 0)
        name[strlen("EMRIBank")] = 0;
    for (char *dash = strchr(name, '-'); dash; dash = strchr(dash, '-'))
        *dash = '_';
    return name;
}

void layout_add_parameters(file_layout *layout) {
    layout_add_column(layout, "mass1", VALUE_FLOAT64, 0, "Msun");
    layout_add_column(layout, "mass2", VALUE_FLOAT64, 0, "Msun");
    layout_add_column(layout, "spin1z", VALUE_FLOAT64, 0, "");
    layout_add_column(layout, "spin2z", VALUE_FLOAT64, 0, "");
}

void layout_set_model(file_layout *layout, const model_spec *model) {
    char text[MODEL_TEXT_BYTES];
    layout_set_text(layout, "model", model->name);
    layout_set_text(layout, "model_spec", model_spec_text(model, text));
}

static double upper_frequency(const emribank_band *band) {
    return band->f_max_hz > 0 ? band->f_max_hz : INFINITY;
}

void layout_set_band(file_layout *layout, const emribank_band *band) {
    layout_set_number(layout, "duration", band->duration_s);
    layout_set_number(layout, "f_min", band->f_min_hz);
    layout_set_number(layout, "f_max", upper_frequency(band));
    layout_set_number(layout, "tolerance", band->tolerance_rad);
}

static void add_columns(file_layout *layout, const bank_settings *settings) {
    char name[APPROXIMANT_BYTES];
    layout_add_parameters(layout);
    layout_add_column(layout, "f_lower", VALUE_FLOAT64, 0, "Hz");
    layout_add_column(layout, "f_final", VALUE_FLOAT64, 0, "Hz");
    layout_add_column(layout, "template_duration", VALUE_FLOAT64, 0, "s");
    layout_add_column(layout, "template_hash", VALUE_INT64, 0, "");
    layout_add_column(layout, "approximant", VALUE_TEXT,
                      strlen(approximant_name(&settings->model, name)), "");
    layout_add_column(layout, "total_phase", VALUE_FLOAT64, 0, "rad");
    layout_add_column(layout, "flags", VALUE_UINT8, 0, "");
    layout_add_column(layout, "inspiral/time", VALUE_FLOAT64, settings->terms, "s");
    layout_add_column(layout, "inspiral/phase", VALUE_FLOAT64, settings->terms, "rad");
    layout_add_column(layout, "inspiral/amplitude", VALUE_FLOAT32, settings->amplitude_terms, "");
}

emribank_status bank_layout(file_layout *layout, const bank_settings *settings, uint64_t rows,
                            emribank_error *error) {
    static const char *const options[] = {"horizon", "potential", "convention"};
    layout_start(layout, "bank", rows);
    add_columns(layout, settings);
    if (layout->out_of_memory)
        return FAIL_NO_MEMORY(error);
    const char *for_pycbc[BANK_APPROXIMANT + 1];
    for (size_t i = 0; i <= BANK_APPROXIMANT; i++)
        for_pycbc[i] = layout->columns[i].name;
    layout_set_texts(layout, "parameters", for_pycbc, BANK_APPROXIMANT + 1);
    layout_set_model(layout, &settings->model);
    layout_set_band(layout, &settings->band);

    emribank_model *model;
    TRY(model_spec_build(&settings->model, &model, error));
    for (size_t i = 0; i < sizeof options / sizeof options[0]; i++)
        if (emribank_model_get(model, options[i]))
            layout_set_text(layout, options[i], emribank_model_get(model, options[i]));
    emribank_model_free(model);
    return layout->out_of_memory ? FAIL_NO_MEMORY(error) : EMRIBANK_OK;
}

emribank_batch bank_batch(const bank_settings *settings, const row_batch *rows) {
    emribank_batch batch = EMRIBANK_BATCH_INIT;
    batch.count = rows->count;
    batch.terms = settings->terms;
    batch.amplitude_terms = settings->amplitude_terms;
    batch.m1 = rows->column[BANK_MASS1];
    batch.m2 = rows->column[BANK_MASS2];
    batch.q1 = rows->column[BANK_SPIN1Z];
    batch.q2 = rows->column[BANK_SPIN2Z];
    batch.f_lower = rows->column[BANK_F_LOWER];
    batch.f_final = rows->column[BANK_F_FINAL];
    batch.duration = rows->column[BANK_DURATION];
    batch.total_phase = rows->column[BANK_TOTAL_PHASE];
    batch.flags = rows->column[BANK_FLAGS];
    batch.time = rows->column[BANK_TIME];
    batch.phase = rows->column[BANK_PHASE];
    batch.amplitude = rows->column[BANK_AMPLITUDE];
    return batch;
}

static uint64_t settings_hash(const bank_settings *settings) {
    char text[MODEL_TEXT_BYTES];
    model_spec_text(&settings->model, text);
    const emribank_band *band = &settings->band;
    double numbers[] = {band->duration_s, band->f_min_hz + 0.0, upper_frequency(band),
                        band->tolerance_rad};
    return XXH3_64bits_withSeed(numbers, sizeof numbers, XXH3_64bits(text, strlen(text)));
}

void bank_label_rows(const bank_settings *settings, const row_batch *rows) {
    char name[APPROXIMANT_BYTES];
    size_t length = strlen(approximant_name(&settings->model, name));
    uint64_t seed = settings_hash(settings);
    emribank_batch batch = bank_batch(settings, rows);
    uint64_t *hashes = rows->column[BANK_HASH];
    char *names = rows->column[BANK_APPROXIMANT];
    for (size_t i = 0; i < rows->count; i++) {
        /* Adding zero makes the two zeros of a spin one. */
        double binary[] = {batch.m1[i], batch.m2[i], batch.q1[i] + 0.0, batch.q2[i] + 0.0};
        hashes[i] = XXH3_64bits_withSeed(binary, sizeof binary, seed);
        memcpy(names + i * length, name, length);
    }
}

static bool has_bank_columns(const file_layout *layout, const bank_settings *settings) {
    file_layout expected = {0};
    add_columns(&expected, settings);
    bool ok = !expected.out_of_memory && settings->terms >= 1 && settings->amplitude_terms >= 1 &&
              settings->terms <= EMRIBANK_MAX_TERMS &&
              settings->amplitude_terms <= EMRIBANK_MAX_TERMS;
    for (size_t i = 0; ok && i < BANK_COLUMNS; i++) {
        const layout_column *a = &layout->columns[i], *b = &expected.columns[i];
        ok = strcmp(a->name, b->name) == 0 && a->type == b->type && a->width == b->width;
    }
    layout_free(&expected);
    return ok;
}

emribank_status bank_read_settings(const file_reader *file, bank_settings *settings,
                                   emribank_error *error) {
    const file_layout *layout = &file->layout;
    const char *model = layout_text(layout, "model_spec");
    emribank_band *band = &settings->band;
    *band = (emribank_band)EMRIBANK_BAND_INIT;
    if (model && layout->column_count == BANK_COLUMNS &&
        layout_number(layout, "duration", &band->duration_s) &&
        layout_number(layout, "f_min", &band->f_min_hz) &&
        layout_number(layout, "f_max", &band->f_max_hz) &&
        layout_number(layout, "tolerance", &band->tolerance_rad)) {
        TRY(error_prefix(model_spec_parse(model, NULL, &settings->model, error), error,
                         "%s: ", file->path));
        settings->terms = layout->columns[BANK_TIME].width;
        settings->amplitude_terms = layout->columns[BANK_AMPLITUDE].width;
        if (has_bank_columns(layout, settings))
            return EMRIBANK_OK;
    }
    return FAIL(error, EMRIBANK_INVALID, "%s is damaged: it lacks a bank's columns or attributes",
                file->path);
}

static emribank_status open_bank(const char *path, bank_reader *bank, emribank_error *error) {
    TRY(reader_open(path, "bank", &bank->file, error));
    bank->rows = bank->file->layout.rows;
    bank->checksum = bank->file->progress.checksum;
    TRY(bank_read_settings(bank->file, &bank->settings, error));
    return model_spec_build(&bank->settings.model, &bank->model, error);
}

emribank_status bank_open(const char *path, bank_reader **bank, emribank_error *error) {
    *bank = calloc(1, sizeof **bank);
    emribank_status status = *bank ? open_bank(path, *bank, error) : FAIL_NO_MEMORY(error);
    if (status != EMRIBANK_OK) {
        bank_close(*bank);
        *bank = NULL;
    }
    return status;
}

void bank_close(bank_reader *bank) {
    if (!bank)
        return;
    rows_free(&bank->buffer);
    emribank_model_free(bank->model);
    reader_close(bank->file);
    free(bank);
}

emribank_status bank_read(bank_reader *bank, uint64_t first, size_t count, emribank_batch *batch,
                          emribank_error *error) {
    if (!bank->buffer.column || count > bank->buffer.capacity) {
        rows_free(&bank->buffer);
        TRY(rows_allocate(&bank->file->layout, count, &bank->buffer, error));
    }
    TRY(reader_rows(bank->file, first, count, &bank->buffer, error));
    *batch = bank_batch(&bank->settings, &bank->buffer);
    return EMRIBANK_OK;
}

emribank_status bank_read_row(bank_reader *bank, uint64_t row, emribank_template *view,
                              emribank_error *error) {
    emribank_batch batch;
    TRY(bank_read(bank, row, 1, &batch, error));
    *view = (emribank_template)EMRIBANK_TEMPLATE_INIT;
    emribank_batch_row(&batch, 0, view);
    return EMRIBANK_OK;
}
