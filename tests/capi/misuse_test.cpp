// Calls every function with each of its arguments wrong in turn, and then with all of them right.
#include <cstdio>
#include <fstream>
#include <numeric>
#include <set>
#include <tuple>

#include "capi/refusal.hpp"
#include "support/square_system.hpp"

namespace acmg {
namespace {

/// A right value and the wrong ones to try. A bare pointer is also tried as NULL.
template <class T>
struct Argument {
  Argument(T value) : right(value) {
    if constexpr (std::is_pointer_v<T>) wrong.push_back(nullptr);
  }
  Argument(T value, std::vector<T> others) : right(value), wrong(std::move(others)) {}

  T right;
  std::vector<T> wrong;
};

Argument<std::int64_t> length(std::int64_t n) {
  return {n, {n - 1, n + 1, -1, INT64_MAX}};
}

Argument<std::int64_t> count(std::int64_t n) {
  return {n, {-1, INT64_MIN, INT64_MAX}};
}

template <class T>
Argument<T*> nullable(T* pointer) {
  return {pointer, {}};
}

class Misuse : public testing::Test {
 protected:
  template <class... Parameters>
  void try_all(const char* name, acmg_status (*function)(Parameters...),
               const std::type_identity_t<Argument<Parameters>>&... arguments) {
    SCOPED_TRACE(name);
    tried.insert(name);
    std::tuple<Parameters...> values{arguments.right...};
    int position = 0;
    const auto vary = [&](auto& value, const auto& argument) {
      ++position;
      for (const auto wrong : argument.wrong) {
        value = wrong;
        acmg_set_last_error(ACMG_ERROR_INTERNAL, "");
        expect_refusal(std::apply(function, values), position);
      }
      value = argument.right;
    };
    std::apply([&](auto&... value) { (vary(value, arguments), ...); }, values);
    const acmg_status status = std::apply(function, values);
    EXPECT_EQ(status, ACMG_OK) << acmg_last_error();
  }

  static void expect_refusal(acmg_status status, int position) {
    SCOPED_TRACE("argument " + std::to_string(position) + ": " + acmg_last_error());
    EXPECT_LT(status, 0);
    EXPECT_NE(status, ACMG_ERROR_INTERNAL);
    EXPECT_NE(status, ACMG_ERROR_MEMORY);
    EXPECT_STRNE(acmg_last_error(), "");
  }

  void matrices();
  void meshes();
  void settings();
  void solves();
  void inspection();
  void composites();
  void blocks();

