#include "task/tabulate/sample.h"

#include "numeric/error.h"
#include "teukolsky/modes.h"

#include <emribank/model.h>
#include <math.h>

static emribank_status solve_modes(const geodesic *orbit, double v, table_sample *sample,
                                   emribank_error *error) {
    emribank_teukolsky_mode modes[EMRIBANK_TEUKOLSKY_MODE_COUNT(GRID_MAX_L)];
    for (int m = 1; m <= GRID_MAX_L; m++) {
        int first = m > 2 ? m : 2, last = first;
        while (grid_has_mode(last + 1, m))
            last++;
        TRY(teukolsky_modes_of_m(orbit, EMRIBANK_SPHERICAL, m, last, modes, error));
        for (int l = first; l <= last; l++) {
            /* The models measure the azimuth from the large body, half a turn from the small. */
            const double *strain = modes[EMRIBANK_TEUKOLSKY_MODE_INDEX(l, m)].strain;
            sample->modes[grid_mode_index(l, m)] = (m % 2 ? -1 : 1) * (strain[0] + I * strain[1]) /
                                                   grid_mode_factor(l, m, orbit->a, v);
        }
    }
    return EMRIBANK_OK;
}

static emribank_status compare(const emribank_model *eob, double q1, double v, double *quantities,
                               emribank_error *error) {
    emribank_shape shape = {0, q1, 0};
    double h_22[2];
    TRY(emribank_fluxes(eob, &shape, 1, &v, &quantities[GRID_EOB_FLUX], NULL, error));
    TRY(emribank_mode(eob, &shape, 2, 2, 1, &v, h_22, error));
    quantities[GRID_AMPLITUDE_RATIO] = quantities[GRID_AMPLITUDE] * v * v / hypot(h_22[0], h_22[1]);
    return EMRIBANK_OK;
}

emribank_status table_sample_solve(double q1, double v, table_sample *sample,
                                   emribank_error *error) {
    geodesic orbit;
    emribank_teukolsky_flux flux = EMRIBANK_TEUKOLSKY_FLUX_INIT;
    TRY(geodesic_init(&orbit, q1, geodesic_radius(q1, v), error));
    TRY(emribank_teukolsky_orbit(q1, orbit.r, EMRIBANK_TEUKOLSKY_MIN_TOLERANCE, &flux, error));
    TRY(solve_modes(&orbit, v, sample, error));

    double newtonian = 32.0 / 5 * pow(orbit.omega, 3) * v;
    sample->quantities[GRID_TOTAL] = (flux.infinity + flux.horizon) / newtonian;
    sample->quantities[GRID_HORIZON] = flux.horizon / newtonian / pow(v, 5);
    sample->quantities[GRID_AMPLITUDE] = cabs(sample->modes[grid_mode_index(2, 2)]);

    emribank_model *eob;
    TRY(emribank_model_new("eob-uncal", &eob, error));
    emribank_status status = compare(eob, q1, v, sample->quantities, error);
    emribank_model_free(eob);
    return status;
}
