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

  /// Solves on the coarser meshes. Then estimates alpha, or warns if it does not suit.
  void measure(ConstVector plain, DirectSolve solve);

  LinearSystem system();

  /// After `measure`: how far x - plain is from Richardson's correction, over the size of that. A
  /// sound composite operator agrees with it at the parent mesh's nodes.
  [[nodiscard]] double departure(ConstVector plain, ConstVector x) const;

  /// After `measure`: the share of the error that alpha leaves at the order found; 0 if none was.
  [[nodiscard]] double share_left() const;

 private:
  void estimate();
  void check();

  const GivenSystem& problem_;
  Findings& findings_;
  Extrapolation levels_;
  double alpha_;
  Extrapolation::Convergence convergence_;
};

}  // namespace acmg::composite
