/* With W lanes and M = length / W, lane j makes the samples z[W n + j]. They are the M-point
 * transform of the band, delayed by j samples and folded onto M bins. So all lanes run one
 * Cooley-Tukey transform in step, and no number ever moves between them. It starts from leaves of 4
 * to 7 points, joins them in pairs if it must, and then in fours, in place. */
#include "signal/band_transform.h"

#include "numeric/single.h"

enum { FOLDS = FLOAT_LANES / 2, MOST_LEAF = 2 * SHAPES - 1, LEAVES_AHEAD = 4 };

/* So many vectors stay in the first cache. */
enum { CACHED_VECTORS = 24576 / sizeof(complex_floats) };

INLINE complex_floats rotate(complex_floats a, twiddle w) {
    return complex_product(a, (complex_floats){floats_set(w.re), floats_set(w.im)});
}

/* a + i b and a - i b. */
INLINE void quarter_turns(complex_floats a, complex_floats b, complex_floats *plus,
                          complex_floats *minus) {
    *plus = (complex_floats){a.re - b.im, a.im + b.re};
    *minus = (complex_floats){a.re + b.im, a.im - b.re};
}

/* The band is read in more places at once than a processor can follow by itself. */
INLINE void prefetch_bins(split_complex x) {
    UNROLL
    for (size_t i = 0; i < DELAY_STEP; i += SIMD_ALIGNMENT / sizeof(float)) {
        __builtin_prefetch(x.re + i, 0, 2);
        __builtin_prefetch(x.im + i, 0, 2);
    }
}

/* DELAY_STEP bins from `first`. */
static void fold_bins(const band_transform *transform, split_complex x, size_t first,
                      complex_floats *folded) {
    const complex_floats *folds = (const complex_floats *)transform->folds;
    const complex_floats *fine = (const complex_floats *)transform->fine_delays;
    const complex_floats *coarse = (const complex_floats *)transform->coarse_delays;
    size_t vectors = transform->vectors;
    complex_floats phase[FOLDS];
    UNROLL
    for (size_t p = 0; p < FOLDS; p++) {
        phase[p] = complex_product(folds[p], coarse[first / DELAY_STEP]);
        if (first + 2 * DELAY_STEP < vectors)
            prefetch_bins(split_from(x, p * vectors + first + 2 * DELAY_STEP));
    }
    for (size_t i = 0, m = first; i < DELAY_STEP; i++, m++) {
        complex_floats sum = rotate(phase[0], (twiddle){x.re[m], x.im[m]});
        UNROLL
        for (size_t p = 1; p < FOLDS; p++) {
            float re = x.re[p * vectors + m], im = x.im[p * vectors + m];
            sum.re = sum.re + re * phase[p].re - im * phase[p].im;
            sum.im = sum.im + re * phase[p].im + im * phase[p].re;
        }
        folded[i] = complex_product(sum, fine[i]);
    }
}

/* A plain transform of a constant few points, in which terms t and n - t share their products. */
INLINE void transform_leaf(int n, complex_floats x[][DELAY_STEP], size_t i, complex_floats *z) {
    complex_floats even[MOST_LEAF], odd[MOST_LEAF], first = x[0][i];
    UNROLL
    for (int t = 1; 2 * t <= n; t++) {
        even[t] = 2 * t == n ? x[t][i] : complex_sum(x[t][i], x[n - t][i]);
        odd[t] = complex_difference(x[t][i], x[n - t][i]);
    }
    UNROLL
    for (int k = 0; 2 * k <= n; k++) {
        complex_floats a = first, b = {0};
        UNROLL
        for (int t = 1; 2 * t <= n; t++) {
            float c = (float)cos(2 * M_PI * k * t / n), s = (float)sin(2 * M_PI * k * t / n);
            if (4 * k * t % n || 2 * k * t % n == 0)
                a = (complex_floats){a.re + c * even[t].re, a.im + c * even[t].im};
            if (2 * k * t % n)
                b = (complex_floats){b.re + s * odd[t].re, b.im + s * odd[t].im};
        }
        if (2 * k % n)
            quarter_turns(a, b, &z[k], &z[n - k]);
        else
            z[k] = a;
    }
}

