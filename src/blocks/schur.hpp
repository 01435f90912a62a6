// The inverse of the Schur complement S = L F^-1 U - C, as a sum of terms:
//
//   a M^-1                    viscous flow, solids and ties; M is diag(L D^-1 U) - C, or the
//   caller's b P^-1                    Darcy flow and time steps; P = L W^-1 U - C, with W a lumped
//   mass P^-1 N diag(Q'W)^-1       convection; N = Q'(F - F')Q / 2, and Q averages to the primal
//   field 1 1' / (1'S1)             a constant that one pinned value barely holds
//
// The first two are Cahouet and Chabard's, and the third is Kay, Loghin and Wathen's with its
// operator formed from F. The weights a and b are fitted to S itself, on rough and smooth vectors.
#pragma once

#include "blocks/saddle_blocks.hpp"

namespace acmg {

class SchurInverse final : public Operator {
 public:
  /// `primal` is the inverse that stands for F^-1.
  SchurInverse(const ComposerInputs& inputs, const SaddleBlocks& blocks, Operator& primal);

  /// `in` and `out` may be the same.
  void apply(ConstVector in, Vector out) override { apply(in, out, false); }
  void apply_transposed(ConstVector in, Vector out) override { apply(in, out, true); }

  /// The pressures that have no gradient, one a row.
  [[nodiscard]] const Csr& null_vectors(bool left) const { return null_vectors_[left ? 1 : 0]; }

  /// |q - approximation S q| / |q| on the test vectors.
  [[nodiscard]] double misfit() const { return misfit_; }
  /// Whether no part of it magnifies the rounding of a residual in float.
  [[nodiscard]] bool is_well_scaled() const {
    return mass_weight_ != 0 && constant_weight_ == 0 && convection_.rows == 0;
  }
  [[nodiscard]] std::string in_words() const;
  [[nodiscard]] double bytes() const;

 private:
  void apply(ConstVector in, Vector out, bool transposed);
  void make_mass(const ComposerInputs& inputs, const SaddleBlocks& blocks);
  Csr make_laplacian(const ComposerInputs& inputs, const SaddleBlocks& blocks);
  void invert_mass(ConstVector in, Vector out, bool transposed);
  void fit(const std::vector<Buffer<double>>& tests, Operator& schur, SchurKind kind);
  void lift_smoothest(Buffer<double> q, const Csr& laplacian, Operator& schur);
  void hold_constant(Operator& schur);

  Buffer<double> own_;  ///< the diagonal of L D^-1 U - C
  Buffer<double> inverse_own_;
  std::shared_ptr<BlockInverse> mass_;  ///< null where M is diagonal
  bool is_given_ = false;
  double mass_weight_ = 0;
  std::shared_ptr<BlockInverse> laplacian_;
  double laplacian_weight_ = 0;
  bool has_mass_term_ = false;  ///< whether W is that of F itself
  Csr convection_;              ///< N diag(Q'W)^-1
  Csr transposed_convection_;
  double constant_weight_ = 0;
  std::vector<Csr> null_vectors_;  ///< the right and the left
  double misfit_ = 1;
  Buffer<double> first_;
  Buffer<double> second_;
};

}  // namespace acmg
