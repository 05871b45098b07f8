/* The total fluxes of an orbit. Modes fall geometrically both with m and, far faster, with l - m.
 * So each m climbs in l only while its modes matter, and each tail is estimated from its ratio. */
#include "numeric/error.h"
#include "teukolsky/ladder.h"

#include <emribank/teukolsky.h>
#include <math.h>

/* The part of the tolerance that the tail in l of each m may use, and that the tail in m may. */
static const double l_share = 0.4 / EMRIBANK_TEUKOLSKY_MAX_L, m_share = 0.5;

typedef struct {
    double infinity, horizon;
} fluxes;

static void add(fluxes *sum, fluxes term) {
    sum->infinity += term.infinity;
    sum->horizon += term.horizon;
}

/* What follows `last` in a geometric series, over `total`. The ratio drifts, hence the factor 2. */
static double geometric_tail(double previous, double last, double total) {
    if (last == 0)
        return 0;
    double ratio = last / previous;
    return ratio < 1 ? 2 * last / total * ratio / (1 - ratio) : INFINITY;
}

/* All modes into the horizon have one sign, so that flux can be held to a relative error too. */
static double tail(fluxes previous, fluxes last, fluxes total) {
    return fmax(geometric_tail(previous.infinity, last.infinity, total.infinity),
                geometric_tail(previous.horizon, last.horizon, total.horizon));
}

typedef struct {
    double tolerance;
    fluxes total;
    double error;
} mode_sum;

/* Adds the modes of one m. They go in pairs, since those with l + m odd are weaker. */
static emribank_status add_ladder(mode_sum *sum, const geodesic *orbit, int m, fluxes *own,
                                  emribank_error *error) {
    mode_ladder ladder;
    ladder_start(&ladder, orbit, m);
    fluxes previous = {0, 0};
    double left = INFINITY;
    *own = previous;
    while (left > l_share * sum->tolerance) {
        fluxes pair = {0, 0}, total = sum->total;
        for (int i = 0; i < 2; i++) {
            TRY(ladder_climb(&ladder, error));
            add(&pair, (fluxes){source_infinity_flux(&ladder.source, ladder.amplitudes),
                                source_horizon_flux(&ladder.source, ladder.amplitudes)});
        }
        add(own, pair);
        add(&total, *own);
        left = tail(previous, pair, total);
        previous = pair;
    }
    add(&sum->total, *own);
    sum->error += left;
    return EMRIBANK_OK;
}

static emribank_status check_tolerance(double tolerance, emribank_error *error) {
    if (!(tolerance > 0 && tolerance < 1))
        return FAIL(error, EMRIBANK_INVALID, "tolerance = %g must lie between 0 and 1", tolerance);
    if (tolerance < EMRIBANK_TEUKOLSKY_MIN_TOLERANCE)
        return FAIL(error, EMRIBANK_INVALID,
                    "tolerance = %g is beyond double precision; the smallest is %g", tolerance,
                    EMRIBANK_TEUKOLSKY_MIN_TOLERANCE);
    return EMRIBANK_OK;
}

emribank_status emribank_teukolsky_orbit(double q1, double r, double tolerance,
                                         emribank_teukolsky_flux *flux, emribank_error *error) {
    if (!flux || flux->size < sizeof *flux)
        return FAIL(error, EMRIBANK_INVALID, "flux must start from EMRIBANK_TEUKOLSKY_FLUX_INIT");
    geodesic orbit;
    TRY(geodesic_init(&orbit, q1, r, error));
    TRY(check_tolerance(tolerance, error));

    mode_sum sum = {.tolerance = tolerance};
    fluxes previous = {0, 0}, last;
    for (int m = 1; m <= EMRIBANK_TEUKOLSKY_MAX_L; m++) {
        TRY(add_ladder(&sum, &orbit, m, &last, error));
        /* m = 1 lacks its leading mode, so the first ratio that counts is that of m = 3 to 2. */
        double left = m < 3 ? INFINITY : tail(previous, last, sum.total);
        if (left <= m_share * tolerance) {
            *flux = (emribank_teukolsky_flux){flux->size, sum.total.infinity, sum.total.horizon,
                                              sum.error + left, m};
            return EMRIBANK_OK;
        }
        previous = last;
    }
    return FAIL(error, EMRIBANK_NOT_CONVERGED,
                "r = %.15g is too close to the light ring, at r = %.6g: the modes up to l = %d do "
                "not reach a tolerance of %g",
                r, geodesic_light_ring(q1), EMRIBANK_TEUKOLSKY_MAX_L, tolerance);
}
