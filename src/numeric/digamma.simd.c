/* The recurrence psi(z) = psi(z + 1) - 1/z carries the argument to 10 + i y, where seven terms of
 * the asymptotic series suffice (Abramowitz and Stegun 6.3.18 and 6.4.12). */
#include "numeric/digamma.h"

#include "numeric/complex_vector.h"

INLINE cvec reciprocal(double x, vec y) {
    vec norm = 1 / (x * x + y * y);
    return (cvec){x * norm, -y * norm};
}

digamma_value WIDE(digamma_3)(vec y) {
    enum { FAR = 10, TERMS = 7 };
    static const double bernoulli[TERMS] = {1.0 / 6,  -1.0 / 30,     1.0 / 42, -1.0 / 30,
                                            5.0 / 66, -691.0 / 2730, 7.0 / 6};
    digamma_value psi = {0.5 * vec_log(FAR * FAR + y * y), vec_atan(y / FAR), vec_set(0)};
    cvec w = reciprocal(FAR, y), w2 = cvec_multiply(w, w), power = w2;
    psi.re -= 0.5 * w.re;
    psi.im -= 0.5 * w.im;
    psi.slope_re = w.re + 0.5 * w2.re;
    UNROLL
    for (int k = 0; k < TERMS; k++) {
        psi.re -= bernoulli[k] / (2 * k + 2) * power.re;
        psi.im -= bernoulli[k] / (2 * k + 2) * power.im;
        psi.slope_re += bernoulli[k] * cvec_multiply(power, w).re;
        power = cvec_multiply(power, w2);
    }
    for (int x = FAR - 1; x >= 3; x--) {
        w = reciprocal(x, y);
        psi.re -= w.re;
        psi.im -= w.im;
        psi.slope_re += cvec_multiply(w, w).re;
    }
    return psi;
}
