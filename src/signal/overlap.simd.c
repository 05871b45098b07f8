/* The loops of the match, with the nodes of a panel in the vector lanes. */
#include "signal/overlap.h"

#include "numeric/exp_series.h"

/* Vectors in a panel, and those that one pass over a series keeps in registers. */
enum { VECTORS = GAUSS_NODES / LANES, ABREAST = 2 };

typedef struct {
    vec real, imaginary;
} complex_vec;

INLINE complex_vec times(complex_vec a, complex_vec b) {
    return (complex_vec){a.real * b.real - a.imaginary * b.imaginary,
                         a.real * b.imaginary + a.imaginary * b.real};
}

enum { GROUP = (int)VECTORS < (int)MAX_ABREAST ? VECTORS : MAX_ABREAST };

/* exp(2 pi i turns) at each node of a panel. */
INLINE void rotations(const vec *turns, complex_vec *result) {
    for (size_t first = 0; first < VECTORS; first += GROUP) {
        vec sine[GROUP], cosine[GROUP];
        vec_sincos_turns(GROUP, turns + first, sine, cosine);
        UNROLL
        for (size_t v = 0; v < GROUP; v++)
            result[first + v] = (complex_vec){cosine[v], sine[v]};
    }
}

INLINE void exponentials(int terms, const vec *x, vec *result) {
    for (size_t first = 0; first < VECTORS; first += GROUP)
        vec_exp_series(GROUP, terms, x + first, result + first);
}

typedef struct {
    vec time[VECTORS], phase[VECTORS], rate[VECTORS], amplitude[VECTORS];
} chirp_values;

/* The four series share each T_k, which costs less than a Clenshaw recurrence apiece. */
INLINE void evaluate(const chirp *mode, const vec *u, bool with_phase, chirp_values *values) {
    for (size_t first = 0; first < VECTORS; first += ABREAST) {
        vec two_x[ABREAST], t_k[ABREAST], t_below[ABREAST];
        vec time[ABREAST], phase[ABREAST], rate[ABREAST], amplitude[ABREAST];
        UNROLL
        for (size_t v = 0; v < ABREAST; v++) {
            t_below[v] = (u[first + v] - mode->u_middle) * mode->x_per_u;
            two_x[v] = 2 * t_below[v];
            t_k[v] = vec_set(1);
            time[v] = phase[v] = rate[v] = amplitude[v] = vec_set(0);
        }
        const chirp_term *term = mode->series;
        UNROLL
        for (size_t pass = 0; pass < 2; pass++) {
            const chirp_term *end = mode->series + (pass ? mode->terms : mode->amplitude_terms);
#pragma GCC unroll 2
            for (; term < end; term++) {
                UNROLL
                for (size_t v = 0; v < ABREAST; v++) {
                    if (with_phase) {
                        time[v] += term->time * t_k[v];
                        phase[v] += term->phase * t_k[v];
                    }
                    rate[v] += term->rate * t_k[v];
                    if (pass == 0)
                        amplitude[v] += term->amplitude * t_k[v];
                    vec t_above = two_x[v] * t_k[v] - t_below[v];
                    t_below[v] = t_k[v];
                    t_k[v] = t_above;
                }
            }
        }
        UNROLL
        for (size_t v = 0; v < ABREAST; v++) {
            values->time[first + v] = time[v];
            values->phase[first + v] = phase[v];
            values->rate[first + v] = rate[v];
            values->amplitude[first + v] = amplitude[v];
        }
    }
}

INLINE void place_nodes(const emribank_noise *noise, double u_low, double u_high, vec *u,
                        vec *inverse_psd) {
    double half = 0.5 * (u_high - u_low);
    for (size_t v = 0; v < VECTORS; v++) {
        u[v] = (u_low + half) + half * vec_load(gauss_node + v * LANES);
        vec ln_psd = u[v];
        UNROLL
        for (size_t lane = 0; lane < LANES; lane++)
            ln_psd[lane] = noise_ln_psd(noise, u[v][lane]);
        inverse_psd[v] = -ln_psd;
    }
    exponentials(ROUGH_EXP, inverse_psd, inverse_psd);
}

/* The rate vanishes at the ISCO, where its series may dip below zero. */
INLINE vec power_density(const chirp_values *values, size_t v) {
    return values->amplitude[v] * values->amplitude[v] * vec_max(values->rate[v], vec_set(0));
}

static double power(const emribank_noise *noise, const chirp *mode, double u_low, double u_high) {
    vec u[VECTORS], inverse_psd[VECTORS], sum = vec_set(0);
    chirp_values values;
    place_nodes(noise, u_low, u_high, u, inverse_psd);
    evaluate(mode, u, false, &values);
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        sum += vec_load(gauss_weight + v * LANES) * inverse_psd[v] * power_density(&values, v);
    return 0.5 * (u_high - u_low) * vec_sum(sum);
}

