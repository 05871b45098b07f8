/* The Gauss-Legendre rule of 16 nodes on [-1, 1], in rising order. */
#ifndef NUMERIC_GAUSS_H
#define NUMERIC_GAUSS_H

enum { GAUSS_NODES = 16 };

extern const double gauss_node[GAUSS_NODES], gauss_weight[GAUSS_NODES];

#endif
