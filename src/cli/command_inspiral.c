#include "cli/csv.h"
#include "cli/system.h"
#include <math.h>

enum { DEFAULT_SAMPLES = 1000, MOST_SAMPLES = 1000000000, BLOCK = 256 };

typedef struct {
    const binary_system *system;
    uint64_t samples;
    double mass_s;
    emribank_shape shape;
} track;

static emribank_status print_block(const track *path, uint64_t first, size_t count,
                                   emribank_error *error) {
    const emribank_template *inspiral = &path->system->inspiral;
    double before_end[BLOCK] = {0}, f[BLOCK], phase[BLOCK], amplitude[BLOCK], v[BLOCK];
    emribank_orbit orbits[BLOCK];
    for (size_t i = 0; i < count; i++)
        before_end[i] =
            -inspiral->duration * (1 - (double)(first + i) / (double)(path->samples - 1));
    emribank_template_at_times(inspiral, count, before_end, f, phase, amplitude);
    for (size_t i = 0; i < count; i++) {
        /* At the ISCO, time hardly changes with frequency, so the ends are taken from the band. */
        if (first + i == 0 || first + i == path->samples - 1) {
            f[i] = first + i ? inspiral->f_final : inspiral->f_lower;
            phase[i] = first + i ? 0 : -inspiral->total_phase;
            emribank_template_at_frequencies(inspiral, 1, &f[i], NULL, NULL, &amplitude[i]);
        }
        v[i] = cbrt(M_PI * path->mass_s * f[i]);
    }
    TRY(emribank_orbits(path->system->model, &path->shape, count, v, orbits, error));
    if (first == 0)
        puts("t,f_gw,phase,v,r,amplitude");
    for (size_t i = 0; i < count; i++) {
        double row[] = {inspiral->duration + before_end[i],
                        f[i],
                        inspiral->total_phase + phase[i],
                        v[i],
                        orbits[i].r,
                        amplitude[i]};
        csv_row(stdout, row, sizeof row / sizeof row[0]);
    }
    return EMRIBANK_OK;
}

static emribank_status print_track(const arguments *args, binary_system *system,
                                   emribank_error *error) {
    track path = {.system = system, .samples = DEFAULT_SAMPLES};
    TRY(arg_system(args, system, error));
    TRY(arg_count(args, "samples", 2, MOST_SAMPLES, &path.samples, error));
    TRY(system_build(system, error));
    path.shape = (emribank_shape){0, system->binary.q1, system->binary.q2};
    emribank_model_scales(system->model, &system->binary, &path.mass_s, &path.shape.nu);
    for (uint64_t first = 0; first < path.samples && !ferror(stdout); first += BLOCK)
        TRY(print_block(&path, first, path.samples - first < BLOCK ? path.samples - first : BLOCK,
                        error));
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    binary_system system = {0};
    emribank_status status = print_track(args, &system, error);
    system_free(&system);
    return status;
}

const command command_inspiral = {
    .name = "inspiral",
    .summary = "print one inspiral as a table",
    .usage = "SYSTEM [--samples N]",
    .description =
        "Prints t,f_gw,phase,v,r,amplitude at even steps of time, from the start (t = 0,\n"
        "phase = 0) to the end. Frequency and phase are those of the (2,2) mode, in Hz and\n"
        "radians; t is in seconds, r in units of M, and the amplitude is |h_22| R / (nu M).",
    .example = "emribank inspiral --model seob --m1 1e6 --m2 10 --q1 0.9 --duration '6 months'",
    .options =
        (const command_option[]){{"samples", "N", "the number of rows (default 1000)", 0}, {0}},
    .takes = TAKES_SYSTEM,
    .run = run};
