/* The model of a large run in docs/clusters.md. From the project's root:
 *
 *     bench_cluster [TEMPLATES [RANKS]]
 *
 * It measures the processor time and the bytes of a template of jobs/example.ini, as the difference
 * of two runs of build/emribank, and runs the program's own schedule for simulated ranks. The
 * network and the file system are assumptions. */
#include "parallel/schedule.h"
#include "timing.h"
#include <math.h>
#include <spawn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#define BUFFER_BYTES 16777216.0 /* a rank's, as in src/parallel/rounds.c */
#define SPEED_SPREAD 0.2        /* a rank's speed in a round is uniform within this of the mean */
#define COLLECTIVES_A_ROUND 20  /* a write for each dataset, and the agreements */
#define COLLECTIVE_S 5e-3

extern char **environ;

static void must(bool succeeded, const char *what) {
    if (succeeded)
        return;
    fprintf(stderr, "bench_cluster: cannot %s\n", what);
    exit(1);
}

typedef struct {
    double seconds, bytes;
} cost;

static double children_seconds(void) {
    struct rusage used;
    must(getrusage(RUSAGE_CHILDREN, &used) == 0, "read the clock");
    return (double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
           1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

/* Of a bank with 1000 templates for each of `masses`. */
static cost run_cost(int masses) {
    char m1[64], output[] = "build/bench_cluster.h5";
    snprintf(m1, sizeof m1, "space.m1=geomspace(1e5, 1e7, %d)", masses);
    char *command[] = {"build/emribank",
                       "generate",
                       "jobs/example.ini",
                       "--quiet",
                       "--force",
                       "-o",
                       output,
                       "--set",
                       m1,
                       "--set",
                       "space.m2=linspace(5, 30, 10)",
                       "--set",
                       "space.q1=linspace(-0.85, 0.85, 25)",
                       NULL};
    double before = children_seconds();
    pid_t child;
    int status = 1;
    must(posix_spawn(&child, command[0], NULL, NULL, command, environ) == 0 &&
             waitpid(child, &status, 0) == child && status == 0,
         "run build/emribank");
    struct stat file;
    must(stat(output, &file) == 0 && remove(output) == 0, "find the bank");
    return (cost){children_seconds() - before, (double)file.st_size};
}

typedef struct {
    int rounds;
    double computing_s, scheduling_s;
} simulation;

/* What each rank gets done in a round. Returns the time of the last to finish. */
static double simulate_round(const schedule *plan, double row_s, unsigned short *seed,
                             round_result *results) {
    for (int rank = 0; rank < plan->ranks; rank++)
        results[rank] = (round_result){0};
    for (size_t i = 0; i < plan->range_count; i++)
        if (plan->ranges[i].rank >= 0)
            results[plan->ranges[i].rank].rows += plan->ranges[i].count;
    double longest = 0;
    for (round_result *own = results; own < results + plan->ranks; own++) {
        own->last_row_cost_s = row_s / (1 + SPEED_SPREAD * (2 * erand48(seed) - 1));
        own->rows = (uint64_t)fmin((double)own->rows, ceil(plan->round_s / own->last_row_cost_s));
        own->seconds = (double)own->rows * own->last_row_cost_s;
        longest = fmax(longest, own->seconds);
    }
    return longest;
}

static simulation simulate(uint64_t rows, int ranks, cost row) {
    schedule plan;
    round_result *results = calloc((size_t)ranks, sizeof *results);
    size_t most_rows = (size_t)(BUFFER_BYTES / row.bytes);
    must(results && schedule_start(&plan, 0, rows, ranks, most_rows, NULL) == EMRIBANK_OK,
         "allocate");
    unsigned short seed[3] = {1, 2, 3};
    simulation run = {0};
    for (; schedule_first_unfinished(&plan) < rows; run.rounds++) {
        run.scheduling_s -= cpu_seconds();
        must(schedule_deal(&plan, NULL) == EMRIBANK_OK, "allocate");
        run.scheduling_s += cpu_seconds();
        run.computing_s += simulate_round(&plan, row.seconds, seed, results);
        run.scheduling_s -= cpu_seconds();
        schedule_settle(&plan, results);
        run.scheduling_s += cpu_seconds();
    }
    schedule_free(&plan);
    free(results);
    return run;
}

int main(int argc, char **argv) {
    double rows = argc > 1 ? atof(argv[1]) : 1e10, ranks = argc > 2 ? atof(argv[2]) : 1e4;
    must(rows >= 1 && rows <= 1e12 && ranks >= 1 && ranks <= 1e6, "model such a run");
    cost small = run_cost(100), large = run_cost(1100);
    cost row = {(large.seconds - small.seconds) / 1e6, (large.bytes - small.bytes) / 1e6};
    printf("measured   %.1f us and %.0f bytes a template; the unit is %.0f ns\n", 1e6 * row.seconds,
           row.bytes, 1e9 * unit_seconds());
    printf("in all     %.1f core-hours and %.2f TB\n", rows * row.seconds / 3600,
           rows * row.bytes / 1e12);

    simulation run = simulate((uint64_t)rows, (int)ranks, row);
    double waiting_s = run.rounds * COLLECTIVES_A_ROUND * COLLECTIVE_S;
    printf("simulated  %d rounds, computing for %.1f s at %.0f%% balance, scheduling for %.3f s\n",
           run.rounds, run.computing_s, 100 * rows * row.seconds / ranks / run.computing_s,
           run.scheduling_s);
    printf("assumed    %.1f s in collective calls\n", waiting_s);
    for (int gigabytes_a_second = 1; gigabytes_a_second <= 1000; gigabytes_a_second *= 10) {
        double disk_s = 2 * rows * row.bytes / (1e9 * gigabytes_a_second);
        printf("at %4d GB/s, %.0f s to write and read back, and %.0f s in all\n",
               gigabytes_a_second, disk_s, disk_s + run.computing_s + run.scheduling_s + waiting_s);
    }
    return 0;
}
