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

  [[nodiscard]] std::unique_ptr<Smoother> adjoint(const SlicedMatrix& /*a*/,
                                                  const SlicedMatrix& transposed) const override {
    auto made = std::make_unique<Ilu>(factors_.transposed(), transposed.order());
    made->damping_ = damping_;
    return made;
  }

  [[nodiscard]] double own_bytes() const override { return factors_.bytes(); }

  /// Damps the sweeps as far as their convergence needs. Returns false if that is very far.
  bool damp(const SlicedMatrix& a) {
    const double rho = largest_eigenvalue(a.order().vector_length(), 8, [&](Vector x) {
      const Buffer<double> in(x.begin(), x.end());
      fill(x, 0);
      add_preconditioned_product(a, 1, in, x);
    });
    damping_ = std::min(1.0, threshold::ilu_eigenvalue / rho);
    return rho < threshold::unstable_ilu_eigenvalue;
  }

  /// Whether a few sweeps let no error grow. Along a flow, factors with good pivots can still
  /// multiply it from node to node.
  bool is_stable(const SlicedMatrix& a) {
    const auto sweep = [&](Vector x) { add_preconditioned_product(a, -1, x, x); };
    return largest_eigenvalue(a.order().vector_length(), 4, sweep) < threshold::ilu_growth;
  }

 private:
  /// y += factor (LU)^-1 A x
  void add_preconditioned_product(const SlicedMatrix& a, double factor, ConstVector x, Vector y) {
    Buffer<double> product(x.size());
    a.multiply(x, product);
    parallel_for(count_of(work_), [&](Index k) { work_[k] = product[places_[k]]; });
    factors_.solve(work_);
    // Padding would stay as it is, and pass for an error that no sweep reduces.
    fill(product, 0);
    parallel_for(count_of(work_),
                 [&](Index k) { product[places_[k]] = y[places_[k]] + factor * work_[k]; });
    assign_scaled(1, product, y);
  }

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

/// Coarse levels of a flow have many, which would double the cost of a sweep.
Csr without_weak_couplings(const Csr& a) {
  return collect_rows(a.rows, a.rows, [&](Index i, const auto& visit) {
    const double least = threshold::ilu_weak_coupling * std::abs(a.value[a.start[i]]);
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (std::abs(a.value[k]) >= least) visit(a.column[k], a.value[k]);
    }
  });
}

/// Other ranks solve at the same time, which stays definite if the diagonal outweighs the couplings
/// to them.
Csr with_lagged_couplings(const SmootherInputs& inputs) {
  Csr a = inputs.a.to_csr();
  parallel_for(inputs.symmetric ? count_of(inputs.outside_couplings) : 0, [&](Index i) {
    for (std::size_t v = 0; v < a.block.area(); ++v)
      a.block_at(a.start[i])[v] *= 1 + inputs.outside_couplings[i];
  });
  return a;
}

/// Without any, the factors are a regular splitting, whose sweeps converge.
bool has_positive_couplings(const Csr& a) {
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
      if (a.value[k] * a.value[a.start[i]] > 0) return true;
    }
  }
  return false;
}

}  // namespace

std::unique_ptr<Smoother> make_ilu(const SmootherInputs& inputs) {
  const bool is_flow = !inputs.symmetric && inputs.a.block_size() == 1;
  const bool is_coarse = !inputs.magnitude.empty();
  Csr a = is_flow && is_coarse ? without_weak_couplings(inputs.a.to_csr())
                               : with_lagged_couplings(inputs);
  // A few sweeps do not show the growth on a coarse level, nor on a rank's stretch of a streamline.
  const bool hides_growth =
      is_flow && (is_coarse || !inputs.outside_couplings.empty()) && has_positive_couplings(a);
  const IncompleteLu laid_out(std::exchange(a, {}));
  for (const double shift : std::span(threshold::ilu_shifts).subspan(hides_growth ? 1 : 0)) {
    std::optional<IncompleteLu> factors = laid_out.factored(shift, inputs.magnitude);
    if (!factors) continue;
    auto smoother = std::make_unique<Ilu>(std::move(*factors), inputs.a.order());
    if (inputs.symmetric ? smoother->damp(inputs.a) : smoother->is_stable(inputs.a))
      return smoother;
  }
  return make_gauss_seidel(inputs);
}

}  // namespace acmg
