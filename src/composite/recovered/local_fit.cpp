#include "composite/recovered/local_fit.hpp"

#include <numeric>

namespace acmg::composite {
namespace {

double sum_of_squares(ConstVector x) {
  return std::inner_product(x.begin(), x.end(), x.begin(), 0.0);
}

}  // namespace

Model LocalFit::around(Index v, bool lumped) {
  model_ = {};
  model_.lumped = lumped;
  model_.centre = mesh_.points[v];
  model_.radius = mesh_.radius(v);
  gather_edges(v);
  if (edges_.empty()) return model_;

  // Entries are taken relative to the largest, so that their squares stay in range.
  unit_ = 0;
  const int height = equations_.stiffness.height;
  for (const Index edge : edges_) {
    for (int k = 0; k < height; ++k)
      unit_ = std::max(unit_, std::abs(equations_.stiffness.entry[edge * height + k]));
  }
  double size = 0;  // the sum of the squares of the entries being fitted
  for (const FitEquations* term : {&equations_.stiffness, &equations_.advection}) {
    if (term->components == 0) continue;
    take_entries(*term, edges_);
    size += sum_of_squares(data_);
  }
  if (!(size > 0)) return model_;
  double residual = fit_reaction(v);
  if (equations_.advection.components > 0) {
    take_entries(equations_.advection, edges_);
    residual += fit_term(equations_.advection, edges_);
  }
  residual += fit_stiffness();
  model_.misfit = std::sqrt(residual / size);
  return model_;
}

void LocalFit::gather_edges(Index v) {
  const Indices ring = mesh_.neighbours[v];
  in_ring_of_.resize(mesh_.vertices(), none);
  for (const Index w : ring) in_ring_of_[w] = v;
  edges_.clear();
  for (const Index w : ring) {
    for (const Index edge : equations_.edges_at[w]) {
      const Index from = equations_.edges[edge].from;
      if (from == w || in_ring_of_[from] != v) edges_.push_back(edge);
    }
  }
}

void LocalFit::add_whole_rows(Indices vertices) {
  for (const Index w : vertices) {
    const bool usable = entries_.is_interior(w) && entries_.is_whole(w);
    if (usable && std::ranges::find(rows_, w) == rows_.end()) rows_.push_back(w);
  }
}

void LocalFit::take_entries(const FitEquations& term, Indices rows) {
  data_.clear();
  for (const Index row : rows) {
    for (int k = 0; k < term.height; ++k)
      data_.push_back(term.entry[row * term.height + k] / unit_);
  }
}

double LocalFit::fit_reaction(Index v) {
  if (equations_.reaction.components == 0) return 0;
  rows_.clear();
  add_whole_rows({&v, 1});
  add_whole_rows(mesh_.neighbours[v]);
  if (count_of(rows_) < mesh_.dimension + 3) {
    for (const Index w : mesh_.neighbours[v]) add_whole_rows(mesh_.neighbours[w]);
  }
  take_entries(equations_.reaction, rows_);
  return fit_term(equations_.reaction, rows_);
}

double LocalFit::fit_stiffness() {
  const FitEquations& term = equations_.stiffness;
  const int components = entries_.components();
  take_entries(term, edges_);
  for (Index k = 0; k < count_of(edges_); ++k) {
    const PureEdge& edge = equations_.edges[edges_[k]];
    const Point middle = 0.5 * (mesh_.points[edge.from] + mesh_.points[edge.to]);
    const double mass = edge.mass * model_.symmetric_reaction(middle) / unit_;
    for (int c = 0; c < components; ++c) data_[k * term.height + c * (components + 1)] -= mass;
  }
  const double residual = fit_term(term, edges_);
  if (components == 1) return residual;
  model_.value.set_diffusion_from_lame(mesh_.dimension);
  for (Coefficients& slope : model_.slope) slope.set_diffusion_from_lame(mesh_.dimension);
  return residual;
}

double LocalFit::fit_term(const FitEquations& term, Indices rows) {
  const std::optional<double> constant = try_fit(term, rows, 0, 1e-12);
  if (!constant) return std::numeric_limits<double>::infinity();
  const double content = sum_of_squares(data_);
  const double negligible = negligible_misfit * negligible_misfit * content;
  const bool enough = count_of(data_) > (mesh_.dimension + 1) * term.components + 1;
  if (*constant <= negligible || !enough) return *constant;
  return try_fit(term, rows, mesh_.dimension, 1e-4).value_or(*constant);
}

std::optional<double> LocalFit::try_fit(const FitEquations& term, Indices rows, int slopes,
                                        double least_pivot) {
  const int components = term.components;
  const double per_radius = 1 / model_.radius;
  system_.start(count_of(data_), (1 + slopes) * components);
  for (Index k = 0; k < count_of(data_); ++k) {
    const Index item = rows[k / term.height];
    const ConstVector factors = term.factors[item * term.height + k % term.height];
    for (int c = 0; c < components; ++c) system_.at(k, c) = factors[c];
    const Index about = &term == &equations_.reaction ? item : equations_.edges[item].from;
    for (int axis = 0; axis < slopes; ++axis) {
      const double offset = mesh_.points[about][axis] - model_.centre[axis];
      for (int c = 0, at = (1 + axis) * components; c < components; ++c, ++at) {
        system_.at(k, at) = (factors[at] + offset * factors[c]) * per_radius;
      }
    }
  }
  if (!system_.factor(least_pivot)) return std::nullopt;
  residual_ = data_;
  const LeastSquares::Unknowns fitted = system_.fit(residual_);
  for (int c = 0; c < components; ++c) {
    model_.value.values[term.first + c] = fitted[c] * unit_;
    for (int axis = 0; axis < slopes; ++axis) {
      model_.slope[axis].values[term.first + c] =
          fitted[(1 + axis) * components + c] * unit_ * per_radius;
    }
  }
  return sum_of_squares(residual_);
}

}  // namespace acmg::composite
