/* The baseline: an inspiral computed as section II.A of Yunes et al. 2011 describes. */
#ifndef BENCH_PAPER_METHOD_H
#define BENCH_PAPER_METHOD_H

#include <emribank/inspiral.h>

/* The total phase of the last `duration_s` before the ISCO, or NaN. `ode_tolerance` is relative. */
double paper_method_phase(const emribank_model *model, const emribank_binary *binary,
                          double duration_s, double ode_tolerance);

#endif
