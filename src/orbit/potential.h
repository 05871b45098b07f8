/* The forms of the spin-EOB radial potential. */
#ifndef ORBIT_POTENTIAL_H
#define ORBIT_POTENTIAL_H

typedef enum { POTENTIAL_LOG, POTENTIAL_PADE3, POTENTIAL_PADE4 } potential_form;

#endif
