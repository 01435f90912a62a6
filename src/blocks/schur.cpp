#include "blocks/schur.hpp"

#include "analysis/block_thresholds.hpp"
#include "blocks/schur_operators.hpp"
#include "core/noise.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// S, with one cycle for F^-1.
struct SchurComplement final : Operator {
  SchurComplement(const SaddleBlocks& of, Operator& inverse) : blocks(of), primal(inverse) {}

  void apply(ConstVector in, Vector out) override {
    Buffer<double> u(blocks.upper.rows);
    multiply(blocks.upper, in, u);
    primal.apply(u, u);
    Buffer<double> coupled(in.size());
    multiply(blocks.lower, u, coupled);
    residual(blocks.corner, coupled, in, out);
  }
  void apply_transposed(ConstVector /*in*/, Vector /*out*/) override {
    fail(Fault::internal, "the Schur complement is never transposed");
  }

  const SaddleBlocks& blocks;
  Operator& primal;
};

/// sum |weight_i| x_i y_i
double weighted_dot(ConstVector weight, ConstVector x, ConstVector y) {
  return parallel_sum(count_of(x), [&](Index i) { return std::abs(weight[i]) * x[i] * y[i]; });
}

/// `own`, with zeros where m = M^-1 S q is far larger than q. A few such rows, as around a stiff
/// inclusion, cost a Krylov method little, but would rule a fit.
Buffer<double> without_outliers(ConstVector own, ConstVector q, ConstVector m) {
  const double mean_square = weighted_dot(own, q, q) / count_of(q);
  return tabulate<double>(count_of(q), [&](Index i) {
    const double usual = mean_square + std::abs(own[i]) * q[i] * q[i];
    return std::abs(own[i]) * m[i] * m[i] > threshold::outlier * threshold::outlier * usual
               ? 0
               : own[i];
  });
}

Buffer<double> constant_on(ConstVector own) {
  return tabulate<double>(count_of(own), [&](Index i) { return own[i] != 0 ? 1.0 : 0.0; });
}

/// Whether a block's rows sum to zero, but for rounding.
bool annuls_constant(const Csr& a) {
  double sums = 0;
  double terms = 0;
  for (Index i = 0; i < a.rows; ++i) {
    double sum = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      sum += a.value[k];
      terms = std::max(terms, std::abs(a.value[k]));
    }
    sums = std::max(sums, std::abs(sum));
  }
  return is_lost_in_rounding(sums, terms);
}

/// Noise, and with a Laplacian also noise that is smooth over a few cells, and over the domain.
std::vector<Buffer<double>> test_vectors(ConstVector own, const Csr& laplacian, Operator* inverse) {
  const auto rough = tabulate<double>(count_of(own), [&](Index i) {
    return own[i] != 0 ? noise(i) / std::sqrt(std::abs(own[i])) : 0;
  });
  if (inverse == nullptr) return {rough};
  const Buffer<double> step = inverses_of(diagonal(laplacian));
  Buffer<double> smoothed = rough;
  Buffer<double> smooth(own.size());
  for (int sweep = 0; sweep < 12; ++sweep) {
    multiply(laplacian, smoothed, smooth);
    scale_entries(step, smooth);
    add_scaled(-0.5, smooth, smoothed);
  }
  smooth = rough;
  scale_entries(own, smooth);
  inverse->apply(smooth, smooth);
  const Buffer<double> ones = constant_on(own);
  add_scaled(-weighted_dot(own, ones, smooth) / weighted_dot(own, ones, ones), ones, smooth);
  return {rough, std::move(smoothed), std::move(smooth)};
}

Problem alone(Csr matrix) {
  Problem problem;
  problem.matrix = std::make_shared<Csr>(std::move(matrix));
  return problem;
}

}  // namespace

