#include "cli/waveform_output.h"

#include "cli/csv.h"
#include "store/text_output.h"
#include "store/writer.h"
#include <stdlib.h>
#include <strings.h>

enum { PIECE_NUMBERS = 1 << 18, NAME_BYTES = 32 };

static const double most_csv_numbers = 5e7, bytes_a_csv_number = 25;
static const char *const remedy = "take a longer step, a shorter --duration or fewer modes";

/* The axis, then samples[series][count][parts], for one piece. */
typedef struct {
    const sampled_waveform *sampled;
    bool is_spectrum;
    size_t series, parts, capacity;
    double *axis, *samples;
} piece_buffer;

static size_t row_numbers(const piece_buffer *piece) {
    return 1 + piece->series * piece->parts;
}

static emribank_status fill(const piece_buffer *piece, size_t first, size_t *count,
                            emribank_error *error) {
    const sampled_waveform *s = piece->sampled;
    *count = s->length - first < piece->capacity ? s->length - first : piece->capacity;
    for (size_t k = 0; k < *count; k++)
        piece->axis[k] = s->origin + (double)(first + k) * s->step;
    return emribank_waveform_sample(s->waveform, s->origin, s->step, first, *count, piece->samples,
                                    error);
}

static const char *series_name(const piece_buffer *piece, size_t index, char name[NAME_BYTES]) {
    const emribank_lm *modes;
    switch (piece->sampled->source->options.quantity) {
    case EMRIBANK_POLARIZATIONS:
        return index ? "h_cross" : "h_plus";
    case EMRIBANK_CHANNELS:
        return index ? "channel_II" : "channel_I";
    default:
        emribank_waveform_modes(piece->sampled->waveform, &modes);
        snprintf(name, NAME_BYTES, "h_%d_%d", modes[index].l, modes[index].m);
        return name;
    }
}

static emribank_status check_room(const piece_buffer *piece, const char *path, double bytes_each,
                                  emribank_error *error) {
    output_file output;
    emribank_error cause;
    double bytes = bytes_each * (double)row_numbers(piece) * (double)piece->sampled->length;
    TRY(output_name(&output, path, false, error));
    if (output_check_room(&output, bytes < 0x1p63 ? (uint64_t)bytes : INT64_MAX, &cause) ==
        EMRIBANK_OK)
        return EMRIBANK_OK;
    return FAIL(error, EMRIBANK_INVALID, "the output is too large for the disk: %s, or %s",
                cause.message, remedy);
}

static void print_header(const piece_buffer *piece, FILE *out) {
    fputs(piece->is_spectrum ? "f" : "t", out);
    for (size_t i = 0; i < piece->series; i++) {
        char text[NAME_BYTES];
        const char *name = series_name(piece, i, text);
        if (piece->parts == 2)
            fprintf(out, ",%s_re,%s_im", name, name);
        else
            fprintf(out, ",%s", name);
    }
    fputc('\n', out);
}

static emribank_status print_rows(const piece_buffer *piece, FILE *out, emribank_error *error) {
    print_header(piece, out);
    for (size_t first = 0, count; first < piece->sampled->length && !ferror(out); first += count) {
        TRY(fill(piece, first, &count, error));
        for (size_t k = 0; k < count; k++) {
            csv_number(out, piece->axis[k]);
            for (size_t i = 0; i < piece->series; i++)
                for (size_t part = 0; part < piece->parts; part++) {
                    fputc(',', out);
                    csv_number(out, piece->samples[(i * count + k) * piece->parts + part]);
                }
            fputc('\n', out);
        }
    }
    return EMRIBANK_OK;
}

static emribank_status write_claimed_csv(const piece_buffer *piece, const output_file *output,
                                         emribank_error *error) {
    TRY(check_room(piece, output->path, bytes_a_csv_number, error));
    FILE *out;
    TRY(text_output_open(output, &out, error));
    return text_output_finish(output, out, print_rows(piece, out, error), error);
}

