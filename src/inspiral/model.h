/* The inside of a model: a row of models.def, and its options. */
#ifndef INSPIRAL_MODEL_H
#define INSPIRAL_MODEL_H

#include "flux/options.h"
#include "orbit/potential.h"

enum {
    ORBIT_FEELS_NU = 1,  /* and q2 */
    FLUX_FEELS_NU = 2,   /* and q2 */
    CALIBRATED = 4,      /* the flux takes calibration terms, by default the published ones */
    SERIES_FLUX = 8,     /* not valid beyond v = 0.5 for q1 > 0.9 */
    NO_HORIZON_TERM = 16 /* the flux has no separate horizon part */
};

struct emribank_model {
    size_t row;
    unsigned traits;
    potential_form potential;
    bool primary_convention;
    flux_options flux;
};

static inline bool model_is_test_particle(const emribank_model *model) {
    return !(model->traits & (ORBIT_FEELS_NU | FLUX_FEELS_NU));
}

emribank_status model_check_shape(const emribank_model *model, const emribank_shape *shape,
                                  emribank_error *error);

/* Whether an inspiral that ends at v_final leaves the range in which the model can be trusted. */
bool model_is_outside_validity(const emribank_model *model, const emribank_binary *binary,
                               double v_final);

#endif
