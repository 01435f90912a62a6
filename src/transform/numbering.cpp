#include "transform/numbering.hpp"

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/ordering.hpp"

namespace acmg {

Numbering::Numbering(Buffer<Index> order, Index rows)
    : outer_node_(std::move(order)), inner_node_(positions_in(outer_node_, rows)) {}

Numbering::Numbering(Buffer<Index> order, const UnknownMap& map, std::span<const char> is_dirichlet)
    : Numbering(std::move(order), map.nodes()) {
  block_size_ = map.components;
  const Index unknowns = checked_count(std::ssize(outer_node_) * block_size_, "unknowns");
  outer_row_ = tabulate<Index>(unknowns, [&](Index i) {
    const Index row = map.rows[outer_node_[i / block_size_] * block_size_ + i % block_size_];
    return row == none || is_dirichlet[row] != 0 ? none : row;
  });
  inner_of_row_ = positions_in(outer_row_, count_of(is_dirichlet));
}

}  // namespace acmg
