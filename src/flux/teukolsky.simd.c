/* A test particle's exact flux and modes, from the built-in table. Preparing a lane sums the table
 * over the spin, so that each velocity then costs only a short Chebyshev series. */
#include "flux/teukolsky.h"

#include "numeric/lobatto.h"

void WIDE(teukolsky_start)(teukolsky_state *s, const flux_options *options, unsigned others) {
    memset(s, 0, sizeof *s);
    s->options = options;
    s->wanted = 1 << GRID_TOTAL | 1 << GRID_HORIZON | others;
}

/* Sums the rows of a series into one lane of `out`. Here the vectors run along a row. */
static void collapse(const table_series *series, const double *weight, int lane, vec *out) {
    enum { BLOCK = 24, VECTORS = BLOCK / LANES };
    _Static_assert(GRID_SPEEDS % BLOCK == 0, "a row must be whole blocks");
    for (int first = 0; first < GRID_SPEEDS; first += BLOCK) {
        vec sum[VECTORS] = {{0}};
        for (int row = first < series->terms ? series->rows : 0; row-- > 0;) {
            UNROLL
            for (int k = 0; k < VECTORS; k++)
                sum[k] += weight[row] * vec_load(&series->c[row][first + k * LANES]);
        }
        UNROLL
        for (int k = 0; k < BLOCK; k++)
            out[first + k][lane] = sum[k / LANES][k % LANES];
    }
}

void WIDE(teukolsky_prepare)(void *state, const shape_lanes *shape) {
    teukolsky_state *s = state;
    memset(s->terms, 0, sizeof s->terms);
    for (int lane = 0; lane < LANES; lane++)
        table_slice_at(shape->q1[lane], &s->slices[lane]);
    for (int lane = 0; lane < LANES; lane++) {
        const table_slice *slice = &s->slices[lane];
        s->ring[lane] = slice->axis.ring;
        s->end[lane] = slice->axis.end;
        s->offset[lane] = slice->axis.offset;
        s->scale[lane] = slice->axis.scale;
        for (int i = 0; i < GRID_QUANTITIES; i++) {
            if (!(s->wanted >> i & 1))
                continue;
            const table_series *series = &slice->piece->quantities[i];
            collapse(series, slice->weight, lane, s->series[i]);
            if ((size_t)series->terms > s->terms[i])
                s->terms[i] = (size_t)series->terms;
        }
    }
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
