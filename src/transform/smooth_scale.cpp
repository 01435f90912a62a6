#include "transform/smooth_scale.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/scaling.hpp"
#include "linalg/vectors.hpp"
#include "transform/jacobi_cg.hpp"
#include "transform/strong_forest.hpp"

namespace acmg {
namespace {

/// v . A v / v . D v for the constant: near 0 if it is smooth, near 1 if a smoother removes it.
double roughness_of_constant(const Csr& a, const Team& team) {
  const Index rows = team.own(a.rows);
  const double energy = team.sum(parallel_sum(a.start[rows], [&](Index k) { return a.value[k]; }));
  const double own = team.sum(parallel_sum(rows, [&](Index i) { return a.value[a.start[i]]; }));
  return std::abs(energy / own);
}

double negative_share(ConstVector v, const Team& team) {
  const double negative =
      team.sum(parallel_sum(team.own(count_of(v)), [&](Index i) { return v[i] < 0 ? 1.0 : 0.0; }));
  return negative / team.total(count_of(v));
}

/// Lifts the few entries that an inexact solve left too small or negative, to a fiftieth of
/// sum_j |a_ij v_j / a_ii|. False if they are many.
bool make_positive(const Csr& a, Buffer<double>& v, const Team& team) {
  const double largest = team.max(max_norm(v));
  if (negative_share(v, team) > threshold::negative_scale_share || !(largest > 0)) return false;
  v = tabulate<double>(a.rows, [&](Index i) {
    if (a.value[a.start[i]] == 0) return 1.0;
    double neighbours = 0;
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k)
      neighbours += std::abs(a.value[k] / a.value[a.start[i]] * v[a.column[k]]);
    return std::max({v[i], neighbours / 50, 1e-12 * largest}) / largest;
  });
  team.refresh(v);
  return true;
}

}  // namespace

Buffer<double> relax_constant(const Csr& a, int steps, const Team& team) {
  const Buffer<double> own = diagonal(a);
  Buffer<double> v = filled(a.rows, 1.0);
  Buffer<double> product(a.rows);
  for (int step = 0; step < steps; ++step) {
    multiply(a, v, product);
    parallel_for(a.rows, [&](Index i) {
      if (own[i] != 0) v[i] = std::clamp(v[i] - 0.6 * product[i] / own[i], 0.7 * v[i], 2 * v[i]);
    });
    team.refresh(v);
  }
  return v;
}

std::optional<Buffer<double>> find_smooth_scale(Csr a, const ScalingPlan& plan,
                                                const TrialMaker& trials) {
  const Team& team = trials.team();
  Scaling total;
  const auto rescale = [&](const Buffer<double>& v) {
    Scaling step{v, v};
    step.apply_to(a);
    total.append(std::move(step));
  };
  if (plan.smooth_units) rescale(inverse_roots(diagonal(a)));
  if (plan.smooth_signs) {
    const Buffer<double> signs = opposing_signs(a, team);
    const double before = roughness_of_constant(a, team);
    rescale(signs);
    if (roughness_of_constant(a, team) > threshold::sign_flip_gain * before) {
      if (!plan.smooth_units) return std::nullopt;
      rescale(signs);
    }
  }
  rescale(inverse_roots(diagonal(a)));
  rescale(relax_constant(a, 10, team));
  if (!(roughness_of_constant(a, team) < threshold::roughest_constant)) return std::nullopt;
  // A system's unknowns show within a few cheap steps that no positive vector is smooth.
  if (negative_share(solve_by_jacobi_cg(a, diagonal(a), threshold::scale_tolerance,
                                        threshold::quick_scale_solve),
                     team) > threshold::hopeless_scale_share)
    return std::nullopt;

  // Inverse iteration; a slow solve shows that the scale was still poor.
  Buffer<double> v(a.rows);
  for (int round = 0; round < 4; ++round) {
    const KrylovResult result =
        trials.make(a, {})->solve(diagonal(a), v, threshold::scale_tolerance, 100);
    if (!make_positive(a, v, team)) return std::nullopt;
    rescale(v);
    if (round > 0 && result.iterations <= threshold::quick_scale_solve) break;
  }
  return std::move(total.row);
}

}  // namespace acmg
