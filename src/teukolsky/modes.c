/* Single modes, and their projection on spherical harmonics (Yunes et al. 2011, Appendix A). */
#include "teukolsky/modes.h"

#include "numeric/error.h"
#include "teukolsky/ladder.h"

#include <emribank/teukolsky.h>
#include <math.h>

/* Adds the current spheroidal mode to the first `count` spherical ones, and returns true if it
 * changes none of them by more than rounding. */
static bool project(const mode_ladder *ladder, int count, mode_amplitudes *spherical) {
    bool negligible = true;
    for (int j = 0; j < count && j < ladder->harmonics.terms; j++) {
        /* Reflection in the equator takes spin weight -2 to +2, with a sign that alternates in l.
         */
        double b = ladder->harmonics.mixing[j][ladder->lane];
        double d = (ladder->l + ladder->basis.first + j) % 2 ? -b : b;
        mode_amplitudes term = {b * ladder->amplitudes.strain, d * ladder->amplitudes.horizon};
        spherical[j].strain += term.strain;
        spherical[j].horizon += term.horizon;
        negligible = negligible && cabs(term.strain) <= 1e-15 * cabs(spherical[j].strain) &&
                     cabs(term.horizon) <= 1e-15 * cabs(spherical[j].horizon);
    }
    return negligible;
}

static emribank_status climb_spherical(mode_ladder *ladder, int count, mode_amplitudes *amplitudes,
                                       emribank_error *error) {
    for (int j = 0; j < count; j++)
        amplitudes[j] = (mode_amplitudes){0, 0};
    for (int quiet = 0, j = 0; quiet < 2; j++) {
        TRY(ladder_climb(ladder, error));
        quiet = project(ladder, count, amplitudes) && j >= count ? quiet + 1 : 0;
    }
    return EMRIBANK_OK;
}

static emribank_status climb_spheroidal(mode_ladder *ladder, int count, mode_amplitudes *amplitudes,
                                        emribank_error *error) {
    for (int j = 0; j < count; j++) {
        TRY(ladder_climb(ladder, error));
        amplitudes[j] = ladder->amplitudes;
    }
    return EMRIBANK_OK;
}

emribank_status teukolsky_modes_of_m(const geodesic *orbit, emribank_harmonics harmonics, int m,
                                     int lmax, emribank_teukolsky_mode *modes,
                                     emribank_error *error) {
    mode_ladder ladder;
    mode_amplitudes amplitudes[EMRIBANK_TEUKOLSKY_MAX_L];
    ladder_start(&ladder, orbit, m);
    int first = ladder.basis.first, count = lmax - first + 1;
    TRY((harmonics == EMRIBANK_SPHERICAL ? climb_spherical : climb_spheroidal)(&ladder, count,
                                                                               amplitudes, error));
    for (int j = 0; j < count; j++) {
        double complex strain = amplitudes[j].strain;
        double complex psi0 = ladder.source.to_psi0 * amplitudes[j].horizon;
        modes[EMRIBANK_TEUKOLSKY_MODE_INDEX(first + j, m)] = (emribank_teukolsky_mode){
            .l = first + j,
            .m = m,
            .infinity = source_infinity_flux(&ladder.source, amplitudes[j]),
            .horizon = source_horizon_flux(&ladder.source, amplitudes[j]),
            .strain = {creal(strain), cimag(strain)},
            .psi0 = {creal(psi0), cimag(psi0)},
        };
    }
    return EMRIBANK_OK;
}

emribank_status emribank_teukolsky_modes(double q1, double r, emribank_harmonics harmonics,
                                         int lmax, emribank_teukolsky_mode *modes,
                                         emribank_error *error) {
    geodesic orbit;
    TRY(geodesic_init(&orbit, q1, r, error));
    if (harmonics != EMRIBANK_SPHEROIDAL && harmonics != EMRIBANK_SPHERICAL)
        return FAIL(error, EMRIBANK_INVALID, "harmonics must be spheroidal or spherical");
    if (lmax < 2 || lmax > EMRIBANK_TEUKOLSKY_MAX_L)
        return FAIL(error, EMRIBANK_INVALID, "lmax = %d must lie between 2 and %d", lmax,
                    EMRIBANK_TEUKOLSKY_MAX_L);
    if (!modes)
        return FAIL(error, EMRIBANK_INVALID, "modes must not be NULL");
    for (int m = 1; m <= lmax; m++)
        TRY(teukolsky_modes_of_m(&orbit, harmonics, m, lmax, modes, error));
    return EMRIBANK_OK;
}
