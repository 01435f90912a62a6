/* Marches u_t = div grad u by Crank and Nicolson's method, with and without the composite mesh.
 * Each step is a backward Euler step to its middle, so that the load is a mass matrix times values.
 */
#include "triangles.h"

enum { steps = 20 };
static const double dt = 5e-4;

static void half_step(const Sample* at, const void* data, double matrix[3][3], double load[3]) {
  const double* u = data;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const double mass = at->weight * at->phi[i] * at->phi[j] / (dt / 2);
      matrix[i][j] += mass + at->weight * (at->dx[i] * at->dx[j] + at->dy[i] * at->dy[j]);
      load[i] += mass * u[at->node[j]];
    }
  }
}

/* Returns the largest nodal error at the end. */
static double march(const Triangles* t, int is_composite) {
  const int32_t n = t->nodes;
  double *u = calloc(3 * (size_t)n, sizeof(double)), *middle = u + n, *b = middle + n;
  const double* point = t->coordinates;
  for (int32_t i = 0; i < n; ++i, point += 2) u[i] = bump(point[0], point[1]);

  acmg_matrix* matrix = NULL;
  acmg_solver* solver = NULL;
  acmg_composite* composite = NULL;
  assemble(t, half_step, u, &matrix, b);
  check(acmg_create(&solver));
  check(is_composite ? acmg_composite_create(matrix, t->handle, n, b, &composite)
                     : acmg_setup(solver, matrix, t->handle));
  for (int step = 0; step < steps; ++step) {
    assemble(t, half_step, u, NULL, b);
    if (is_composite) {
      /* The first solve fits the operator and sets up; the others keep both. */
      check(acmg_composite_set_load(composite, n, b));
      check(acmg_composite_solve(solver, composite, n, middle, NULL));
    } else {
      check(acmg_solve(solver, n, b, middle));
    }
    for (int32_t i = 0; i < n; ++i) u[i] = 2 * middle[i] - u[i];
  }

  const double error = error_of(t, u, exp(-2 * PI * PI * steps * dt));
  acmg_composite_destroy(&composite);
  acmg_destroy(&solver);
  acmg_matrix_destroy(&matrix);
  free(u);
  return error;
}

int main(void) {
  Triangles t = triangles_create(33);
  const double plain = march(&t, 0), composite = march(&t, 1);
  printf("nodal error after %d steps: plain %.2e, composite %.2e\n", steps, plain, composite);
  triangles_destroy(&t);
  return 50 * composite < plain ? EXIT_SUCCESS : EXIT_FAILURE;
}
