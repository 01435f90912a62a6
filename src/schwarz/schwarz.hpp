// Schwarz preconditioners. They nest: the coarse solve of one may be another, which gives the
// multilevel method.
#pragma once

#include <memory>

#include "schwarz/local_solvers.hpp"

namespace acmg {

/// An operator whose two directions differ only in the side that they hand on.
class TwoSided : public Operator {
 public:
  void apply(ConstVector in, Vector out) final { apply_side(in, out, Side::plain); }
  void apply_transposed(ConstVector in, Vector out) final { apply_side(in, out, Side::transposed); }

 private:
  virtual void apply_side(ConstVector in, Vector out, Side side) = 0;
};

/// P M R
class CoarseSpace : public TwoSided {
 public:
  /// Keeps references to P and R.
  CoarseSpace(const Csr& prolongation, const Csr& restriction,
              std::unique_ptr<Operator> coarse_solver);

 private:
  void apply_side(ConstVector in, Vector out, Side side) override;

  const Csr& prolongation_;
  const Csr& restriction_;
  Csr prolongation_transposed_;  ///< both made on first use
  Csr restriction_transposed_;
  std::unique_ptr<Operator> coarse_solver_;
  Buffer<double> coarse_in_;
  Buffer<double> coarse_out_;
};

/// The sum of the corrections of all subdomains and of the coarse space, which may be null.
class AdditiveSchwarz : public TwoSided {
 public:
  AdditiveSchwarz(LocalSolvers local, std::unique_ptr<Operator> coarse, double local_weight = 1)
      : local_(std::move(local)), coarse_(std::move(coarse)), local_weight_(local_weight) {}

 private:
  void apply_side(ConstVector in, Vector out, Side side) override;

  LocalSolvers local_;
  std::unique_ptr<Operator> coarse_;
  double local_weight_;
};

/// The subdomains one colour after another, then the coarse space, which may be null, and then, if
/// `sweep_back`, the subdomains in reverse, which makes it symmetric.
class MultiplicativeSchwarz : public TwoSided {
 public:
  MultiplicativeSchwarz(LocalSolvers local, std::unique_ptr<Operator> coarse, bool sweep_back);

 private:
  void apply_side(ConstVector in, Vector out, Side side) override;

  LocalSolvers local_;
  std::unique_ptr<Operator> coarse_;
  bool sweep_back_;
  Buffer<double> residual_;
  Buffer<double> correction_;
};

/// One sweep from zero: a smoother, as the map from a residual to a correction.
class SchwarzSweep : public TwoSided {
 public:
  SchwarzSweep(std::shared_ptr<LocalSolvers> local, LocalSolvers::Order order)
      : local_(std::move(local)), order_(order) {}

 private:
  void apply_side(ConstVector in, Vector out, Side side) override;

  std::shared_ptr<LocalSolvers> local_;
  LocalSolvers::Order order_;
};

}  // namespace acmg
