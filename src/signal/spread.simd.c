#include "signal/spread.h"

#include "numeric/single.h"
#include "signal/overlap_nodes.h"

typedef float taps __attribute__((vector_size(SPREAD_TAPS * sizeof(float))));

/* 7! times the B-spline of degree 7 on each of its eight pieces, in powers of the place between two
 * bins. Every other piece is negated, which moves the centre to the middle of the output. */
static const taps spline[SPREAD_TAPS] = {
    {1, -120, 1191, -2416, 1191, -120, 1, 0}, {-7, 392, -1715, 0, 1715, -392, 7, 0},
    {21, -504, 315, 1680, 315, -504, 21, 0},  {-35, 280, 665, 0, -665, -280, 35, 0},
    {35, 0, -315, -560, -315, 0, 35, 0},      {-21, -84, -105, 0, 105, 84, 21, 0},
    {7, 42, 105, 140, 105, 42, 7, 0},         {-1, -7, -21, -35, -35, -21, -7, -1}};

/* A panel's nodes, ready to spread. */
typedef struct {
    float re[GAUSS_NODES], im[GAUSS_NODES], fraction[GAUSS_NODES];
    float first_bin[GAUSS_NODES]; /* a whole number, which a float holds exactly */
} panel_nodes;

static void sample_nodes(const chirp_pair *pair, double u_low, double u_high,
                         const spread_grid *grid, panel_nodes *nodes) {
    pair_values at;
    evaluate_pair(pair, u_low, u_high, grid->centre_s, &at);
    double scale = 0.5 * (u_high - u_low) * grid->scale * (1.0 / 5040);
    UNROLL
    for (size_t v = 0; v < VECTORS; v++) {
        /* Only a band that is all rounding error can stray from the bins. */
        vec place =
            vec_max(vec_set(0.5 * SPREAD_TAPS), grid->bin_of_zero - at.f[v] * grid->period_s);
        place = vec_min(place, vec_set((double)grid->count - 0.5 * SPREAD_TAPS - 1));
        vec below = vec_round(place - 0.5);
        vec first = below - (0.5 * SPREAD_TAPS - 1);
        vec sign = 1 - 2 * vec_abs(first - 2 * vec_round(0.5 * first));
        vec size = sign * scale * vec_load(gauss_weight + v * LANES) * at.inverse_psd[v] *
                   vec_sqrt(power_density(&at.a, v) * power_density(&at.b, v));
        vec_store_floats(nodes->re + v * LANES, size * at.turn[v].re);
        vec_store_floats(nodes->im + v * LANES, size * at.turn[v].im);
        vec_store_floats(nodes->fraction + v * LANES, place - below);
        vec_store_floats(nodes->first_bin + v * LANES, first);
    }
}

INLINE void add_taps(float *bins, float size, const taps *weight) {
    taps sum;
    memcpy(&sum, bins, sizeof sum);
    sum += size * *weight;
    memcpy(bins, &sum, sizeof sum);
}

INLINE void spread_node(const panel_nodes *nodes, size_t j, split_complex bins) {
    taps weight = spline[SPREAD_TAPS - 1];
    UNROLL
    for (int power = SPREAD_TAPS - 2; power >= 0; power--)
        weight = weight * nodes->fraction[j] + spline[power];
    ptrdiff_t first = (ptrdiff_t)nodes->first_bin[j];
    add_taps(bins.re + first, nodes->re[j], &weight);
    add_taps(bins.im + first, nodes->im[j], &weight);
}

/* Panels take turns, so that no node waits for the bins that its neighbour has just written. */
static void add(const chirp_pair *pair, double u_low, double u_high, size_t pieces,
                const spread_grid *grid) {
    enum { TOGETHER = 8 };
    double width = (u_high - u_low) / (double)pieces;
    split_complex bins = grid->bins;
    for (size_t done = 0; done < pieces; done += TOGETHER) {
        panel_nodes panels[TOGETHER];
        size_t count = pieces - done < TOGETHER ? pieces - done : TOGETHER;
        for (size_t i = 0; i < count; i++) {
            double u = u_low + width * (double)(done + i);
            sample_nodes(pair, u, u + width, grid, &panels[i]);
        }
        for (size_t j = 0; j < GAUSS_NODES; j++)
            for (size_t i = 0; i < count; i++)
                spread_node(&panels[i], j, bins);
    }
}

/* The spline's transform is (sin x / x)^8. */
static void correct(float *output, size_t length, size_t first, size_t end) {
    static const float x_over_sine[6] = {
        1, 1.0F / 6, 7.0F / 360, 31.0F / 15120, 127.0F / 604800, 73.0F / 3421440};
    complex_floats *z = (complex_floats *)output;
    float step = (float)(M_PI / (double)length);
    for (size_t i = first / FLOAT_LANES; i * FLOAT_LANES < end; i++) {
        float from_middle = (float)((ptrdiff_t)(i * FLOAT_LANES) - (ptrdiff_t)(length / 2));
        floats x = (floats_lane_numbers() + from_middle) * step;
        floats square = x * x, factor;
        floats_polynomials(1, 6, x_over_sine, &square, &factor);
        UNROLL
        for (int doubling = 0; doubling < 3; doubling++)
            factor *= factor;
        z[i] = (complex_floats){z[i].re * factor, z[i].im * factor};
    }
}

const spread_kernels WIDE(spread) = {add, correct};
