/* The system that the C and C++ examples solve, in place of your own assembly: -div grad u = 1 on
 * the unit square with u = 0 around it, on linear triangles. Boundary nodes have identity rows. */
#ifndef POISSON_H
#define POISSON_H

#include <stdint.h>
#include <stdlib.h>

typedef struct {
  int32_t nodes, elements;
  int32_t *row_start, *columns; /* the matrix in CSR */
  double *values, *b;
  int32_t* triangles;  /* [elements][3] */
  double* coordinates; /* [nodes][2] */
} Poisson;

static inline int is_interior(int32_t node, int32_t side) {
  return node % side % (side - 1) != 0 && node / side % (side - 1) != 0;
}

/* On right triangles the stiffness matrix is the five-point stencil. */
static inline void assemble_row(Poisson* p, int32_t node, int32_t side) {
  const int32_t stencil[5] = {node - side, node - 1, node, node + 1, node + side};
  const int interior = is_interior(node, side);
  int32_t entry = p->row_start[node];
  for (int k = 0; k < 5; ++k) {
    if (stencil[k] != node && !(interior && is_interior(stencil[k], side))) continue;
    p->columns[entry] = stencil[k];
    p->values[entry++] = stencil[k] != node ? -1 : interior ? 4 : 1;
  }
  p->row_start[node + 1] = entry;
  p->b[node] = interior ? 1.0 / (side - 1) / (side - 1) : 0;
}

/* `side` nodes along each side. */
static inline Poisson poisson_create(int32_t side) {
  const size_t nodes = (size_t)side * side;
  Poisson p = {side * side,
               2 * (side - 1) * (side - 1),
               (int32_t*)calloc(nodes + 1, sizeof(int32_t)),
               (int32_t*)calloc(5 * nodes, sizeof(int32_t)),
               (double*)calloc(5 * nodes, sizeof(double)),
               (double*)calloc(nodes, sizeof(double)),
               (int32_t*)calloc(6 * nodes, sizeof(int32_t)),
               (double*)calloc(2 * nodes, sizeof(double))};
  int32_t* corner = p.triangles;
  double* point = p.coordinates;
  for (int32_t node = 0; node < p.nodes; ++node) {
    const int32_t i = node % side, j = node / side;
    const int32_t cell[6] = {node, node + 1, node + side + 1, node, node + side + 1, node + side};
    assemble_row(&p, node, side);
    *point++ = i / (side - 1.0);
    *point++ = j / (side - 1.0);
    for (int k = 0; k < 6 && i + 1 < side && j + 1 < side; ++k) *corner++ = cell[k];
  }
  return p;
}

static inline void poisson_destroy(Poisson* p) {
  free(p->row_start);
  free(p->columns);
  free(p->values);
  free(p->b);
  free(p->triangles);
  free(p->coordinates);
}

#endif
