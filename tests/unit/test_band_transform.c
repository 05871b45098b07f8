/* The search's transform against its defining sum, on every vector width. */
#include "signal/band_transform.h"
#include "support/check.h"
#include <complex.h>
#include <math.h>
#include <stdlib.h>

static double complex defining_sum(split_complex x, size_t length, size_t n) {
    double complex sum = 0, step = cexp(2 * M_PI * I * (double)n / (double)length);
    for (size_t k = length / 2; k-- > 0;)
        sum = sum * step + (x.re[k] + I * x.im[k]);
    return sum * cexp(-M_PI_2 * I * (double)(n % 4));
}

/* A few samples must be right, and by Parseval's theorem no other can be far off. */
static void check_output(const band_transform *transform, split_complex x, const float *z) {
    size_t length = transform->length, lanes = transform->lanes;
    double power_in = 0, power_out = 0;
    for (size_t k = 0; k < length / 2; k++)
        power_in += x.re[k] * x.re[k] + x.im[k] * x.im[k];
    for (size_t i = 0; i < 2 * length; i++)
        power_out += z[i] * z[i];
    CHECK_RELATIVE(power_out / (double)length, power_in, 1e-6);
    for (int i = 0; i < 24; i++) {
        size_t n = i == 0 ? length - 1 : (size_t)lrand48() % length;
        const float *at = z + 2 * n - n % lanes;
        CHECK_NEAR(cabs(at[0] + I * at[lanes] - defining_sum(x, length, n)), 0,
                   1e-6 * sqrt(power_in));
    }
}

static void check_size(int size, emribank_simd simd) {
    band_transform transform;
    REQUIRE(band_transform_init(&transform, size, simd, NULL) == EMRIBANK_OK);
    size_t half = transform.length / 2;
    split_complex x = {calloc(half, sizeof(float)), calloc(half, sizeof(float))};
    float *z = simd_alloc(2 * transform.length * sizeof *z);
    CU_ASSERT(x.re && x.im && z);
    if (x.re && x.im && z) {
        for (size_t k = 0; k < half; k++) {
            x.re[k] = (float)(drand48() - 0.5);
            x.im[k] = (float)(drand48() - 0.5);
        }
        band_transform_run(&transform, x, z);
        check_output(&transform, x, z);
    }
    CU_ASSERT(band_transform_size(half) == size && band_transform_size(half + 1) == size + 1);
    free(x.re);
    free(x.im);
    free(z);
    band_transform_free(&transform);
}

static void every_shape_and_depth_gives_the_sum(void) {
    srand48(1);
    for (emribank_simd simd = EMRIBANK_SIMD_PORTABLE; simd <= emribank_simd_active(); simd++)
        for (int size = 0; size < 7 * SHAPES; size += size < 4 * SHAPES ? 1 : 3)
            check_size(size, simd);
}

TEST_MAIN(TEST(every_shape_and_depth_gives_the_sum))
