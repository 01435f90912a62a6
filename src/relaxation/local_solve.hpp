#pragma once

#include "linalg/factorization.hpp"
#include "relaxation/smoother.hpp"

namespace acmg {

/// An exact solve on some nodes of a level. Copies share the factors.
class LocalSolve {
 public:
  LocalSolve() = default;

  /// `local` couples the listed `nodes`. `place` and `magnitude` are for all nodes of the level.
  LocalSolve(const Csr& local, Indices nodes, Indices place, bool symmetric, ConstVector magnitude);

  /// Adds to x `weight` times the solution for these nodes' rows of b, or of b - A x.
  void correct(const SlicedMatrix& a, SlicedVector& b, SlicedVector& x, bool subtract_ax,
               double weight);

  /// Becomes the solve with the transpose.
  void transpose() { transposed_ = !transposed_; }

  [[nodiscard]] Factorization& factors() const { return *factors_; }

 private:
  Buffer<Index> places_;  ///< of each unknown
  std::shared_ptr<Factorization> factors_;
  bool transposed_ = false;
  Buffer<double> work_;
};

/// The smoother that solves its whole level.
class DirectSolve final : public Smoother {
 public:
  explicit DirectSolve(const SmootherInputs& inputs);

  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction /*direction*/) override {
    smooth_from_zero(a, v, 1);
  }
  bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int sweeps) override;
  [[nodiscard]] std::unique_ptr<Smoother> adjoint(const SlicedMatrix& a,
                                                  const SlicedMatrix& transposed) const override;

  /// Of the level's matrix in the numbering of its nodes.
  [[nodiscard]] Factorization& factors() const { return solve_.factors(); }

 private:
  LocalSolve solve_;
};

}  // namespace acmg
