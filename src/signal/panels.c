/* Lists of overlap panels: how they grow, how fine they must be, and what they rule out. */
#include "numeric/error.h"
#include "signal/match.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Sixteen nodes integrate exp(i k x) over [-1, 1] to 1e-6 up to this k. */
static const double PANEL_WAVENUMBER = 17;

static emribank_status reserve(panel_list *list, size_t count, emribank_error *error) {
    if (count <= list->capacity)
        return EMRIBANK_OK;
    size_t capacity = count + count / 2 + 8;
    overlap_panel *panels = simd_alloc(capacity * sizeof *panels);
    if (!panels)
        return FAIL_NO_MEMORY(error);
    if (list->count > 0)
        memcpy(panels, list->panels, list->count * sizeof *panels);
    free(list->panels);
    list->panels = panels;
    list->capacity = capacity;
    return EMRIBANK_OK;
}

emribank_status panels_append(const emribank_matcher *matcher, const chirp_pair *pair, double u_low,
                              double u_high, size_t pieces, panel_list *list,
                              emribank_error *error) {
    TRY(reserve(list, list->count + pieces, error));
    double width = (u_high - u_low) / (double)pieces;
    for (size_t i = 0; i < pieces; i++)
        matcher->kernels->sample(pair, u_low + width * (double)i, u_low + width * (double)(i + 1),
                                 &list->panels[list->count++]);
    return EMRIBANK_OK;
}

double panel_pieces(const overlap_panel *panel, interval shifts) {
    double above = panel->delay_high - shifts.low, below = shifts.high - panel->delay_low;
    /* The nodes are even in ln f, so they lie furthest apart in omega at the top. */
    double omega_per_x = (panel->omega[GAUSS_NODES - 1] - panel->omega[GAUSS_NODES - 2]) /
                         (gauss_node[GAUSS_NODES - 1] - gauss_node[GAUSS_NODES - 2]);
    double pieces = omega_per_x * (above > below ? above : below) / PANEL_WAVENUMBER;
    return pieces > 1 ? ceil(pieces) : 1;
}

/* Van der Corput's lemma: where the phase has a curvature of at least c, the integral of
 * exp(i phase) over any range is at most sqrt(32 / c). A run of nodes therefore loses its least
 * density times its length beyond that. */
static double run_deficit(const overlap_panel *panel, size_t first, size_t last) {
    double density = INFINITY, curvature = INFINITY, sign = copysign(1, panel->curvature[first]);
    for (size_t j = first; j <= last; j++) {
        density = panel->density[j] < density ? panel->density[j] : density;
        curvature = sign * panel->curvature[j] < curvature ? sign * panel->curvature[j] : curvature;
    }
    double length = panel->omega[last] - panel->omega[first];
    return curvature * length * length > 32 ? density * (length - sqrt(32 / curvature)) : 0;
}

/* The better of the whole run and of its two halves, each again at its best. */
static double best_deficit(const overlap_panel *panel, size_t first, size_t last) {
    double whole = run_deficit(panel, first, last);
    if (last - first < 3)
        return whole;
    size_t middle = (first + last) / 2;
    double halves = best_deficit(panel, first, middle) + best_deficit(panel, middle, last);
    return whole > halves ? whole : halves;
}

double panels_deficit(const panel_list *list) {
    double deficit = 0;
    for (size_t i = 0; i < list->count; i++)
        deficit += best_deficit(&list->panels[i], 0, GAUSS_NODES - 1);
    return deficit;
}
