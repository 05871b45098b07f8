#include "teukolsky/grid.h"

#include "teukolsky/geodesic.h"

#include <emribank/model.h>
#include <math.h>

static double spin_root(double q1) {
    return sqrt(sqrt(1 - q1));
}

static double piece_length(void) {
    return (spin_root(-EMRIBANK_MAX_Q1) - spin_root(EMRIBANK_MAX_Q1)) / GRID_PIECES;
}

double grid_spin(int piece, double x) {
    return 1 - pow(spin_root(EMRIBANK_MAX_Q1) + piece_length() * (piece + (x + 1) / 2), 4);
}

int grid_piece(double q1, double *x) {
    double position = (spin_root(q1) - spin_root(EMRIBANK_MAX_Q1)) / piece_length();
    int piece = position >= GRID_PIECES ? GRID_PIECES - 1 : position > 0 ? (int)position : 0;
    *x = 2 * (position - piece) - 1;
    return piece;
}

double grid_ring(double q1) {
    return geodesic_velocity(q1, geodesic_light_ring(q1));
}

double grid_end(double q1) {
    double isco = geodesic_velocity(q1, geodesic_isco(q1));
    return isco * pow(grid_ring(q1) / isco, 0.25);
}

grid_axis grid_axis_between(double ring, double end) {
    double scale = 2 / (sqrt(ring) - sqrt(ring - end));
    return (grid_axis){ring, end, scale * sqrt(ring) - 1, scale};
}

double grid_coordinate(const grid_axis *axis, double v) {
    return axis->offset - axis->scale * sqrt(axis->ring - v);
}

double grid_velocity(const grid_axis *axis, double y) {
    double depth = (y + 1) / axis->scale;
    return depth * (2 * sqrt(axis->ring) - depth);
}

/* The highest l for each l - m. These carry all but 1e-4 of the flux to infinity for q1 <= 0.99,
 * and take in every mode of the factorized models. */
static const int highest_l[] = {GRID_MAX_L, 23, 14, 8, 8, 8, 8, 8};

bool grid_has_mode(int l, int m) {
    return l >= 2 && m >= 1 && m <= l && l - m < (int)(sizeof highest_l / sizeof highest_l[0]) &&
           l <= highest_l[l - m];
}

int grid_mode_index(int l, int m) {
    if (!grid_has_mode(l, m))
        return -1;
    int index = -1;
    for (int depth = 0; depth <= l - m; depth++)
        index += (depth < l - m ? highest_l[depth] : l) - (depth > 1 ? depth : 1);
    return index;
}

double complex grid_mode_factor(int l, int m, double q1, double v) {
    double omega = v * v * v, delay = 2 * log(4 * omega / (1 - 1 / geodesic_radius(q1, v)));
    return pow(v, l + (l + m) % 2) * cexp(I * (m * omega * delay));
}
