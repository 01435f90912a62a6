#include "solver/field_cases.hpp"

#include "analysis/dirichlet.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/factorization.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

fem::ScalarEquation sourced() {
  return {.source = [](const Point& p) { return 10 * (1 + p[0] * p[1]); }, .gauss_points = 2};
}

fem::ElasticBody heavy_body(double young) {
  return {.young = young,
          .force =
              [young](const Point&) {
                return Point{0.3 * young, -young, 0.5 * young};
              },
          .gauss_points = 2};
}

double largest_error(const Case& system, ConstVector x) {
  Values solution = system.solution;
  Values error(x.begin(), x.end());
  add_scaled(-1, solution, error);
  for (std::size_t i = 0; i < system.units.size(); ++i) {
    error[i] *= system.units[i];
    solution[i] *= system.units[i];
  }
  std::vector<Values> basis = system.null_vectors;
  for (auto v = basis.begin(); v != basis.end(); ++v) {
    assign_scaled(1 / norm(*v), *v, *v);
    for (auto later = v + 1; later != basis.end(); ++later)
      add_scaled(-dot(*v, *later), *v, *later);
    add_scaled(-dot(*v, error), *v, error);
  }
  return max_norm(error) == 0 ? 0 : max_norm(error) / max_norm(solution);
}

}  // namespace

Case make_case(fem::LinearSystem system, Mesh mesh) {
  Values solution(system.rhs.size());
  const Csr difference = add(1, system.matrix, -1, transpose(system.matrix));
  Factorization(system.matrix, max_norm(difference.value) <= 1e-14 * max_norm(system.matrix.value))
      .apply(system.rhs, solution);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh), std::move(solution)};
}

Mesh triangles(Index cells) {
  return fem::random_mesh({.dimension = 2, .cells = cells});
}

Mesh tetrahedra(Index cells) {
  return fem::random_mesh({.dimension = 3, .cells = cells});
}

Mesh two_bodies(const Mesh& mesh) {
  Mesh both = mesh;
  for (Index node = 0; node < mesh.nodes; ++node) {
    const ConstVector p = mesh.coordinates[node];
    fem::add_node(both, {p[0] + 2, p[1], p.size() > 2 ? p[2] : 0});
  }
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    std::vector<Index> nodes;
    for (const Index node : mesh.elements[e]) nodes.push_back(node + mesh.nodes);
    both.elements.push_back(nodes);
  }
  return both;
}

bool on_left(const Point& p) {
  return p[0] < 1e-9;
}

double boundary_value(const Point& p) {
  return 1 + p[0] - 0.5 * p[1];
}

Case poisson(const Mesh& mesh, fem::Columns columns) {
  return make_case(
      fem::assemble_scalar(mesh, sourced(), {.value = boundary_value, .columns = columns}), mesh);
}

Case advection(const Mesh& mesh) {
  fem::ScalarEquation equation = sourced();
  equation.velocity = [](const Point& p) { return Point{100 * p[1], 50 - 100 * p[0], 0}; };
  equation.supg = true;
  return make_case(fem::assemble_scalar(mesh, equation, {.value = boundary_value}), mesh);
}

fem::LinearSystem free_poisson(const Mesh& mesh) {
  return fem::assemble_scalar(mesh, sourced());
}

fem::LinearSystem free_solid(const Mesh& mesh, double young) {
  return fem::assemble_elasticity(mesh, heavy_body(young));
}

Case solid(const Mesh& mesh, double young, fem::Columns columns) {
  return make_case(
      fem::assemble_elasticity(mesh, heavy_body(young), {.fixed = on_left, .columns = columns}),
      mesh);
}

Case floating(Csr a, const Mesh& mesh, std::vector<Values> null_vectors) {
  const Index components = a.rows / mesh.nodes;
  Values solution(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    const ConstVector p = mesh.coordinates[i / components];
    solution[i] = std::sin(3 * p[0] + i % components) * std::cos(2 * p[1]);
  }
  Values b = grid::times(a, solution);
  return {std::move(a), std::move(b), mesh, std::move(solution), {}, {}, std::move(null_vectors)};
}

