// A system that no single hierarchy suits is one level, whose smoother composes the hierarchies of
// definite blocks. All around it, from Dirichlet rows to the direct fallback, stays the same.
#pragma once

#include "core/facts.hpp"
#include "core/function_ref.hpp"
#include "relaxation/smoother.hpp"
#include "transform/composition.hpp"
#include "transform/system_transform.hpp"

namespace acmg {

/// The preconditioner of a block, in the block's own numbering. `in` and `out` may be the same.
class BlockInverse : public Operator {
 public:
  /// The block's row, or `none`, at each place of the vectors that it takes without a permutation.
  [[nodiscard]] virtual Buffer<Index> own_order() const = 0;
  virtual void apply_in_own_order(Vector r, bool transposed) = 0;

  /// One a row.
  [[nodiscard]] virtual Csr null_vectors(bool left) const = 0;
  [[nodiscard]] virtual double bytes() const = 0;
};

/// Sets up a block. After an update, it starts from the earlier block of that name.
using MakeInverse = FunctionRef<std::shared_ptr<BlockInverse>(const char* name, const Problem&,
                                                              const MethodOptions&)>;

struct ComposerInputs {
  const Problem& problem;
  const Composition& composition;
  const MethodOptions& options;
  const SlicedMatrix& finest;
  bool symmetric;
  const ReducedSpace& space;
  MakeInverse make_inverse;
};

struct Composed {
  std::shared_ptr<Smoother> smoother;      ///< whose one sweep from zero is the preconditioner
  bool is_symmetric = false;               ///< where the matrix is
  std::vector<Csr> likely_null_vectors{};  ///< see Hierarchy
  bool is_doubtful = false;
  Facts facts{};
  bool suits_float = false;  ///< whether GMRES may keep its vectors so, if every block's could
};

Composed compose_saddle_point(const ComposerInputs& inputs);
Composed compose_edge_elements(const ComposerInputs& inputs);
Composed compose_complex_parts(const ComposerInputs& inputs);

/// A smoother that solves its level roughly, in double and for one vector. `Derived` has sweep(a,
/// v) and transpose(a, transposed); a copy shares the hierarchies.
template <class Derived>
class WholeLevelSmoother : public Smoother {
 public:
  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction /*direction*/) final {
    smooth_from_zero(a, v, 1);
  }
  bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int /*sweeps*/) final {
    static_cast<Derived&>(*this).sweep(a, v);
    return false;
  }
  [[nodiscard]] std::unique_ptr<Smoother> adjoint(const SlicedMatrix& a,
                                                  const SlicedMatrix& transposed) const final {
    auto copy = std::make_unique<Derived>(static_cast<const Derived&>(*this));
    copy->is_transposed_ = !is_transposed_;
    copy->transpose(a, transposed);
    return copy;
  }

 protected:
  [[nodiscard]] bool is_transposed() const { return is_transposed_; }
  void invert(Operator& inverse, Vector r) const {
    is_transposed_ ? inverse.apply_transposed(r, r) : inverse.apply(r, r);
  }

 private:
  bool is_transposed_ = false;
};

/// For a block whose unknowns are not the caller's: scalar, and with the constant for its smooth
/// mode.
MethodOptions scalar_options(const MethodOptions& asked);

}  // namespace acmg
