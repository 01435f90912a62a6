// Each rank's share of a coarse operator, brought to the owners of its rows.
#include "core/error.hpp"
#include "core/lists.hpp"
#include "petsc/exchange/row_message.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {
namespace {

Buffer<double> exchange_rows(const Ranks& ranks, const Csr& part, GlobalIndices numbers,
                             const Ownership& owners) {
  std::map<int, Buffer<Index>> rows_for;
  for (Index i = 0; i < part.rows; ++i) {
    const ConstVector row(part.block_at(part.start[i]), part.block_at(part.start[i + 1]));
    if (!owners.is_own(numbers[i]) && std::ranges::any_of(row, [](double v) { return v != 0; }))
      rows_for[owners.owner(numbers[i])].push_back(i);
  }
  const auto node_of_row = [&](Index i) { return numbers[i]; };
  std::map<int, Buffer<double>> outgoing;
  for (const auto& [rank, rows] : rows_for)
    outgoing[rank] = RowMessage::pack(part, rows, node_of_row, numbers);
  return deliver(ranks, std::move(outgoing));
}

}  // namespace

Shard sum_rows(const Ranks& ranks, const Csr& part, GlobalIndices numbers,
               const Ownership& owners) {
  const std::size_t area = part.block.area();
  const Buffer<double> words = exchange_rows(ranks, part, numbers, owners);
  const Buffer<RowMessage> messages = RowMessage::unpack(words, area);
  Buffer<Index> row_of_message;
  std::int64_t most = part.entries() + owners.count();
  for (const RowMessage& message : messages) {
    row_of_message.push_back(static_cast<Index>(message.node() - owners.first()));
    most += message.length();
  }
  const Lists arrived = group_by_label(row_of_message, owners.count());

  Shard sum{LocalNodes(owners), csr_with_shape(owners.count(), 0, part.block)};
  Csr& m = sum.matrix;
  resize_entries(m, most);
  // A ghost is named only when a row turns out to need it.
  Buffer<Index> name(part.columns, none);
  Buffer<Index> row_of_part(m.rows, none);
  for (Index j = 0; j < part.columns; ++j) {
    if (owners.is_own(numbers[j])) row_of_part[name[j] = sum.nodes.find(numbers[j])] = j;
  }
  Offset out = m.start[0] = 0;
  for (Index i = 0; i < m.rows; m.start[++i] = out) {
    const Index first = out;
    if (const Index own = row_of_part[i]; own != none) {
      std::copy(part.block_at(part.start[own]), part.block_at(part.start[own + 1]),
                m.block_at(out));
      for (const Index j : part.columns_of(own))
        m.column[out++] = name[j] != none ? name[j] : name[j] = sum.nodes.find_or_add(numbers[j]);
    }
    const auto block_of = [&](Index node) {
      const Index* const row = m.column.data();
      const auto place = static_cast<Offset>(std::find(row + first, row + out, node) - row);
      if (place == out) {
        m.column[out] = node;
        std::fill_n(m.block_at(out++), area, 0.0);
      }
      return m.block_at(place);
    };
    block_of(i);
    for (const Index message : arrived[i]) {
      const RowMessage& row = messages[message];
      for (Index k = 0; k < row.length(); ++k) {
        double* const block = block_of(sum.nodes.find_or_add(row.column(k)));
        std::transform(block, block + area, row.block(k, area), block, std::plus<>());
      }
    }
  }
  resize_entries(m, out);
  m.columns = sum.nodes.size();
  return sum;
}

}  // namespace acmg::petsc
