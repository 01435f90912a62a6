#include "petsc/exchange/shard.hpp"

#include "core/error.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg::petsc {
namespace {

/// Collects the scalar rows of `view` into the blocks of `m`. `ghost_unknown` has the local number
/// of each ghost column.
template <class Size>
void read_blocks(const AijView& view, Indices ghost_unknown, Size size, Csr& m) {
  const auto values_before = [&](Index node) {
    return std::int64_t{view.own.start[node * size]} + view.other.start[node * size];
  };
  // Enough unless blocks lack entries. The last row is given a block for each of its values.
  constexpr Index spare = 4096;
  resize_entries(m, values_before(m.rows) / (size * size) + spare,
                 room_for_ghost_rows(1.0 * (m.columns - m.rows) / std::max(m.rows, 1)));
  Buffer<Index> entry_of(m.columns, none);
  Index out = 0;
  for (Index i = 0; i < m.rows; ++i) {
    const std::int64_t most = out + 1 + values_before(i + 1) - values_before(i);
    if (most > std::ssize(m.column)) resize_entries(m, most + most / 2);
    const Index first = out;
    const auto block_of = [&](Index node) {
      if (entry_of[node] < first) {
        m.column[out] = node;
        std::fill_n(&m.value[std::size_t{1} * out * size * size], size * size, 0.0);
        entry_of[node] = out++;
      }
      return &m.value[std::size_t{1} * entry_of[node] * size * size];
    };
    block_of(i);
    for (int r = 0; r < size; ++r) {
      const Index row = i * size + r;
      const auto put = [&](unsigned unknown, double value) {
        block_of(unknown / size)[r * size + unknown % size] = value;
      };
      for (PetscInt k = view.own.start[row], end = view.own.start[row + 1]; k < end; ++k) {
        put(view.own.column[k], view.own.value[k]);
      }
      for (PetscInt k = view.other.start[row], end = view.other.start[row + 1]; k < end; ++k) {
        put(ghost_unknown[view.other.column[k]], view.other.value[k]);
      }
    }
    m.start[i + 1] = out;
  }
  resize_entries(m, out);
}

}  // namespace

Shard read_shard(const Ranks& ranks, Mat matrix, int block_size) {
  const AijView view(matrix);
  LocalNodes nodes(Ownership(ranks, view.rows / block_size));
  Buffer<Index> ghost_unknown;
  for (const PetscInt column : view.ghost_columns) {
    ghost_unknown.push_back(nodes.find_or_add(column / block_size) * block_size +
                            static_cast<Index>(column % block_size));
  }
  Csr m = csr_with_shape(nodes.own(), nodes.size(), {block_size, block_size});
  m.start[0] = 0;
  with_block_size(block_size, [&](auto size) { read_blocks(view, ghost_unknown, size, m); });
  return {std::move(nodes), std::move(m)};
}

Owned<Mat> write_shard(const Ranks& ranks, const Shard& shard) {
  return make_aij(ranks, shard.matrix, shard.nodes.global_numbers(), shard.nodes.owners(),
                  Zeros::kept);
}

LevelPart with_ghost_rows(const Ranks& ranks, Shard shard, int layers) {
  Csr& m = shard.matrix;
  LocalNodes& nodes = shard.nodes;
  const Buffer<PetscInt> numbers = nodes.global_numbers();
  Csr ghost_rows;
  ghost_rows.block = m.block;
  Index whole = m.rows;
  for (int layer = 1; layer <= layers; ++layer) {
    whole = m.rows + ghost_rows.rows;
    fetch_rows(ranks, {nodes.owners(), m, numbers}, nodes.ghosts().subspan(ghost_rows.rows),
               layer < layers ? Unknown::added : Unknown::dropped, nodes, ghost_rows);
  }
  append_rows(m, ghost_rows);
  auto team = std::make_shared<RankTeam>(ranks, nodes.owners(), nodes.ghosts(), whole);
  return {std::move(team), std::move(m), {}};
}

Shard without_ghost_rows(LevelPart part) {
  Shard shard{LocalNodes(part.team->owners(), part.team->ghosts()), std::move(part.matrix)};
  keep_first_rows(shard.matrix, shard.nodes.own());
  return shard;
}

void resize_entries(Csr& m, std::int64_t entries, double room) {
  // Exactly, since the pool of pages touches all that it hands out.
  const auto most =
      static_cast<std::size_t>((1 + room) * checked_count(entries, "matrix entries on one rank"));
  m.column.reserve(most);
  m.value.reserve(most * m.block.area());
  m.column.resize(entries);
  m.value.resize(m.column.size() * m.block.area());
}

void append_rows(Csr& m, const Csr& more) {
  const Offset before = m.entries();
  resize_entries(m, std::int64_t{before} + more.entries());
  std::ranges::copy(more.column, m.column.data() + before);
  std::ranges::copy(more.value, m.block_at(before));
  m.start.reserve(m.start.size() + more.rows);
  for (Index i = 0; i < more.rows; ++i) m.start.push_back(before + more.start[i + 1]);
  m.rows += more.rows;
  m.columns = std::max(m.columns, more.columns);
}

}  // namespace acmg::petsc
