/* Prints this core's peak, in fused multiply-adds of doubles a second. */
#include "peak.h"

#include <stdio.h>

int main(void) {
    printf("%.4g\n", peak_rate());
    return 0;
}
