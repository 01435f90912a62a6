/* acmg: algebraic multigrid and composite-mesh operators. The stable C interface (C99).
 *
 * The main job takes four calls: acmg_matrix_from_csr, acmg_create, acmg_setup, and then either
 * acmg_solve or, inside a Krylov loop of your own, acmg_apply.
 *
 * - Handles are opaque, and can be destroyed in any order. Only the two kinds of view keep the
 *   caller's arrays. A destroy call accepts NULL and sets the handle to NULL.
 * - A call that fails changes nothing; acmg_last_error() then says why. No call prints, exits or
 *   lets an exception out.
 * - A pointer may be NULL only where its array is empty, or where a comment says so.
 * - `base` is 0 or 1: the number of the first row, node or entry, in arrays and in messages.
 * - A call that fills an array takes its length, and refuses a wrong one.
 * - Different solvers may run at once in different threads, and may share matrices and meshes. One
 *   solver serves one thread at a time. In a child of fork(), the thread that forked works alone.
 * - Within a major version, functions, constants and option names are only ever added.
 */
#ifndef ACMG_ACMG_H
#define ACMG_ACMG_H

#include <stdint.h>

#define ACMG_VERSION_MAJOR 1
#define ACMG_VERSION_MINOR 1

#if defined(__GNUC__)
#define ACMG_API __attribute__((visibility("default")))
#else
#define ACMG_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---- */

typedef int32_t acmg_status;
enum {
  ACMG_OK = 0,
  ACMG_NOT_CONVERGED = 1,     /* x holds the best iterate; acmg_last_error() has advice */
  ACMG_ERROR_ARGUMENT = -1,   /* a null pointer, a wrong length, a value out of range */
  ACMG_ERROR_MATRIX = -2,     /* a bad index or value, a changed pattern, an unsuitable matrix */
  ACMG_ERROR_MESH = -3,       /* a bad index, or a mesh that does not fit the matrix */
  ACMG_ERROR_OPTION = -4,     /* an unknown name or a bad value */
  ACMG_ERROR_CALL_ORDER = -5, /* such as a solve before a setup */
  ACMG_ERROR_MEMORY = -6,
  ACMG_ERROR_LIMIT = -7, /* a count past 2^31 - 2 */
  ACMG_ERROR_FILE = -8,
  ACMG_ERROR_REFUSED = -9, /* the method asked for is not sound for this input */
  ACMG_ERROR_CANCELLED = -10,
  ACMG_ERROR_INTERNAL = -11
};

/* The message of this thread's last call that did not return ACMG_OK. It names the argument, the
 * position and the value. The text is valid until the thread's next such call. */
ACMG_API const char* acmg_last_error(void);

/* For bindings to other languages that make checks of their own: records `message` as this thread's
 * last error, and returns `status`, which must be an error. */
ACMG_API acmg_status acmg_set_last_error(acmg_status status, const char* message);

/* Of the library that is loaded, such as "1.1.0". */
ACMG_API const char* acmg_version(void);

/* ---- Matrices ---- */

typedef struct acmg_matrix acmg_matrix;

enum {
  ACMG_GENERAL = 0,
  ACMG_SYMMETRIC_TRIANGLE = 1, /* either triangle of a symmetric matrix, with the diagonal */
  ACMG_HERMITIAN_TRIANGLE = 2  /* since 1.1, for the complex calls */
};

/* An n x n matrix with finite values. row_start and column_start have n + 1 places, the first being
 * `base`. Entries may come in any order, and duplicates are summed; CSR with rising columns is the
 * fastest to take in. These calls use OpenMP's default number of threads. */
