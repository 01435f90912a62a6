#pragma once

#include "linalg/team.hpp"
#include "petsc/exchange/local_nodes.hpp"

namespace acmg::petsc {

/// The ranks that share a level, as the serial library's setup sees them.
class RankTeam final : public Team {
 public:
  /// The rows of the first `whole` nodes, own or ghosts, have all their couplings.
  RankTeam(const Ranks& ranks, Ownership owners, GlobalIndices ghosts, Index whole);

  [[nodiscard]] const Ranks& ranks() const { return ranks_; }
  [[nodiscard]] const Ownership& owners() const { return owners_; }
  [[nodiscard]] Index own_nodes() const { return owners_.count(); }
  [[nodiscard]] Index nodes() const { return count_of(numbers_); }

  /// The global number of each node.
  [[nodiscard]] GlobalIndices numbers() const { return numbers_; }
  [[nodiscard]] GlobalIndices ghosts() const { return numbers().subspan(own_nodes()); }

  /// Where each node has become `size`.
  [[nodiscard]] RankTeam of_unknowns(int size) const;

  /// Appends the ghosts' values to those of the own nodes, `width` for each.
  template <class T>
  void extend(Buffer<T>& values, std::size_t width = 1) const {
    halo_.extend(values, width);
  }

  /// The same for a table with `size` rows for each node.
  void extend(Table& table, int size) const;

  [[nodiscard]] bool is_alone() const override { return false; }
  [[nodiscard]] Index own(Index length) const override { return part(length, own_nodes()); }
  [[nodiscard]] Index whole(Index length) const override { return part(length, whole_); }
  [[nodiscard]] std::int64_t nodes_before() const override { return owners_.first(); }
  void add_up(Vector values) const override { ranks_.add_up(values); }
  [[nodiscard]] double max(double value) const override { return ranks_.max(value); }
  [[nodiscard]] Buffer<double> joined(ConstVector values) const override {
    return ranks_.join(values);
  }
  void reconcile(Indices tree_of, Vector factors) const override;
  [[nodiscard]] std::shared_ptr<const Team> settle(Csr& weights, Csr& restriction,
                                                   Buffer<Index>& roots,
                                                   Buffer<Index>& nearest_root) const override;
  [[nodiscard]] std::shared_ptr<const Team> refresh_rows(
      Csr& p, std::shared_ptr<const Team> coarse) const override;
  [[nodiscard]] std::vector<Index> independent_vectors(
      Index count, Index length, FunctionRef<double(Index, Index)> entry,
      FunctionRef<double(Index)> dependence) const override;

 private:
  void refresh_bytes(std::span<std::byte> values) const override;
  [[nodiscard]] Index part(Index length, Index first_nodes) const {
    return nodes() == 0 ? 0 : length / nodes() * first_nodes;
  }

  Ranks ranks_;
  Ownership owners_;
  Buffer<PetscInt> numbers_;
  Index whole_;
  Halo halo_;
};

using SharedTeam = std::shared_ptr<const RankTeam>;

}  // namespace acmg::petsc
