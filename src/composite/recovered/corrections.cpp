#include "composite/recovered/corrections.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

constexpr int most_automatic_corrections = 40;

/// The form leaves about h / 50 of the plain error in a plane, and h / 5 in space. The last
/// correction leaves a fifth of itself or less.
double negligible_correction(const ElementMesh& mesh) {
  return (mesh.dimension == 2 ? 0.02 : 0.1) * std::pow(mesh.vertices(), -1.0 / mesh.dimension);
}

/// GMRES on (I + A^-1 T) x = A^-1 b, in Anderson's form. That computes each residual afresh, as a
/// plain correction, and so mends the errors of rough solves with A.
class Acceleration {
 public:
  /// Given the plain correction at x, moves x to the best point of the Krylov space.
  void advance(Vector x, Buffer<double> correction) {
    add_scaled(1, correction, x);
    if (!last_x_.empty()) {
      Buffer<double> moved(x.begin(), x.end());
      add_scaled(-1, last_x_, moved);
      assign_scaled(-1, last_correction_, last_correction_);
      add_scaled(1, correction, last_correction_);
      extend(std::move(last_correction_), std::move(moved));
    }
    last_x_.assign(x.begin(), x.end());
    add_remainder(correction, x);
    last_correction_ = std::move(correction);
  }

  /// Adds to y what the corrections that follow this one would, as far as the space shows.
  void add_remainder(ConstVector correction, Vector y) const {
    for (std::size_t k = 0; k < basis_.size(); ++k)
      add_scaled(-dot(basis_[k], correction), moves_[k], y);
  }

 private:
  void extend(Buffer<double> change, Buffer<double> moved) {
    const double size = norm(change);
    for (std::size_t k = 0; k < basis_.size(); ++k) {
      const double along = dot(basis_[k], change);
      add_scaled(-along, basis_[k], change);
      add_scaled(-along, moves_[k], moved);
    }
    // Less than this is the error of the solves.
    const double rest = norm(change);
    if (!(rest > 1e-2 * size)) return;
    assign_scaled(1 / rest, change, change);
    assign_scaled(1 / rest, moved, moved);
    basis_.push_back(std::move(change));
    moves_.push_back(std::move(moved));
  }

  std::vector<Buffer<double>> basis_;  ///< orthonormal changes of the correction
  std::vector<Buffer<double>> moves_;  ///< the changes of x plus its correction that go with them
  Buffer<double> last_x_;
  Buffer<double> last_correction_;
};

/// Changes x in these rows alone, so that they satisfy A x = b.
void solve_rows(const Csr& a, ConstVector b, Indices rows, DirectSolve solve, Vector x) {
  if (rows.empty()) return;
  Buffer<double> defect(x.size());
  residual(a, b, x, defect);
  const Buffer<double> step =
      solve(submatrix(a, rows, positions_in(rows, a.rows), count_of(rows)),
            tabulate<double>(count_of(rows), [&](Index k) { return defect[rows[k]]; }));
  for (Index k = 0; k < count_of(rows); ++k) x[rows[k]] += step[k];
}

/// Missing bubbles upset a cancellation that a regular mesh gives the plain solution, most of all
/// nearby. So those rows get their plain equations back, with x held fixed around them.
void restore_plain_rows(const GivenSystem& problem, Indices rows, DirectSolve solve, Vector x,
                        Vector load) {
  if (rows.empty()) return;
  solve_rows(*problem.matrix, problem.load, rows, solve, x);
  Buffer<double> product(x.size());
  multiply(*problem.matrix, x, product);
  for (Index row = 0; row < problem.rows(); ++row) {
    if (problem.constraints.fixed[row] == 0) load[row] = product[row];
  }
}

std::string doubt_in_words(const GivenSystem& problem, ConstVector difference, double share) {
  const auto worst = std::ranges::max_element(difference, {}, [](double d) { return std::abs(d); });
  const Index slot = std::max(problem.slot_of[worst - difference.begin()], 0);
  return fmt::format(
      "two estimates of the correction differ by {:.0f}%, most near {}: the mesh does not resolve "
      "the solution, as at a singular point, a layer, a thin material or a concentrated load, or "
      "else the plain solution is already as accurate as the correction; refine the mesh there, or "
      "make a loaded line a border of two regions",
      100 * share, problem.place(slot / problem.components));
}

}  // namespace

Corrected apply_corrections(const GivenSystem& problem, const RecoveredForm& form, int count,
                            RoughSolve solve, DirectSolve solve_other, Vector x) {
  Corrected result;
  Acceleration acceleration;
  Buffer<double> defect(x.size());
  Buffer<double> change(x.begin(), x.end());
  // A change below this is rounding, as where the elements hold the exact solution.
  const double rounding = 1e-11 * norm(x);
  for (double first_size = 0;;) {
    result.load = problem.load;
    const Buffer<double> correction = form.correction(x);
    add_scaled(-1, correction, result.load);
    residual(*problem.matrix, result.load, x, defect);
    Buffer<double> step = solve(defect);
    const double size = norm(step);
    if (result.corrections++ == 0) first_size = size;
    if (count > 0 ? result.corrections == count
                  : size <= negligible_correction(form.mesh()) * first_size + rounding) {
      defect = form.correction(x, cruder);
      add_scaled(-1, correction, defect);
      add_scaled(1, step, x);
      break;
    }
    if (!(size <= 10 * first_size + rounding) ||
        (count == 0 && result.corrections == most_automatic_corrections)) {
      result.uncertainty = INFINITY;
      result.doubt =
          "the corrections do not settle, as on badly shaped elements, in a nearly incompressible "
          "solid or near a resonance; improve or refine the mesh";
      return result;
    }
    acceleration.advance(x, std::move(step));
  }
  const Indices plain_rows = form.uncorrected_rows();
  restore_plain_rows(problem, plain_rows, solve_other, x, result.load);
  add_scaled(-1, x, change);
  if (norm(change) <= rounding) return result;
  const Buffer<double> step = solve(defect);
  Buffer<double> difference = step;
  acceleration.add_remainder(step, difference);
  solve_rows(*problem.matrix, filled(problem.rows(), 0.0), plain_rows, solve_other, difference);
  result.uncertainty = norm(difference) / norm(change);
  result.doubt = doubt_in_words(problem, difference, result.uncertainty);
  return result;
}

}  // namespace acmg::composite
