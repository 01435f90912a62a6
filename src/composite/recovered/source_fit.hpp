#pragma once

#include <optional>

#include "composite/recovered/surroundings.hpp"
#include "solver/options.hpp"

namespace acmg::composite {

struct WeightedPoint {
  Point at;
  double weight;
};
using PointRule = std::vector<WeightedPoint>;

/// A vertex's load is the sum of these weights times the source there.
PointRule point_rule(const ElementMesh& mesh, Index v, LoadRule rule, ElementValues& at);

/// A polynomial source, fitted to the loads of the plain vertices around a centre.
class SourceFit {
 public:
  SourceFit(const ElementMesh& mesh, const Buffer<char>& is_plain)
      : mesh_(mesh), is_plain_(is_plain), rings_(mesh) {}

  /// Takes the nearest rings that determine a polynomial of this degree, or else of a lower one,
  /// and factors their equations under rule_of(vertex), until accept() holds.
  template <class RuleOf, class Accept>
  bool surround(Index centre, int degree, const RuleOf& rule_of, const Accept& accept) {
    frame_.emplace(mesh_, centre);
    for (degree_ = degree; degree_ >= 2; --degree_) {
      rings_.start(centre);
      samples_.assign(is_plain_[centre] != 0 ? 1 : 0, centre);
      for (int ring = 0; ring < degree_ + 4; ++ring) {
        for (const Index w : rings_.next()) {
          if (is_plain_[w] != 0) samples_.push_back(w);
        }
        if (2 * count_of(samples_) >= 3 * unknowns() + 8 && factor(rule_of, least_pivot) &&
            accept())
          return true;
      }
    }
    return false;
  }

  /// The same samples under another rule.
  template <class RuleOf>
  bool factor(const RuleOf& rule_of, double pivot = least_pivot / 100) {
    system_.start(count_of(samples_), unknowns());
    weights_.resize(samples_.size());
    masses_.resize(samples_.size());
    for (Index k = 0; k < count_of(samples_); ++k) {
      const LeastSquares::Unknowns loads = loads_of_monomials(rule_of(samples_[k]));
      const Point x = frame_->position(mesh_.points[samples_[k]]);
      masses_[k] = loads[0];
      weights_[k] = 1 / (loads[0] * (2 + dot(x, x)));
      for (int m = 0; m < unknowns(); ++m) system_.at(k, m) = weights_[k] * loads[m];
    }
    return system_.factor(pivot);
  }

  [[nodiscard]] LeastSquares::Unknowns loads_of_monomials(const PointRule& rule) const;

  [[nodiscard]] int unknowns() const { return 1 + monomial_count(mesh_.dimension, degree_); }
  [[nodiscard]] Indices samples() const { return samples_; }
  [[nodiscard]] ConstVector weights() const { return weights_; }
  [[nodiscard]] ConstVector masses() const { return masses_; }
  LeastSquares& system() { return system_; }

 private:
  static constexpr double least_pivot = 1e-7;

  const ElementMesh& mesh_;
  const Buffer<char>& is_plain_;
  Rings rings_;
  std::optional<LocalFrame> frame_;
  int degree_ = 0;
  std::vector<Index> samples_;
  std::vector<double> weights_;
  std::vector<double> masses_;
  LeastSquares system_;
};

}  // namespace acmg::composite
