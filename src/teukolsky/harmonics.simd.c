/* Eigenvectors of the five-diagonal angular operator, by residual inverse iteration (Neumaier 1985,
 * SIAM J. Numer. Anal. 22, 914). Its fixed point does not feel the rounding of the factorization,
 * which therefore needs no pivoting and suits vector lanes. */
#include "teukolsky/harmonics.h"

#include "numeric/vector.h"

enum { PAD = 2, MAX_ITERATIONS = 60 };

/* Arrays over the basis, with zeros at both ends for the band to run into. */
typedef vec padded[MAX_HARMONICS + 2 * PAD];

typedef struct {
    const spherical_basis *basis;
    int n;
    vec l;
    padded diagonal;              /* less l (l + 1), which keeps the small eigenvalue's digits */
    padded inverse, near, far;    /* 1 / D and the two subdiagonals of L, in L D L^T */
    padded eigenvector, residual; /* the latter is also the solver's scratch space */
} eigenproblem;

static double band(const eigenproblem *p, int k, int j) {
    return j < 0 ? 0 : p->basis->band[k][j];
}

static void start(eigenproblem *p) {
    size_t bytes = (size_t)(p->n + 2 * PAD) * sizeof(vec);
    memset(p->diagonal, 0, bytes);
    memset(p->near, 0, bytes);
    memset(p->far, 0, bytes);
    memset(p->eigenvector, 0, bytes);
    memset(p->residual, 0, bytes);
    for (int j = 0; j < p->n; j++) {
        double l = p->basis->first + j;
        p->diagonal[PAD + j] = (l - p->l) * (l + p->l + 1) + band(p, 0, j);
        p->eigenvector[PAD + j] = vec_select(p->l == l, vec_set(1), vec_set(0));
    }
}

/* The eigenvalue to second order in the band. */
static vec estimate(const eigenproblem *p) {
    vec result = {0};
    for (int lane = 0; lane < LANES; lane++) {
        int j = (int)p->l[lane] - p->basis->first;
        double own = p->diagonal[PAD + j][lane];
        result[lane] = own;
        for (int k = 1; k <= 2; k++) {
            result[lane] += pow(band(p, k, j), 2) / (own - p->diagonal[PAD + j + k][lane]);
            if (j >= k)
                result[lane] += pow(band(p, k, j - k), 2) / (own - p->diagonal[PAD + j - k][lane]);
        }
    }
    return result;
}

/* Factorizes the operator less `shift`, and returns how many eigenvalues lie below that. */
static vec factorize(eigenproblem *p, vec shift) {
    vec below = {0}, coupling = {0};
    for (int j = 0, i = PAD; j < p->n; j++, i++) {
        vec pivot =
            p->diagonal[i] - shift - p->near[i - 1] * coupling - p->far[i - 2] * band(p, 2, j - 2);
        coupling = band(p, 1, j) - p->far[i - 1] * coupling;
        p->inverse[i] = 1 / pivot;
        p->near[i] = coupling * p->inverse[i];
        p->far[i] = band(p, 2, j) * p->inverse[i];
        below += vec_select(pivot < 0, vec_set(1), vec_set(0));
    }
    return below;
}

/* Applies the operator to the eigenvector, and returns the Rayleigh quotient. */
static vec apply(eigenproblem *p) {
    const vec *x = p->eigenvector;
    vec quotient = {0};
    for (int j = 0, i = PAD; j < p->n; j++, i++) {
        p->residual[i] = p->diagonal[i] * x[i] + band(p, 1, j) * x[i + 1] +
                         band(p, 2, j) * x[i + 2] + band(p, 1, j - 1) * x[i - 1] +
                         band(p, 2, j - 2) * x[i - 2];
        quotient += p->residual[i] * x[i];
    }
    return quotient;
}

/* One iteration, after `apply`. Returns the square of the residual that it started from. */
static vec improve(eigenproblem *p, vec eigenvalue) {
    vec *x = p->eigenvector, *y = p->residual;
    vec square = {0}, norm = {0};
    for (int i = PAD; i < PAD + p->n; i++) {
        vec residual = y[i] - eigenvalue * x[i];
        square += residual * residual;
        y[i] = residual - p->far[i - 2] * y[i - 2] - p->near[i - 1] * y[i - 1];
    }
    for (int i = PAD + p->n; i-- > PAD;) {
        y[i] = y[i] * p->inverse[i] - p->far[i] * y[i + 2] - p->near[i] * y[i + 1];
        x[i] -= y[i];
        norm += x[i] * x[i];
    }
    vec scale = 1 / vec_sqrt(norm);
    for (int i = PAD; i < PAD + p->n; i++)
        x[i] *= scale;
    return square;
}

/* Eigenvalues are about 2 l apart. The shift starts from the estimate, moves next to the eigenvalue
 * once that is plain, and there proves by Sylvester's law that it is the right one. */
static bool iterate(eigenproblem *p, vec *eigenvalue) {
    vec offset = 1e-3 * p->l, shift = estimate(p) + offset;
    bool close = false;
    factorize(p, shift);
    for (int i = 0; i < MAX_ITERATIONS; i++) {
        *eigenvalue = apply(p);
        vec residual = vec_sqrt(improve(p, *eigenvalue));
        if (close && !vec_any(~(residual < 1e-13 * p->l)))
            return true;
        if (!close && !vec_any(~(residual < offset))) {
            close = true;
            if (vec_any(factorize(p, *eigenvalue + offset) != p->l - (double)(p->basis->first - 1)))
                return false;
        }
    }
    return false;
}

bool WIDE(spheroidal_solve)(spherical_basis *basis, int l, spheroidal_block *block) {
    if (l + LANES + PAD > basis->first + MAX_HARMONICS)
        return false;
    eigenproblem p;
    p.basis = basis;
    p.n = spherical_basis_extend(basis, l + LANES - 1);
    for (int lane = 0; lane < LANES; lane++)
        p.l[lane] = l + lane;
    start(&p);
    vec eigenvalue;
    if (!iterate(&p, &eigenvalue))
        return false;
    const vec *x = p.eigenvector + PAD;
    if (vec_any(vec_abs(x[p.n - 1]) + vec_abs(x[p.n - 2]) > 1e-15))
        return false;

    /* S has the sign of the spherical harmonic of the same l. */
    vec sign = {0}, value = {0}, slope = {0};
    for (int lane = 0; lane < LANES; lane++)
        sign[lane] = copysign(1, x[l + lane - basis->first][lane]);
    for (int j = 0; j < p.n; j++) {
        vec mixing = sign * x[j];
        vec_store(block->mixing[j], mixing);
        value += mixing * basis->value[j];
        slope += mixing * basis->slope[j];
    }
    block->count = LANES;
    block->terms = p.n;
    vec_store(block->value, value);
    vec_store(block->slope, slope);
    vec_store(block->lambda,
              (p.l - 1) * (p.l + 2) + eigenvalue + basis->c * (basis->c - 2 * basis->m));
    return true;
}
