/* A small finite-element code for the composite-mesh examples: linear triangles on an irregular
 * mesh of the unit square, with u = 0 around it. */
#ifndef TRIANGLES_H
#define TRIANGLES_H

#include <math.h>

#include "poisson_setup.h"

#define PI 3.14159265358979323846

typedef struct {
  int32_t side, nodes, elements;
  int32_t* triangles;  /* [elements][3] */
  double* coordinates; /* [nodes][2] */
  acmg_mesh* handle;
} Triangles;

/* One quadrature point of one triangle. */
typedef struct {
  const int32_t* node;
  double x, y, weight;
  double phi[3], dx[3], dy[3]; /* the shape functions and their derivatives */
} Sample;

/* Adds a sample's share to its triangle's matrix and load. */
typedef void Integrand(const Sample* at, const void* data, double matrix[3][3], double load[3]);

static inline Triangles triangles_create(int32_t side) {
  Poisson grid = poisson_create(side);
  Triangles t = {side, grid.nodes, grid.elements, grid.triangles, grid.coordinates, NULL};
  grid.triangles = NULL;
  grid.coordinates = NULL;
  poisson_destroy(&grid);
  for (int32_t k = 0; k < 2 * t.nodes; ++k) {
    if (is_interior(k / 2, side)) t.coordinates[k] += 0.2 / side * sin(1.0 * k * k);
  }
  check(acmg_mesh_create(2, t.nodes, t.elements, 3, NULL, t.triangles, 0, &t.handle));
  check(acmg_mesh_set_coordinates(t.handle, t.nodes, 2, t.coordinates));
  return t;
}

static inline void triangles_destroy(Triangles* t) {
  acmg_mesh_destroy(&t->handle);
  free(t->triangles);
  free(t->coordinates);
}

/* Point q of the six-point rule of degree 4. */
static inline Sample sample_of(const Triangles* t, const int32_t* node, int q) {
  const double near = q < 3 ? 0.445948490915965 : 0.091576213509771;
  Sample at = {node, 0, 0, q < 3 ? 0.223381589678011 : 0.109951743655322, {0}, {0}, {0}};
  double x[3], y[3];
  for (int i = 0; i < 3; ++i) {
    at.phi[i] = i == q % 3 ? 1 - 2 * near : near;
    at.x += at.phi[i] * (x[i] = t->coordinates[2 * node[i]]);
    at.y += at.phi[i] * (y[i] = t->coordinates[2 * node[i] + 1]);
  }
  const double twice_area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
  at.weight *= twice_area / 2;
  for (int i = 0; i < 3; ++i) {
    at.dx[i] = (y[(i + 1) % 3] - y[(i + 2) % 3]) / twice_area;
    at.dy[i] = (x[(i + 2) % 3] - x[(i + 1) % 3]) / twice_area;
  }
  return at;
}

/* Fills b, and makes the matrix unless that is NULL. Boundary rows hold only a diagonal. */
static inline void assemble(const Triangles* t, Integrand* integrand, const void* data,
                            acmg_matrix** matrix, double* b) {
  const size_t most = 9 * (size_t)t->elements;
  int32_t *rows = malloc(2 * most * sizeof(int32_t)), *columns = rows + most, count = 0;
  double* values = malloc(most * sizeof(double));
  for (int32_t i = 0; i < t->nodes; ++i) b[i] = 0;
  const int32_t* node = t->triangles;
  for (int32_t e = 0; e < t->elements; ++e, node += 3) {
    double local[3][3] = {{0}}, load[3] = {0};
    for (int q = 0; q < 6; ++q) {
      const Sample at = sample_of(t, node, q);
      integrand(&at, data, local, load);
    }
    for (int k = 0; k < 9; ++k) {
      const int i = k / 3, j = k % 3, is_free = is_interior(node[i], t->side);
      if (i == j && is_free) b[node[i]] += load[i];
      if (i != j && !is_free) continue;
      rows[count] = node[i];
      columns[count] = node[j];
      values[count++] = is_free ? local[i][j] : 1;
    }
  }
  if (matrix != NULL) {
    acmg_matrix_destroy(matrix);
    check(acmg_matrix_from_coo(t->nodes, count, rows, columns, values, 0, ACMG_GENERAL, matrix));
  }
  free(rows);
  free(values);
}

static inline double bump(double x, double y) {
  return sin(PI * x) * sin(PI * y);
}

/* The largest nodal difference from `height` times the bump. */
static inline double error_of(const Triangles* t, const double* u, double height) {
  double largest = 0;
  const double* point = t->coordinates;
  for (int32_t i = 0; i < t->nodes; ++i, point += 2)
    largest = fmax(largest, fabs(u[i] - height * bump(point[0], point[1])));
  return largest;
}

#endif
