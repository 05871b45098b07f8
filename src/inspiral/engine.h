/* A model made ready to run on one vector width: the door from scalar code to the kernels. */
#ifndef INSPIRAL_ENGINE_H
#define INSPIRAL_ENGINE_H

#include "inspiral/model.h"
#include "numeric/simd.h"

typedef struct engine engine;

/* Copies the model. Release the result with free; it is NULL if memory runs out. */
typedef engine *engine_new_function(const emribank_model *model);
SIMD_DECLARE(engine_new_function, engine_new);

/* What the model gives at one velocity. */
typedef struct {
    emribank_orbit orbit;
    double infinity, horizon, mode_re, mode_im;
} probe_result;

/* Evaluates one binary at `count` velocities; with l = 0, no mode. */
typedef void engine_probe_function(engine *e, const emribank_shape *shape, int l, int m,
                                   size_t count, const double *v, probe_result *results);
SIMD_DECLARE(engine_probe_function, engine_probe);

/* These two need no engine, and one width serves for them. */
double model_isco_portable(const emribank_model *model, const emribank_shape *shape);
bool model_has_mode_portable(const emribank_model *model, int l, int m);

#ifdef LANES
#include "flux/flux.h"
#include "numeric/lanes.h"

struct engine {
    emribank_model model;
    const orbit_kind *orbit;
    const flux_kind *flux;
    shape_lanes shape;
    vec flux_state[];
};

/* Loads a binary into each lane, and prepares the flux for it. */
void WIDE(engine_load)(engine *e, vec nu, vec q1, vec q2);

// NOLINTBEGIN(readability-redundant-declaration): the benchmark has a width of its own
engine_new_function WIDE(engine_new);
engine_probe_function WIDE(engine_probe);
double WIDE(model_isco)(const emribank_model *model, const emribank_shape *shape);
bool WIDE(model_has_mode)(const emribank_model *model, int l, int m);
// NOLINTEND(readability-redundant-declaration)
#endif

#endif
