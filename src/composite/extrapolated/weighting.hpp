#pragma once

#include "composite/extrapolated/extrapolation.hpp"
#include "solver/options.hpp"

namespace acmg::composite {

bool alpha_is_given(const GivenSystem& problem, const Options& options);

/// The weights of the composite operator, and the checks of what they assume.
class Weighting {
 public:
  Weighting(const GivenSystem& problem, const Options& options, const ParentMesh& parent,
            bool geometric, Findings& findings);

  [[nodiscard]] bool needs_estimate() const { return alpha_ == 0; }
  [[nodiscard]] double alpha() const { return alpha_; }
  [[nodiscard]] const Extrapolation& levels() const { return levels_; }

  /// Solves on the coarser meshes. Then estimates alpha, if that was asked for.
  void measure(ConstVector plain, DirectSolve solve);

  /// After `measure`: warns if alpha is not known to suit the solution, which became x.
  void check(ConstVector plain, ConstVector x, DirectSolve solve);

  LinearSystem system();

  /// How far x - plain is from Richardson's correction at the parent mesh's nodes, over the size of
  /// that.
  struct Departure {
    double usual = 0;    ///< in the 2-norm
    double largest = 0;  ///< in the maximum norm
  };
  /// After `measure`.
  [[nodiscard]] Departure departure(ConstVector plain, ConstVector x) const;

  /// After `measure`: the share of the error that alpha leaves at the order found; 0 if none was.
  [[nodiscard]] double share_left() const;

 private:
  void estimate();

  const GivenSystem& problem_;
  Findings& findings_;
  Extrapolation levels_;
  double alpha_;
  Extrapolation::Convergence convergence_;
};

}  // namespace acmg::composite
