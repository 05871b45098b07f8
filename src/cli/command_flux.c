#include "cli/csv.h"
#include "cli/system.h"
#include "parallel/report.h"
#include <stdlib.h>

static emribank_status print_fluxes(const emribank_model *model, const emribank_shape *shape,
                                    const double *v, size_t count, emribank_error *error) {
    double *infinity = calloc(2 * count + 1, sizeof *infinity);
    if (!infinity)
        return FAIL_NO_MEMORY(error);
    double *horizon = infinity + count;
    emribank_status status = emribank_fluxes(model, shape, count, v, infinity, horizon, error);
    if (status == EMRIBANK_OK) {
        if ((shape->nu != 0 || shape->q2 != 0) && !emribank_model_feels_q2(model))
            report("note: %s feels neither nu nor q2", emribank_model_name(model));
        puts("v,infinity,horizon");
        for (size_t i = 0; i < count; i++)
            csv_row(stdout, (double[]){v[i], infinity[i], horizon[i]}, 3);
    }
    free(infinity);
    return status;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    model_spec spec = {0};
    emribank_shape shape = {0};
    TRY(arg_model(args, &spec, error));
    TRY(arg_quantity(args, "q1", UNIT_NONE, &shape.q1, error));
    TRY(arg_quantity(args, "q2", UNIT_NONE, &shape.q2, error));
    TRY(arg_quantity(args, "nu", UNIT_NONE, &shape.nu, error));
    double *v = NULL;
    size_t count = 0;
    TRY(arg_quantities(args, "v", UNIT_NONE, &v, &count, error));
    emribank_model *model = NULL;
    emribank_status status = model_spec_build(&spec, &model, error);
    if (status == EMRIBANK_OK)
        status = print_fluxes(model, &shape, v, count, error);
    emribank_model_free(model);
    free(v);
    return status;
}

static const command_option options[] = {
    {"v", "V1,V2...", "orbital velocities, (M omega)^(1/3)", OPTION_REQUIRED},
    {"q1", "Q", "spin of the large hole; negative for a retrograde orbit", OPTION_REQUIRED},
    {"q2", "Q", "spin of the small body (default 0)", 0},
    {"nu", "X", "symmetric mass ratio (default 0)", 0},
    {0}};

const command command_flux = {
    .name = "flux",
    .summary = "print a model's energy fluxes",
    .usage = "--model M --q1 Q [--q2 Q --nu X] --v V1,V2...",
    .description =
        "Prints v,infinity,horizon: the fluxes to infinity and into the horizon, over the\n"
        "Newtonian flux (32/5) nu^2 v^10.",
    .example = "emribank flux --model eob --q1 0.9 --v 0.2,0.3,0.4",
    .options = options,
    .takes = TAKES_MODEL,
    .run = run};
