/* What this processor's vector units can do at best. */
#ifndef BENCH_PEAK_H
#define BENCH_PEAK_H

/* Fused multiply-adds of doubles a second, counting each lane, at the vector width in use. NaN on
 * the portable path, which has no such instruction. */
double peak_rate(void);

#endif