ACMG_API acmg_status acmg_matrix_from_csr(int64_t n, const int32_t* row_start,
                                          const int32_t* columns, const double* values,
                                          int32_t base, int32_t storage, acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_from_csc(int64_t n, const int32_t* column_start,
                                          const int32_t* rows, const double* values, int32_t base,
                                          int32_t storage, acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_from_coo(int64_t n, int64_t entries, const int32_t* rows,
                                          const int32_t* columns, const double* values,
                                          int32_t base, int32_t storage, acmg_matrix** matrix);

/* Since 1.1. As acmg_matrix_from_csr, but borrows the arrays, which saves their copy. They must
 * outlive the handle and any solver set up on it, and may change only just before an acmg_update,
 * which may take this same handle. A triangle, and rows that need sorting or summing, are copied.
 */
ACMG_API acmg_status acmg_matrix_view_csr(int64_t n, const int32_t* row_start,
                                          const int32_t* columns, const double* values,
                                          int32_t base, int32_t storage, acmg_matrix** matrix);

/* Copies from 64-bit indices. The limit on counts stays. */
ACMG_API acmg_status acmg_matrix_from_csr64(int64_t n, const int64_t* row_start,
                                            const int64_t* columns, const double* values,
                                            int32_t base, int32_t storage, acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_from_csc64(int64_t n, const int64_t* column_start,
                                            const int64_t* rows, const double* values, int32_t base,
                                            int32_t storage, acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_from_coo64(int64_t n, int64_t entries, const int64_t* rows,
                                            const int64_t* columns, const double* values,
                                            int32_t base, int32_t storage, acmg_matrix** matrix);

/* A matrix of any shape, such as a prolongation. */
ACMG_API acmg_status acmg_matrix_from_rectangular_csr(int64_t row_count, int64_t column_count,
                                                      const int32_t* row_start,
                                                      const int32_t* columns, const double* values,
                                                      int32_t base, acmg_matrix** matrix);

/* Both take Matrix Market files. Since 1.1 the first also takes Harwell-Boeing, Rutherford-Boeing,
 * PETSc binary, hypre IJ, Abaqus, CalculiX and plain triplets. A failed write leaves the old file
 * whole. */
ACMG_API acmg_status acmg_matrix_read(const char* path, acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_write(const acmg_matrix* matrix, const char* path);

/* `entries` counts both triangles, after duplicates were summed. */
ACMG_API acmg_status acmg_matrix_size(const acmg_matrix* matrix, int64_t* rows, int64_t* columns,
                                      int64_t* entries);

/* Copies the matrix out, with rising columns. row_start has rows + 1 places. */
ACMG_API acmg_status acmg_matrix_to_csr(const acmg_matrix* matrix, int64_t rows, int64_t entries,
                                        int32_t* row_start, int32_t* columns, double* values,
                                        int32_t base);

/* y = A x, in separate arrays. */
ACMG_API acmg_status acmg_matrix_multiply(const acmg_matrix* matrix, int64_t columns,
                                          const double* x, int64_t rows, double* y);
ACMG_API void acmg_matrix_destroy(acmg_matrix** matrix);

/* ---- Meshes ---- */

typedef struct acmg_mesh acmg_mesh;

/* Elements of any kind and order, their nodes in any order.
 * - One kind: element_start is NULL, and the array is element_nodes[elements][nodes_per_element].
 * - Mixed: nodes_per_element is 0, and element_start has elements + 1 places, the first `base`.
 * - dimension is that of the elements, or 0 to infer it.
 * - A negative index has no unknown. With base 1 so has 0, unless the last node is never named:
 *   that looks like base 0, and is an error.
 * - Where the matrix has k rows for each node, they are that node's unknowns, interleaved. */
ACMG_API acmg_status acmg_mesh_create(int32_t dimension, int64_t nodes, int64_t elements,
                                      int32_t nodes_per_element, const int32_t* element_start,
                                      const int32_t* element_nodes, int32_t base, acmg_mesh** mesh);
ACMG_API acmg_status acmg_mesh_create64(int32_t dimension, int64_t nodes, int64_t elements,
                                        int32_t nodes_per_element, const int64_t* element_start,
                                        const int64_t* element_nodes, int32_t base,
                                        acmg_mesh** mesh);

/* Since 1.1. As acmg_mesh_create, but borrows the arrays, on the terms of acmg_matrix_view_csr. */
ACMG_API acmg_status acmg_mesh_view(int32_t dimension, int64_t nodes, int64_t elements,
                                    int32_t nodes_per_element, const int32_t* element_start,
                                    const int32_t* element_nodes, int32_t base, acmg_mesh** mesh);

/* A Gmsh file with its coordinates, or a table of elements, for a matrix of `matrix_rows` rows.
 * Since 1.1 also an .inp deck, with the unknowns of a CalculiX .dof file that lies beside it. */
ACMG_API acmg_status acmg_mesh_read(const char* path, int64_t matrix_rows, acmg_mesh** mesh);

/* coordinates[nodes][components], 1 to 3 components. They give elasticity its rigid-body modes, and
 * the composite mesh its checks and its recovered form. Like the next call, this leaves alone a
 * solver or composite that already has the mesh. */
ACMG_API acmg_status acmg_mesh_set_coordinates(acmg_mesh* mesh, int64_t nodes, int32_t components,
                                               const double* coordinates);

/* rows[nodes][components]: the matrix row of each unknown, below `base` where there is none. */
ACMG_API acmg_status acmg_mesh_set_unknowns(acmg_mesh* mesh, int64_t nodes, int32_t components,
                                            const int32_t* rows, int32_t base);
ACMG_API acmg_status acmg_mesh_size(const acmg_mesh* mesh, int64_t* nodes, int64_t* elements);
ACMG_API void acmg_mesh_destroy(acmg_mesh** mesh);

/* ---- The solver ---- */

typedef struct acmg_solver acmg_solver;

ACMG_API acmg_status acmg_create(acmg_solver** solver);
ACMG_API void acmg_destroy(acmg_solver** solver);

/* Names and values are those that `acmg options` lists; numbers ignore the locale.
 * `tolerance`, `absolute_tolerance`, `project_rhs`, `direct_fallback`, `max_iterations`, `krylov`,
 * `restart` and `threads` hold from the next call, the other options from the next setup. */
ACMG_API acmg_status acmg_set_option(acmg_solver* solver, const char* name, const char* value);

/* Text that a solver returns is valid until the next call on that solver. */
ACMG_API acmg_status acmg_get_option(acmg_solver* solver, const char* name, const char** value);

/* The table of options, for index = 0, ..., acmg_option_count() - 1. Its text is never freed. */
ACMG_API int32_t acmg_option_count(void);
ACMG_API acmg_status acmg_option_info(int32_t index, const char** name, const char** values,
                                      const char** default_value, const char** help);

/* The next three hold from the next setup on; a count of 0 takes them back. */

/* vectors[count][n]: the modes of low energy that the coarse levels must reproduce. */
ACMG_API acmg_status acmg_set_near_nullspace(acmg_solver* solver, int64_t n, int32_t count,
                                             const double* vectors);

/* The caller's own prolongations, finest first. acmg goes on by itself below the last. */
ACMG_API acmg_status acmg_set_prolongations(acmg_solver* solver, int32_t count,
                                            const acmg_matrix* const* prolongations);

/* The rows of each Schwarz subdomain; subdomain_start has count + 1 places. */
ACMG_API acmg_status acmg_set_subdomains(acmg_solver* solver, int64_t count,
                                         const int32_t* subdomain_start, const int32_t* rows,
                                         int32_t base);

/* The next three are since 1.1, and hold from the next setup on; 0 or NULL takes them back. */

/* Any label for each row of a saddle point, such as 0 for velocities and 1 for pressures. It is
 * needed only where the diagonal does not tell the constraints from the other rows. */
ACMG_API acmg_status acmg_set_fields(acmg_solver* solver, int64_t n, const int32_t* field_of_row);

/* A matrix that stands for B A^-1 B^T, such as the pressure mass matrix over the viscosity, in any
 * scale and sign. It has the constraint rows in their order, or all rows. */
ACMG_API acmg_status acmg_set_schur_approximation(acmg_solver* solver,
                                                  const acmg_matrix* approximation);

/* For lowest-order edge elements: the gradient is edges by vertices, with -1 and 1 at the ends of
 * each row's edge, and vertex_coordinates[vertices][components] has 2 or 3 components. */
ACMG_API acmg_status acmg_set_discrete_gradient(acmg_solver* solver, const acmg_matrix* gradient,
                                                int32_t components,
                                                const double* vertex_coordinates);

/* Callbacks run on the calling thread; NULL removes one. A nonzero return from `progress` cancels
 * the call. A callback may read its solver's statistics, but must not otherwise use or destroy it.
 * `context` may be NULL. */
enum { ACMG_LOG_WARNING = 1, ACMG_LOG_INFO = 2 };
typedef void (*acmg_log_callback)(void* context, int32_t severity, const char* message);
typedef int32_t (*acmg_progress_callback)(void* context, const char* stage, double fraction);
ACMG_API acmg_status acmg_set_log(acmg_solver* solver, acmg_log_callback log, void* context);
ACMG_API acmg_status acmg_set_progress(acmg_solver* solver, acmg_progress_callback progress,
                                       void* context);

/* Builds the preconditioner, in place of any earlier one. `mesh` may be NULL. The solver
 * keeps neither handle, so destroying them frees their memory. */
ACMG_API acmg_status acmg_setup(acmg_solver* solver, const acmg_matrix* matrix,
                                const acmg_mesh* mesh);

/* New values on the same pattern, for Newton and time stepping. Keeps the macroelements for as
 * long as that saves time; see the option rebuild. */
ACMG_API acmg_status acmg_update(acmg_solver* solver, const acmg_matrix* matrix);

/* z = M r, for any Krylov solver: a fixed linear map, symmetric positive definite where the matrix
 * is, unless options make the cycle one-sided (unequal sweeps, cycle=F, sigma_scaling,
 * symmetric_schwarz=false). For a saddle point it is definite only if krylov=minres was set before
 * the setup, and otherwise suits GMRES. It allocates nothing. A GMRES that is not flexible needs
 * the option precision=double. r and z may be the same array. */
ACMG_API acmg_status acmg_apply(acmg_solver* solver, int64_t n, const double* r, double* z);

/* Since 1.1. The same for r[count][n] and z[count][n], as block Krylov methods and LOBPCG need it.
 * Eight vectors share each pass over the matrices, in workspace that the first call allocates. */
ACMG_API acmg_status acmg_apply_many(acmg_solver* solver, int64_t n, int32_t count, const double* r,
                                     double* z);

/* z = M^T r. The first call after a setup or update may allocate. */
ACMG_API acmg_status acmg_apply_transposed(acmg_solver* solver, int64_t n, const double* r,
                                           double* z);

/* x: the guess, then the result; it must not overlap b. Succeeds only if the recomputed
 * |b - A x| <= tolerance |b| in the 2-norm, and also on the equilibrated system where penalties or
 * units distort that; see also `absolute_tolerance` and `project_rhs`. Where rounding hides a b of
 * Dirichlet values, their load on the free rows stands in for it, with a warning. If the iteration
 * is slow, it may build another preconditioner or factor the matrix, which acmg_apply never sees.
 * Otherwise returns ACMG_NOT_CONVERGED, with the x of the least residual. */
ACMG_API acmg_status acmg_solve(acmg_solver* solver, int64_t n, const double* b, double* x);

/* b[count][n] and x[count][n]. Succeeds only if every right-hand side does. */
ACMG_API acmg_status acmg_solve_many(acmg_solver* solver, int64_t n, int32_t count, const double* b,
                                     double* x);

/* ---- Complex values, since 1.1 ---- */

/* Each call is as the one without _complex, but every value is two doubles, the real part and then
 * the imaginary, as in C's double complex, std::complex<double> and Fortran. Lengths count complex
 * numbers. acmg_setup, acmg_update, acmg_matrix_size and acmg_matrix_write take either kind of
 * matrix. A complex one may have up to 2^29 - 1 entries. */
ACMG_API acmg_status acmg_matrix_from_csr_complex(int64_t n, const int32_t* row_start,
                                                  const int32_t* columns, const double* values,
                                                  int32_t base, int32_t storage,
                                                  acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_from_csc_complex(int64_t n, const int32_t* column_start,
                                                  const int32_t* rows, const double* values,
                                                  int32_t base, int32_t storage,
                                                  acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_from_coo_complex(int64_t n, int64_t entries, const int32_t* rows,
                                                  const int32_t* columns, const double* values,
                                                  int32_t base, int32_t storage,
                                                  acmg_matrix** matrix);

/* A real file gives a complex matrix too. */
ACMG_API acmg_status acmg_matrix_read_complex(const char* path, acmg_matrix** matrix);
ACMG_API acmg_status acmg_matrix_to_csr_complex(const acmg_matrix* matrix, int64_t rows,
                                                int64_t entries, int32_t* row_start,
                                                int32_t* columns, double* values, int32_t base);
ACMG_API acmg_status acmg_matrix_multiply_complex(const acmg_matrix* matrix, int64_t columns,
                                                  const double* x, int64_t rows, double* y);

/* M is linear over the complex numbers. The last of these gives z = M^H r. */
ACMG_API acmg_status acmg_apply_complex(acmg_solver* solver, int64_t n, const double* r, double* z);
ACMG_API acmg_status acmg_apply_many_complex(acmg_solver* solver, int64_t n, int32_t count,
                                             const double* r, double* z);
ACMG_API acmg_status acmg_apply_adjoint_complex(acmg_solver* solver, int64_t n, const double* r,
                                                double* z);

ACMG_API acmg_status acmg_solve_complex(acmg_solver* solver, int64_t n, const double* b, double* x);
ACMG_API acmg_status acmg_solve_many_complex(acmg_solver* solver, int64_t n, int32_t count,
                                             const double* b, double* x);

/* ---- Inspection ---- */

/* A number by name; NaN where it was not measured.
 * After a setup: levels, operator_complexity, grid_complexity, cycle_bytes, contraction,
 * setup_seconds, warnings (their count), and since 1.1 peak_bytes (the most that the solver's own
 * arrays have held since that setup began; handles and SuiteSparse's factors do not count).
 * After a solve also: iterations, relative_residual, condition_number, solve_seconds, cycle_seconds
 * (the mean time of one application of the preconditioner). */
ACMG_API acmg_status acmg_get_statistic(const acmg_solver* solver, const char* name, double* value);

/* The last solve's relative residuals; `count` is its iterations + 1. */
ACMG_API acmg_status acmg_get_residuals(const acmg_solver* solver, int64_t count,
                                        double* residuals);

/* The levels, what was detected, planned and used, the last solve, warnings and advice, as "text"
 * or "json". */
ACMG_API acmg_status acmg_report(acmg_solver* solver, const char* format, const char** text);

/* Levels count from 0, the finest, which is in the caller's numbering. The prolongation of a level
 * maps the next one to it. The caller destroys the matrix. A composition of blocks has one level,
 * and the levels of a complex matrix are real, with the two parts of each unknown side by side. */
ACMG_API acmg_status acmg_level_matrix(const acmg_solver* solver, int32_t level,
                                       acmg_matrix** matrix);
ACMG_API acmg_status acmg_level_prolongation(const acmg_solver* solver, int32_t level,
                                             acmg_matrix** prolongation);

/* The lengths that the next two calls take. */
ACMG_API acmg_status acmg_level_size(const acmg_solver* solver, int32_t level, int64_t* elements,
                                     int64_t* coarse_nodes);

/* For each element of the mesh (with no mesh, each node), the macroelement that holds it on this
 * level, or base - 1 for none. */
ACMG_API acmg_status acmg_level_macroelements(const acmg_solver* solver, int32_t level,
                                              int64_t elements, int32_t* macroelements,
                                              int32_t base);

/* For each node of the next level, the node of the mesh that it stands on. */
ACMG_API acmg_status acmg_level_coarse_nodes(const acmg_solver* solver, int32_t level,
                                             int64_t coarse_nodes, int32_t* nodes, int32_t base);

/* ---- The composite mesh: a more accurate nodal answer from the same matrix ---- */

typedef struct acmg_composite acmg_composite;

/* A scalar problem, or since 1.1 a linear elastic one, with its load b. */
ACMG_API acmg_status acmg_composite_create(const acmg_matrix* matrix, const acmg_mesh* mesh,
                                           int64_t n, const double* b, acmg_composite** composite);
ACMG_API void acmg_composite_destroy(acmg_composite** composite);

/* Since 1.1. A new load, as in a time step; or a new matrix and load on the same mesh, as in a step
 * of Newton's method. Both drop a source and a coarse system that were given. The next solve keeps
 * what still holds of the fit and, with the same solver and options, of the hierarchy. If that
 * solve fails, the solver may have been updated already. */
ACMG_API acmg_status acmg_composite_set_load(acmg_composite* composite, int64_t n, const double* b);
ACMG_API acmg_status acmg_composite_update(acmg_composite* composite, const acmg_matrix* matrix,
                                           int64_t n, const double* b);

/* For the geometric form: the operator and load assembled on the parent mesh, and the fine row that
 * each of its rows stands on. `fine_rows` may be NULL where those fine rows rise. */
ACMG_API acmg_status acmg_composite_set_coarse(acmg_composite* composite,
                                               const acmg_matrix* coarse_matrix, int64_t coarse_n,
                                               const double* coarse_b, const int32_t* fine_rows,
                                               int32_t base);

/* An alpha for each row, in place of the option. */
ACMG_API acmg_status acmg_composite_set_alpha(acmg_composite* composite, int64_t n,
                                              const double* alpha);

/* For the recovered form: each element's material (any labels), and the source
 * f[nodes][unknowns of a node] at each node of the mesh, n values in all. */
ACMG_API acmg_status acmg_composite_set_regions(acmg_composite* composite, int64_t elements,
                                                const int32_t* regions);
ACMG_API acmg_status acmg_composite_set_source(acmg_composite* composite, int64_t n,
                                               const double* f);

/* Chooses the form that gains most, or refuses, and solves with the options of `solver`, whose
 * report then says which form and why. Where no correction can be trusted, x is the plain solution,
 * and a warning says so. `error_estimate`, or NULL, receives the estimated nodal error of the plain
 * solution: plain minus x. x holds no guess. The solver needs no setup, and is left set up on the
 * system that x solves. */
ACMG_API acmg_status acmg_composite_solve(acmg_solver* solver, acmg_composite* composite, int64_t n,
                                          double* x, double* error_estimate);

/* The algebraic or geometric composite operator and load, for any solver. This call and the next
 * take the options of `solver`, which needs no setup, and pass it their warnings. */
ACMG_API acmg_status acmg_composite_operator(acmg_solver* solver, acmg_composite* composite,
                                             acmg_matrix** matrix, int64_t n, double* load);

/* The recovered form's correction T u: the better answer solves A u' = b - T u. It also mends a
 * load that was not integrated accurately. */
ACMG_API acmg_status acmg_composite_correction(acmg_solver* solver, acmg_composite* composite,
                                               int64_t n, const double* u, double* correction);

#ifdef __cplusplus
}
#endif

#endif
