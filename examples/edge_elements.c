/* curl curl u + u = f on the edges of a square grid, with the discrete gradient. */
#include <math.h>

#include "triplets.h"

enum { cells = 64, side = cells + 1, vertices = side * side, edges = 2 * cells * side };

/* The edge along `axis` from the vertex (along, across). */
static int32_t edge(int axis, int along, int across) {
  return axis * cells * side + along * side + across;
}

int main(void) {
  const double h = 1.0 / cells;
  Triplets a = triplets_create(16 * cells * cells + edges);
  for (int32_t cell = 0; cell < cells * cells; ++cell) {
    const int i = cell / cells, j = cell % cells;
    const int32_t around[4] = {edge(0, i, j), edge(1, j, i + 1), edge(0, i, j + 1), edge(1, j, i)};
    for (int k = 0; k < 16; ++k)
      triplets_add(&a, around[k / 4], around[k % 4], (k / 8 == k % 4 / 2 ? 1 : -1) / (h * h));
  }

  /* The gradient has -1 where an edge starts, and 1 where it ends. */
  static int32_t row_start[edges + 1], ends[2 * edges];
  static double signs[2 * edges], coordinates[2 * vertices], b[edges], x[edges];
  for (int32_t e = 0, k = 0; e < edges; ++e, k += 2) {
    const int axis = e / (cells * side), along = e % (cells * side) / side, across = e % side;
    row_start[e + 1] = k + 2;
    ends[k] = axis == 0 ? along * side + across : across * side + along;
    ends[k + 1] = ends[k] + (axis == 0 ? side : 1);
    signs[k] = -1;
    signs[k + 1] = 1;
    triplets_add(&a, e, e, 1);
    b[e] = h * (axis == 0 ? 2 * (along + 0.5) * h : 0); /* grad x^2, so that u is that too */
  }
  for (int32_t v = 0, k = 0; v < vertices; ++v, k += 2) {
    const int i = v / side, j = v % side;
    coordinates[k] = h * i;
    coordinates[k + 1] = h * j;
  }

  acmg_matrix *matrix = NULL, *gradient = NULL;
  acmg_solver* solver = NULL;
  check(
      acmg_matrix_from_coo(edges, a.count, a.rows, a.columns, a.values, 0, ACMG_GENERAL, &matrix));
  check(acmg_matrix_from_rectangular_csr(edges, vertices, row_start, ends, signs, 0, &gradient));
  check(acmg_create(&solver));
  check(acmg_set_discrete_gradient(solver, gradient, 2, coordinates));
  check(acmg_setup(solver, matrix, NULL));
  check(acmg_solve(solver, edges, b, x));

  double error = 0;
  for (int32_t e = 0; e < edges; ++e) error = fmax(error, fabs(x[e] - b[e]) / h);
  printf("the largest error in the field is %.1e\n", error);
  const int right = took_multigrid(solver, 25) && error < 1e-6;
  acmg_destroy(&solver);
  acmg_matrix_destroy(&matrix);
  acmg_matrix_destroy(&gradient);
  triplets_destroy(&a);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
