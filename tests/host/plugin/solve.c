#include <acmg/acmg.h>
#include <stdlib.h>

enum { rows = 40000 };

/* The middle of the solution of -u'' = 2 between zeros, which is (rows / 2) (rows / 2 + 1); or -1.
 */
double solve_with_threads(void) {
  int32_t* const index = malloc(sizeof(int32_t) * 4 * rows);
  double* const numbers = calloc((size_t)4 * rows, sizeof(double));
  double* const b = numbers + (size_t)2 * rows;
  double* const x = b + rows;
  int32_t* const column = index + (size_t)2 * rows;
  for (int32_t k = 0; k < 2 * rows - 1; ++k) {
    index[k] = (k + 1) / 2;
    column[k] = k / 2;
    numbers[k] = k % 2 == 0 ? 2 : -1;
    b[k / 2] = 2;
  }
  acmg_matrix* a = NULL;
  acmg_solver* solver = NULL;
  const int failed = acmg_matrix_from_coo(rows, 2 * rows - 1, index, column, numbers, 0,
                                          ACMG_SYMMETRIC_TRIANGLE, &a) ||
                     acmg_create(&solver) || acmg_set_option(solver, "threads", "2") ||
                     acmg_set_option(solver, "tolerance", "1e-6") || acmg_setup(solver, a, NULL) ||
                     acmg_solve(solver, rows, b, x);
  const double middle = failed ? -1 : x[rows / 2];
  acmg_destroy(&solver);
  acmg_matrix_destroy(&a);
  free(numbers);
  free(index);
  return middle;
}
