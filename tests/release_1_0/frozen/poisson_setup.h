/* What every C caller does first: hand acmg the matrix and the elements, and set up. */
#ifndef POISSON_SETUP_H
#define POISSON_SETUP_H

#include <acmg/acmg.h>
#include <stdio.h>
#include <stdlib.h>

#include "poisson.h"

static inline void check(acmg_status status) {
  if (status == ACMG_OK) return;
  fprintf(stderr, "%s\n", acmg_last_error());
  exit(EXIT_FAILURE);
}

static inline acmg_solver* set_up(const Poisson* p) {
  acmg_matrix* matrix = NULL;
  acmg_mesh* mesh = NULL;
  acmg_solver* solver = NULL;
  check(acmg_matrix_from_csr(p->nodes, p->row_start, p->columns, p->values, 0, ACMG_GENERAL,
                             &matrix));
  check(acmg_mesh_create(2, p->nodes, p->elements, 3, NULL, p->triangles, 0, &mesh));
  check(acmg_create(&solver));
  check(acmg_setup(solver, matrix, mesh));
  acmg_matrix_destroy(&matrix); /* the solver keeps what it needs */
  acmg_mesh_destroy(&mesh);
  return solver;
}

/* Whether another Krylov solver took about as many iterations as acmg's own. */
static inline int matches_acmg_solve(acmg_solver* solver, const Poisson* p, int iterations) {
  double* x = (double*)calloc(p->nodes, sizeof(double));
  double own = 0;
  check(acmg_solve(solver, p->nodes, p->b, x));
  check(acmg_get_statistic(solver, "iterations", &own));
  free(x);
  printf("%d iterations; acmg_solve takes %g\n", iterations, own);
  return abs(iterations - (int)own) <= 2;
}

#endif
