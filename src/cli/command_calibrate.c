#include "cli/command.h"
#include "cli/csv.h"
#include "parallel/report.h"
#include "store/text_output.h"
#include "task/calibrate.h"

static void write_terms(FILE *out, const calibration_fit *fit) {
    fprintf(out,
            "# Fitted by emribank %s to the Teukolsky flux, for %g <= q1 <= %g.\n"
            "# Relative error of the total flux: %.2e at most, %.2e rms.\n"
            "# A row adds (a + b eulerlog_m) q^q_power v^v_power to rho_lm.\n"
            "l,m,q_power,v_power,a,b\n",
            emribank_version(), fit->q1_min, fit->q1_max, fit->fitted.largest, fit->fitted.rms);
    for (const emribank_calibration_term *term = fit->terms; term < fit->terms + fit->count;
         term++) {
        fprintf(out, "%d,%d,%d,%d,", term->l, term->m, term->q_power, term->v_power);
        csv_row(out, (double[]){term->a, term->b}, 2);
    }
}

static void print_error(const char *name, const flux_error *e) {
    printf("%s,", name);
    csv_row(stdout, (double[]){e->largest, e->rms, e->q1, e->v}, 4);
}

static emribank_status fit_and_save(const arguments *args, calibration_fit *fit,
                                    output_file *output, emribank_error *error) {
    TRY(output_claim(output, arg_text(args, "output"), arg_given(args, "force"), error));
    TRY(calibrate_run(fit, error));
    FILE *out;
    TRY(text_output_open(output, &out, error));
    write_terms(out, fit);
    TRY(text_output_finish(output, out, EMRIBANK_OK, error));
    puts("calibration,max_error,rms_error,q1_at_max,v_at_max");
    print_error("none", &fit->uncalibrated);
    print_error("published", &fit->published);
    print_error("fitted", &fit->fitted);
    if (fit->fitted.largest > 0.01)
        report_warning("these terms cannot follow the flux up to q1 = %g; the model seob-teukolsky "
                       "needs no calibration",
                       fit->q1_max);
    return EMRIBANK_OK;
}

static emribank_status run(const arguments *args, emribank_error *error) {
    static const char *const choices[] = {"8", "16", NULL};
    int is_long = 0;
    calibration_fit fit = {.q1_min = -0.99, .q1_max = 0.9};
    TRY(arg_require(args, "output", error));
    TRY(arg_choice(args, "terms", choices, &is_long, error));
    TRY(arg_quantity(args, "q1-min", UNIT_NONE, &fit.q1_min, error));
    TRY(arg_quantity(args, "q1-max", UNIT_NONE, &fit.q1_max, error));
    fit.count = is_long ? LONG_CALIBRATION_TERMS : SHORT_CALIBRATION_TERMS;

    output_file output = {0};
    emribank_status status = fit_and_save(args, &fit, &output, error);
    output_release(&output, false);
    return status;
}

const command command_calibrate = {
    .name = "calibrate",
    .summary = "fit the EOB flux to the Teukolsky flux",
    .usage = "--terms 8|16 -o FILE",
    .description =
        "Fits calibration coefficients of the factorized flux to the Teukolsky flux, by\n"
        "least squares over q1 and v up to the ISCO, and prints the relative error of the\n"
        "total flux. Jobs take FILE as `calibration = FILE`, and commands that take a\n"
        "model as --calibration FILE.",
    .example = "emribank calibrate --terms 16 -o fit16.csv",
    .options =
        (const command_option[]){
            {"terms", "8|16", "the number of coefficients (default 8, the paper's terms)", 0},
            {"q1-min", "Q", "the lowest spin to fit (default -0.99)", 0},
            {"q1-max", "Q", "the highest spin to fit (default 0.9)", 0},
            {0},
        },
    .takes = TAKES_OUTPUT,
    .run = run,
};
