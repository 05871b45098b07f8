/* The spin-EOB Hamiltonian of Barausse and Buonanno 2010 for circular equatorial orbits, as in
 * Appendix C of Yunes et al. 2011 (arXiv:1009.6013). */
#ifndef ORBIT_HAMILTONIAN_H
#define ORBIT_HAMILTONIAN_H

#include "numeric/jet.h"
#include "orbit/orbit.h"

/* What depends on the binary and not on the orbit. Arrays are polynomials in u = 1 / r. */
typedef struct {
    potential_form form;
    vec nu, q, q_squared;
    vec factor[3];   /* Delta_t u^2 is this times a logarithm of ... */
    vec argument[5]; /* ... this, or in the Pade forms their quotient */
    vec log_offset;  /* 1 + nu Delta_0 */
    vec radial[4];   /* Delta_r / Delta_t is 1 + the logarithm of this */
    vec dragging[3]; /* omega_fd u */
    vec spin[2];     /* S* is this ... */
    vec spin_p2;     /* ... plus this times Q - 1 */
} hamiltonian;

void WIDE(hamiltonian_prepare)(hamiltonian *h, const shape_lanes *shape, potential_form form);

/* H_eff with its exact first and second derivatives in x = u and y = L. */
void WIDE(hamiltonian_evaluate)(const hamiltonian *h, vec u, vec l, jet2 *h_eff);

#endif
