// Copies of rows that other ranks hold.
#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "petsc/exchange/row_message.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {
namespace {

/// Asks each rank for the nodes of `wanted` that `by_owner` lists, and returns the rows in that
/// order.
Buffer<double> request_rows(const Ranks& ranks, const OfferedRows& from, GlobalIndices wanted,
                            const Lists& by_owner) {
  std::map<int, Buffer<PetscInt>> requests;
  for (int rank = 0; rank < ranks.count(); ++rank) {
    if (by_owner[rank].empty()) continue;
    Buffer<PetscInt>& request = requests[rank] = {ranks.own(), count_of(by_owner[rank])};
    for (const Index w : by_owner[rank]) request.push_back(wanted[w]);
  }
  const Buffer<PetscInt> asked = deliver(ranks, std::move(requests));

  const PetscInt first = from.owners.first();
  std::map<int, Buffer<double>> replies;
  for (GlobalIndices rest = asked; !rest.empty(); rest = rest.subspan(2 + rest[1])) {
    const Buffer<Index> rows =
        tabulate<Index>(static_cast<Index>(rest[1]), [&](Index k) { return rest[2 + k] - first; });
    replies[static_cast<int>(rest[0])] = RowMessage::pack(
        from.matrix, rows, [&](Index i) { return first + i; }, from.column_node);
  }
  return deliver(ranks, std::move(replies));
}

}  // namespace

void fetch_rows(const Ranks& ranks, const OfferedRows& from, GlobalIndices wanted, Unknown unknown,
                LocalNodes& columns, Csr& to, double room) {
  const Csr& own = from.matrix;
  const std::size_t area = own.block.area();
  // Adding a ghost may move the list that `wanted` lies in, so it is read first.
  const Buffer<Index> own_row = tabulate<Index>(count_of(wanted), [&](Index w) {
    return from.owners.is_own(wanted[w]) ? wanted[w] - from.owners.first() : none;
  });
  const Buffer<Index> owner = tabulate<Index>(count_of(wanted), [&](Index w) {
    return own_row[w] == none ? from.owners.owner(wanted[w]) : none;
  });
  const Lists by_owner = group_by_label(owner, ranks.count());
  const Buffer<double> words = request_rows(ranks, from, wanted, by_owner);
  const Buffer<RowMessage> messages = RowMessage::unpack(words, area);
  const Buffer<Index> message_of = positions_in(by_owner.items, count_of(own_row));

  Offset out = to.entries();
  std::int64_t most = out;
  for (const RowMessage& row : messages) most += row.length();
  for (const Index i : own_row) most += i == none ? 0 : count_of(own.columns_of(i));
  resize_entries(to, most, room);
  to.start.reserve(to.start.size() + own_row.size());
  const auto add_entry = [&](PetscInt node, const double* block) {
    to.column[out] = unknown == Unknown::added ? columns.find_or_add(node) : columns.find(node);
    for (std::size_t v = 0; v < area; ++v) to.value[out * area + v] = block[v];
    out += to.column[out] != none ? 1 : 0;
  };
  const RowPrefetcher fetch(own);
  for (Index w = 0; w < count_of(own_row); ++w, ++to.rows) {
    fetch.ahead_in(own_row, w);
    if (const Index i = own_row[w]; i != none) {
      for (Offset k = own.start[i]; k < own.start[i + 1]; ++k)
        add_entry(from.column_node[own.column[k]], own.block_at(k));
    } else {
      const RowMessage row = messages[message_of[w]];
      for (Index k = 0; k < row.length(); ++k) add_entry(row.column(k), row.block(k, area));
    }
    to.start.push_back(out);
  }
  resize_entries(to, out);
  to.columns = columns.size();
}

}  // namespace acmg::petsc