Case rescaled(Case clean, const RowValue& row, const RowValue& column) {
  Csr& a = clean.a;
  clean.units.resize(a.rows);
  for (Index i = 0; i < a.rows; ++i) clean.units[i] = column(i);
  for (Index i = 0; i < a.rows; ++i) {
    const double factor = row(i);
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k)
      a.value[k] *= factor * clean.units[a.column[k]];
    clean.b[i] *= factor;
    clean.solution[i] /= clean.units[i];
  }
  return clean;
}

Case renumbered(const Case& clean, Indices new_row) {
  const Index rows = 1 + std::ranges::max(new_row);
  const Buffer<Index> old_row = positions_in(new_row, rows);
  Case result{submatrix(clean.a, old_row, new_row, rows), {}, clean.mesh};
  sort_rows(result.a);
  for (const Index i : old_row) {
    result.b.push_back(clean.b[i]);
    result.solution.push_back(clean.solution[i]);
  }
  return result;
}

Buffer<Index> free_row_numbers(const Csr& a) {
  Buffer<Index> numbers(a.rows);
  for (Index i = 0, next = 0; i < a.rows; ++i) numbers[i] = is_diagonal_row(a, i) ? none : next++;
  return numbers;
}

std::vector<Triplet> triplets_of(const Csr& a) {
  std::vector<Triplet> entries;
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k)
      entries.push_back({i, a.column[k], a.value[k]});
  }
  return entries;
}

Csr without_zeros(const Csr& a) {
  std::vector<Triplet> entries = triplets_of(a);
  const double rounding = 1e-14 * max_norm(a.value);
  std::erase_if(entries, [&](const Triplet& entry) { return std::abs(entry.value) <= rounding; });
  return csr_from_triplets(a.rows, a.rows, entries);
}

RowValue random_units(double decades, unsigned seed) {
  return [=](Index row) { return std::pow(10.0, decades * noise(row + (seed + 7) * 1000003)); };
}

double unit(Index /*row*/) {
  return 1;
}

Problem problem_of(const Case& system, Given given) {
  Problem problem;
  problem.matrix = std::make_shared<const Csr>(system.a);
  if (!system.near_nullspace.empty())
    problem.near_nullspace = std::make_shared<Table>(system.near_nullspace);
  if (given == Given::matrix) return problem;
  auto mesh = std::make_shared<Mesh>(system.mesh);
  if (given == Given::elements) mesh->coordinates = {};
  problem.mesh = mesh;
  problem.unknowns = system.unknowns;
  return problem;
}

std::string Result::detected(const std::string& name) const {
  for (const auto& fact : statistics.detected) {
    if (fact.first == name) return fact.second;
  }
  return {};
}

std::string Result::planned(const std::string& name) const {
  return std::ranges::find(statistics.plan, name, &Facts::value_type::first)->second;
}

Result solve_with(Solver& solver, const Case& system) {
  Values x(system.b.size(), 0.0);
  solver.solve(system.b, x);
  const double error = system.solution.empty() ? 0 : largest_error(system, x);
  return {solver.statistics(), std::move(x), error};
}

Result solve(const Case& system, Given given, const std::string& options) {
  Solver solver = runs::set_up(problem_of(system, given), options);
  return solve_with(solver, system);
}

Result expect_solved(const Case& system, Given given) {
  SCOPED_TRACE(given == Given::matrix ? "from the matrix alone" : "with the mesh");
  Result result = solve(system, given);
  EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
  EXPECT_LE(result.statistics.iterations, 30);
  EXPECT_LT(result.error, 1e-5);
  if (norm(system.b) > 0) {
    EXPECT_LE(grid::relative_distance(grid::times(system.a, result.x), system.b), 1.001e-8);
  }
  return result;
}

Result expect_solved(const Case& system) {
  expect_solved(system, Given::matrix);
  return expect_solved(system, Given::coordinates);
}

std::string refusal_of(const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

}  // namespace acmg::field
