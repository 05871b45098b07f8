/* Symmetric positive matrices of up to four rows. A cover solves millions of them, and GSL's
 * routines cost more in their checks than these do in all. */
#ifndef TASK_COVER_MATRIX_H
#define TASK_COVER_MATRIX_H

enum { MATRIX_ROWS = 4 };

typedef struct {
    int rows;
    double a[MATRIX_ROWS][MATRIX_ROWS];
} small_matrix;

/* Replaces the lower triangle by its Cholesky factor, and returns the root of the determinant. */
double matrix_factor(small_matrix *matrix);

/* Replaces x by the solution of A y = x, given the factor. */
void matrix_solve(const small_matrix *factor, double *x);

#endif
