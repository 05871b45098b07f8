/* A post-Newtonian series with logarithms: the sum of (plain[n] + log[n] ln v) v^n. */
#ifndef FLUX_PN_SERIES_H
#define FLUX_PN_SERIES_H

#include "numeric/vector.h"

enum { PN_ORDERS = 14 };

typedef struct {
    vec plain[PN_ORDERS], log[PN_ORDERS];
} pn_series;

INLINE vec pn_series_value(const pn_series *s, vec v, vec log_v) {
    vec even = vec_set(0), odd = vec_set(0);
    UNROLL
    for (int n = PN_ORDERS - 2; n >= 0; n -= 2) {
        even = even * (v * v) + (s->plain[n] + s->log[n] * log_v);
        odd = odd * (v * v) + (s->plain[n + 1] + s->log[n + 1] * log_v);
    }
    return even + v * odd;
}

/* Sets the terms of the flux into a horizon of spin q, over the Newtonian flux, in a series that
 * starts as zeros. */
void WIDE(horizon_series)(pn_series *s, vec q);

#endif
