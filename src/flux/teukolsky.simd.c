/* A test particle's exact flux and modes, from the built-in table. Preparing a lane sums the table
 * over the spin, so that each velocity then costs only a short Chebyshev series. */
#include "flux/teukolsky.h"

#include "numeric/chebyshev.h"

void WIDE(teukolsky_start)(teukolsky_state *s, const flux_options *options, unsigned others) {
    memset(s, 0, sizeof *s);
    s->options = options;
    s->wanted = 1 << GRID_TOTAL | 1 << GRID_HORIZON | others;
}

enum { BLOCK = 24, VECTORS = BLOCK / LANES };
_Static_assert(GRID_SPEEDS % BLOCK == 0, "a row must be whole blocks");

/* Sums a block of columns over the rows, into one lane of `out`. Here the vectors run along a row,
 * and stay in registers. */
INLINE void collapse(const table_series *series, const double *weight, size_t first, int lane,
                     vec *out) {
    vec sum[VECTORS];
    UNROLL
    for (size_t k = 0; k < VECTORS; k++)
        sum[k] = vec_set(0);
    for (int row = series->rows - 1; row >= 0; row--) {
        const double *c = series->c[row] + first;
        UNROLL
        for (size_t k = 0; k < VECTORS; k++)
            sum[k] += weight[row] * vec_load(c + k * LANES);
    }
    double *column = (double *)(out + first) + lane;
    UNROLL
    for (size_t k = 0; k < VECTORS; k++) {
        UNROLL
        for (size_t i = 0; i < LANES; i++)
            column[(k * LANES + i) * LANES] = sum[k][i];
    }
}

static void prepare_quantity(teukolsky_state *s, int quantity) {
    size_t terms = 0;
    for (int lane = 0; lane < LANES; lane++) {
        size_t own = (size_t)s->slices[lane].piece->quantities[quantity].terms;
        terms = own > terms ? own : terms;
    }
    s->terms[quantity] = terms;
    for (int lane = 0; lane < LANES; lane++)
        for (size_t first = 0; first < terms; first += BLOCK)
            collapse(&s->slices[lane].piece->quantities[quantity], s->slices[lane].weight, first,
                     lane, s->series[quantity]);
}

void WIDE(teukolsky_prepare)(void *state, const shape_lanes *shape) {
    teukolsky_state *s = state;
    for (int lane = 0; lane < LANES; lane++) {
        table_slice *slice = &s->slices[lane];
        table_slice_at(shape->q1[lane], slice);
        s->ring[lane] = slice->axis.ring;
        s->end[lane] = slice->axis.end;
        s->offset[lane] = slice->axis.offset;
        s->scale[lane] = slice->axis.scale;
    }
    for (int quantity = 0; quantity < GRID_QUANTITIES; quantity++)
        if (s->wanted >> quantity & 1)
            prepare_quantity(s, quantity);
}

void WIDE(teukolsky_look_up)(const teukolsky_state *s, size_t count, const orbit_point *orbit,
                             flux_point *flux, teukolsky_values values) {
    vec y[TEUKOLSKY_BLOCK];
    for (size_t j = 0; j < count; j++)
        y[j] = vec_select(orbit[j].v <= s->end,
                          s->offset - s->scale * vec_sqrt(s->ring - orbit[j].v), vec_set(NAN));
    for (int i = 0; i < GRID_QUANTITIES; i++)
        if (s->wanted >> i & 1)
            WIDE(chebyshev_values)(s->terms[i], s->series[i], count, y, values[i]);
    for (size_t j = 0; j < count; j++) {
        vec horizon = values[GRID_HORIZON][j] * vec_power(orbit[j].v, 5);
        flux[j].infinity = values[GRID_TOTAL][j] - horizon;
        flux[j].horizon = s->options->horizon ? horizon : vec_set(0);
    }
}

void WIDE(teukolsky_mode)(const void *state, int l, int m, const orbit_point *orbit, vec *re,
                          vec *im) {
    const teukolsky_state *s = state;
    for (int lane = 0; lane < LANES; lane++) {
        double complex h = table_mode(&s->slices[lane], l, m, orbit->v[lane]);
        (*re)[lane] = creal(h);
        (*im)[lane] = cimag(h);
    }
}

static void start(void *state, const flux_options *options) {
    WIDE(teukolsky_start)(state, options, 1 << GRID_AMPLITUDE);
}

static void evaluate(const void *state, size_t count, const orbit_point *orbit, flux_point *flux) {
    for (size_t first = 0; first < count; first += TEUKOLSKY_BLOCK) {
        size_t used = count - first < TEUKOLSKY_BLOCK ? count - first : TEUKOLSKY_BLOCK;
        teukolsky_values values;
        WIDE(teukolsky_look_up)(state, used, orbit + first, flux + first, values);
        for (size_t k = 0, j = first; k < used; k++, j++)
            flux[j].amplitude = values[GRID_AMPLITUDE][k] * orbit[j].v * orbit[j].v;
    }
}

const flux_kind WIDE(flux_teukolsky) = {sizeof(teukolsky_state), start,
                                        WIDE(teukolsky_prepare), evaluate,
                                        WIDE(teukolsky_mode),    grid_has_mode};
