/* Stokes flow in a closed cavity, on a staggered grid: a saddle point with a constant pressure in
 * its null space. acmg finds the two fields by itself. */
#include "triplets.h"

enum { cells = 64, faces = (cells - 1) * cells, unknowns = 2 * faces + cells * cells };

/* The velocity along `axis` on the face before cell (along, across), or -1 on a wall. */
static int32_t velocity(int axis, int along, int across) {
  const int is_inside = along > 0 && along < cells && across >= 0 && across < cells;
  return is_inside ? axis * faces + (along - 1) * cells + across : -1;
}

static int32_t pressure(int axis, int along, int across) {
  return 2 * faces + (axis == 0 ? along * cells + across : across * cells + along);
}

int main(void) {
  Triplets a = triplets_create(9 * 2 * faces);
  double* b = calloc(unknowns, sizeof(double));
  double* x = calloc(unknowns, sizeof(double));
  const double h = 1.0 / cells;
  for (int32_t row = 0; row < 2 * faces; ++row) {
    const int axis = row / faces, along = row % faces / cells + 1, across = row % cells;
    const int is_by_wall = across == 0 || across == cells - 1;
    triplets_add(&a, row, row, 4 + is_by_wall);
    for (int step = -1; step <= 1; step += 2) {
      triplets_add(&a, row, velocity(axis, along + step, across), -1);
      triplets_add(&a, row, velocity(axis, along, across + step), -1);
      const int32_t cell = pressure(axis, along + (step - 1) / 2, across);
      triplets_add(&a, row, cell, step * h);
      triplets_add(&a, cell, row, step * h);
    }
    if (axis == 0 && across == cells - 1) b[row] = 2; /* the lid moves at speed 1 */
  }

  acmg_matrix* matrix = NULL;
  acmg_solver* solver = NULL;
  check(acmg_matrix_from_coo(unknowns, a.count, a.rows, a.columns, a.values, 0, ACMG_GENERAL,
                             &matrix));
  check(acmg_create(&solver));
  check(acmg_setup(solver, matrix, NULL));
  check(acmg_solve(solver, unknowns, b, x));

  const double centre =
      (x[velocity(0, cells / 2, cells / 2 - 1)] + x[velocity(0, cells / 2, cells / 2)]) / 2;
  printf("u = %.4f at the centre, where a fine grid gives -0.2052\n", centre);
  const int right = took_multigrid(solver, 40) && centre > -0.206 && centre < -0.204;
  acmg_destroy(&solver);
  acmg_matrix_destroy(&matrix);
  triplets_destroy(&a);
  free(b);
  free(x);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
