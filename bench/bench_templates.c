/* What a one-year template costs on one core: stored by the program, computed in memory, and by the
 * paper's method at the same accuracy.
 *
 *     bench_templates [MODEL...]       banks go to $TMPDIR, or /tmp
 *     bench_templates --count MODEL    only computes, and prints how many rows; for counting work
 */
#include "paper_method/paper_method.h"
#include "timing.h"

#include <gsl/gsl_errno.h>
#include <math.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

/* The grid is m1 = geomspace(1e5, 1e7), m2 = linspace(5, 30), q1 = linspace(-0.9, 0.9). */
enum { M2_COUNT = 50, Q1_COUNT = 20, MEMORY_M1_COUNT = 40, BASELINE_ROWS = 60, RUNS = 3 };
#define Q2 0.5

static emribank_binary grid_row(size_t row) {
    size_t k = row % Q1_COUNT, j = row / Q1_COUNT % M2_COUNT, i = row / Q1_COUNT / M2_COUNT;
    return (emribank_binary){1e5 * pow(100, (double)i / (MEMORY_M1_COUNT - 1)),
                             5 + 25 * (double)j / (M2_COUNT - 1),
                             -0.9 + 1.8 * (double)k / (Q1_COUNT - 1), Q2};
}

enum { MEMORY_ROWS = MEMORY_M1_COUNT * M2_COUNT * Q1_COUNT, BATCH_ROWS = 1000, ROOM = 64 };

static double seconds_in_memory(const emribank_model *model, int runs) {
    static double in[4][MEMORY_ROWS], out[4][BATCH_ROWS], series[2][BATCH_ROWS * ROOM];
    static float amplitude[BATCH_ROWS * ROOM];
    static uint8_t flags[BATCH_ROWS];
    for (size_t row = 0; row < MEMORY_ROWS; row++) {
        emribank_binary b = grid_row(row);
        in[0][row] = b.m1, in[1][row] = b.m2, in[2][row] = b.q1, in[3][row] = b.q2;
    }
    emribank_batch all = {.size = sizeof all,
                          .count = MEMORY_ROWS,
                          .m1 = in[0],
                          .m2 = in[1],
                          .q1 = in[2],
                          .q2 = in[3],
                          .f_lower = out[0],
                          .f_final = out[1],
                          .duration = out[2],
                          .total_phase = out[3],
                          .flags = flags,
                          .time = series[0],
                          .phase = series[1],
                          .amplitude = amplitude};
    emribank_band band = EMRIBANK_BAND_INIT;
    emribank_generator *generator;
    bool good = !emribank_generator_new(model, &band, &generator, NULL) &&
                !emribank_choose_terms(generator, &all, NULL) && all.terms <= ROOM &&
                all.amplitude_terms <= ROOM;
    double best = INFINITY;
    for (int run = 0; good && run < runs; run++) {
        double start = cpu_seconds();
        for (size_t first = 0; good && first < MEMORY_ROWS; first += BATCH_ROWS) {
            emribank_batch batch = all;
            batch.count = BATCH_ROWS;
            batch.m1 += first, batch.m2 += first, batch.q1 += first, batch.q2 += first;
            good = !emribank_generate(generator, &batch, NULL);
        }
        best = fmin(best, (cpu_seconds() - start) / MEMORY_ROWS);
    }
    emribank_generator_free(generator);
    return good ? best : NAN;
}

static bool write_job(const char *path, const emribank_model *model, int m1_count) {
    FILE *job = fopen(path, "w");
    if (!job)
        return false;
    fprintf(job,
            "[bank]\nmodel = %s\n[space]\nm1 = geomspace(1e5, 1e7, %d)\nm2 = linspace(5, 30, %d)\n"
            "q1 = linspace(-0.9, 0.9, %d)\nq2 = %g\n",
            emribank_model_name(model), m1_count, M2_COUNT, Q1_COUNT,
            emribank_model_feels_q2(model) ? Q2 : 0);
    return fclose(job) == 0;
}

