#include "task/tabulate/fit.h"

#include "numeric/chebyshev.h"
#include "teukolsky/table.h"

#include <math.h>

/* Coefficients below these are left off. Those of the fluxes are the solver's rounding. */
static const double smallest[GRID_QUANTITIES] = {
    [GRID_AMPLITUDE] = 1e-8, [GRID_TOTAL] = 4e-15,          [GRID_HORIZON] = 4e-15,
    [GRID_EOB_FLUX] = 4e-15, [GRID_AMPLITUDE_RATIO] = 1e-8,
};

/* A mode's unit, over its largest coefficient. */
static const double mode_resolution = 0x1p-26;

typedef double plane[GRID_SPINS][GRID_SPEEDS];

void table_sample_point(int index, double *q1, double *v) {
    *q1 = grid_spin(index / PIECE_SAMPLES, chebyshev_node(GRID_SPINS, index % GRID_SPINS));
    grid_axis axis = grid_axis_between(grid_ring(*q1), grid_end(*q1));
    *v = grid_velocity(&axis, chebyshev_node(GRID_SPEEDS, index / GRID_SPINS % GRID_SPEEDS));
}

/* Turns values at the nodes into coefficients, in place. */
static void fit_plane(plane c) {
    double from[GRID_SPEEDS], to[GRID_SPINS];
    for (int i = 0; i < GRID_SPINS; i++) {
        for (int j = 0; j < GRID_SPEEDS; j++)
            from[j] = c[i][j];
        chebyshev_fit(GRID_SPEEDS, from, c[i]);
    }
    for (int j = 0; j < GRID_SPEEDS; j++) {
        for (int i = 0; i < GRID_SPINS; i++)
            from[i] = c[i][j];
        chebyshev_fit(GRID_SPINS, from, to);
        for (int i = 0; i < GRID_SPINS; i++)
            c[i][j] = to[i];
    }
}

static int row_length(const double *row, double threshold) {
    int length = GRID_SPEEDS;
    while (length > 0 && fabs(row[length - 1]) < threshold)
        length--;
    return length;
}

/* A row in braces, to a fixed 17 decimal places so that small coefficients are short. */
static void write_row(FILE *out, const double *row, int length) {
    fputs(length ? "{" : "{0", out);
    for (int j = 0; j < length; j++)
        fprintf(out, "%.0fe-17,", row[j] * 1e17);
    fputs("},\n", out);
}

static void write_bound(FILE *out, int piece, double (*bound)(double)) {
    double values[GRID_SPINS], c[GRID_SPINS];
    for (int i = 0; i < GRID_SPINS; i++)
        values[i] = bound(grid_spin(piece, chebyshev_node(GRID_SPINS, i)));
    chebyshev_fit(GRID_SPINS, values, c);
    write_row(out, c, GRID_SPINS);
}

static void write_quantity(FILE *out, const table_sample *samples, int quantity) {
    plane c;
    for (int k = 0; k < PIECE_SAMPLES; k++)
        c[k % GRID_SPINS][k / GRID_SPINS] = samples[k].quantities[quantity];
    fit_plane(c);
    int lengths[GRID_SPINS], rows = 0, terms = 0;
    for (int i = 0; i < GRID_SPINS; i++) {
        lengths[i] = row_length(c[i], smallest[quantity]);
        rows = lengths[i] ? i + 1 : rows;
        terms = lengths[i] > terms ? lengths[i] : terms;
    }
    fprintf(out, "{%d,%d,{\n", rows, terms);
    for (int i = 0; i < rows; i++)
        write_row(out, c[i], lengths[i]);
    fputs("}},\n", out);
}

/* Writes a mode to the pool, which already holds *used numbers. */
static table_packed_series write_mode(FILE *out, const table_sample *samples, int mode, int *used) {
    plane re, im;
    for (int k = 0; k < PIECE_SAMPLES; k++) {
        re[k % GRID_SPINS][k / GRID_SPINS] = creal(samples[k].modes[mode]);
        im[k % GRID_SPINS][k / GRID_SPINS] = cimag(samples[k].modes[mode]);
    }
    fit_plane(re);
    fit_plane(im);
    double largest = 0;
    for (int i = 0; i < GRID_SPINS; i++)
        for (int j = 0; j < GRID_SPEEDS; j++)
            largest = fmax(largest, hypot(re[i][j], im[i][j]));

    table_packed_series series = {ldexp(mode_resolution, ilogb(largest)), *used};
    for (int i = 0; i < GRID_SPINS; i++) {
        int length = (int)fmax(row_length(re[i], series.unit), row_length(im[i], series.unit));
        fprintf(out, "%d,", length);
        for (int j = 0; j < length; j++)
            fprintf(out, "%ld,%ld,", lround(re[i][j] / series.unit),
                    lround(im[i][j] / series.unit));
        *used += 1 + 2 * length;
    }
    fputc('\n', out);
    return series;
}

static void write_piece(FILE *out, int piece, const table_sample *samples,
                        const table_packed_series *modes) {
    fprintf(out, "/* %.6f <= q1 <= %.6f */\n{\n", grid_spin(piece, 1), grid_spin(piece, -1));
    write_bound(out, piece, grid_ring);
    write_bound(out, piece, grid_end);
    fputs("{\n", out);
    for (int quantity = 0; quantity < GRID_QUANTITIES; quantity++)
        write_quantity(out, samples, quantity);
    fputs("},\n{", out);
    for (int mode = 0; mode < GRID_MODES; mode++)
        fprintf(out, "{0x1p%d,%d},", ilogb(modes[mode].unit), modes[mode].start);
    fputs("}\n},\n", out);
}

void table_fit_write(FILE *out, const table_sample *samples) {
    fputs("/* Teukolsky fluxes and modes, in the form that teukolsky/table.h describes. Made by\n"
          " * `emribank teukolsky table -o src/teukolsky/table.inc`: do not edit. */\n"
          "/* clang-format off */\n",
          out);

    table_packed_series modes[GRID_PIECES][GRID_MODES];
    int used = 0;
    fputs("static const int32_t pool[] = {\n", out);
    for (size_t piece = 0; piece < GRID_PIECES; piece++)
        for (int mode = 0; mode < GRID_MODES; mode++)
            modes[piece][mode] = write_mode(out, samples + piece * PIECE_SAMPLES, mode, &used);
    fputs("};\n\nstatic const table_piece pieces[GRID_PIECES] = {\n", out);
    for (size_t piece = 0; piece < GRID_PIECES; piece++)
        write_piece(out, (int)piece, samples + piece * PIECE_SAMPLES, modes[piece]);
    fputs("};\n", out);
}
