#pragma once

#include <memory>
#include <vector>

#include "core/function_ref.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// The processes that share a level, so that one setup serves any number of them. Each holds a
/// square matrix: of its own nodes, and then of ghosts, which copy those of others. All must make
/// the same calls in the same order, and a member may have no nodes.
///
/// This class itself is the team of one, which has no ghosts.
class Team {
 public:
  virtual ~Team() = default;

  [[nodiscard]] virtual bool is_alone() const { return true; }

  /// Of an array with equally many entries for each node, how many are the own nodes'.
  [[nodiscard]] virtual Index own(Index length) const { return length; }

  /// The same for the nodes whose rows are whole: the outermost ghosts lack couplings.
  [[nodiscard]] virtual Index whole(Index length) const { return length; }

  /// The nodes of the members before this one.
  [[nodiscard]] virtual std::int64_t nodes_before() const { return 0; }

  /// Replaces each value by its sum over the members.
  virtual void add_up(Vector /*values*/) const {}
  [[nodiscard]] virtual double max(double value) const { return value; }

  /// Each member's values, one member after another.
  [[nodiscard]] virtual Buffer<double> joined(ConstVector values) const;

  /// Gives the ghosts their owners' values.
  template <class Array>
  void refresh(Array& values) const {
    refresh_bytes(std::as_writable_bytes(std::span(values.data(), values.size())));
  }

  /// Each member has found `factors` for its unknowns, up to a constant on each of its trees.
  /// Chooses those constants alike. A tree goes by one of its unknowns.
  virtual void reconcile(Indices /*tree_of*/, Vector /*factors*/) const {}

  /// Each member has made scalar weights for its own nodes' roots, which come first, and for what
  /// it took for those of its ghosts. Makes the ghosts' rows their owners', and returns the team of
  /// the coarse nodes. `restriction` may be empty; any rows that it has for ghosts are in the own
  /// roots' columns, and are first added to their owners'.
  [[nodiscard]] virtual std::shared_ptr<const Team> settle(Csr& weights, Csr& restriction,
                                                           Buffer<Index>& roots,
                                                           Buffer<Index>& nearest_root) const;

  /// Gives the ghosts their owners' rows of `p`, whose columns are the nodes of `coarse`. Returns
  /// that team, with the further ghosts that those rows reach.
  [[nodiscard]] virtual std::shared_ptr<const Team> refresh_rows(
      Csr& p, std::shared_ptr<const Team> coarse) const;

  /// As the function of that name, for vectors of which each member has `length` entries.
  [[nodiscard]] virtual std::vector<Index> independent_vectors(
      Index count, Index length, FunctionRef<double(Index, Index)> entry,
      FunctionRef<double(Index)> dependence) const;

  [[nodiscard]] double sum(double value) const {
    add_up({&value, 1});
    return value;
  }
  [[nodiscard]] double min(double value) const { return -max(-value); }
  [[nodiscard]] bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  /// Of all members, given the length of an array as for own().
  [[nodiscard]] double total(Index length) const { return sum(own(length)); }

  /// The members' values, each weighted by its own part of an array of this length.
  [[nodiscard]] double mean(double value, Index length) const;

  /// The own nodes' entries.
  [[nodiscard]] ConstVector own_part(ConstVector values) const {
    return values.first(own(count_of(values)));
  }

 protected:
  virtual void refresh_bytes(std::span<std::byte> /*values*/) const {}
};

const Team& alone();

}  // namespace acmg
