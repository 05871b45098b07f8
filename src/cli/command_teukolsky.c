#include "cli/csv.h"
#include "cli/job_arguments.h"
#include "task/tabulate/tabulate.h"

#include <emribank/teukolsky.h>
#include <stdlib.h>

static emribank_status print_modes(double q1, double r, emribank_harmonics harmonics, int lmax,
                                   emribank_error *error) {
    int count = EMRIBANK_TEUKOLSKY_MODE_COUNT(lmax);
    emribank_teukolsky_mode *modes = calloc((size_t)count, sizeof *modes);
    if (!modes)
        return FAIL_NO_MEMORY(error);
    emribank_status status = emribank_teukolsky_modes(q1, r, harmonics, lmax, modes, error);
    if (status == EMRIBANK_OK) {
        puts("l,m,Edot_inf,Edot_hor,re,im,psi0_re,psi0_im");
        for (const emribank_teukolsky_mode *mode = modes; mode < modes + count; mode++) {
            printf("%d,%d,", mode->l, mode->m);
            csv_row(stdout,
                    (double[]){mode->infinity, mode->horizon, mode->strain[0], mode->strain[1],
                               mode->psi0[0], mode->psi0[1]},
                    6);
        }
    }
    free(modes);
    return status;
}

static emribank_status run_orbit(const arguments *args, emribank_error *error) {
    static const char *const choices[] = {
        [EMRIBANK_SPHEROIDAL] = "spheroidal", [EMRIBANK_SPHERICAL] = "spherical", NULL};
    double q1 = 0, r = 0, tolerance = 1e-12;
    int harmonics = EMRIBANK_SPHEROIDAL;
    uint64_t lmax = 0;
    TRY(arg_quantity(args, "q1", UNIT_NONE, &q1, error));
    TRY(arg_quantity(args, "r", UNIT_NONE, &r, error));
    TRY(arg_quantity(args, "tolerance", UNIT_NONE, &tolerance, error));
    TRY(arg_choice(args, "modes", choices, &harmonics, error));
    TRY(arg_count(args, "lmax", 2, EMRIBANK_TEUKOLSKY_MAX_L, &lmax, error));
    if (lmax && (!arg_given(args, "modes") || arg_given(args, "tolerance")))
        return FAIL(error, EMRIBANK_INVALID, "--lmax goes with --modes, in place of --tolerance");
    if (lmax)
        return print_modes(q1, r, (emribank_harmonics)harmonics, (int)lmax, error);

    emribank_teukolsky_flux flux = EMRIBANK_TEUKOLSKY_FLUX_INIT;
    TRY(emribank_teukolsky_orbit(q1, r, tolerance, &flux, error));
    report("the modes above l = %d hold an estimated %.1e of the flux", flux.lmax, flux.error);
    if (arg_given(args, "modes"))
        return print_modes(q1, r, (emribank_harmonics)harmonics, flux.lmax, error);
    puts("Edot_inf,Edot_hor,lmax");
    csv_number(stdout, flux.infinity);
    putchar(',');
    csv_number(stdout, flux.horizon);
    printf(",%d\n", flux.lmax);
    return EMRIBANK_OK;
}

static emribank_status make_table(run_state *run, const arguments *args, emribank_error *error) {
    (void)args;
    return teukolsky_table_run(run, error);
}

static emribank_status run_table(const arguments *args, emribank_error *error) {
    TRY(arg_require(args, "output", error));
    return with_run(args, make_table, error);
}

static const command orbit_command = {
    .name = "orbit",
    .summary = "the fluxes or modes of one circular orbit",
    .usage = "--q1 Q --r R [--tolerance T] [--modes spheroidal|spherical]",
    .description =
        "Solves the Teukolsky equation for a test body on a circular equatorial orbit,\n"
        "and prints its energy fluxes to infinity and into the horizon, over (m2/m1)^2.\n"
        "With --modes it prints a row for each mode: its fluxes with +m and -m summed,\n"
        "and the complex amplitudes of the strain far away and of psi_0 at the horizon.",
    .example = "emribank teukolsky orbit --q1 0.9 --r 3\n"
               "emribank teukolsky orbit --q1 0.9 --r 3 --modes spherical --lmax 4",
    .options =
        (const command_option[]){
            {"q1", "Q", "the hole's spin; negative for a retrograde orbit", OPTION_REQUIRED},
            {"r", "R", "the Boyer-Lindquist radius, over m1", OPTION_REQUIRED},
            {"tolerance", "T", "relative error of each flux, down to 1e-14 (default 1e-12)", 0},
            {"modes", "KIND", "print the spheroidal or the spherical modes", 0},
            {"lmax", "L", "the highest l to print, in place of a tolerance", 0},
            {"quiet", NULL, "leave out the error estimate", 0},
            {0},
        },
    .run = run_orbit,
};

static const command table_command = {
    .name = "table",
    .summary = "recompute the built-in table",
    .usage = "-o FILE",
    .description =
        "Recomputes the table behind the models teukolsky and seob-teukolsky, and writes\n"
        "it in the form of src/teukolsky/table.inc, which the library builds in.",
    .example = "mpirun -n 4 emribank teukolsky table -o table.inc",
    .takes = TAKES_OUTPUT,
    .is_parallel = true,
    .run = run_table,
};

const command command_teukolsky = {
    .name = "teukolsky",
    .summary = "solve the Teukolsky equation",
    .usage = "orbit|table ...",
    .description = "Solves the Teukolsky equation for circular equatorial orbits of a Kerr hole.",
    .example = "emribank teukolsky orbit --q1 0.9 --r 3",
    .subcommands = (const command *const[]){&orbit_command, &table_command, NULL},
};
