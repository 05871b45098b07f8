/* Y(-2)_lm is sqrt((2l + 1) / 4 pi) times Wigner's d^l_m2, here a Jacobi polynomial, whose
 * recurrence keeps its digits at high l where the usual alternating sum does not. */
#include "signal/spin_harmonic.h"

#include <math.h>
#include <stdlib.h>

static double jacobi(int degree, double a, double b, double x) {
    double previous = 1, current = (a - b + (a + b + 2) * x) / 2;
    if (degree == 0)
        return previous;
    for (int n = 2; n <= degree; n++) {
        double s = 2 * n + a + b;
        double next = ((s - 1) * (s * (s - 2) * x + a * a - b * b) * current -
                       2 * (n + a - 1) * (n + b - 1) * s * previous) /
                      (2 * n * (n + a + b) * (s - 2));
        previous = current;
        current = next;
    }
    return current;
}

double spin_harmonic(int l, int m, double theta) {
    int a = abs(m - 2), b = abs(m + 2), degree = l - (a + b) / 2;
    double norm2 = (2 * l + 1) / (4 * M_PI);
    for (int j = 1; j <= a; j++)
        norm2 *= (double)(degree + b + j) / (degree + j);
    double sign = m > 2 && m % 2 ? -1 : 1;
    return sign * sqrt(norm2) * pow(sin(theta / 2), a) * pow(cos(theta / 2), b) *
           jacobi(degree, a, b, cos(theta));
}
