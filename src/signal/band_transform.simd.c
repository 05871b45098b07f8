/* With W lanes and M = length / W, lane j makes the samples z[W n + j]. They are the M-point
 * transform of the band, delayed by j samples and folded onto M bins. So all lanes run one
 * Cooley-Tukey transform in step, and no number ever moves between them. It starts from leaves of 5
 * to 9 points, joins them in pairs if it must, and then in fours, in place. */
#include "signal/band_transform.h"

#include "numeric/single.h"

enum {
    FOLDS = FLOAT_LANES / 2,
    MOST_LEAF = 2 * SHAPES - 1,
    BINS_AHEAD = 2 * DELAY_STEP,
    LEAVES_AHEAD = 8,
    JOINS_AHEAD = 16
};

/* So many vectors stay in the first cache. */
enum { CACHED_VECTORS = 24576 / sizeof(complex_floats) };

INLINE complex_floats rotate(complex_floats a, twiddle w) {
    return complex_product(a, (complex_floats){floats_set(w.re), floats_set(w.im)});
}

INLINE complex_floats add_rotated(complex_floats a, complex_floats b, twiddle w) {
    return (complex_floats){a.re + w.re * b.re - w.im * b.im, a.im + w.re * b.im + w.im * b.re};
}

/* a + i b and a - i b. */
INLINE void quarter_turns(complex_floats a, complex_floats b, complex_floats *plus,
                          complex_floats *minus) {
    *plus = (complex_floats){a.re - b.im, a.im + b.re};
    *minus = (complex_floats){a.re + b.im, a.im - b.re};
}

/* Here and below, memory is met in more places at once than a processor can follow by itself. */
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
        if (first + BINS_AHEAD < vectors)
            prefetch_bins(split_from(x, p * vectors + first + BINS_AHEAD));
    }
    for (size_t i = 0; i < DELAY_STEP; i += MAX_ABREAST) {
        complex_floats sum[MAX_ABREAST];
        UNROLL
        for (size_t p = 0; p < FOLDS; p++) {
            split_complex bins = split_from(x, p * vectors + first + i);
            UNROLL
            for (size_t j = 0; j < MAX_ABREAST; j++) {
                twiddle bin = {bins.re[j], bins.im[j]};
                sum[j] = p ? add_rotated(sum[j], phase[p], bin) : rotate(phase[p], bin);
                IN_ORDER(sum[j].re);
                IN_ORDER(sum[j].im);
            }
        }
        UNROLL
        for (size_t j = 0; j < MAX_ABREAST; j++)
            folded[i + j] = complex_product(sum[j], fine[i + j]);
    }
}

/* A plain transform of a constant few points, in which terms t and n - t share their products. The
 * compiler works out the sines and cosines, and the conditions leave out those that are zero. */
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
                __builtin_prefetch(z + place[(first + i + LEAVES_AHEAD) & (leaves - 1)] + t, 1, 2);
            transform_leaf(n, folded, i, z + place[first + i]);
        }
    }
}

static void fill_leaves(const band_transform *transform, split_complex x, complex_floats *z) {
    switch (transform->leaf) {
    case 5:
        transform_leaves(5, transform, x, z);
        break;
    case 6:
        transform_leaves(6, transform, x, z);
        break;
    case 7:
        transform_leaves(7, transform, x, z);
        break;
    case 8:
        transform_leaves(8, transform, x, z);
        break;
    default:
        transform_leaves(9, transform, x, z);
    }
}

/* a + w b and a - w b, in six fused operations. */
INLINE void butterfly(complex_floats a, complex_floats b, twiddle w, complex_floats *plus,
                      complex_floats *minus) {
    complex_floats sum = add_rotated(a, b, w);
    *plus = sum;
    *minus = (complex_floats){2 * a.re - sum.re, 2 * a.im - sum.im};
}

/* The compiler would read each part twice. */
INLINE complex_floats read_once(const complex_floats *from) {
    complex_floats z = *from;
    IN_ORDER(z.re);
    IN_ORDER(z.im);
    return z;
}

INLINE void join_four(complex_floats *z, size_t quarter, const twiddle w[3]) {
    complex_floats a = read_once(z), b = read_once(z + quarter);
    complex_floats c = read_once(z + 2 * quarter), d = read_once(z + 3 * quarter), even[2], odd[2];
    butterfly(a, c, w[1], &even[0], &even[1]);
    butterfly(rotate(b, w[0]), d, w[2], &odd[0], &odd[1]);
    z[0] = complex_sum(even[0], odd[0]);
    z[2 * quarter] = complex_difference(even[0], odd[0]);
    quarter_turns(even[1], odd[1], &z[quarter], &z[3 * quarter]);
}

/* Makes one transform of `count` vectors that are in the cache, from its leaves. */
static void join_leaves(const band_transform *transform, complex_floats *z, size_t count) {
    size_t leaf = transform->leaf, quarter = count;
    while (quarter >= 4 * leaf)
        quarter /= 4;
    for (size_t k = 0; quarter > leaf && k < leaf; k++) {
        twiddle w = transform->twiddles[leaf + k][1];
        for (size_t i = k; i < count; i += 2 * leaf)
            butterfly(read_once(z + i), read_once(z + i + leaf), w, z + i, z + i + leaf);
    }
    for (; quarter < count; quarter *= 4)
        for (size_t k = 0; k < quarter; k++) {
            const twiddle *from = transform->twiddles[quarter + k],
                          w[3] = {from[0], from[1], from[2]};
            for (size_t i = k; i < count; i += 4 * quarter)
                join_four(z + i, quarter, w);
        }
}

static void join_parts(const band_transform *transform, complex_floats *z, size_t quarter) {
    twiddle(*w)[3] = transform->twiddles + quarter;
    for (size_t k = 0; k < quarter; k++) {
        if (k + JOINS_AHEAD < quarter) {
            UNROLL
            for (size_t part = 0; part < 4; part++)
                __builtin_prefetch(z + part * quarter + k + JOINS_AHEAD, 1);
        }
        join_four(z + k, quarter, w[k]);
    }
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
            join_parts(transform, z + done - whole, whole / 4);
    }
}

const transform_kernel WIDE(band_kernel) = {FLOAT_LANES, run};
