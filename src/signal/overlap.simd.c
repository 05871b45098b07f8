/* The loops of the match, with the nodes of a panel in the vector lanes. */
#include "signal/overlap_nodes.h"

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

static void sample(const chirp_pair *pair, double u_low, double u_high, overlap_panel *panel) {
    pair_values at;
    evaluate_pair(pair, u_low, u_high, 0, &at);

    vec power_a = vec_set(0), power_b = power_a, moment[3] = {power_a, power_a, power_a};
    vec delay_low = vec_set(INFINITY), delay_high = -delay_low;
    UNROLL
    for (size_t v = 0; v < VECTORS; v++) {
        vec du = 0.5 * (u_high - u_low) * vec_load(gauss_weight + v * LANES);
        vec density_a = power_density(&at.a, v), density_b = power_density(&at.b, v);
        power_a += du * at.inverse_psd[v] * density_a;
        power_b += du * at.inverse_psd[v] * density_b;
        vec density = at.inverse_psd[v] * vec_sqrt(density_a * density_b), weight = du * density;
        vec omega = 2 * M_PI * (at.f[v] - pair->f_origin_hz), u_per_omega = (0.5 / M_PI) / at.f[v];
        moment[0] += weight;
        moment[1] += weight * omega;
        moment[2] += weight * omega * omega;
        vec delay = at.a.time[v] - at.b.time[v];
        delay_low = vec_min(delay_low, delay);
        delay_high = vec_max(delay_high, delay);
        vec_store(panel->omega + v * LANES, omega);
        vec_store(panel->real + v * LANES, weight * at.turn[v].re);
        vec_store(panel->imaginary + v * LANES, weight * at.turn[v].im);
        vec_store(panel->density + v * LANES, density * u_per_omega);
        vec_store(panel->curvature + v * LANES, (at.a.rate[v] - at.b.rate[v]) * u_per_omega);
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
INLINE void shift_factors(const overlap_panel *panel, double shift_s, cvec *factor) {
    vec turns[VECTORS];
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        turns[v] = (-0.5 / M_PI * shift_s) * vec_load(panel->omega + v * LANES);
    rotations(turns, factor);
}

INLINE void shifted(const overlap_panel *panel, double shift_s, cvec *g) {
    shift_factors(panel, shift_s, g);
    UNROLL
    for (size_t v = 0; v < VECTORS; v++)
        g[v] = cvec_multiply(g[v], (cvec){vec_load(panel->real + v * LANES),
                                          vec_load(panel->imaginary + v * LANES)});
}

static void scan(const overlap_panel *panels, size_t count, double first_s, double step_s,
                 size_t points, double *magnitude) {
    cvec sum[MAX_SCAN_POINTS];
    const overlap_panel *panel = panels;
    do {
        cvec g[VECTORS], step[VECTORS];
        shifted(panel, first_s, g);
        shift_factors(panel, step_s, step);
        for (size_t i = 0; i < points; i++) {
            cvec z = panel == panels ? (cvec){{0}, {0}} : sum[i];
            UNROLL
            for (size_t v = 0; v < VECTORS; v++) {
                z.re += g[v].re;
                z.im += g[v].im;
                g[v] = cvec_multiply(g[v], step[v]);
            }
            sum[i] = z;
        }
    } while (++panel < panels + count);
    for (size_t i = 0; i < points; i++) {
        double real = vec_sum(sum[i].re), imaginary = vec_sum(sum[i].im);
        magnitude[i] = sqrt(real * real + imaginary * imaginary);
    }
}

static complex_jet jet(const overlap_panel *panels, size_t count, double shift_s) {
    cvec sum[3] = {{vec_set(0), vec_set(0)}};
    for (const overlap_panel *panel = panels; panel < panels + count; panel++) {
        cvec all[VECTORS];
        shifted(panel, shift_s, all);
        UNROLL
        for (size_t v = 0; v < VECTORS; v++) {
            vec omega = vec_load(panel->omega + v * LANES);
            cvec g = all[v];
            UNROLL
            for (size_t k = 0; k < 3; k++) {
                sum[k].re += g.re;
                sum[k].im += g.im;
                g = (cvec){omega * g.im, -omega * g.re};
            }
        }
    }
    complex_jet z;
    UNROLL
    for (size_t k = 0; k < 3; k++) {
        z.real[k] = vec_sum(sum[k].re);
        z.imaginary[k] = vec_sum(sum[k].im);
    }
    return z;
}

const overlap_kernels WIDE(overlap) = {sample, power, scan, jet};
