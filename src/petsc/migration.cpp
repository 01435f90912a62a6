#include "petsc/migration.hpp"

#include "core/parallel.hpp"

namespace acmg::petsc {

Migration::Migration(const Ranks& ranks, const Ownership& old, Buffer<PetscInt> wanted,
                     int block_size)
    : ranks_(ranks),
      old_(old),
      new_(ranks, count_of(wanted)),
      wanted_(std::move(wanted)),
      forest_(ranks, old, wanted_),
      block_size_(block_size) {}

Buffer<PetscInt> Migration::new_numbers(const LocalNodes& nodes) const {
  Buffer<PetscInt> numbers(old_.count());
  forest_.push(LocalNodes(new_).global_numbers().data(), numbers.data());
  Halo(ranks_, nodes).extend(numbers);
  return numbers;
}

Shard Migration::move(const Shard& shard) const {
  Shard moved{LocalNodes(new_), {}};
  moved.matrix.block = shard.matrix.block;
  fetch_rows(ranks_, shard, entry_nodes(shard, new_numbers(shard.nodes)), wanted_, true, moved);
  return moved;
}

Table Migration::move(const Table& table) const {
  Table moved = Table::zeros(new_.count() * block_size_, table.columns);
  if (table.columns > 0) {
    forest_.pull(table.values.data(), moved.values.data(), block_size_ * table.columns);
  }
  return moved;
}

Lists Migration::renumber(const Lists& elements) const {
  Lists renumbered = elements;
  LocalNodes nodes(old_);
  for (Index& node : renumbered.items) node = node == none ? none : nodes.find_or_add(node);
  const Buffer<PetscInt> numbers = new_numbers(nodes);
  for (Index& node : renumbered.items)
    node = node == none ? none : static_cast<Index>(numbers[node]);
  return renumbered;
}

void Migration::move(Vec old, Vec moved) const {
  with_entries(old, moved, [&](ConstVector from, Vector to) {
    forest_.pull_bytes(from.data(), to.data(), block_size_ * sizeof(double));
  });
}

void Migration::move_back(Vec moved, Vec old) const {
  with_entries(moved, old, [&](ConstVector from, Vector to) {
    forest_.push_bytes(from.data(), to.data(), block_size_ * sizeof(double));
  });
}

}  // namespace acmg::petsc