static void sample(const chirp_pair *pair, double u_low, double u_high, double shift_s,
                   overlap_panel *panel) {
    vec u[VECTORS], inverse_psd[VECTORS], f[VECTORS];
    chirp_values a, b;
    place_nodes(pair->noise, u_low, u_high, u, inverse_psd);
    exponentials(FINE_EXP, u, f);
    evaluate(pair->a, u, true, &a);
    evaluate(pair->b, u, true, &b);

    vec turns[VECTORS];
    complex_vec turn[VECTORS];
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        turns[v] =
            f[v] * (a.time[v] - b.time[v] - shift_s) - (a.phase[v] - b.phase[v]) * (0.5 / M_PI);
    rotations(turns, turn);

    vec power_a = vec_set(0), power_b = power_a, moment[3] = {power_a, power_a, power_a};
    vec delay_low = vec_set(INFINITY), delay_high = -delay_low;
    UNROLL
    for (size_t v = 0; v < VECTORS; v++) {
        vec du = 0.5 * (u_high - u_low) * vec_load(gauss_weight + v * LANES);
        vec density_a = power_density(&a, v), density_b = power_density(&b, v);
        power_a += du * inverse_psd[v] * density_a;
        power_b += du * inverse_psd[v] * density_b;
        vec density = inverse_psd[v] * vec_sqrt(density_a * density_b), weight = du * density;
        vec omega = 2 * M_PI * (f[v] - pair->f_origin_hz), u_per_omega = (0.5 / M_PI) / f[v];
        moment[0] += weight;
        moment[1] += weight * omega;
        moment[2] += weight * omega * omega;
        vec delay = a.time[v] - b.time[v];
        delay_low = vec_min(delay_low, delay);
        delay_high = vec_max(delay_high, delay);
        vec_store(panel->omega + v * LANES, omega);
        vec_store(panel->real + v * LANES, weight * turn[v].real);
        vec_store(panel->imaginary + v * LANES, weight * turn[v].imaginary);
        vec_store(panel->density + v * LANES, density * u_per_omega);
        vec_store(panel->curvature + v * LANES, (a.rate[v] - b.rate[v]) * u_per_omega);
    }
    panel->u_low = u_low;
    panel->u_high = u_high;
    panel->power_a = vec_sum(power_a);
    panel->power_b = vec_sum(power_b);
    UNROLL
    for (size_t k = 0; k < 3; k++)
        panel->moment[k] = vec_sum(moment[k]);
    double low = delay_low[0], high = delay_high[0];
    UNROLL
    for (size_t lane = 0; lane < LANES; lane++) {
        low = delay_low[lane] < low ? delay_low[lane] : low;
        high = delay_high[lane] > high ? delay_high[lane] : high;
    }
    /* The outer nodes stop half a percent short of the panel's ends. */
    panel->delay_low = low - 0.02 * (high - low);
    panel->delay_high = high + 0.02 * (high - low);
}

/* exp(-i omega shift) */
INLINE void shift_factors(const overlap_panel *panel, double shift_s, complex_vec *factor) {
    vec turns[VECTORS];
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        turns[v] = (-0.5 / M_PI * shift_s) * vec_load(panel->omega + v * LANES);
    rotations(turns, factor);
}

INLINE void shifted(const overlap_panel *panel, double shift_s, complex_vec *g) {
    shift_factors(panel, shift_s, g);
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        g[v] = times(g[v], (complex_vec){vec_load(panel->real + v * LANES),
                                         vec_load(panel->imaginary + v * LANES)});
}

static void scan(const overlap_panel *panels, size_t count, double first_s, double step_s,
                 size_t points, double *magnitude) {
    complex_vec sum[MAX_SCAN_POINTS];
    const overlap_panel *panel = panels;
    do {
        complex_vec g[VECTORS], step[VECTORS];
        shifted(panel, first_s, g);
        shift_factors(panel, step_s, step);
        for (size_t i = 0; i < points; i++) {
            complex_vec z = panel == panels ? (complex_vec){{0}, {0}} : sum[i];
            UNROLL
            for (size_t v = 0; v < VECTORS; v++) {
                z.real += g[v].real;
                z.imaginary += g[v].imaginary;
                g[v] = times(g[v], step[v]);
            }
            sum[i] = z;
        }
    } while (++panel < panels + count);
    for (size_t i = 0; i < points; i++) {
        double real = vec_sum(sum[i].real), imaginary = vec_sum(sum[i].imaginary);
        magnitude[i] = sqrt(real * real + imaginary * imaginary);
    }
}

static complex_jet jet(const overlap_panel *panels, size_t count, double shift_s) {
    complex_vec sum[3] = {{vec_set(0), vec_set(0)}};
    for (const overlap_panel *panel = panels; panel < panels + count; panel++) {
        complex_vec all[VECTORS];
        shifted(panel, shift_s, all);
        UNROLL
        for (size_t v = 0; v < VECTORS; v++) {
            vec omega = vec_load(panel->omega + v * LANES);
            complex_vec g = all[v];
            UNROLL
            for (size_t k = 0; k < 3; k++) {
                sum[k].real += g.real;
                sum[k].imaginary += g.imaginary;
                g = (complex_vec){omega * g.imaginary, -omega * g.real};
            }
        }
    }
    complex_jet z;
    UNROLL
    for (size_t k = 0; k < 3; k++) {
        z.real[k] = vec_sum(sum[k].real);
        z.imaginary[k] = vec_sum(sum[k].imaginary);
    }
    return z;
}

const overlap_kernels WIDE(overlap) = {sample, power, scan, jet};
