/* Solves -div((1 + u^2) grad u) = f by Newton's method, and then goes on with the composite mesh.
 * The error of the elements passes through the Jacobian J, so the linear correction is the right
 * one if each step is written for the new u itself: J u' = J u - R(u). */
#include "triangles.h"

/* The source whose solution is the bump. */
static double source(double x, double y) {
  const double u = bump(x, y);
  const double u_x = PI * cos(PI * x) * sin(PI * y), u_y = PI * sin(PI * x) * cos(PI * y);
  return (1 + u * u) * 2 * PI * PI * u - 2 * u * (u_x * u_x + u_y * u_y);
}

static void newton_step(const Sample* at, const void* data, double matrix[3][3], double load[3]) {
  const double* nodal = data;
  double u = 0, u_x = 0, u_y = 0;
  for (int j = 0; j < 3; ++j) {
    u += at->phi[j] * nodal[at->node[j]];
    u_x += at->dx[j] * nodal[at->node[j]];
    u_y += at->dy[j] * nodal[at->node[j]];
  }
  for (int i = 0; i < 3; ++i) {
    const double change = 2 * u * (u_x * at->dx[i] + u_y * at->dy[i]);
    for (int j = 0; j < 3; ++j) {
      const double stiffness = at->dx[i] * at->dx[j] + at->dy[i] * at->dy[j];
      matrix[i][j] += at->weight * ((1 + u * u) * stiffness + change * at->phi[j]);
    }
    load[i] += at->weight * (source(at->x, at->y) * at->phi[i] + change * u);
  }
}

int main(void) {
  Triangles t = triangles_create(49);
  const int32_t n = t.nodes;
  double *u = calloc(2 * (size_t)n, sizeof(double)), *b = u + n;
  acmg_matrix* jacobian = NULL;
  acmg_solver* solver = NULL;
  check(acmg_create(&solver));
  for (int step = 0; step < 6; ++step) {
    assemble(&t, newton_step, u, &jacobian, b);
    check(step == 0 ? acmg_setup(solver, jacobian, t.handle) : acmg_update(solver, jacobian));
    check(acmg_solve(solver, n, b, u));
  }
  const double plain = error_of(&t, u, 1);

  /* J u is no smooth source, so the load cannot show how it was integrated. */
  check(acmg_set_option(solver, "load_rule", "consistent"));
  acmg_composite* composite = NULL;
  for (int step = 0; step < 2; ++step) {
    assemble(&t, newton_step, u, &jacobian, b);
    check(step == 0 ? acmg_composite_create(jacobian, t.handle, n, b, &composite)
                    : acmg_composite_update(composite, jacobian, n, b));
    check(acmg_composite_solve(solver, composite, n, u, NULL));
  }
  const double improved = error_of(&t, u, 1);
  printf("nodal error: plain %.2e, composite %.2e\n", plain, improved);

  acmg_composite_destroy(&composite);
  acmg_destroy(&solver);
  acmg_matrix_destroy(&jacobian);
  triangles_destroy(&t);
  free(u);
  return 20 * improved < plain ? EXIT_SUCCESS : EXIT_FAILURE;
}