  test::SquareSystem square{17};
  const std::int64_t n = square.n;
  Solver solver = square.ready_solver();
  Solver fresh;
  const Argument<acmg_solver*> ready{solver.get(), {nullptr, fresh.get()}};
  const Argument<const acmg_solver*> ready_to_read{solver.get(), {nullptr, fresh.get()}};
  const Argument<std::int32_t> base{0, {-1, 2}};
  std::vector<double> x = square.zeros();
  std::int64_t sizes[3] = {};
  const char* text[4] = {};
  std::set<std::string> tried;
};

#define TRY_ALL(function, ...) try_all(#function, function, __VA_ARGS__)

void Misuse::matrices() {
  const Argument<std::int32_t> storage{ACMG_GENERAL, {-1, 2}};
  std::int32_t start[] = {0, 1}, index = 0;
  const std::int64_t start64[] = {0, 1}, index64 = 0;
  double value = 1;
  Matrix m;
  TRY_ALL(acmg_matrix_from_csr, count(1), start, &index, &value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_view_csr, count(1), start, &index, &value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_from_csc, count(1), start, &index, &value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_from_csr64, count(1), start64, &index64, &value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_from_csc64, count(1), start64, &index64, &value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_from_coo, count(1), count(1), &index, &index, &value, base, storage,
          m.receive());
  TRY_ALL(acmg_matrix_from_coo64, count(1), count(1), &index64, &index64, &value, base, storage,
          m.receive());
  TRY_ALL(acmg_matrix_from_rectangular_csr, count(1), count(2), start, &index, &value, base,
          m.receive());
  TRY_ALL(acmg_matrix_size, m.get(), sizes, sizes + 1, sizes + 2);
  TRY_ALL(acmg_matrix_to_csr, m.get(), length(1), length(1), start, &index, &value, base);
  TRY_ALL(acmg_matrix_multiply, m.get(), length(2), x.data(), length(1), &value);
  const Argument<const char*> path{"misuse.mtx", {nullptr, "", ".", "no/such/folder.mtx"}};
  TRY_ALL(acmg_matrix_write, m.get(), path);
  TRY_ALL(acmg_matrix_read, path, m.receive());
  std::remove(path.right);
}

void Misuse::meshes() {
  const Argument<std::int32_t> dimension{2, {-1, 4}};
  const std::int32_t start[] = {0, 3}, nodes[] = {0, 1, 2};
  const std::int64_t start64[] = {0, 3}, nodes64[] = {0, 1, 2};
  Mesh m;
  TRY_ALL(acmg_mesh_create, dimension, count(3), count(1), {0, {-1, 3}}, start, nodes, base,
          m.receive());
  TRY_ALL(acmg_mesh_create, dimension, {3, {2}}, count(1), {3, {-1, 0}}, {nullptr, {start}}, nodes,
          base, m.receive());
  TRY_ALL(acmg_mesh_view, dimension, count(3), count(1), {0, {-1, 3}}, start, nodes, base,
          m.receive());
  TRY_ALL(acmg_mesh_view, dimension, {3, {2}}, count(1), {3, {-1, 0}}, {nullptr, {start}}, nodes,
          base, m.receive());
  TRY_ALL(acmg_mesh_create64, dimension, count(3), count(1), {0, {-1, 3}}, start64, nodes64, base,
          m.receive());
  TRY_ALL(acmg_mesh_create64, dimension, {3, {2}}, count(1), {3, {-1, 0}}, {nullptr, {start64}},
          nodes64, base, m.receive());
  TRY_ALL(acmg_mesh_set_coordinates, m.get(), length(3), {2, {0, 1, 4}}, x.data());
  TRY_ALL(acmg_mesh_set_unknowns, m.get(), length(3), {1, {-1, 0, INT32_MAX}}, nodes, base);
  TRY_ALL(acmg_mesh_size, m.get(), sizes, sizes + 1);
  const char* path = "misuse.txt";
  std::ofstream(path) << "1 2 3\n2 3 4\n";
  TRY_ALL(acmg_mesh_read, {path, {nullptr, "no/such/file"}}, count(4), m.receive());
  std::remove(path);
}

void Misuse::settings() {
  Solver other;
  TRY_ALL(acmg_create, other.receive());
  acmg_solver* s = other.get();
  const Argument<const char*> name{"tolerance", {nullptr, "", "tolerence"}};
  TRY_ALL(acmg_set_option, s, name, {"1e-6", {nullptr, "", "small", "-1"}});
  TRY_ALL(acmg_get_option, s, name, text);
  TRY_ALL(acmg_option_info, {0, {-1, acmg_option_count()}}, text, text + 1, text + 2, text + 3);
  TRY_ALL(acmg_set_near_nullspace, s, count(n), {1, {-1}}, square.b.data());
  const acmg_matrix* chain[] = {square.matrix.get(), nullptr};
  TRY_ALL(acmg_set_prolongations, s, {1, {-1, 2}}, chain);
  const std::int32_t start[] = {0, 2}, rows[] = {0, 1}, negative[] = {0, -1};
  TRY_ALL(acmg_set_subdomains, s, count(1), {start, {nullptr, negative}},
          {rows, {nullptr, negative}}, base);
  TRY_ALL(acmg_set_log, s, {nullptr, {}}, nullable<void>(nullptr));
  TRY_ALL(acmg_set_progress, s, {nullptr, {}}, nullable<void>(nullptr));

  tried.insert("acmg_set_last_error");
  EXPECT_THAT(acmg_set_last_error(ACMG_OK, "fine"), Refused(ACMG_ERROR_ARGUMENT, "status is 0"));
  EXPECT_THAT(acmg_set_last_error(ACMG_ERROR_MESH, nullptr), Refused(ACMG_ERROR_ARGUMENT, "NULL"));
  EXPECT_THAT(acmg_set_last_error(ACMG_ERROR_MESH, "mine"), Refused(ACMG_ERROR_MESH, "mine"));
}

void Misuse::solves() {
  const test::SquareSystem larger(19);
  const double* b = square.b.data();
  TRY_ALL(acmg_setup, solver.get(), square.matrix.get(), {square.mesh.get(), {larger.mesh.get()}});
  TRY_ALL(acmg_update, ready, {square.matrix.get(), {nullptr, larger.matrix.get()}});
  TRY_ALL(acmg_apply, ready, length(n), {b, {nullptr, x.data() + 1}}, x.data());
  TRY_ALL(acmg_apply_many, ready, length(n), {1, {-1, 0}}, {b, {nullptr, x.data() + 1}}, x.data());
  TRY_ALL(acmg_apply_transposed, ready, length(n), b, x.data());
  TRY_ALL(acmg_solve_many, ready, length(n), {1, {-1, 0}}, b, x.data());
  TRY_ALL(acmg_solve, ready, length(n), {b, {nullptr, x.data()}}, x.data());
}

void Misuse::inspection() {
  const Argument<std::int32_t> level{0, {-1, 99}};
  const Solver unsolved = square.ready_solver();
  const Argument<const acmg_solver*> solved{solver.get(), {nullptr, fresh.get(), unsolved.get()}};
  Matrix m;
  TRY_ALL(acmg_get_statistic, solved, {"iterations", {nullptr, "speed"}}, x.data());
  TRY_ALL(acmg_get_residuals, solved, length(std::ssize(solver.residuals())), x.data());
  TRY_ALL(acmg_report, ready, {"json", {nullptr, "xml"}}, text);
  TRY_ALL(acmg_level_matrix, ready_to_read, level, m.receive());
  TRY_ALL(acmg_level_prolongation, ready_to_read, level, m.receive());
  TRY_ALL(acmg_level_size, ready_to_read, level, sizes, sizes + 1);
  std::vector<std::int32_t> out(square.elements);
  TRY_ALL(acmg_level_macroelements, ready_to_read, level, length(sizes[0]), out.data(), base);
  TRY_ALL(acmg_level_coarse_nodes, ready_to_read, level, length(sizes[1]), out.data(), base);
}

void Misuse::composites() {
  const double* b = square.b.data();
  Composite composite(square.matrix, square.mesh, square.b);
  TRY_ALL(acmg_composite_create, square.matrix.get(), square.mesh.get(), length(n), b,
          composite.receive());
  acmg_composite* c = composite.get();
  std::vector<double> y = square.zeros();
  Matrix m;
  TRY_ALL(acmg_composite_solve, solver.get(), c, length(n), x.data(), nullable(y.data()));
  TRY_ALL(acmg_composite_operator, solver.get(), c, m.receive(), length(n), y.data());
  TRY_ALL(acmg_composite_correction, solver.get(), c, length(n), x.data(), y.data());

  const std::vector<double> alpha(n, 1.25);
  const std::vector<std::int32_t> regions(square.elements);
  TRY_ALL(acmg_composite_set_alpha, c, length(n), alpha.data());
  TRY_ALL(acmg_composite_set_load, c, length(n), b);
  TRY_ALL(acmg_composite_update, c, square.matrix.get(), length(n), b);
  TRY_ALL(acmg_composite_set_source, c, length(n), b);
  TRY_ALL(acmg_composite_set_regions, c, length(square.elements), regions.data());

  const test::SquareSystem coarse(9);
  std::vector<std::int32_t> fine_rows(coarse.n);
  for (int i = 0; i < coarse.n; ++i) fine_rows[i] = 2 * (i % 9) + 2 * 17 * (i / 9);
  TRY_ALL(acmg_composite_set_coarse, c, coarse.matrix.get(), length(coarse.n), coarse.b.data(),
          nullable<const std::int32_t>(fine_rows.data()), base);
}

void Misuse::blocks() {
  const Argument<std::int32_t> storage{ACMG_GENERAL, {-1, 3}};
  std::int32_t start[] = {0, 1}, index = 0;
  double value[] = {1, 2};
  Matrix m;
  TRY_ALL(acmg_matrix_from_csr_complex, count(1), start, &index, value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_from_csc_complex, count(1), start, &index, value, base, storage, m.receive());
  TRY_ALL(acmg_matrix_from_coo_complex, count(1), count(1), &index, &index, value, base, storage,
          m.receive());
  const Argument<const char*> path{"complex.mtx", {nullptr, "", "no/such/folder.mtx"}};
  m.write(path.right);
  TRY_ALL(acmg_matrix_read_complex, path, m.receive());
  std::remove(path.right);
  const Argument<const acmg_matrix*> complex{m.get(), {nullptr, square.matrix.get()}};
  TRY_ALL(acmg_matrix_to_csr_complex, complex, length(1), length(1), start, &index, value, base);
  TRY_ALL(acmg_matrix_multiply_complex, complex, length(1), value, length(1), x.data());

  Solver own;
  own.setup(m);
  const Argument<acmg_solver*> on_complex{own.get(), {nullptr, fresh.get(), solver.get()}};
  const Argument<std::int32_t> one{1, {0, -1}};
  TRY_ALL(acmg_apply_complex, on_complex, length(1), value, x.data());
  TRY_ALL(acmg_apply_many_complex, on_complex, length(1), one, value, x.data());
  TRY_ALL(acmg_apply_adjoint_complex, on_complex, length(1), value, x.data());
  TRY_ALL(acmg_solve_complex, on_complex, length(1), value, x.data());
  TRY_ALL(acmg_solve_many_complex, on_complex, length(1), one, value, x.data());

  const Matrix edge = Matrix::from_coo(1, Indices32{&index, 1}, Indices32{&index, 1}, {value, 1});
  const Argument<const acmg_matrix*> real{edge.get(), {m.get()}};
  TRY_ALL(acmg_set_fields, own.get(), count(1), &index);
  TRY_ALL(acmg_set_schur_approximation, own.get(), real);
  TRY_ALL(acmg_set_discrete_gradient, own.get(), real, {2, {1, 4}}, value);
}

std::set<std::string> functions_that_can_fail() {
  const std::string opening = "ACMG_API acmg_status ";
  std::set<std::string> names;
  std::ifstream header(ACMG_HEADER);
  for (std::string line; std::getline(header, line);) {
    if (!line.starts_with(opening)) continue;
    names.insert(line.substr(opening.size(), line.find('(') - opening.size()));
  }
  return names;
}

TEST_F(Misuse, EveryFunctionAnswersWithAStatusAndAMessage) {
  matrices();
  meshes();
  settings();
  solves();
  inspection();
  composites();
  blocks();
  EXPECT_EQ(tried, functions_that_can_fail());
}

TEST_F(Misuse, MessagesNameTheFunctionAndTheArgument) {
  EXPECT_THAT(acmg_apply(solver.get(), n, nullptr, x.data()),
              Refused(ACMG_ERROR_ARGUMENT, "acmg_apply: r is NULL"));
  EXPECT_THAT(acmg_solve(solver.get(), 5, square.b.data(), x.data()),
              Refused(ACMG_ERROR_ARGUMENT, "acmg_solve: n is 5, but it must be 289"));
  EXPECT_THAT(acmg_solve(fresh.get(), n, square.b.data(), x.data()),
              Refused(ACMG_ERROR_CALL_ORDER, "call acmg_setup first"));
}

TEST_F(Misuse, DestroyTakesNullAndClearsTheHandle) {
  acmg_solver* handle = nullptr;
  ASSERT_EQ(acmg_create(&handle), ACMG_OK);
  acmg_destroy(&handle);
  EXPECT_EQ(handle, nullptr);
  acmg_destroy(&handle);
  acmg_destroy(nullptr);
  acmg_matrix_destroy(nullptr);
  acmg_mesh_destroy(nullptr);
  acmg_composite_destroy(nullptr);
}

TEST_F(Misuse, ACallbackCannotChangeItsSolver) {
  std::set<acmg_status> statuses;
  solver.on_progress([&](const char*, double) {
    statuses.insert(acmg_setup(solver.get(), square.matrix.get(), nullptr));
    return false;
  });
  EXPECT_TRUE(solver.solve(square.b, x));
  EXPECT_THAT(statuses, testing::ElementsAre(ACMG_ERROR_CALL_ORDER));
}

TEST_F(Misuse, SetupRefusesSpacesThatDoNotFitTheMatrix) {
  const auto expect_refused = [&](const Solver& other) {
    expect_refusal(acmg_setup(other.get(), square.matrix.get(), square.mesh.get()), 0);
  };
  const test::SquareSystem smaller(9);
  Solver modes, prolongations, subdomains;
  modes.set_near_nullspace(1, smaller.b);
  expect_refused(modes);

  const acmg_matrix* p = smaller.matrix.get();
  check(acmg_set_prolongations(prolongations.get(), 1, &p));
  expect_refused(prolongations);

  const std::int32_t start[] = {0, 1}, row = 1000;
  check(acmg_set_subdomains(subdomains.get(), 1, start, &row, 0));
  expect_refused(subdomains.set("preconditioner", "additive-schwarz"));

  std::vector<std::int32_t> rows(n);
  std::iota(rows.begin(), rows.end(), 1);
  square.mesh.set_unknowns(1, rows);
  expect_refused(fresh);
}

}  // namespace
}  // namespace acmg
