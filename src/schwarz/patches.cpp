#include "schwarz/patches.hpp"

#include "analysis/growth.hpp"
#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "core/build_lists.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/subgraph.hpp"
#include "schwarz/colouring.hpp"
#include "schwarz/subdomains.hpp"

namespace acmg {
namespace {

constexpr Index patch_grain = 16;

/// The pivots of a diagonal block that is eliminated alone.
void block_pivots(const double* block, int size, double* pivots) {
  DenseBlock<int> m;
  std::copy_n(block, size * size, m.begin());
  for (int p = 0; p < size; ++p) {
    pivots[p] = m[p * (size + 1)];
    for (int r = p + 1; r < size && !is_lost_in_rounding(pivots[p], block[p * (size + 1)]); ++r) {
      for (int c = p + 1; c < size; ++c)
        m[r * size + c] -= m[r * size + p] / pivots[p] * m[p * size + c];
    }
  }
}

/// A pivot far below that of its node's own block shows a vector of low energy, which relaxing
/// single nodes would hardly change.
struct PivotRatios {
  double least = 1;
  double beyond_modes = 1;  ///< the least after as many as there are modes

  /// Either alone misleads: a stiff grain has a low first, and a curved shell a high second.
  [[nodiscard]] double mean() const { return std::sqrt(least * beyond_modes); }
};

class PatchFinder {
 public:
  explicit PatchFinder(const PatchSources& level)
      : level_(level),
        a_(level.a),
        team_(level.team),
        aggregates_(level.coarse_team.own(level.aggregates)),
        members_(group_by_label(level.aggregate_of, level.aggregates)),
        turn_(tabulate<std::int64_t>(level.aggregates, [first = level.coarse_team.nodes_before()](
                                                           Index p) { return first + p; })) {
    level.coarse_team.refresh(turn_);
  }

  std::shared_ptr<const Patches> find(Choice choice) {
    if (level_.clusters.size() > 0) {
      const Lists clusters = narrowed(level_.clusters);
      measure(clusters, sample_indices(clusters.size(), threshold::patch_sample));
      take(clusters, all_indices(clusters.size()));
    }
    if (!covers_most()) take_macroelements(choice == Choice::yes);
    if (!level_.stiffness.empty()) take_ties();
    made_.cover_the_level = covers_most();
    if (made_.cover_the_level) {
      const Buffer<Index> rest = indices_where(
          team_.own(a_.rows), [&](Index i) { return is_covered_.empty() || is_covered_[i] == 0; });
      for (const Index& node : rest) made_.nodes.push_back({&node, 1});
    }
    if (made_.nodes.size() == 0) return std::make_shared<Patches>(std::move(made_));

    made_.colours = wavefront_classes(coupled_subdomains(a_, made_.nodes));
    for (Index c = 0; c < made_.colours.size(); ++c) {
      std::stable_sort(
          made_.colours.items.begin() + made_.colours.start[c],
          made_.colours.items.begin() + made_.colours.start[c + 1],
          [&](Index p, Index q) { return made_.nodes[p].size() > made_.nodes[q].size(); });
    }
    return std::make_shared<Patches>(std::move(made_));
  }

 private:
  [[nodiscard]] bool covers_most() const {
    const double covered = team_.sum(covered_);
    return covered > 0 && covered >= threshold::patched_share * team_.total(a_.rows);
  }

  void take(const Lists& candidates, Indices chosen) {
    is_covered_.resize(chosen.empty() ? is_covered_.size() : a_.rows, 0);
    for (const Index p : chosen) {
      if (candidates[p].empty()) continue;
      made_.nodes.push_back(candidates[p]);
      for (const Index node : candidates[p]) covered_ += 1 - std::exchange(is_covered_[node], 1);
    }
  }

  [[nodiscard]] Lists narrowed(const Lists& sets) const {
    Lists ordered = sets;
    PerThread<Subgraph> graphs;
    const auto order = [&](Index p) {
      graphs.local().assign(a_, sets[p]);
      std::ranges::transform(graphs.local().narrow_order(), ordered.items.begin() + sets.start[p],
                             [&](Index k) { return sets[p][k]; });
    };
    parallel_for(sets.size(), order, patch_grain);
    return ordered;
  }

  /// For each of the `aggregates`, its members that pass `seeds`, and their neighbours j that pass
  /// joins(aggregate, j). Those that are too large to be cheap are left empty.
  template <class Seeds, class Joins>
  [[nodiscard]] Lists grown(Indices aggregates, const Seeds& seeds, const Joins& joins) const {
    PerThread<Buffer<Index>> marks;
    const Index whole = team_.whole(a_.rows);
    const auto grow = [&](Index p, std::vector<Index>& nodes) {
      Buffer<Index>& held_by = marks.local();
      held_by.resize(a_.rows, none);
      for (const Index member : members_[aggregates[p]]) {
        if (!seeds(member)) continue;
        for (const Index j : a_.columns_of(member)) {
          if (j < whole && joins(aggregates[p], j) && std::exchange(held_by[j], p) != p)
            nodes.push_back(j);
        }
      }
      if (count_of(nodes) * a_.block.height > threshold::largest_patch) nodes.clear();
    };
    return narrowed(build_lists(count_of(aggregates), grow, patch_grain));
  }

  /// An aggregate with its neighbours in later ones holds whole each element that it is first in.
  [[nodiscard]] Lists macroelements(Indices aggregates) const {
    return grown(
        aggregates, [&](Index i) { return is_covered_.empty() || is_covered_[i] == 0; },
        [&](Index own, Index j) {
          return level_.aggregate_of[j] == none || turn_[level_.aggregate_of[j]] >= turn_[own];
        });
  }

