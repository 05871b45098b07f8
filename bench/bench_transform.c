/* The search's own transform of a band beside FFTW's of the same length, in single precision.
 * FFTW is timed with an estimated plan, which is repeatable, and with a measured one. */
#include "signal/band_transform.h"
#include "timing.h"
#include <fftw3.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { OURS, ESTIMATED, MEASURED, METHODS, ROUNDS = 9, POINTS_A_ROUND = 1 << 22 };

static void race(const band_transform *transform, float *x, float *z) {
    size_t length = transform->length, repeats = 1 + POINTS_A_ROUND / length;
    fftwf_plan plans[METHODS];
    for (int method = ESTIMATED; method < METHODS; method++)
        plans[method] =
            fftwf_plan_dft_1d((int)length, (fftwf_complex *)x, (fftwf_complex *)z, FFTW_BACKWARD,
                              method == MEASURED ? FFTW_MEASURE : FFTW_ESTIMATE);
    for (size_t k = 0; k < 2 * length; k++)
        x[k] = (float)drand48();
    double least[METHODS] = {INFINITY, INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++)
        for (int method = 0; method < METHODS; method++) {
            double start = cpu_seconds();
            for (size_t i = 0; i < repeats; i++)
                if (method == OURS)
                    band_transform_run(transform, (split_complex){x, x + length / 2}, z);
                else
                    fftwf_execute(plans[method]);
            least[method] = fmin(least[method], (cpu_seconds() - start) / (double)repeats);
        }
    printf("%8zu %10.1f %10.2f %10.2f\n", length, 1e6 * least[OURS], least[ESTIMATED] / least[OURS],
           least[MEASURED] / least[OURS]);
    fftwf_destroy_plan(plans[ESTIMATED]);
    fftwf_destroy_plan(plans[MEASURED]);
}

int main(void) {
    static const size_t bins[] = {2000, 2300, 14000, 145000, 182000, 1000000};
    fftwf_set_timelimit(5);
    printf("Our time in microseconds, and FFTW's over ours\n");
    printf("%8s %10s %10s %10s\n", "length", "ours", "estimated", "measured");
    for (size_t i = 0; i < sizeof bins / sizeof bins[0]; i++) {
        band_transform transform;
        emribank_status status = band_transform_init(&transform, band_transform_size(bins[i]),
                                                     emribank_simd_active(), NULL);
        float *x = simd_alloc(2 * transform.length * sizeof *x);
        float *z = simd_alloc(2 * transform.length * sizeof *z);
        bool ready = status == EMRIBANK_OK && x && z;
        if (ready)
            race(&transform, x, z);
        free(x);
        free(z);
        band_transform_free(&transform);
        if (!ready)
            return 1;
    }
    return 0;
}
