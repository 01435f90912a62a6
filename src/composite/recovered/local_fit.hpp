// The least-squares solution of the operator's equations around each vertex.
#pragma once

#include <optional>

#include "composite/recovered/least_squares.hpp"
#include "composite/recovered/model.hpp"
#include "composite/recovered/operator_equations.hpp"

namespace acmg::composite {

/// A misfit this small is rounding in the input, or a variation too slight to matter.
inline constexpr double negligible_misfit = 1e-5;

/// Fits one vertex after another.
class LocalFit {
 public:
  LocalFit(const ElementMesh& mesh, const AssembledEntries& entries,
           const OperatorEquations& equations)
      : mesh_(mesh), entries_(entries), equations_(equations) {}

  Model around(Index v, bool lumped);

 private:
  void gather_edges(Index v);
  void add_whole_rows(Indices vertices);
  void take_entries(const FitEquations& term, Indices rows);
  double fit_reaction(Index v);
  double fit_stiffness();
  /// Fits constants to data_, then slopes too if that leaves a misfit and the data allow it.
  /// Returns the squared residual.
  double fit_term(const FitEquations& term, Indices rows);
  std::optional<double> try_fit(const FitEquations& term, Indices rows, int slopes,
                                double least_pivot);

  const ElementMesh& mesh_;
  const AssembledEntries& entries_;
  const OperatorEquations& equations_;
  LeastSquares system_;
  Model model_;
  double unit_ = 1;
  Buffer<Index> in_ring_of_;
  std::vector<Index> edges_;
  std::vector<Index> rows_;
  std::vector<double> data_;
  std::vector<double> residual_;
};

}  // namespace acmg::composite
