#include "krylov/cg.hpp"

#include <cmath>

#include "core/instructions.hpp"
#include "krylov/spectrum.hpp"

namespace acmg {
namespace {

template <std::size_t Count>
std::array<double, Count> add_arrays(std::array<double, Count> a,
                                     const std::array<double, Count>& b) {
  for (std::size_t v = 0; v < Count; ++v) a[v] += b[v];
  return a;
}

/// CG on `Width` interleaved systems. One that has stopped takes steps of length zero. The vector
/// work of an iteration is fused into four passes.
template <int Width>
class ConjugateGradients {
 public:
  using Map = FunctionRef<void(ConstVector, Vector)>;
  using Scalars = std::array<double, Width>;

  ConjugateGradients(Vector b, Vector x, const KrylovControl* controls)
      : x_(x), controls_(controls), r_(b), z_(b.size()), p_(b.size()), q_(b.size()) {
    const auto squares = pass<1>([&](std::size_t i, int) {
      p_[i] = q_[i] = 0;
      return std::array{b[i] * b[i]};
    });
    for (int v = 0; v < Width; ++v) check(v, std::sqrt(squares[0][v]));
  }

  std::array<KrylovResult, Width> run(Map a, Map m) {
    double projected_square = INFINITY;
    while (std::count(active_.begin(), active_.end(), true) > 0) {
      m(r_, z_);
      advance(next_betas());
      a(p_, q_);
      choose_alphas(pass<1>([&](std::size_t i, int) { return std::array{p_[i] * q_[i]}; })[0]);
      const auto squares = pass<1>([&, alpha = alpha_](std::size_t i, int v) {
        r_[i] -= alpha[v] * q_[i];
        return std::array{r_[i] * r_[i]};
      });
      for (int v = 0; v < Width; ++v) {
        if (!active_[v]) continue;
        record_iteration(controls_[v], std::sqrt(squares[0][v]), results_[v]);
        check(v, std::sqrt(squares[0][v]));
      }
      // Rounding is in proportion to the steps, so once for every three digits is enough.
      if (Width == 1 && controls_->project_onto_range && squares[0][0] < 1e-6 * projected_square) {
        controls_->project_onto_range(r_);
        projected_square = squares[0][0];
      }
    }
    advance({});
    for (int v = 0; v < Width; ++v) {
      results_[v].condition_number = condition_from_cg(alphas_[v], betas_[v]);
    }
    return results_;
  }

 private:
  void check(int v, double residual_norm) {
    if (residual_norm <= controls_[v].target) results_[v].stop = KrylovStop::converged;
    active_[v] =
        residual_norm > controls_[v].target && results_[v].iterations < controls_[v].max_iterations;
  }

  /// Polak and Ribiere's form, which tolerates a preconditioner that is symmetric only to a float's
  /// precision.
  Scalars next_betas() {
    const auto dots = pass<2>([&](std::size_t i, int) {
      return std::array{z_[i] * r_[i], z_[i] * q_[i]};
    });
    Scalars beta{};
    for (int v = 0; v < Width; ++v) {
      if (active_[v] && results_[v].iterations > 0) {
        beta[v] = -alpha_[v] * dots[1][v] / rho_[v];
        betas_[v].push_back(dots[0][v] / rho_[v]);
      }
      rho_[v] = dots[0][v];
    }
    return beta;
  }

  void choose_alphas(const Scalars& curvature) {
    for (int v = 0; v < Width; ++v) {
      alpha_[v] = 0;
      if (!active_[v]) continue;
      const double alpha = rho_[v] / curvature[v];
      if (std::isfinite(alpha) && alpha > 0 && (betas_[v].empty() || betas_[v].back() > 0)) {
        alphas_[v].push_back(alpha_[v] = alpha);
      } else {
        results_[v].stop = KrylovStop::breakdown;
        active_[v] = false;
      }
    }
  }

  /// Takes the step that is due, and then the next direction.
  void advance(const Scalars& beta) {
    pass<0>([&, alpha = alpha_, beta](std::size_t i, int v) {
      x_[i] += alpha[v] != 0 ? alpha[v] * p_[i] : 0.0;
      p_[i] = z_[i] + beta[v] * p_[i];
      return std::array<double, 0>{};
    });
  }

  /// Calls body(i, v) for each entry i of a vector, v being its system, and sums each of the `Sums`
  /// values that it returns for each system.
  template <int Sums, class Body>
  std::array<Scalars, Sums> pass(const Body& body) {
    constexpr int lanes = batch_width;
    using Partial = std::array<double, Sums * lanes>;
    const auto add_entry = [](Partial& sum, int lane, const std::array<double, Sums>& terms) {
      for (int s = 0; s < Sums; ++s) sum[s * lanes + lane] += terms[s];
    };
    const auto partial = [&](Range groups) {
      const Body local = body;
      Partial sum{};
      for (std::size_t g = groups.begin; g < static_cast<std::size_t>(groups.end); ++g) {
#pragma omp simd
        for (int lane = 0; lane < lanes; ++lane)
          add_entry(sum, lane, local(g * lanes + lane, lane % Width));
      }
      return sum;
    };
    const auto groups = static_cast<Index>(r_.size() / lanes);
    Partial total = vectorized_reduce(groups, partial, add_arrays<Sums * lanes>, 512);
    for (std::size_t i = r_.size() / lanes * lanes; i < r_.size(); ++i)
      add_entry(total, 0, body(i, 0));
    std::array<Scalars, Sums> result{};
    for (int k = 0; k < Sums * lanes; ++k) result[k / lanes][k % Width] += total[k];
    return result;
  }

  Vector x_;
  const KrylovControl* controls_;
  Vector r_;
  Buffer<double> z_;
  Buffer<double> p_;
  Buffer<double> q_;
  Scalars alpha_{};
  Scalars rho_{};
  std::array<bool, Width> active_{};
  std::array<std::vector<double>, Width> alphas_;
  std::array<std::vector<double>, Width> betas_;
  std::array<KrylovResult, Width> results_;
};

}  // namespace

KrylovResult cg(Operator& a, Operator& m, ConstVector b, Vector x, const KrylovControl& control) {
  Buffer<double> r(b.begin(), b.end());
  return cg_in_place(a, m, r, x, control);
}

KrylovResult cg_in_place(Operator& a, Operator& m, Vector b, Vector x,
                         const KrylovControl& control) {
  return ConjugateGradients<1>(b, x, &control)
      .run([&](ConstVector p, Vector q) { a.apply(p, q); },
           [&](ConstVector r, Vector z) { m.apply(r, z); })[0];
}

std::array<KrylovResult, batch_width> cg_batch(
    BatchOperator& a, BatchOperator& m, Vector b, Vector x,
    std::span<const KrylovControl, batch_width> controls) {
  return ConjugateGradients<batch_width>(b, x, controls.data())
      .run([&](ConstVector p, Vector q) { a.apply_to_batch(p, q); },
           [&](ConstVector r, Vector z) { m.apply_to_batch(r, z); });
}

}  // namespace acmg