SchurInverse::SchurInverse(const ComposerInputs& inputs, const SaddleBlocks& blocks,
                           Operator& primal)
    : own_(blocks.coupling), first_(own_.size()), second_(own_.size()) {
  add_scaled(-1, diagonal(blocks.corner), own_);
  inverse_own_ = inverses_of(own_);
  const SchurKind kind = inputs.options.schur;
  is_given_ = kind == SchurKind::automatic && inputs.problem.schur;
  if (kind != SchurKind::product) make_mass(inputs, blocks);
  const Csr laplacian =
      kind == SchurKind::diagonal || is_given_ ? Csr() : make_laplacian(inputs, blocks);
  for (const bool left : {false, true}) {
    Csr& found = null_vectors_.emplace_back();
    if (laplacian_) found = laplacian_->null_vectors(left);
    if (found.rows == 0 && annuls_constant(blocks.upper) && annuls_constant(blocks.corner))
      append_dense_row(found, constant_on(own_));
  }
  SchurComplement schur(blocks, primal);
  std::vector<Buffer<double>> tests = test_vectors(own_, laplacian, laplacian_.get());
  fit(tests, schur, kind);
  if (laplacian_ && mass_weight_ != 0) lift_smoothest(std::move(tests.back()), laplacian, schur);
  if (laplacian_weight_ == 0 && convection_.rows == 0) laplacian_.reset();
  if (null_vectors_[0].rows == 0) hold_constant(schur);
}

void SchurInverse::make_mass(const ComposerInputs& inputs, const SaddleBlocks& blocks) {
  Csr mass = is_given_ ? given_mass(inputs.problem, blocks) : diagonal_mass(blocks);
  if (is_given_ || mass.entries() > mass.rows)
    mass_ = inputs.make_inverse("Schur complement", alone(std::move(mass)),
                                scalar_options(inputs.options));
}

Csr SchurInverse::make_laplacian(const ComposerInputs& inputs, const SaddleBlocks& blocks) {
  const LumpedMass mass = lumped_mass(blocks);
  has_mass_term_ = mass.is_of_matrix;
  Csr laplacian = pressure_laplacian(blocks, mass.values);
  if (laplacian.rows == 0) return laplacian;
  laplacian_ =
      inputs.make_inverse("pressure Laplacian", alone(laplacian), scalar_options(inputs.options));
  if (!inputs.symmetric && !blocks.has_multipliers())
    convection_ = pressure_convection(blocks, mass.values);
  return laplacian;
}

void SchurInverse::invert_mass(ConstVector in, Vector out, bool transposed) {
  if (mass_) return transposed ? mass_->apply_transposed(in, out) : mass_->apply(in, out);
  parallel_for(count_of(in), [&](Index i) { out[i] = inverse_own_[i] * in[i]; });
}

/// Least squares with weights that are not negative.
void SchurInverse::fit(const std::vector<Buffer<double>>& tests, Operator& schur, SchurKind kind) {
  // Among m = M^-1 S q, p = P^-1 S q and q itself.
  double mm = 0;
  double mp = 0;
  double pp = 0;
  double mq = 0;
  double pq = 0;
  for (const Buffer<double>& q : tests) {
    schur.apply(q, second_);
    invert_mass(second_, first_, false);
    const Buffer<double> weight = without_outliers(own_, q, first_);
    const double squares = weighted_dot(weight, q, q) * count_of(tests);
    if (!(squares > 0)) continue;
    laplacian_ ? laplacian_->apply(second_, second_) : fill(second_, 0);
    mm += weighted_dot(weight, first_, first_) / squares;
    mp += weighted_dot(weight, first_, second_) / squares;
    pp += weighted_dot(weight, second_, second_) / squares;
    mq += weighted_dot(weight, first_, q) / squares;
    pq += weighted_dot(weight, second_, q) / squares;
  }
  const auto consider = [&](double a, double b, double margin) {
    const double misfit = std::sqrt(std::max(1 - a * mq - b * pq, 0.0));
    if (!(a >= 0 && b >= 0 && std::isfinite(a + b) && misfit < margin * misfit_)) return;
    mass_weight_ = a;
    laplacian_weight_ = b;
    misfit_ = misfit;
  };
  const bool may_use_mass = kind != SchurKind::product || !laplacian_;
  (may_use_mass ? mass_weight_ : laplacian_weight_) = 1;
  if (may_use_mass) consider(mq / mm, 0, 1);
  consider(0, pq / pp, 1);
  const double determinant = mm * pp - mp * mp;
  if (may_use_mass) {
    consider((pp * mq - mp * pq) / determinant, (mm * pq - mp * mq) / determinant,
             threshold::useful_term);
  }
  // The fit takes convection for noise, and so too little of a mass term beside it.
  if (convection_.rows > 0 && has_mass_term_) laplacian_weight_ = 1;
}

