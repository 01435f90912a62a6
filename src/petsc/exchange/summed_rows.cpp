// Each rank's share of a coarse operator, brought to the owners of its rows.
#include "core/error.hpp"
#include "core/lists.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {
namespace {

/// A row on its way: its node, its length, its columns' nodes and its values.
class RowMessage {
 public:
  explicit RowMessage(const double* words) : words_(words) {}

  static void append(const Csr& m, Index row, GlobalIndices numbers, Buffer<double>& words) {
    words.push_back(static_cast<double>(numbers[row]));
    words.push_back(count_of(m.columns_of(row)));
    for (const Index j : m.columns_of(row)) words.push_back(static_cast<double>(numbers[j]));
    words.insert(words.end(), m.block_at(m.start[row]), m.block_at(m.start[row + 1]));
  }

  [[nodiscard]] PetscInt node() const { return static_cast<PetscInt>(words_[0]); }
  [[nodiscard]] Index length() const { return static_cast<Index>(words_[1]); }
  [[nodiscard]] PetscInt column(Index k) const { return static_cast<PetscInt>(words_[2 + k]); }
  [[nodiscard]] const double* block(Index k, std::size_t area) const {
    return words_ + 2 + length() + k * area;
  }

 private:
  const double* words_;
};

Buffer<double> exchange_rows(const Ranks& ranks, const Csr& part, GlobalIndices numbers,
                             const Ownership& owners) {
  std::map<int, Buffer<double>> outgoing;
  for (Index i = 0; i < part.rows; ++i) {
    const ConstVector row(part.block_at(part.start[i]), part.block_at(part.start[i + 1]));
    if (!owners.is_own(numbers[i]) && std::ranges::any_of(row, [](double v) { return v != 0; }))
      RowMessage::append(part, i, numbers, outgoing[owners.owner(numbers[i])]);
  }
  return deliver(ranks, outgoing);
}

}  // namespace

Shard sum_rows(const Ranks& ranks, const Csr& part, GlobalIndices numbers,
               const Ownership& owners) {
  const std::size_t area = part.block.area();
  const Buffer<double> words = exchange_rows(ranks, part, numbers, owners);
  std::vector<RowMessage> messages;
  Buffer<Index> row_of_message;
  std::int64_t most = part.entries() + owners.count();
  for (const double* next = words.data(); next != words.data() + words.size();) {
    const RowMessage& message = messages.emplace_back(next);
    row_of_message.push_back(static_cast<Index>(message.node() - owners.first()));
    most += message.length();
    next = message.block(message.length(), area);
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
