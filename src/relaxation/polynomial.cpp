#include "relaxation/polynomial.hpp"

#include <numbers>

#include "linalg/vectors.hpp"

namespace acmg {
namespace {

class Polynomial final : public Smoother {
 public:
  Polynomial(SplitValues weights, std::vector<double> dampings)
      : weights_(std::move(weights)), dampings_(std::move(dampings)) {}

  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction /*direction*/) override {
    for (const double damping : dampings_) step(a, v, damping);
  }

  bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int sweeps) override {
    a.run({.out = &v.x,
           .b = &v.b,
           .x = &v.b,
           .parts = 0,
           .weights = &weights_,
           .factor = dampings_[0]});
    for (std::size_t k = 1; k < sweeps * dampings_.size(); ++k)
      step(a, v, dampings_[k % dampings_.size()]);
    return false;
  }

  [[nodiscard]] std::unique_ptr<Smoother> adjoint(const SlicedMatrix& a,
                                                  const SlicedMatrix& transposed) const override {
    return std::make_unique<Polynomial>(a.weights_for(transposed, weights_), dampings_);
  }

 private:
  void step(const SlicedMatrix& a, LevelVectors& v, double damping) const {
    a.run({.out = &v.residual,
           .b = &v.b,
           .x = &v.x,
           .weights = &weights_,
           .factor = damping,
           .keep = true});
    std::swap(v.x, v.residual);
  }

  SplitValues weights_;
  std::vector<double> dampings_;
};

/// The dampings are over rho, unless `absolute`.
std::unique_ptr<Smoother> make_polynomial(const SmootherInputs& inputs,
                                          std::vector<double> dampings, bool absolute = false) {
  const SlicedMatrix& a = inputs.a;
  SplitValues weights = a.scaled_inverse(inverse_diagonal(a, inputs.magnitude), inputs.in_float);
  SlicedVector in(a.order(), false, 1);
  SlicedVector out(a.order(), false, 1);
  const auto jacobi = [&](Vector x) {
    std::ranges::copy(x, in.data<double>());
    a.run({.out = &out, .x = &in, .weights = &weights});
    std::copy_n(out.data<double>(), x.size(), x.begin());
  };
  // Thirty steps come within 5% of rho, from below.
  const double rho =
      absolute ? 1 : 1.05 * largest_eigenvalue(a.order().vector_length(), 30, jacobi);
  for (double& damping : dampings) damping /= rho;
  return std::make_unique<Polynomial>(std::move(weights), std::move(dampings));
}

}  // namespace

std::unique_ptr<Smoother> make_richardson(const SmootherInputs& inputs) {
  return make_polynomial(inputs, {1});
}

std::unique_ptr<Smoother> make_jacobi(const SmootherInputs& inputs) {
  const double damping = inputs.options.damping;
  return make_polynomial(inputs, {damping > 0 ? damping : 4.0 / 3}, damping > 0);
}

std::unique_ptr<Smoother> make_chebyshev(const SmootherInputs& inputs) {
  const auto damping = [](int k) { return std::pow(std::sin(k * std::numbers::pi / 5), -2); };
  return make_polynomial(inputs, {damping(2), damping(1)});
}

}  // namespace acmg
