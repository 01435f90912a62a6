/* A C99 code that keeps its own conjugate gradients, with acmg_apply as the preconditioner. */
#include "poisson_setup.h"

static double dot(int32_t n, const double* x, const double* y) {
  double sum = 0;
  for (int32_t i = 0; i < n; ++i) sum += x[i] * y[i];
  return sum;
}

static void multiply(const Poisson* a, const double* x, double* y) {
  for (int32_t i = 0; i < a->nodes; ++i) {
    y[i] = 0;
    for (int32_t k = a->row_start[i]; k < a->row_start[i + 1]; ++k) {
      y[i] += a->values[k] * x[a->columns[k]];
    }
  }
}

/* From x = 0 to a relative residual of 1e-8. Returns the number of iterations. */
static int conjugate_gradients(const Poisson* a, acmg_solver* solver, double* x) {
  const int32_t n = a->nodes;
  double* r = calloc(4 * (size_t)n, sizeof(double));
  double *z = r + n, *p = z + n, *q = p + n;
  for (int32_t i = 0; i < n; ++i) r[i] = a->b[i];
  const double goal = 1e-16 * dot(n, r, r);
  double previous_rz = 1;
  int iterations = 0;
  for (; dot(n, r, r) > goal && iterations < 100; ++iterations) {
    check(acmg_apply(solver, n, r, z));
    const double rz = dot(n, r, z);
    for (int32_t i = 0; i < n; ++i) p[i] = z[i] + rz / previous_rz * p[i];
    multiply(a, p, q);
    const double step = rz / dot(n, p, q);
    for (int32_t i = 0; i < n; ++i) x[i] += step * p[i];
    for (int32_t i = 0; i < n; ++i) r[i] -= step * q[i];
    previous_rz = rz;
  }
  free(r);
  return iterations;
}

int main(void) {
  Poisson problem = poisson_create(201);
  acmg_solver* solver = set_up(&problem);
  double* x = calloc(problem.nodes, sizeof(double));

  const int iterations = conjugate_gradients(&problem, solver, x);
  const double centre = x[problem.nodes / 2];
  printf("u(1/2, 1/2) = %.6f; the series solution gives 0.073671\n", centre);
  const int right =
      matches_acmg_solve(solver, &problem, iterations) && centre > 0.07366 && centre < 0.07368;

  free(x);
  acmg_destroy(&solver);
  poisson_destroy(&problem);
  return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
