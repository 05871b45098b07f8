#include "teukolsky/ladder.h"

#include "numeric/error.h"

void ladder_start(mode_ladder *ladder, const geodesic *orbit, int m) {
    source_init(&ladder->source, orbit, m);
    spherical_basis_init(&ladder->basis, m, orbit->a * ladder->source.omega);
    ladder->simd = emribank_simd_active();
    ladder->l = ladder->basis.first - 1;
    ladder->lane = 0;
    ladder->harmonics.count = 0;
}

static bool solve_block(mode_ladder *ladder) {
    spheroidal_block *block = &ladder->harmonics;
    return SIMD_CHOOSE(spheroidal_solve, ladder->simd)(&ladder->basis, ladder->l, block) &&
           SIMD_CHOOSE(radial_solve, ladder->simd)(ladder->source.orbit, ladder->source.m,
                                                   block->lambda, ladder->in, ladder->up);
}

emribank_status ladder_climb(mode_ladder *ladder, emribank_error *error) {
    const spheroidal_block *block = &ladder->harmonics;
    ladder->l++;
    if (++ladder->lane >= block->count) {
        ladder->lane = 0;
        if (!solve_block(ladder))
            return FAIL(error, EMRIBANK_NOT_CONVERGED,
                        "the Teukolsky mode (%d, %d) does not converge at q1 = %.15g, r = %.15g",
                        ladder->l, ladder->source.m, ladder->source.orbit->a,
                        ladder->source.orbit->r);
    }
    int i = ladder->lane;
    mode_harmonic harmonic = {ladder->l, block->lambda[i], block->value[i], block->slope[i]};
    ladder->amplitudes =
        source_amplitudes(&ladder->source, &harmonic, ladder->in + i, ladder->up + i);
    return EMRIBANK_OK;
}
