#include "schwarz/schwarz.hpp"

#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

CoarseSpace::CoarseSpace(const Csr& prolongation, const Csr& restriction,
                         std::unique_ptr<Operator> coarse_solver)
    : prolongation_(prolongation),
      restriction_(restriction),
      coarse_solver_(std::move(coarse_solver)),
      coarse_in_(prolongation.scalar_columns()),
      coarse_out_(prolongation.scalar_columns()) {}

void CoarseSpace::apply_side(ConstVector in, Vector out, Side side) {
  const bool plain = side == Side::plain;
  if (!plain && restriction_transposed_.rows == 0) {
    prolongation_transposed_ = transpose(prolongation_);
    restriction_transposed_ = transpose(restriction_);
  }
  multiply(plain ? restriction_ : prolongation_transposed_, in, coarse_in_);
  apply_on_side(*coarse_solver_, coarse_in_, coarse_out_, side);
  multiply(plain ? prolongation_ : restriction_transposed_, coarse_out_, out);
}

void AdditiveSchwarz::apply_side(ConstVector in, Vector out, Side side) {
  if (coarse_) {
    apply_on_side(*coarse_, in, out, side);
  } else {
    fill(out, 0);
  }
  local_.add_solutions(local_weight_, in, out, side);
}

MultiplicativeSchwarz::MultiplicativeSchwarz(LocalSolvers local, std::unique_ptr<Operator> coarse,
                                             bool sweep_back)
    : local_(std::move(local)),
      coarse_(std::move(coarse)),
      sweep_back_(sweep_back),
      residual_(local_.scalar_rows()),
      correction_(local_.scalar_rows()) {}

void MultiplicativeSchwarz::apply_side(ConstVector in, Vector out, Side side) {
  fill(out, 0);
  if (sweep_back_ || side == Side::plain) local_.sweep(in, out, LocalSolvers::Order::forward, side);
  if (coarse_) {
    local_.residual(in, out, residual_, side);
    apply_on_side(*coarse_, residual_, correction_, side);
    add_scaled(1, correction_, out);
  }
  if (sweep_back_ || side == Side::transposed) {
    local_.sweep(in, out, LocalSolvers::Order::backward, side);
  }
}

void SchwarzSweep::apply_side(ConstVector in, Vector out, Side side) {
  using Order = LocalSolvers::Order;
  const bool forward = (order_ == Order::forward) == (side == Side::plain);
  fill(out, 0);
  local_->sweep(in, out, forward ? Order::forward : Order::backward, side);
}

}  // namespace acmg