  std::vector<PivotRatios> measure(const Lists& patches, Indices which) {
    std::vector<PivotRatios> found(which.size());
    const int size = a_.block.height;
    PerThread<EnvelopeFactoring> workspaces;
    run_tasks(batches_of(which), [&](Index batch) {
      EnvelopeFactoring& work = workspaces.local();
      const LaneNodes nodes = batch_of(patches, which, batch * slice_lanes);
      work.factor(a_, level_.magnitude, level_.symmetric, nodes);
      for (int lane = 0; lane < slice_lanes; ++lane) {
        if (nodes[lane].empty()) continue;
        std::vector<double> ratios(nodes[lane].size() * size + level_.modes + 1, 1.0);
        for (Index k = 0; k < count_of(nodes[lane]); ++k) {
          block_pivots(a_.block_at(a_.start[nodes[lane][k]]), size, &ratios[k * size]);
          for (Index i = k * size; i < (k + 1) * size; ++i) {
            const double inverse = ratios[i] * work.scale(i, lane) * work.scale(i, lane) *
                                   work.factors().inverse_pivot[i * slice_lanes + lane];
            ratios[i] = inverse > 0 ? 1 / inverse : 1;
          }
        }
        std::ranges::partial_sort(ratios, ratios.begin() + level_.modes + 1);
        found[batch * slice_lanes + lane] = {ratios[0], ratios[level_.modes]};
      }
    });
    for (const PivotRatios& ratios : found)
      made_.stiffness = std::max(made_.stiffness, 1 / ratios.least);
    return found;
  }

  template <class Measure>
  Buffer<Index> soft_among(const Lists& patches, double limit, Measure which) {
    const std::vector<PivotRatios> ratios = measure(patches, all_indices(patches.size()));
    return indices_where(patches.size(),
                         [&](Index p) { return std::invoke(which, ratios[p]) < limit; });
  }

  void take_macroelements(bool all) {
    const Buffer<Index> sample = sample_indices(aggregates_, threshold::patch_sample);
    const Lists sampled = macroelements(sample);
    const double held =
        team_.sum(1.0 * count_of(sampled.items) / std::max(count_of(sample), 1) * aggregates_);
    const double overlap = std::max(held / team_.total(a_.rows), 1.0);
    const double worth = !is_finest()         ? threshold::soft_coarse_pivot
                         : is_flat(a_, team_) ? threshold::soft_pivot
                                              : threshold::soft_bulk_pivot;
    const double limit = std::min(margin() * worth / overlap / overlap, threshold::yielding_pivot);
    Buffer<double> softness;
    Index soft = 0;
    for (const PivotRatios& ratios : measure(sampled, all_indices(sampled.size()))) {
      softness.push_back(ratios.beyond_modes);
      soft += ratios.mean() < limit ? 1 : 0;
    }
    softness = team_.joined(softness);
    add_up_counts(team_, soft);
    std::ranges::sort(softness);
    made_.softness = softness[(softness.size() - 1) / 2];
    if (!all && soft < 2) return;
    const Lists patches = macroelements(all_indices(aggregates_));
    take(patches, all || 2 * soft > count_of(softness)
                      ? all_indices(patches.size())
                      : soft_among(patches, limit, &PivotRatios::mean));
  }

  /// Borders cut macroelements small, which hides their softness. The ghosts tell how many.
  [[nodiscard]] double margin() const {
    if (team_.is_alone()) return 1;
    return threshold::team_patch_margin * team_.sum(team_.whole(a_.rows)) / team_.total(a_.rows);
  }

  [[nodiscard]] bool is_finest() const { return !team_.any(!level_.magnitude.empty()); }

  /// A penalty may touch too few rows for any sample, but makes their diagonals stand out.
  void take_ties() {
    const ConstVector own = level_.stiffness;
    const Buffer<char> stands_out = tabulate<char>(a_.rows, [&](Index i) {
      double least = own[i];
      for (const Index j : a_.columns_of(i)) least = std::min(least, own[j]);
      return own[i] > threshold::tied_diagonal * least;
    });
    const auto is_tied = [&](Index i) { return stands_out[i] != 0; };
    const Buffer<Index> aggregates = indices_where(
        aggregates_, [&](Index p) { return std::ranges::any_of(members_[p], is_tied); });
    const Lists ties = grown(aggregates, is_tied, [&](Index, Index j) { return is_tied(j); });
    const Buffer<Index> soft = soft_among(ties, threshold::tied_pivot, &PivotRatios::least);
    take(ties, soft);
  }

  const PatchSources& level_;
  const Csr& a_;
  const Team& team_;
  Index aggregates_;  ///< the own ones
  Lists members_;
  Buffer<std::int64_t> turn_;  ///< of each aggregate, among those of the whole team
  Buffer<char> is_covered_;
  Index covered_ = 0;
  Patches made_;
};

}  // namespace

LaneNodes batch_of(const Lists& nodes, Indices patches, Index first) {
  LaneNodes batch;
  for (int lane = 0; lane < slice_lanes && first + lane < count_of(patches); ++lane)
    batch[lane] = nodes[patches[first + lane]];
  return batch;
}

std::shared_ptr<const Patches> find_patches(const PatchSources& level, Choice choice) {
  return choice == Choice::no ? nullptr : PatchFinder(level).find(choice);
}

}  // namespace acmg