/* Wall time of the whole program, with its start, its sync to disk and its read-back. */
static double seconds_stored(char *program, const char *folder, const emribank_model *model) {
    int m1_count = emribank_model_feels_q2(model) ? 400 : 1500;
    char job[4200], bank[4200];
    snprintf(job, sizeof job, "%s/job.ini", folder);
    snprintf(bank, sizeof bank, "%s/bank.h5", folder);
    char *arguments[] = {program, "generate", job, "-o", bank, "--quiet", NULL};
    bool good = write_job(job, model, m1_count);
    double best = INFINITY;
    for (int run = 0; good && run < RUNS; run++) {
        double start = wall_seconds();
        pid_t child;
        int status;
        good = posix_spawn(&child, program, NULL, NULL, arguments, environ) == 0 &&
               waitpid(child, &status, 0) == child && status == 0;
        best = fmin(best, (wall_seconds() - start) / (m1_count * M2_COUNT * Q1_COUNT));
        good &= unlink(bank) == 0;
    }
    return unlink(job) == 0 && good ? best : NAN;
}

/* At the loosest ODE tolerance that holds every sampled row's total phase to 1e-4 rad. */
static double seconds_by_paper(const emribank_model *model, double *worst) {
    emribank_band exact = EMRIBANK_BAND_INIT;
    exact.tolerance_rad = 1e-6;
    emribank_binary binary[BASELINE_ROWS];
    double phase[BASELINE_ROWS];
    for (size_t i = 0; i < BASELINE_ROWS; i++) {
        emribank_template *inspiral;
        binary[i] = grid_row(i * 7919 % MEMORY_ROWS);
        if (emribank_template_new(model, &exact, &binary[i], &inspiral, NULL))
            return NAN;
        phase[i] = inspiral->total_phase;
        emribank_template_free(inspiral);
    }
    for (int half_decades = 16; half_decades <= 30; half_decades++) {
        double best = INFINITY;
        *worst = 0;
        for (int run = 0; run < RUNS && *worst <= 1e-4; run++) {
            double start = cpu_seconds();
            for (size_t i = 0; i < BASELINE_ROWS; i++) {
                double error = phase[i] - paper_method_phase(model, &binary[i], exact.duration_s,
                                                             pow(10, -0.5 * half_decades));
                *worst = isnan(error) ? INFINITY : fmax(*worst, fabs(error));
            }
            best = fmin(best, (cpu_seconds() - start) / BASELINE_ROWS);
        }
        if (*worst <= 1e-4)
            return best;
    }
    return NAN;
}

static bool report(char *program, const char *folder, const char *name, double unit) {
    emribank_model *model;
    emribank_error error;
    if (emribank_model_new(name, &model, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return false;
    }
    double worst = NAN, memory = seconds_in_memory(model, RUNS),
           paper = seconds_by_paper(model, &worst);
    double stored = seconds_stored(program, folder, model);
    printf("%-15s %9.0f %9.1f %9.1f %12.0f %10.1e %8.0f\n", name, 1 / stored, stored / unit,
           memory / unit, paper / unit, worst, paper / stored);
    fflush(stdout);
    emribank_model_free(model);
    return isfinite(memory + paper + stored);
}

static bool compute_once(const char *name) {
    emribank_model *model;
    bool good = !emribank_model_new(name, &model, NULL) && isfinite(seconds_in_memory(model, 1));
    emribank_model_free(model);
    return good && printf("%d\n", MEMORY_ROWS) > 0;
}

int main(int argc, char **argv) {
    if (argc == 3 && strcmp(argv[1], "--count") == 0)
        return compute_once(argv[2]) ? EXIT_SUCCESS : EXIT_FAILURE;
    gsl_set_error_handler_off();
    char program[4096], folder[4096];
    const char *slash = strrchr(argv[0], '/'), *temporary = getenv("TMPDIR");
    snprintf(program, sizeof program, "%.*s../emribank", slash ? (int)(slash - argv[0] + 1) : 0,
             argv[0]);
    snprintf(folder, sizeof folder, "%s/emribank-bench-XXXXXX", temporary ? temporary : "/tmp");
    if (!mkdtemp(folder)) {
        perror(folder);
        return EXIT_FAILURE;
    }
    double unit = unit_seconds();
    printf("One-year templates to the ISCO on one core (%s). A unit is one log(exp(x)): %.1f ns.\n",
           emribank_simd_name(emribank_simd_active()), unit * 1e9);
    printf("%-15s %9s %9s %9s %12s %10s %8s\n", "model", "stored/s", "stored", "in memory",
           "paper's way", "its error", "speed-up");
    bool good = true;
    for (size_t i = 0; argc > 1 ? i + 1 < (size_t)argc : emribank_model_list(i) != NULL; i++)
        good &= report(program, folder, argc > 1 ? argv[i + 1] : emribank_model_list(i), unit);
    return rmdir(folder) == 0 && good ? EXIT_SUCCESS : EXIT_FAILURE;
}
