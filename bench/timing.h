/* Clocks for the benchmarks, and the unit in which they state costs. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

double wall_seconds(void);

/* Processor time of this process, which other work on the machine disturbs less. */
double cpu_seconds(void);

/* The seconds that one dependent scalar log(exp(x)) of libm takes: the best of several runs. */
double unit_seconds(void);

#endif
