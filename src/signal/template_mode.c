#include "signal/template_mode.h"

#include <math.h>

emribank_status template_mode(const emribank_model *model, const emribank_template *inspiral,
                              emribank_lm lm, size_t count, const double *x, double *h_lm,
                              emribank_error *error) {
    emribank_shape shape = {0, inspiral->binary.q1, inspiral->binary.q2};
    double mass_s, v[MODE_MAX_TERMS];
    emribank_model_scales(model, &inspiral->binary, &mass_s, &shape.nu);
    double v_lower = cbrt(M_PI * mass_s * inspiral->f_lower);
    double log_band = log(inspiral->f_final / inspiral->f_lower);
    for (size_t j = 0; j < count; j++)
        v[j] = v_lower * exp(log_band * (1 + x[j]) / 6);
    return emribank_mode(model, &shape, lm.l, lm.m, count, v, h_lm, error);
}