static emribank_status write_csv(const piece_buffer *piece, const char *path, bool force,
                                 emribank_error *error) {
    double numbers = (double)row_numbers(piece) * (double)piece->sampled->length;
    if (numbers > most_csv_numbers)
        return FAIL(error, EMRIBANK_INVALID,
                    "%.3g numbers are too many for CSV, which takes %.3g; write HDF5 with -o "
                    "FILE.h5, or %s",
                    numbers, most_csv_numbers, remedy);
    if (!path)
        return print_rows(piece, stdout, error);
    output_file output;
    TRY(output_claim(&output, path, force, error));
    emribank_status status = write_claimed_csv(piece, &output, error);
    output_release(&output, false);
    return status;
}

static void describe(const piece_buffer *piece, file_layout *layout) {
    const sampled_waveform *s = piece->sampled;
    const emribank_lm *modes;
    size_t count = emribank_waveform_modes(s->waveform, &modes);
    int64_t l[MAX_LISTED_MODES], m[MAX_LISTED_MODES];
    count = count < MAX_LISTED_MODES ? count : MAX_LISTED_MODES;
    for (size_t i = 0; i < count; i++) {
        l[i] = modes[i].l;
        m[i] = modes[i].m;
    }
    layout_start(layout, "waveform", 0);
    layout_set_source(layout, s->source);
    layout_set_integers(layout, "mode_l", l, count);
    layout_set_integers(layout, "mode_m", m, count);
    layout_set_text(layout, "domain", piece->is_spectrum ? "frequency" : "time");
    layout_set_number(layout, piece->is_spectrum ? "delta_f" : "delta_t", s->step);
}

/* Series 0 of the file is the axis. */
static emribank_status write_series(const piece_buffer *piece, file_writer *writer,
                                    emribank_error *error) {
    size_t length = piece->sampled->length, index;
    TRY(writer_add_series(writer, piece->is_spectrum ? "f" : "t", VALUE_FLOAT64, length, 0,
                          piece->is_spectrum ? "Hz" : "s", &index, error));
    for (size_t i = 0; i < piece->series; i++) {
        char name[NAME_BYTES];
        TRY(writer_add_series(writer, series_name(piece, i, name),
                              piece->parts == 2 ? VALUE_COMPLEX : VALUE_FLOAT64, length, 0,
                              piece->is_spectrum ? "1/Hz" : "", &index, error));
    }
    for (size_t first = 0, count; first < length; first += count) {
        TRY(fill(piece, first, &count, error));
        TRY(writer_append(writer, 0, piece->axis, count, error));
        for (size_t i = 0; i < piece->series; i++)
            TRY(writer_append(writer, 1 + i, piece->samples + i * count * piece->parts, count,
                              error));
    }
    return EMRIBANK_OK;
}

static emribank_status write_hdf(const piece_buffer *piece, const char *path, bool force,
                                 emribank_error *error) {
    file_writer *writer;
    file_layout layout = {0};
    TRY(writer_open(path, force, &writer, error));
    describe(piece, &layout);
    emribank_status status = check_room(piece, path, sizeof(double), error);
    if (status == EMRIBANK_OK)
        status = write_series(piece, writer, error);
    if (status == EMRIBANK_OK)
        status = writer_finish(writer, &layout, error);
    layout_free(&layout);
    writer_close(writer);
    return status;
}

emribank_status waveform_write(const sampled_waveform *sampled, const char *path, bool force,
                               emribank_error *error) {
    piece_buffer piece = {.sampled = sampled,
                          .is_spectrum = sampled->source->options.domain == EMRIBANK_FREQUENCY};
    emribank_waveform_shape(sampled->waveform, &piece.series, &piece.parts);
    piece.capacity = PIECE_NUMBERS / row_numbers(&piece);
    piece.axis = malloc(PIECE_NUMBERS * sizeof *piece.axis);
    if (!piece.axis)
        return FAIL_NO_MEMORY(error);
    piece.samples = piece.axis + piece.capacity;
    const char *ending = path ? strrchr(path, '.') : ".csv";
    emribank_status status = ending && strcasecmp(ending, ".csv") == 0
                                 ? write_csv(&piece, path, force, error)
                                 : write_hdf(&piece, path, force, error);
    free(piece.axis);
    return status;
}
