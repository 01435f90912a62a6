#pragma once

#include "linalg/sliced_matrix.hpp"
#include "petsc/exchange/star_forest.hpp"

namespace acmg::petsc {

/// What one use of a link brings to a rank.
struct Traffic {
  double messages = 0;
  double bytes = 0;
};

/// Joins a level's vectors, in their owners' sweep orders, to copies of some nodes. The ranks do
/// not meet when they use it.
class Link {
 public:
  /// A `wanted` node of `none` has a copy that is left alone.
  Link(const Ranks& ranks, const Ownership& owners, GlobalIndices wanted, const SweepOrder& order);

  /// [wanted node][component]
  Vector copies() { return copies_; }

  /// Fills the copies. With `exponents`, `values` is a right-hand side of the scaled equations, and
  /// the copies are of the unscaled one.
  template <class Real>
  Vector pull(const Real* values, const Exponents& exponents = {}) {
    for (Index k = 0; k < count_of(places_); ++k)
      shared_[k] = values[places_[k]] * scale(exponents, places_[k], 1);
    forest_.pull_numbers(shared_.data(), copies_.data());
    return copies_;
  }

  /// Adds each copy to its node.
  template <class Real>
  void add_to(Real* values, const Exponents& exponents = {}) {
    std::ranges::fill(shared_, 0.0);
    forest_.add_numbers(copies_.data(), shared_.data());
    for (Index k = 0; k < count_of(places_); ++k)
      values[places_[k]] += static_cast<Real>(shared_[k] * scale(exponents, places_[k], -1));
  }

  /// Of the own unknowns that any rank copies.
  [[nodiscard]] Indices places() const { return places_; }
  [[nodiscard]] Traffic traffic() const { return traffic_; }

 private:
  static double scale(const Exponents& exponents, Index place, int sign) {
    return exponents.empty() ? 1 : power_of_two(sign * exponents[place]);
  }
  StarForest connect(const Ranks& ranks, const Ownership& owners, GlobalIndices wanted,
                     const SweepOrder& order);

  Buffer<Index> places_;
  Traffic traffic_;
  StarForest forest_;
  Buffer<double> shared_;  ///< for each of the places
  Buffer<double> copies_;
};

/// Calls body(unknown, place) for each unknown, in parallel.
template <class Body>
void for_each_unknown(const SweepOrder& order, const Body& body) {
  if (order.block_size == 1) return order.for_each_node(body);
  order.for_each_node([&, size = order.block_size](Index node, Index place) {
    for (int c = 0; c < size; ++c) body(node * size + c, place + c * slice_lanes);
  });
}

/// The places of the unknowns of some nodes.
Buffer<Index> places_of(Indices nodes, const SweepOrder& order);

/// For vectors that are never swept: the nodes as they come.
std::shared_ptr<const SweepOrder> plain_order(Index nodes, int block_size);

}  // namespace acmg::petsc
