#include "coarsening/ideal/ideal.hpp"

#include <cstdlib>
#include "coarsening/ideal/splitting.hpp"
#include "linalg/block_diagonal.hpp"

namespace acmg {
namespace {

double knob(const char* name, double usual) { const char* v = std::getenv(name); return v ? std::atof(v) : usual; }

/// Each fine node takes the mean of the coarse nodes on which it depends most.
Csr interpolation(const Csr& dependences, Indices coarse_number, Index coarse_nodes) {
  const double least = knob("PT", 0.999);
  return collect_rows(dependences.rows, coarse_nodes, [&](Index i, const auto& visit) {
    if (coarse_number[i] != none) return visit(coarse_number[i], 1);
    const auto strength = [&](Offset k) {
      return coarse_number[dependences.column[k]] == none ? 0 : dependences.value[k];
    };
    double largest = 0;
    double sum = 0;
    const Range row{dependences.start[i], dependences.start[i + 1]};
    for (Offset k = row.begin; k < row.end; ++k) largest = std::max(largest, strength(k));
    for (Offset k = row.begin; k < row.end; ++k) sum += strength(k) > least * largest ? strength(k) : 0;
    for (Offset k = row.begin; k < row.end; ++k) {
      if (strength(k) > least * largest) visit(coarse_number[dependences.column[k]], strength(k) / sum);
    }
  });
}

/// Finds a row of R: the z that makes (e_c + z)' A vanish on the fine nodes near a coarse one.
class RestrictionRow {
 public:
  void find(const Csr& a, Indices coarse_number, Index node) {
    gather_neighbourhood(a, coarse_number, node);
    const Index count = count_of(near_) - 1;
    block_.assign(std::size_t{1} * (count + 1) * count, 0);
    for (Index r = 0; r <= count; ++r) {
      for (Offset k = a.start[near_[r].node]; k < a.start[near_[r].node + 1]; ++k) {
        const Index c = place_[a.column[k]];
        if (c > 0) block_[r * count + c - 1] = a.value[k];
      }
    }
    // The first row is the coarse node's, and the others are A_ff.
    diagonal_.resize(count);
    for (Index r = 0; r < count; ++r) diagonal_[r] = block_[count + r * (count + 1)];
    invert_block(block_.data() + count, diagonal_.data(), count);
    static const double least = knob("RT", 0.02);
    for (Index c = 0; c < count; ++c) {
      double weight = 0;
      for (Index r = 0; r < count; ++r) weight -= block_[r] * block_[count + r * count + c];
      const bool matters = std::abs(weight * diagonal_[c]) > least * std::abs(a.value[a.start[node]]);
      near_[c + 1].weight = matters && std::isfinite(weight) ? weight : 0;
    }
    for (const Near& one : near_) place_[one.node] = none;
  }

  void append_to(std::vector<Triplet>& entries, Index column) const {
    for (const Near& one : near_) {
      if (one.weight != 0) entries.push_back({one.node, column, one.weight});
    }
  }

 private:
  struct Near {
    Index node;
    double weight;
  };

  /// The fine nodes upstream that a Neumann series gives most weight.
  void gather_neighbourhood(const Csr& a, Indices coarse_number, Index node) {
    static const double least = knob("RS", 0.02);
    static const int most = static_cast<int>(knob("RN", 24));
    place_.resize(a.rows, none);
    near_ = {{node, 1}};
    place_[node] = 0;
    for (Index q = 0; q < count_of(near_); ++q) {
      const Index i = near_[q].node;
      const double scale = near_[q].weight / std::abs(a.value[a.start[i]]);
      for (Offset k = a.start[i] + 1; k < a.start[i + 1] && count_of(near_) <= most; ++k) {
        const Index j = a.column[k];
        const double weight = scale * std::abs(a.value[k]);
        if (coarse_number[j] != none || place_[j] != none || !(weight > least)) continue;
        place_[j] = count_of(near_);
        near_.push_back({j, weight});
      }
    }
  }

  std::vector<Near> near_;
  Buffer<Index> place_;  ///< of each node among those near
  std::vector<double> block_;
  std::vector<double> diagonal_;
};

/// R^T
Csr ideal_restriction(const Csr& a, Indices roots, Indices coarse_number) {
  const Partition partition(count_of(roots), 256);
  std::vector<std::vector<Triplet>> pieces(partition.parts());
  PerThread<RestrictionRow> rows;
  run_tasks(partition.parts(), [&](Index part) {
    for (Index c = partition[part].begin; c < partition[part].end; ++c) {
      rows.local().find(a, coarse_number, roots[c]);
      rows.local().append_to(pieces[part], c);
    }
  });
  for (Index part = 1; part < partition.parts(); ++part)
    pieces[0].insert(pieces[0].end(), pieces[part].begin(), pieces[part].end());
  return csr_from_triplets(a.rows, count_of(roots), pieces[0]);
}

}  // namespace

std::optional<CoarseningStep> IdealCoarsening::next(const LevelToCoarsen& level) {
  if (plan_.prolongation != ProlongationKind::ideal || level.is_small) return std::nullopt;
  const Csr& a = level.matrix;
  LevelPlan plan;
  plan.prolongation = ProlongationKind::ideal;
  plan.strength = {knob("ST", 0.25)};
  plan.sweep_factor = static_cast<int>(knob("SW", 1));
  const Csr dependences = strong_dependences(a, plan.strength.threshold);
  CoarseningStep step;
  step.plan = plan;
  const Indices roots = step.aggregates.roots = split_coarse_from_fine(dependences);
  if (!is_worth_a_level(count_of(roots), a.rows)) return std::nullopt;
  const Buffer<Index> coarse_number = positions_in(roots, a.rows);
  const Csr& p = step.prolongation.weights =
      interpolation(dependences, coarse_number, count_of(roots));
  step.aggregates.nearest_root = tabulate<Index>(
      a.rows, [&](Index i) { return p.columns_of(i).empty() ? none : p.columns_of(i)[0]; });
  step.restriction = ideal_restriction(a, roots, coarse_number);
  return step;
}

}  // namespace acmg
