/* A model's modes along a template, which itself stores only the size of H_22. */
#ifndef SIGNAL_TEMPLATE_MODE_H
#define SIGNAL_TEMPLATE_MODE_H

#include <emribank/waveform.h>

enum { MODE_MAX_TERMS = 96 };

/* H_lm, as pairs of real and imaginary parts, at up to MODE_MAX_TERMS values of the x of the
 * template's series. */
emribank_status template_mode(const emribank_model *model, const emribank_template *inspiral,
                              emribank_lm lm, size_t count, const double *x, double *h_lm,
                              emribank_error *error);

#endif
