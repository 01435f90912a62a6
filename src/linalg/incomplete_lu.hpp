#pragma once

#include <optional>

#include "linalg/csr.hpp"

namespace acmg {

/// ILU(0) with blocks: A is about (D + L) D^-1 (D + U), where L and U keep to its pattern.
///
/// The nodes are renumbered by wavefronts: each comes after the coupled nodes of a lower number,
/// and those of one front are not coupled. Threads share a front, which changes no result.
class IncompleteLu {
 public:
  /// Only lays out `a`, which has the diagonal first in each row.
  explicit IncompleteLu(const Csr& a);

  /// The factors of A + shift diag(A). Nothing if a pivot is lost or turns its sign. `magnitude` is
  /// as for invert_blocks.
  [[nodiscard]] std::optional<IncompleteLu> factored(double shift, ConstVector magnitude) const;

  /// The node at each position of the vector of solve().
  [[nodiscard]] Indices nodes() const { return nodes_; }

  /// In place.
  void solve(Vector x) const;

  [[nodiscard]] IncompleteLu transposed() const;

  /// What a solve reads.
  [[nodiscard]] double bytes() const;

 private:
  /// One front that is worth threads, or several that are not.
  struct Stage {
    Range positions;
    bool is_one_front;
  };

  IncompleteLu() = default;
  void order_by_fronts(const Csr& a);
  void split(const Csr& a);
  template <class Size>
  bool eliminate(double shift, ConstVector magnitude, Size size);
  template <class Body>
  void for_each_position(bool backward, const Body& body) const;

  Buffer<Index> nodes_;
  std::vector<Stage> stages_;
  Csr lower_;  ///< with rising columns, as is the next
  Csr upper_;
  Buffer<double> inverse_;  ///< of each block of D
};

}  // namespace acmg