/// In a long or perforated domain S is far below M on the few smoothest pressures. They hardly
/// count in a fit, but each costs several iterations.
void SchurInverse::lift_smoothest(Buffer<double> q, const Csr& laplacian, Operator& schur) {
  scale_entries(own_, q);
  laplacian_->apply(q, q);
  schur.apply(q, first_);
  multiply(laplacian, q, second_);
  const double energy = dot(q, first_);
  const double by_mass = mass_weight_ * std::abs(energy) / weighted_dot(own_, q, q);
  const double weight = (threshold::lifted_mode - by_mass) * dot(q, second_) / energy;
  if (by_mass < threshold::lifted_mode && std::isfinite(weight))
    laplacian_weight_ = std::max(laplacian_weight_, weight);
}

void SchurInverse::hold_constant(Operator& schur) {
  const Buffer<double> ones = constant_on(own_);
  Buffer<double> image(ones.size());
  schur.apply(ones, image);
  const double energy = dot(ones, image);
  apply(image, image, false);
  const bool is_lost = std::abs(weighted_dot(own_, ones, image)) <
                       threshold::lost_constant * weighted_dot(own_, ones, ones);
  if (is_lost && energy * dot(ones, own_) > 0) constant_weight_ = 1 / energy;
}

void SchurInverse::apply(ConstVector in, Vector out, bool transposed) {
  const bool convects = convection_.rows > 0;
  if (laplacian_ && transposed) {
    if (transposed_convection_.rows < convection_.rows)
      transposed_convection_ = transpose(convection_);
    laplacian_->apply_transposed(in, first_);
    convects ? multiply(transposed_convection_, first_, second_) : fill(second_, 0);
    add_scaled(laplacian_weight_, first_, second_);
  } else if (laplacian_) {
    convects ? multiply(convection_, in, second_) : fill(second_, 0);
    add_scaled(laplacian_weight_, in, second_);
    laplacian_->apply(second_, second_);
  }
  const double constant =
      constant_weight_ == 0 ? 0 : constant_weight_ * parallel_sum(count_of(in), [&](Index i) {
                                    return own_[i] != 0 ? in[i] : 0;
                                  });
  mass_weight_ != 0 ? invert_mass(in, out, transposed) : fill(out, 0);
  parallel_for(count_of(out), [&](Index i) {
    out[i] = mass_weight_ * out[i] + (laplacian_ ? second_[i] : 0) + (own_[i] != 0 ? constant : 0);
  });
}

std::string SchurInverse::in_words() const {
  std::string words;
  const auto add = [&](double weight, const std::string& term) {
    if (weight != 0) words += (words.empty() ? "" : " + ") + term;
  };
  add(mass_weight_, is_given_ ? "the caller's" : fmt::format("{:.2g} diagonal", mass_weight_));
  add(laplacian_weight_, fmt::format("{:.2g} product", laplacian_weight_));
  add(convection_.rows, "convection");
  add(constant_weight_, "the constant");
  return words;
}

double SchurInverse::bytes() const {
  return (mass_ ? mass_->bytes() : 0) + (laplacian_ ? laplacian_->bytes() : 0) +
         12.0 * convection_.entries();
}

}  // namespace acmg
