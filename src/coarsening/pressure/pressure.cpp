#include "coarsening/pressure/pressure.hpp"

#include "analysis/sample.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// The unknown whose constant the equations feel least, beside the size of their terms.
int pressure_component(const Csr& a, const Team& team) {
  const int size = a.block.height;
  std::vector<double> felt(size);
  for (const Index i : sample_indices(team.own(a.rows), threshold::large_sample)) {
    for (int c = 0; c < size; ++c) {
      double sums = 0;
      double terms = 0;
      for (int r = 0; r < size; ++r) {
        double sum = 0;
        for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
          sum += a.block_at(k)[r * size + c];
          terms += std::abs(a.block_at(k)[r * size + c]);
        }
        sums += std::abs(sum);
      }
      felt[c] += terms > 0 ? sums / terms : 1;
    }
  }
  team.add_up(felt);
  return static_cast<int>(std::ranges::min_element(felt) - felt.begin());
}

/// Fluxes cancel in the sum of a column of blocks, which leaves the accumulation. The weights are
/// those nearest to ones under which that depends on the pressure alone, as in true IMPES.
void weigh_equations(const TransposedView& columns, Index node, int pressure, Vector weights) {
  const Csr& a = columns.original;
  const std::size_t size = weights.size();
  std::array<double, largest_block * largest_block> basis;
  std::size_t used = 0;
  for (std::size_t c = 0; c < size; ++c) {
    if (static_cast<int>(c) == pressure) continue;
    const Vector sum(&basis[used], size);
    std::ranges::fill(sum, 0);
    double terms = 0;
    for (Offset k = columns.start[node]; k < columns.start[node + 1]; ++k) {
      for (std::size_t r = 0; r < size; ++r) {
        sum[r] += a.block_at(columns.entry[k])[r * size + c];
        terms += std::abs(a.block_at(columns.entry[k])[r * size + c]);
      }
    }
    if (is_lost_in_rounding(norm(sum), terms)) continue;
    orthonormalize(Vector(basis).first(used), sum, threshold::locally_dependent_vector);
    used += size;
  }
  std::ranges::fill(weights, 1);
  if (orthonormalize(Vector(basis).first(used), weights, threshold::locally_dependent_vector) == 0)
    std::ranges::fill(weights, 1 / std::sqrt(size));
}

}  // namespace

std::optional<CoarseningStep> PressureCoarsening::next(const LevelToCoarsen& level) {
  if (!is_wanted_ || level.depth > 0 || level.is_small) return std::nullopt;
  const Csr& a = level.matrix;
  const int size = a.block.height;
  const int pressure = pressure_component(a, level.team);
  const auto unit = [&](Index k) { return k % size == pressure ? 1.0 : 0.0; };
  CoarseningStep step;
  step.restriction = step.prolongation.weights = {a.rows,
                                                  a.rows,
                                                  all_indices(a.rows + 1),
                                                  all_indices(a.rows),
                                                  tabulate<double>(a.scalar_rows(), unit),
                                                  {size, 1}};
  const TransposedView columns(a);
  parallel_for(a.rows, [&](Index node) {
    weigh_equations(columns, node, pressure, Vector(step.restriction.block_at(node), size));
  });
  step.aggregates.roots = step.aggregates.nearest_root = all_indices(a.rows);
  return step;
}

}  // namespace acmg
