// For [F U; L C], the inverse of [F U; 0 -S], or for MINRES that of diag(|F|, |S|). With exact
// blocks they take two and three iterations: Murphy, Golub and Wathen (2000).
#include <numeric>

#include "analysis/block_thresholds.hpp"
#include "blocks/field.hpp"
#include "blocks/schur.hpp"
#include "core/system.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// It takes half the iterations of MINRES, but may keep this many vectors.
bool has_room_for_gmres(const SlicedMatrix& a) {
  constexpr double vectors = 100;
  return vectors * sizeof(double) * a.unknowns() < free_memory();
}

class SaddlePoint final : public WholeLevelSmoother<SaddlePoint> {
 public:
  SaddlePoint(const ComposerInputs& in, SaddleBlocks blocks)
      : primal_(blocks.primal_rows, in.space), constraints_(blocks.constraint_rows, in.space) {
    if (decide(in.options.augmentation, [&] { return blocks.has_multipliers(); }))
      augmentation_ = blocks.augment();
    MethodOptions options = in.options;
    const Problem problem = primal_problem(in.problem, blocks, options);
    primal_inverse_ = in.make_inverse("primal field", problem, options);
    schur_inverse_ = std::make_shared<SchurInverse>(in, blocks, *primal_inverse_);
    if (decide(in.options.definite_blocks,
               [&] { return in.symmetric && !has_room_for_gmres(in.finest); })) {
      const ConstVector own = blocks.primal_diagonal;
      definite_sign_ = std::copysign(1.0, std::accumulate(own.begin(), own.end(), 0.0));
    }
    for (const bool left : {false, true}) {
      Csr& placed = null_vectors_.emplace_back();
      primal_.append_placed(primal_inverse_->null_vectors(left), left, placed);
      constraints_.append_placed(schur_inverse_->null_vectors(left), left, placed);
    }
    const Buffer<Index> order = primal_inverse_->own_order();
    primal_ = Field(follow(order, blocks.primal_rows), in.space);
    const Index constraints = blocks.upper.columns;
    upper_ = std::make_shared<Csr>(
        submatrix(blocks.upper, order, all_indices(constraints), constraints));
    coupled_.resize(std::max(primal_.values.size(), constraints_.values.size()));
    pressure_.resize(constraints_.values.size());
  }

  void sweep(const SlicedMatrix& a, LevelVectors& v) {
    primal_.read(a, v.b);
    constraints_.read(a, v.b);
    if (is_diagonal()) {
      solve_apart();
    } else {
      is_transposed() ? solve_forward() : solve_backward();
    }
    primal_.write(v.x);
    constraints_.write(v.x);
  }

  void transpose(const SlicedMatrix& /*a*/, const SlicedMatrix& /*transposed*/) {
    primal_.transpose();
    constraints_.transpose();
    upper_ = std::make_shared<Csr>(acmg::transpose(*upper_));
  }

  [[nodiscard]] double own_bytes() const override {
    return primal_inverse_->bytes() + schur_inverse_->bytes() + 12.0 * upper_->entries();
  }

  /// The right ones and the left, for the one who asks first.
  std::vector<Csr> take_null_vectors() { return std::move(null_vectors_); }

  [[nodiscard]] const SchurInverse& schur_inverse() const { return *schur_inverse_; }
  [[nodiscard]] bool is_diagonal() const { return definite_sign_ != 0; }
  [[nodiscard]] bool is_augmented() const { return !augmentation_.empty(); }

 private:
  [[nodiscard]] double augmentation(Index i) const { return is_augmented() ? augmentation_[i] : 0; }

  void invert_primal() { primal_inverse_->apply_in_own_order(primal_.values, is_transposed()); }

  void solve_apart() {
    invert_primal();
    invert(*schur_inverse_, constraints_.values);
    for (Field* field : {&primal_, &constraints_})
      assign_scaled(definite_sign_, field->values, field->values);
  }

  /// An augmented F stands for equations to which U diag(augmentation) times the second were added.
  void solve_backward() {
    const Vector r = constraints_.values;
    schur_inverse_->apply(r, pressure_);
    parallel_for(count_of(r), [&](Index i) {
      const double minus_p = pressure_[i];
      pressure_[i] += augmentation(i) * r[i];
      r[i] = -minus_p;
    });
    const Vector force = Vector(coupled_).first(upper_->rows);
    multiply(*upper_, pressure_, force);
    add_scaled(1, force, primal_.values);
    invert_primal();
  }

  void solve_forward() {
    const Vector r = constraints_.values;
    invert_primal();
    const Vector divergence = Vector(coupled_).first(upper_->rows);
    multiply(*upper_, primal_.values, divergence);
    parallel_for(count_of(r), [&](Index i) { r[i] = divergence[i] - r[i]; });
    invert(*schur_inverse_, r);
    parallel_for(count_of(r), [&](Index i) { r[i] += augmentation(i) * divergence[i]; });
  }

  Field primal_;  ///< in the order of its inverse, as are the rows of upper_
  Field constraints_;
  std::shared_ptr<BlockInverse> primal_inverse_;
  std::shared_ptr<SchurInverse> schur_inverse_;
  std::shared_ptr<const Csr> upper_;  ///< or its transpose
  std::vector<Csr> null_vectors_;
  Buffer<double> augmentation_;
  double definite_sign_ = 0;  ///< that of F, for the diagonal form
  Buffer<double> coupled_;
  Buffer<double> pressure_;
};

}  // namespace

Composed compose_saddle_point(const ComposerInputs& inputs) {
  const auto made = std::make_shared<SaddlePoint>(inputs, SaddleBlocks(inputs));
  const bool is_diagonal = made->is_diagonal();
  return {made,
          is_diagonal,
          made->take_null_vectors(),
          made->schur_inverse().misfit() > threshold::doubtful_misfit,
          {{"block_form", is_diagonal ? "diagonal" : "triangular"},
           {"augmentation", made->is_augmented() ? "true" : "false"},
           {"schur", made->schur_inverse().in_words()}},
          !is_diagonal && !made->is_augmented() && made->schur_inverse().is_well_scaled()};
}

}  // namespace acmg
