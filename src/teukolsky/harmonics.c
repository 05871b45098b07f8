/* Spherical harmonics of spin weight -2 at the equator, from the recurrence
 * cos(theta) Y_l = rise(l + 1) Y_(l+1) + mean(l) Y_l + rise(l) Y_(l-1). */
#include "teukolsky/harmonics.h"

#include <math.h>

static double rise(double l, double m) {
    return sqrt((l * l - m * m) * (l * l - 4) / (4 * l * l - 1)) / l;
}

static double mean(double l, double m) {
    return 2 * m / (l * (l + 1));
}

/* The first harmonic is a product of powers of sin(theta/2) and cos(theta/2). */
static double first_value(int m) {
    if (m == 1)
        return sqrt(5.0 / 8);
    double square = 5.0 / 32;
    for (int l = 3; l <= m; l++)
        square *= l * (l + 0.5) / (l * l - 4);
    return m % 2 ? -sqrt(square) : sqrt(square);
}

void spherical_basis_init(spherical_basis *basis, int m, double c) {
    basis->m = m;
    basis->first = m > 2 ? m : 2;
    basis->count = 0;
    basis->c = c;
    basis->cosine = 0;
    basis->value[0] = first_value(m);
    basis->slope[0] = -fmin(m, 2) * basis->value[0];
}

static void append(spherical_basis *basis) {
    int j = basis->count++;
    double l = basis->first + j, m = basis->m, c = basis->c;
    double below = basis->cosine, here = mean(l, m), above = rise(l + 1, m);
    basis->cosine = above;
    basis->band[0][j] = -c * (c * (below * below + here * here + above * above) + 4 * here);
    basis->band[1][j] = -c * above * (c * (here + mean(l + 1, m)) + 4);
    basis->band[2][j] = -c * c * above * rise(l + 2, m);

    double *y = basis->value, *dy = basis->slope;
    y[j + 1] = -(here * y[j] + (j ? below * y[j - 1] : 0)) / above;
    dy[j + 1] = -(y[j] + here * dy[j] + (j ? below * dy[j - 1] : 0)) / above;
}

int spherical_basis_extend(spherical_basis *basis, int l) {
    /* The mixing falls below 1e-16 within this distance in l, for |c| <= m / 2. */
    int reach = 12 + (int)(6 * sqrt(fabs(basis->c)));
    int needed = l - basis->first + 1 + reach;
    if (needed > MAX_HARMONICS)
        needed = MAX_HARMONICS;
    while (basis->count < needed)
        append(basis);
    return needed;
}