/* Leaves are scattered over z, so their memory is asked for in advance. */
INLINE void transform_leaves(int n, const band_transform *transform, split_complex x,
                             complex_floats *z) {
    const uint32_t *place = transform->place;
    size_t leaves = transform->vectors / n;
    complex_floats folded[MOST_LEAF][DELAY_STEP];
    for (size_t first = 0; first < leaves; first += DELAY_STEP) {
        for (int t = 0; t < n; t++)
            fold_bins(transform, x, first + t * leaves, folded[t]);
        for (size_t i = 0; i < DELAY_STEP; i++) {
            UNROLL
            for (int t = 0; t < n; t++)
                __builtin_prefetch(z + place[(first + i + LEAVES_AHEAD) & (leaves - 1)] + t, 1);
            transform_leaf(n, folded, i, z + place[first + i]);
        }
    }
}

static void fill_leaves(const band_transform *transform, split_complex x, complex_floats *z) {
    switch (transform->leaf) {
    case 4:
        transform_leaves(4, transform, x, z);
        break;
    case 5:
        transform_leaves(5, transform, x, z);
        break;
    case 6:
        transform_leaves(6, transform, x, z);
        break;
    default:
        transform_leaves(7, transform, x, z);
    }
}

static void join_halves(const band_transform *transform, complex_floats *z, size_t count) {
    size_t half = transform->leaf;
    for (complex_floats *end = z + count; z < end; z += 2 * half)
        for (size_t k = 0; k < half; k++) {
            complex_floats a = z[k], b = rotate(z[half + k], transform->twiddles[half + k][1]);
            z[k] = complex_sum(a, b);
            z[half + k] = complex_difference(a, b);
        }
}

static void join_quarters(const band_transform *transform, size_t quarter, complex_floats *z,
                          size_t count) {
    twiddle(*w)[3] = transform->twiddles + quarter;
    for (complex_floats *end = z + count; z < end; z += 4 * quarter)
        for (size_t k = 0; k < quarter; k++) {
            complex_floats a = z[k], b = rotate(z[quarter + k], w[k][0]);
            complex_floats c = rotate(z[2 * quarter + k], w[k][1]);
            complex_floats d = rotate(z[3 * quarter + k], w[k][2]);
            z[k] = complex_sum(complex_sum(a, c), complex_sum(b, d));
            z[2 * quarter + k] = complex_difference(complex_sum(a, c), complex_sum(b, d));
            quarter_turns(complex_difference(a, c), complex_difference(b, d), &z[quarter + k],
                          &z[3 * quarter + k]);
        }
}

static void join_leaves(const band_transform *transform, complex_floats *z, size_t count) {
    size_t quarter = count;
    while (quarter >= 4 * transform->leaf)
        quarter /= 4;
    if (quarter > transform->leaf)
        join_halves(transform, z, count);
    for (; quarter < count; quarter *= 4)
        join_quarters(transform, quarter, z, count);
}

/* Depth first: parts are joined as soon as four are ready, while some cache still holds them. */
static void run(const band_transform *transform, split_complex x, float *output) {
    complex_floats *z = (complex_floats *)output;
    fill_leaves(transform, x, z);
    size_t part = transform->vectors;
    while (part > CACHED_VECTORS)
        part /= 4;
    for (size_t done = part; done <= transform->vectors; done += part) {
        join_leaves(transform, z + done - part, part);
        for (size_t whole = 4 * part; done % whole == 0; whole *= 4)
            join_quarters(transform, whole / 4, z + done - whole, whole);
    }
}

const transform_kernel WIDE(band_kernel) = {FLOAT_LANES, run};
