/* The loops of the match, with the nodes of a panel in the vector lanes. */
#include "signal/overlap.h"

#include "numeric/vector.h"

/* Vectors in a panel, and those that one pass over a series keeps in registers. */
enum { VECTORS = GAUSS_NODES / LANES, ABREAST = 2 };

#define EACH(v, count) \
    UNROLL             \
    for (size_t v = 0; (v) < (count); (v)++)

typedef struct {
    vec real, imaginary;
} complex_vec;

INLINE complex_vec times(complex_vec a, complex_vec b) {
    return (complex_vec){a.real * b.real - a.imaginary * b.imaginary,
                         a.real * b.imaginary + a.imaginary * b.real};
}

/* exp(i angle) to 2e-9, by Taylor series of half the angle within a quarter turn. */
INLINE complex_vec rotation(vec angle) {
    static const double sine[] = {
        1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6, 1};
    static const double cosine[] = {
        -1.0 / 87178291200, 1.0 / 479001600, -1.0 / 3628800, 1.0 / 40320,
        -1.0 / 720,         1.0 / 24,        -1.0 / 2};
    vec turns = angle * (0.5 / M_PI);
    vec half = M_PI * (turns - vec_round(turns)), square = half * half;
    vec s = vec_set(sine[0]), c = vec_set(cosine[0]);
    EACH(k, 6) {
        s = s * square + sine[k + 1];
        c = c * square + cosine[k + 1];
    }
    s *= half;
    c = c * square + 1;
    return (complex_vec){1 - (s + s) * s, (s + s) * c};
}

typedef struct {
    vec time[VECTORS], phase[VECTORS], rate[VECTORS], amplitude[VECTORS];
} chirp_values;

/* The four series share each T_k, which costs less than a Clenshaw recurrence apiece. */
INLINE void evaluate(const chirp *mode, const vec *u, bool with_phase, chirp_values *values) {
    for (size_t first = 0; first < VECTORS; first += ABREAST) {
        vec two_x[ABREAST], t_k[ABREAST], t_below[ABREAST];
        vec time[ABREAST], phase[ABREAST], rate[ABREAST], amplitude[ABREAST];
        EACH(v, ABREAST) {
            t_below[v] = (u[first + v] - mode->u_middle) * mode->x_per_u;
            two_x[v] = 2 * t_below[v];
            t_k[v] = vec_set(1);
            time[v] = phase[v] = rate[v] = amplitude[v] = vec_set(0);
        }
        const chirp_term *term = mode->series;
        EACH(pass, 2) {
            const chirp_term *end = mode->series + (pass ? mode->terms : mode->amplitude_terms);
            _Pragma("GCC unroll 2") for (; term < end; term++) {
                EACH(v, ABREAST) {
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
        EACH(v, ABREAST) {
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
        EACH(lane, LANES)
        ln_psd[lane] = noise_ln_psd(noise, u[v][lane]);
        inverse_psd[v] = -ln_psd;
    }
    for (size_t v = 0; v < VECTORS; v++)
        inverse_psd[v] = vec_exp(inverse_psd[v]);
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
    EACH(v, VECTORS)
    sum += vec_load(gauss_weight + v * LANES) * inverse_psd[v] * power_density(&values, v);
    return 0.5 * (u_high - u_low) * vec_sum(sum);
}

static void sample(const chirp_pair *pair, double u_low, double u_high, double shift_s,
                   overlap_panel *panel) {
    vec u[VECTORS], inverse_psd[VECTORS], f[VECTORS];
    chirp_values a, b;
    place_nodes(pair->noise, u_low, u_high, u, inverse_psd);
    for (size_t v = 0; v < VECTORS; v++)
        f[v] = vec_exp(u[v]);
    evaluate(pair->a, u, true, &a);
    evaluate(pair->b, u, true, &b);

    vec power_a = vec_set(0), power_b = power_a, moment[3] = {power_a, power_a, power_a};
    vec delay_low = vec_set(INFINITY), delay_high = -delay_low;
    EACH(v, VECTORS) {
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
        complex_vec turn =
            rotation(2 * M_PI * f[v] * (delay - shift_s) - (a.phase[v] - b.phase[v]));
        vec_store(panel->omega + v * LANES, omega);
        vec_store(panel->real + v * LANES, weight * turn.real);
        vec_store(panel->imaginary + v * LANES, weight * turn.imaginary);
        vec_store(panel->density + v * LANES, density * u_per_omega);
        vec_store(panel->curvature + v * LANES, (a.rate[v] - b.rate[v]) * u_per_omega);
    }
    panel->u_low = u_low;
    panel->u_high = u_high;
    panel->power_a = vec_sum(power_a);
    panel->power_b = vec_sum(power_b);
    EACH(k, 3)
    panel->moment[k] = vec_sum(moment[k]);
    double low = delay_low[0], high = delay_high[0];
    EACH(lane, LANES) {
        low = delay_low[lane] < low ? delay_low[lane] : low;
        high = delay_high[lane] > high ? delay_high[lane] : high;
    }
    /* The outer nodes stop half a percent short of the panel's ends. */
    panel->delay_low = low - 0.02 * (high - low);
    panel->delay_high = high + 0.02 * (high - low);
}

INLINE complex_vec shifted(const overlap_panel *panel, size_t v, double shift_s) {
    complex_vec g = {vec_load(panel->real + v * LANES), vec_load(panel->imaginary + v * LANES)};
    return times(g, rotation(-shift_s * vec_load(panel->omega + v * LANES)));
}

static void scan(const overlap_panel *panels, size_t count, double first_s, double step_s,
                 size_t points, double *magnitude) {
    complex_vec sum[MAX_SCAN_POINTS];
    memset(sum, 0, points * sizeof *sum);
    for (const overlap_panel *panel = panels; panel < panels + count; panel++) {
        complex_vec g[VECTORS], step[VECTORS];
        EACH(v, VECTORS) {
            g[v] = shifted(panel, v, first_s);
            step[v] = rotation(-step_s * vec_load(panel->omega + v * LANES));
        }
        for (size_t i = 0; i < points; i++) {
            complex_vec z = sum[i];
            EACH(v, VECTORS) {
                z.real += g[v].real;
                z.imaginary += g[v].imaginary;
                g[v] = times(g[v], step[v]);
            }
            sum[i] = z;
        }
    }
    for (size_t i = 0; i < points; i++) {
        double real = vec_sum(sum[i].real), imaginary = vec_sum(sum[i].imaginary);
        magnitude[i] = sqrt(real * real + imaginary * imaginary);
    }
}

static complex_jet jet(const overlap_panel *panels, size_t count, double shift_s) {
    complex_vec sum[3] = {{vec_set(0), vec_set(0)}};
    for (const overlap_panel *panel = panels; panel < panels + count; panel++) {
        EACH(v, VECTORS) {
            vec omega = vec_load(panel->omega + v * LANES);
            complex_vec g = shifted(panel, v, shift_s);
            EACH(k, 3) {
                sum[k].real += g.real;
                sum[k].imaginary += g.imaginary;
                g = (complex_vec){omega * g.imaginary, -omega * g.real};
            }
        }
    }
    complex_jet z;
    EACH(k, 3) {
        z.real[k] = vec_sum(sum[k].real);
        z.imaginary[k] = vec_sum(sum[k].imaginary);
    }
    return z;
}

const overlap_kernels WIDE(overlap) = {sample, power, scan, jet};
