#include "petsc/shard.hpp"

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg::petsc {
namespace {

void resize_entries(Csr& m, std::int64_t entries) {
  m.column.resize(checked_count(entries, "matrix entries on one rank"));
  m.value.resize(m.column.size() * m.block.area());
}

/// Collects the scalar rows of `view` into the blocks of `m`. `ghost_unknown` has the local number
/// of each ghost column.
template <class Size>
void read_blocks(const AijView& view, Indices ghost_unknown, Size size, Csr& m) {
  const auto values_before = [&](Index node) {
    return std::int64_t{view.own.start[node * size]} + view.other.start[node * size];
  };
  // With room to spare for ghost rows.
  resize_entries(m, values_before(m.rows) / (size * size) * 5 / 4);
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

/// Rows with global columns, on their way between shards.
struct FetchedRows {
  Buffer<Index> start;
  Buffer<PetscInt> column;
  Buffer<double> value;
};

FetchedRows pull_rows(const Ranks& ranks, const Shard& from, GlobalIndices entry_node,
                      GlobalIndices wanted) {
  const Csr& m = from.matrix;
  const Ownership& owners = from.nodes.owners();
  const std::size_t area = m.block.area();
  const Buffer<Range> own_ranges = tabulate<Range>(owners.count(), [&](Index i) {
    return Range{m.start[i], m.start[i + 1]};
  });
  const Buffer<Range> ranges = StarForest(ranks, owners, wanted).pulled(own_ranges);

  FetchedRows rows{Buffer<Index>(wanted.size() + 1), {}, {}};
  for (Index w = 0; w < count_of(wanted); ++w) rows.start[w + 1] = ranges[w].size();
  rows.column.resize(counts_to_offsets(rows.start, "matrix entries on one rank"));
  rows.value.resize(rows.column.size() * area);

  Buffer<PetscSFNode> sources;
  Buffer<PetscInt> places;
  sources.reserve(rows.column.size());
  places.reserve(rows.column.size());
  for (Index w = 0; w < count_of(wanted); ++w) {
    const Range range = ranges[w];
    if (owners.is_own(wanted[w])) {
      std::copy_n(&entry_node[range.begin], range.size(), &rows.column[rows.start[w]]);
      std::copy_n(m.block_at(range.begin), range.size() * area, &rows.value[rows.start[w] * area]);
      continue;
    }
    const int rank = owners.owner(wanted[w]);
    for (Index k = 0; k < range.size(); ++k) {
      sources.push_back({rank, range.begin + k});
      places.push_back(rows.start[w] + k);
    }
  }
  const StarForest entries(ranks, count_of(entry_node), sources, places);
  entries.pull(entry_node.data(), rows.column.data());
  entries.pull(m.value.data(), rows.value.data(), area);
  return rows;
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

Buffer<PetscInt> entry_nodes(const Shard& shard, GlobalIndices numbers) {
  return tabulate<PetscInt>(shard.matrix.entries(),
                            [&](Index k) { return numbers[shard.matrix.column[k]]; });
}

void fetch_rows(const Ranks& ranks, const Shard& from, GlobalIndices entry_node,
                GlobalIndices wanted, bool widen, Shard& to) {
  const FetchedRows rows = pull_rows(ranks, from, entry_node, wanted);
  Csr& m = to.matrix;
  const std::size_t area = m.block.area();
  Index out = m.entries();
  resize_entries(m, out + std::ssize(rows.column));
  for (Index w = 0; w + 1 < count_of(rows.start); ++w, ++m.rows) {
    for (Offset k = rows.start[w]; k < rows.start[w + 1]; ++k) {
      m.column[out] = widen ? to.nodes.find_or_add(rows.column[k]) : to.nodes.find(rows.column[k]);
      for (std::size_t v = 0; v < area; ++v) m.value[out * area + v] = rows.value[k * area + v];
      out += m.column[out] != none ? 1 : 0;
    }
    m.start.push_back(out);
  }
  resize_entries(m, out);
  m.columns = to.nodes.size();
}

void add_ghost_rows(const Ranks& ranks, Shard& shard, int layers) {
  const Buffer<PetscInt> entry_node = entry_nodes(shard, shard.nodes.global_numbers());
  for (int layer = 1; layer <= layers; ++layer) {
    const GlobalIndices rowless =
        shard.nodes.ghosts().subspan(shard.matrix.rows - shard.nodes.own());
    fetch_rows(ranks, shard, entry_node, rowless, layer < layers, shard);
  }
}

void keep_first_rows(Csr& m, Index rows) {
  m.rows = rows;
  m.start.resize(rows + 1);
  resize_entries(m, m.entries());
}

void clear_unknowns(const Ranks& ranks, Shard& shard, Buffer<char> flagged) {
  if (!ranks.any(std::ranges::count(flagged, 0) < std::ssize(flagged))) return;
  Csr& m = shard.matrix;
  Halo(ranks, shard.nodes).extend(flagged, m.block.height);
  with_block_size(m.block.height, [&](auto size) {
    parallel_for(m.rows, [&](Index i) {
      for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) {
        for (int v = 0; v < size * size; ++v) {
          if ((flagged[i * size + v / size] | flagged[m.column[k] * size + v % size]) != 0) {
            m.value[std::size_t{1} * k * size * size + v] = 0;
          }
        }
      }
    });
  });
}

}  // namespace acmg::petsc
