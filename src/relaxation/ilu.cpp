#include "relaxation/ilu.hpp"

#include "analysis/thresholds.hpp"
#include "linalg/incomplete_lu.hpp"
#include "linalg/vectors.hpp"
#include "relaxation/gauss_seidel.hpp"

namespace acmg {
namespace {

class Ilu final : public Smoother {
 public:
  Ilu(IncompleteLu factors, const SweepOrder& order)
      : factors_(std::move(factors)), work_(order.nodes * order.block_size) {
    places_ = tabulate<Index>(count_of(work_), [&, place = order.places()](Index k) {
      return place[factors_.nodes()[k / order.block_size]] + k % order.block_size * slice_lanes;
    });
  }

  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction /*direction*/) override {
    a.run({.out = &v.residual, .b = &v.b, .x = &v.x});
    correct(a, v.residual, v.x);
  }

  bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int sweeps) override {
    v.x.set_zero();
    correct(a, v.b, v.x);
    for (int s = 1; s < sweeps; ++s) smooth(a, v, Direction::forward);
    return false;
  }

  [[nodiscard]] std::unique_ptr<Smoother> adjoint(
      const SlicedMatrix& /*a*/, const SlicedMatrix& transposed) const override {
    auto made = std::make_unique<Ilu>(factors_.transposed(), transposed.order());
    made->damping_ = damping_;
    return made;
  }

  [[nodiscard]] double own_bytes() const override { return factors_.bytes(); }

  /// Damps the sweeps as far as their convergence needs. Returns false if that is very far.
  bool damp(const SlicedMatrix& a) {
    Buffer<double> product(a.order().vector_length());
    const auto precondition_product = [&](Vector x) {
      a.multiply(x, product);
      parallel_for(count_of(work_), [&](Index k) { work_[k] = product[places_[k]]; });
      factors_.solve(work_);
      fill(x, 0);
      parallel_for(count_of(work_), [&](Index k) { x[places_[k]] = work_[k]; });
    };
    const double rho = largest_eigenvalue(count_of(product), 8, precondition_product);
    damping_ = std::min(1.0, threshold::ilu_eigenvalue / rho);
    return rho < threshold::unstable_ilu_eigenvalue;
  }

 private:
  void correct(const SlicedMatrix& a, SlicedVector& r, SlicedVector& x) {
    x.visit([&]<class Real>(Real* solution) {
      const Real* const rhs = r.data<Real>();
      for (std::size_t v = 0, width = x.width(); v < width; ++v) {
        parallel_for(count_of(work_), [&](Index k) {
          work_[k] = rhs[places_[k] * width + v] * power_of_two(a.exponents()[places_[k]]);
        });
        factors_.solve(work_);
        parallel_for(count_of(work_), [&](Index k) {
          solution[places_[k] * width + v] += static_cast<Real>(damping_ * work_[k]);
        });
      }
    });
  }

  IncompleteLu factors_;
  Buffer<Index> places_;  ///< of each unknown of the factors
  Buffer<double> work_;
  double damping_ = 1;
};

}  // namespace

std::unique_ptr<Smoother> make_ilu(const SmootherInputs& inputs) {
  const Csr a = inputs.a.to_csr();
  for (const double shift : threshold::ilu_shifts) {
    std::optional<IncompleteLu> factors = IncompleteLu::of(a, shift, inputs.magnitude);
    if (!factors) continue;
    auto smoother = std::make_unique<Ilu>(std::move(*factors), inputs.a.order());
    if (!inputs.symmetric || smoother->damp(inputs.a)) return smoother;
  }
  return make_gauss_seidel(inputs);
}

}  // namespace acmg
