#include "tools/fem/assembly.hpp"

#include <algorithm>
#include <vector>

#include "core/build_lists.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

/// A zero matrix with a block on the diagonal and for each two nodes that share an element.
Csr coupling_pattern(const Lists& elements, Index nodes, int components) {
  const Lists elements_of = invert(elements, nodes);
  PerThread<Buffer<Index>> last_rows;
  Lists rows = build_lists(
      nodes,
      [&](Index i, std::vector<Index>& columns) {
        Buffer<Index>& last_row = last_rows.local();
        last_row.resize(nodes, none);
        columns.push_back(last_row[i] = i);
        for (const Index e : elements_of[i]) {
          for (const Index j : elements[e]) {
            if (std::exchange(last_row[j], i) != i) columns.push_back(j);
          }
        }
        std::ranges::sort(columns);
      },
      default_grain, "matrix entries");
  const BlockShape block{components, components};
  Buffer<double> zeros(rows.items.size() * block.area(), 0.0);
  return {nodes, nodes, std::move(rows.start), std::move(rows.items), std::move(zeros), block};
}

/// Adds an element's rows of node `nodes[local]`.
void add_rows(LinearSystem& system, Indices nodes, int local, const double* matrix,
              const double* load) {
  Csr& a = system.matrix;
  const int components = a.block.height;
  const int size = count_of(nodes) * components;
  const Index row = nodes[local];
  for (int j = 0; j < count_of(nodes); ++j) {
    // Rows are short, and counting has no branch to mispredict.
    Index place = a.start[row];
    for (const Index column : a.columns_of(row)) place += static_cast<Index>(column < nodes[j]);
    double* block = a.block_at(place);
    for (int r = 0; r < components; ++r) {
      for (int c = 0; c < components; ++c) {
        block[r * components + c] += matrix[(local * components + r) * size + j * components + c];
      }
    }
  }
  for (int r = 0; r < components; ++r) {
    system.rhs[row * components + r] += load[local * components + r];
  }
}

}  // namespace

LinearSystem assemble(const Lists& elements, Index nodes, int components, ElementKernel kernel) {
  LinearSystem system{coupling_pattern(elements, nodes, components),
                      filled(checked_count(std::int64_t{nodes} * components, "unknowns"), 0.0)};
  std::size_t widest = 1;
  for (Index e = 0; e < elements.size(); ++e) widest = std::max(widest, elements[e].size());
  widest *= components;

  // The integrals of a batch of elements are computed in parallel. Then each thread adds those of
  // its own rows, so every sum runs in the elements' order however many threads there are.
  constexpr std::size_t batch_values = 1 << 19;
  constexpr Index element_grain = 32;
  const std::size_t stride = widest * (widest + 1);
  const Index batch = std::min(static_cast<Index>(batch_values / stride) + 1, elements.size());
  Buffer<double> integrals(batch * stride);
  const Index owners = thread_count();
  for (Index first = 0; first < elements.size(); first += batch) {
    const Index count = std::min(batch, elements.size() - first);
    const auto integrate = [&](Index k) {
      const std::size_t size = elements[first + k].size() * components;
      double* load = &integrals[k * stride];
      std::fill_n(load, stride, 0.0);
      kernel(first + k, {load + widest, size * size}, {load, size});
    };
    parallel_for(count, integrate, element_grain);
    run_tasks(owners, [&](Index owner) {
      const Range rows{static_cast<Index>(std::int64_t{nodes} * owner / owners),
                       static_cast<Index>(std::int64_t{nodes} * (owner + 1) / owners)};
      for (Index k = 0; k < count; ++k) {
        const Indices element = elements[first + k];
        const double* load = &integrals[k * stride];
        for (int local = 0; local < count_of(element); ++local) {
          if (rows.contains(element[local])) add_rows(system, element, local, load + widest, load);
        }
      }
    });
  }
  if (components > 1) system.matrix = to_scalar(system.matrix);
  return system;
}

void constrain(LinearSystem& system, std::span<const char> fixed, ConstVector values,
               Columns columns) {
  const Csr& a = system.matrix;
  const auto stays = [&](Index column) { return columns == Columns::kept || fixed[column] == 0; };
  parallel_for(a.rows, [&](Index i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (!stays(a.column[k])) system.rhs[i] -= a.value[k] * values[a.column[k]];
    }
    if (fixed[i] != 0) system.rhs[i] = values[i];
  });
  system.matrix = collect_rows(a.rows, a.columns, [&](Index i, const auto& visit) {
    if (fixed[i] != 0) return visit(i, 1);
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (stays(a.column[k])) visit(a.column[k], a.value[k]);
    }
  });
}

}  // namespace acmg::fem
