#include "coarsening/clusters/tight_clusters.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <cfloat>

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "coarsening/near_nullspace.hpp"
#include "core/build_lists.hpp"

namespace acmg {
namespace {

class ClusterFinder {
 public:
  ClusterFinder(const Csr& a, const Table& modes, int translations, const Table& positions,
                bool only_layers, const Team& team)
      : a_(a),
        modes_(modes),
        translations_(translations),
        positions_(positions),
        // In the matrix alone, a tie would pass for a few short edges.
        only_layers_(only_layers || positions.columns == 0),
        team_(team) {}

  [[nodiscard]] bool are_likely() const {
    return sampled_share(team_, a_.rows, threshold::small_sample, [&](Index i) {
             return seems_clustered(i);
           }) >= (only_layers_ ? threshold::layered_share : threshold::clustered_share);
  }

  /// Of the first `nodes`; the others get none.
  [[nodiscard]] Lists short_edges(Index nodes) const {
    PerThread<std::vector<double>> work;
    const auto list = [&](Index i, std::vector<Index>& near) {
      if (i < nodes) list_nearest(i, near, work.local());
    };
    return build_lists(a_.rows, list, 256);
  }

  [[nodiscard]] Clusters find() const {
    const Buffer<Index> label = join_short_edges(short_edges(team_.own(a_.rows)));
    const Lists groups = group_by_label(label, a_.rows);
    Buffer<double> energy(a_.rows);
    parallel_for(
        a_.rows, [&](Index g) { energy[g] = energy_of(groups[g], label); }, 256);
    for (const auto& [most_energy, least_share] :
         {std::pair(threshold::layer_energy, threshold::layered_share),
          std::pair(threshold::cluster_energy, threshold::clustered_share)}) {
      Clusters found;
      for (Index g = 0; g < a_.rows; ++g) {
        if (!(energy[g] < most_energy)) continue;
        found.nodes.push_back(groups[g]);
        found.energy.push_back(energy[g]);
      }
      const double held = team_.sum(count_of(found.nodes.items));
      if (held >= least_share * team_.total(a_.rows)) return found;
      if (only_layers_) break;
    }
    return {};
  }

 private:
  [[nodiscard]] double trace(Index i, Offset entry) const {
    return translation_coupling(a_, modes_, translations_, i, entry);
  }

  /// In proportion to 1 / length^2.
  void measure_closeness(Index i, std::vector<double>& closeness) const {
    closeness.clear();
    const double own = positions_.empty() ? trace(i, a_.start[i]) : 0;
    for (Offset k = a_.start[i] + 1; k < a_.start[i + 1]; ++k) {
      double square = DBL_MIN;
      for (int d = 0; d < positions_.columns; ++d)
        square += std::pow(positions_[a_.column[k]][d] - positions_[i][d], 2);
      closeness.push_back(!positions_.empty() ? 1 / square : own != 0 ? -trace(i, k) / own : 0);
    }
  }

  /// The neighbours that a gap sets apart as nearer than all others, if they are few.
  void list_nearest(Index i, std::vector<Index>& near, std::vector<double>& closeness) const {
    measure_closeness(i, closeness);
    const Index degree = count_of(closeness);
    const auto most = static_cast<Index>(threshold::cluster_inside_share * degree);
    if (most == 0) return;
    closeness.resize(2 * closeness.size());
    const Vector sorted = Vector(closeness).last(degree);
    std::copy_n(closeness.begin(), degree, sorted.begin());
    std::ranges::sort(sorted, std::greater<>());
    double least = INFINITY;
    double gap = threshold::length_gap * threshold::length_gap;
    double sum = 0;
    for (Index k = 0; k < most; ++k) {
      sum += sorted[k];
      if (!positions_.empty()) {
        if (sorted[k] < gap * sorted[k + 1]) continue;
        gap = sorted[k] / sorted[k + 1];
        least = sorted[k];
      } else if (sum > 1 - threshold::layer_energy &&
                 threshold::stretched_strength * sorted[k] > sorted[k + 1]) {
        least = sorted[k];
        break;
      }
    }
    for (Index k = 0; k < degree; ++k) {
      if (closeness[k] >= least) near.push_back(a_.column[a_.start[i] + 1 + k]);
    }
  }

  /// Whether a node has short edges, and two of them still reach few of its neighbours.
  [[nodiscard]] bool seems_clustered(Index i) const {
    std::vector<Index> near;
    std::vector<double> work;
    list_nearest(i, near, work);
    for (std::size_t k = 0, own = near.size(); k < own; ++k) list_nearest(near[k], near, work);
    const Indices neighbours = a_.columns_of(i).subspan(1);
    const auto reached =
        std::ranges::count_if(neighbours, [&](Index j) { return std::ranges::count(near, j) > 0; });
    return std::ranges::count(near, i) > 0 &&
           1.0 * reached <= threshold::cluster_inside_share * count_of(neighbours);
  }

  /// Infinite for a single node, and for a region that is not thin.
  [[nodiscard]] double energy_of(Indices nodes, Indices label) const {
    if (nodes.size() < 2) return INFINITY;
    double inside = 0;
    double all = 0;
    for (const Index i : nodes) {
      all += count_of(a_.columns_of(i)) - 1;
      for (const Index j : a_.columns_of(i).subspan(1)) inside += label[j] == label[i] ? 1 : 0;
    }
    if (inside > threshold::cluster_inside_share * all) return INFINITY;
    double whole = 0;
    double alone = 0;
    for (const Index i : nodes) {
      alone += trace(i, a_.start[i]);
      for (Offset k = a_.start[i]; k < a_.start[i + 1]; ++k)
        whole += label[a_.column[k]] == label[i] ? trace(i, k) : 0;
    }
    return std::abs(whole / alone);
  }

  const Csr& a_;
  const Table& modes_;
  int translations_;
  const Table& positions_;
  bool only_layers_;
  const Team& team_;
};

}  // namespace

Buffer<Index> join_short_edges(const Lists& near) {
  const Index nodes = near.size();
  Buffer<Index> rank(nodes, 0);
  Buffer<Index> parent = all_indices(nodes);
  boost::disjoint_sets<Index*, Index*> sets(rank.data(), parent.data());
  for (Index i = 0; i < nodes; ++i) {
    for (const Index j : near[i]) {
      if (!near[j].empty()) sets.union_set(i, j);
    }
  }
  // The first node of each, which keeps the clusters in the order of the front.
  Buffer<Index> first(nodes, none);
  Buffer<Index> label(nodes);
  for (Index i = 0; i < nodes; ++i) {
    Index& own = first[sets.find_set(i)];
    label[i] = own = own == none ? i : own;
  }
  return label;
}

Clusters find_clusters(const Csr& a, const Table& modes, int translations, const Table& positions,
                       bool only_layers, const Team& team) {
  const ClusterFinder finder(a, modes, translations, positions, only_layers, team);
  return finder.are_likely() ? finder.find() : Clusters();
}

Lists find_short_edges(const Csr& a, const Table& modes, int translations, const Table& positions,
                       const Team& team) {
  const ClusterFinder finder(a, modes, translations, positions, false, team);
  return finder.are_likely() ? finder.short_edges(team.whole(a.rows)) : Lists();
}

}  // namespace acmg
