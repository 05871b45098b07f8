/* Spheroidal harmonics of spin weight -2, as sums of spherical ones (Hughes 2000, gr-qc/9910091,
 * Appendix A). All are functions of theta alone, with unit norm over cos(theta). */
#ifndef TEUKOLSKY_HARMONICS_H
#define TEUKOLSKY_HARMONICS_H

#include "numeric/simd.h"

#include <stdbool.h>

enum { MAX_HARMONICS = 512 };

/* The spherical harmonics of one m, from l = first, and the angular operator among them. */
typedef struct {
    int m, first;
    int count;     /* how many are filled in */
    double c;      /* a omega */
    double cosine; /* <l|cos(theta)|l - 1> of the next l */
    double value[MAX_HARMONICS + 1], slope[MAX_HARMONICS + 1]; /* Y and dY/dtheta at the equator */
    /* <l| -c^2 cos^2(theta) - 4 c cos(theta) |l + k> for k = 0, 1, 2 */
    double band[3][MAX_HARMONICS];
} spherical_basis;

void spherical_basis_init(spherical_basis *basis, int m, double c);

/* Fills in the harmonics that a spheroidal one of this l needs, and returns their number. */
int spherical_basis_extend(spherical_basis *basis, int l);

/* Spheroidal harmonics of consecutive l, one in each vector lane. */
typedef struct {
    int count; /* of lanes */
    int terms;
    double lambda[MAX_LANES];                  /* the eigenvalue in the radial equation */
    double value[MAX_LANES], slope[MAX_LANES]; /* S and dS/dtheta at the equator */
    double mixing[MAX_HARMONICS][MAX_LANES];   /* <spherical first + j | spheroidal> */
} spheroidal_block;

/* Solves for l, l + 1, ...; false if that fails. */
typedef bool spheroidal_function(spherical_basis *basis, int l, spheroidal_block *block);
SIMD_DECLARE(spheroidal_function, spheroidal_solve);

#endif
