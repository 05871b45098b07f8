/* The flux into the horizon, through v^13 beyond the Newtonian flux. Yunes et al. 2011 print it
 * through v^10, but their calibration works only with these three further orders.
 *
 * The figures are from R. Fujita, PTEP 2015, 033E01 (arXiv:1412.5689). */
#include "flux/pn_series.h"
#include "numeric/constants.h"
#include "numeric/digamma.h"

void WIDE(horizon_series)(pn_series *s, vec q) {
    vec kappa = vec_sqrt((1 - q) * (1 + q)), log_kappa = vec_log(kappa);
    digamma_value psi1 = WIDE(digamma_3)(q / kappa), psi2 = WIDE(digamma_3)(2 * q / kappa),
                  psi3 = WIDE(digamma_3)(3 * q / kappa);
    s->plain[5] = -3 * vec_power(q, 3) / 4 - q / 4;
    s->plain[7] = -33 * vec_power(q, 3) / 16 - q;
    s->plain[8] = 2 * psi2.im * q * (3 * vec_power(q, 2) + 1) +
                  kappa * (3 * vec_power(q, 4) + 13 * vec_power(q, 2) / 2 + 1.0 / 2) +
                  (-3 * vec_power(q, 4) + 70 * vec_power(q, 2) + 6) / 12;
    s->plain[9] = -17 * vec_power(q, 5) / 56 - 4651 * vec_power(q, 3) / 336 - 43 * q / 7;
    s->plain[10] = psi1.im * q * (1 - 3 * vec_power(q, 2) / 4) +
                   6 * psi2.im * q * (3 * vec_power(q, 2) + 1) +
                   kappa * (33 * vec_power(q, 4) / 4 + 163 * vec_power(q, 2) / 8 + 2) -
                   95 * vec_power(q, 4) / 24 + 433 * vec_power(q, 2) / 24 + 2;
    s->plain[11] =
        428 * psi2.re * q * (3 * vec_power(q, 2) + 1) / 105 +
        psi1.im * vec_power(q, 2) * (vec_power(q, 2) - 4.0 / 3) -
        8 * vec_power(psi2.im, 2) * q * (3 * vec_power(q, 2) + 1) +
        psi2.im *
            (-4 * (11 * vec_power(q, 2) + 1) +
             4 * (6 * vec_power(q, 6) + 7 * vec_power(q, 4) - 12 * vec_power(q, 2) - 1) / kappa) +
        psi2.slope_re *
            (-4 * q * (3 * vec_power(q, 2) + 1) - 8 * q * (3 * vec_power(q, 2) + 1) / kappa) +
        q * (455 * vec_power(q, 4) / 16 + 428 * vec_power(q, 2) * log_kappa / 35 -
             1640747 * vec_power(q, 2) / 19600 + 428 * EULER_GAMMA * vec_power(q, 2) / 35 +
             428 * vec_power(q, 2) * M_LN2 / 35 + 2 * PI_SQUARED * vec_power(q, 2) +
             428 * log_kappa / 105 - 2586329.0 / 44100 + 428 * EULER_GAMMA / 105 +
             428 * M_LN2 / 105 + 2 * PI_SQUARED / 3) +
        q *
            (-13 * vec_power(q, 6) + 229 * vec_power(q, 4) / 6 + 7 * vec_power(q, 2) / 2 -
             86.0 / 3) /
            kappa;
    s->log[11] = 856 * q * (3 * vec_power(q, 2) + 1) / 105;
    s->plain[12] =
        psi1.im * q * (-216 * vec_power(q, 4) - 2409 * vec_power(q, 2) + 3596) / 672 +
        4 * psi2.im * q * (-12 * vec_power(q, 4) + 593 * vec_power(q, 2) + 199) / 21 +
        45 * psi3.im * q * (40 * vec_power(q, 4) + 37 * vec_power(q, 2) + 4) / 224 +
        kappa *
            (-246 * vec_power(q, 6) + 10066 * vec_power(q, 4) + 22201 * vec_power(q, 2) + 2064) /
            168 +
        (-435 * vec_power(q, 6) - 4729 * vec_power(q, 4) + 118122 * vec_power(q, 2) + 12384) / 1008;
    s->plain[13] =
        107 * psi1.re * q * (4 - 3 * vec_power(q, 2)) / 420 +
        428 * psi2.re * q * (3 * vec_power(q, 2) + 1) / 35 +
        vec_power(psi1.im, 2) * q * (3 * vec_power(q, 2) / 2 - 2) +
        psi1.im * (43 * vec_power(q, 4) / 6 - 163 * vec_power(q, 2) / 18 - 2 +
                   (-3 * vec_power(q, 6) + 13 * vec_power(q, 4) / 2 - 3 * vec_power(q, 2) / 2 - 2) /
                       kappa) -
        24 * vec_power(psi2.im, 2) * q * (3 * vec_power(q, 2) + 1) +
        psi2.im *
            (4 * (13 * vec_power(q, 4) / 3 - 284 * vec_power(q, 2) / 9 - 3) +
             12 * (6 * vec_power(q, 6) + 7 * vec_power(q, 4) - 12 * vec_power(q, 2) - 1) / kappa) +
        psi1.slope_re *
            (q * (3 * vec_power(q, 2) / 4 - 1) + q * (3 * vec_power(q, 2) / 2 - 2) / kappa) +
        psi2.slope_re *
            (-12 * q * (3 * vec_power(q, 2) + 1) - 24 * q * (3 * vec_power(q, 2) + 1) / kappa) +
        q *
            (630000 * vec_power(q, 6) + 446292000 * vec_power(q, 4) +
             228115440 * vec_power(q, 2) * log_kappa - 2062220497 * vec_power(q, 2) +
             553255920 * EULER_GAMMA * vec_power(q, 2) + 37308600 * PI_SQUARED * vec_power(q, 2) +
             878396400 * vec_power(q, 2) * M_LN2 + 84127680 * log_kappa - 1394410104 +
             192507840 * EULER_GAMMA + 13759200 * PI_SQUARED + 300888000 * M_LN2) /
            6350400 +
        q * (-586 * vec_power(q, 6) + 1253 * vec_power(q, 4) + 447 * vec_power(q, 2) - 1114) /
            (12 * kappa);
    s->log[13] = q * (25839 * vec_power(q, 2) + 9148) / 210;
}
