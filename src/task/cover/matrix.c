#include "task/cover/matrix.h"

#include <float.h>
#include <math.h>

double matrix_factor(small_matrix *matrix) {
    double(*a)[MATRIX_ROWS] = matrix->a;
    double root = 1;
    for (int j = 0; j < matrix->rows; j++) {
        /* Rounding can take a pivot below zero in a matrix of needles. */
        double least = 4 * DBL_EPSILON * a[j][j] + DBL_MIN;
        for (int i = j; i < matrix->rows; i++) {
            for (int k = 0; k < j; k++)
                a[i][j] -= a[i][k] * a[j][k];
            a[i][j] = i == j ? sqrt(fmax(a[j][j], least)) : a[i][j] / a[j][j];
        }
        root *= a[j][j];
    }
    return root;
}

void matrix_solve(const small_matrix *factor, double *x) {
    for (int i = 0; i < factor->rows; i++) {
        for (int k = 0; k < i; k++)
            x[i] -= factor->a[i][k] * x[k];
        x[i] /= factor->a[i][i];
    }
    for (int i = factor->rows - 1; i >= 0; i--) {
        for (int k = i + 1; k < factor->rows; k++)
            x[i] -= factor->a[k][i] * x[k];
        x[i] /= factor->a[i][i];
    }
}
