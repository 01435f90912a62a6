#include "multigrid/schwarz_methods.hpp"

#include <cmath>
#include <numeric>

#include "core/error.hpp"
#include "schwarz/schwarz.hpp"
#include "schwarz/subdomains.hpp"

namespace acmg {
namespace {

/// The macroelements of one or more steps, as a label for each node.
struct Parts {
  Buffer<Index> part_of;
  Index count = 0;
};

/// Nodes beside a constraint have no root. Parts of their own would leave the boundary lined with
/// subdomains far smaller than the coarse space resolves, so they take a neighbour's label.
Buffer<Index> join_neighbours(const SlicedMatrix& a, Indices labels) {
  Buffer<Index> joined(labels.begin(), labels.end());
  a.order().for_each_node([&](Index node, Index place) {
    if (labels[node] != none) return;
    a.for_each_scaled_entry(place, [&](Part, Index column, double) {
      if (joined[node] == none) joined[node] = labels[a.order().node_of(column)];
    });
  });
  return joined;
}

class SchwarzBuilder {
 public:
  SchwarzBuilder(Hierarchy& hierarchy, const MethodOptions& options, Log log = {})
      : hierarchy_(hierarchy), levels_(hierarchy.levels), options_(options), log_(std::move(log)) {}

  /// The levels between the finest and the coarse space only hand their vectors on.
  Index two_level(const Lists& given) {
    const Index coarse = given.size() > 0 ? level_nearest(0, given.size()) : subdomain_level();
    const Parts parts = given.size() > 0 ? parts_of(given) : macroelements(0, coarse);
    Level& finest = levels_[0];
    const Csr a = finest.matrix.to_csr();
    const Lists subdomains =
        options_.preconditioner == PreconditionerKind::interface_schwarz
            ? interface_subdomains(a, parts.part_of, parts.count)
            : overlapping_cover(a, given.size() > 0 ? given : lists_of(parts), options_.overlap);
    if (options_.preconditioner == PreconditionerKind::multiplicative_schwarz) {
      finest.use(make_multiplicative_schwarz(inputs(0), a, subdomains), 1,
                 options_.symmetric_schwarz ? 1 : 0);
    } else {
      finest.use(make_additive_schwarz(inputs(0), a, subdomains, 1), 1, 0);
    }
    if (!options_.coarse_space || coarse == 0) return 1;
    levels_[coarse].use(std::make_unique<DirectSolve>(inputs(coarse)), 1, 0);
    return coarse + 1;
  }

  /// Each level is weighted against the number of its subdomains that hold a node, which is larger
  /// on the denser coarse levels.
  Index multilevel(const Lists& given) {
    const Index smoothed = std::max(last(), 1);
    for (Index l = 0; l < smoothed; ++l) {
      const Csr a = levels_[l].matrix.to_csr();
      const Lists subdomains = overlapping_cover(
          a, l == 0 && given.size() > 0 ? given : own_macroelements(l), options_.overlap);
      levels_[l].use(
          make_additive_schwarz(inputs(l), a, subdomains, nodes(l) / count_of(subdomains.items)), 1,
          0);
    }
    if (!options_.coarse_space || last() == 0) return smoothed;
    levels_.back().use(std::make_unique<DirectSolve>(inputs(last())), 1, 0);
    return last() + 1;
  }

  /// The level's own, unless larger ones are asked for.
  [[nodiscard]] Lists own_macroelements(Index level) const {
    const double wanted = rows(level) / std::max(options_.subdomain_size, 1);
    return lists_of(macroelements(level, level_nearest(level, wanted)));
  }

 private:
  [[nodiscard]] SmootherInputs inputs(Index level) const {
    SmootherInputs made = hierarchy_.smoother_inputs(level, false, options_);
    made.log = log_;
    return made;
  }
  [[nodiscard]] Index last() const { return count_of(levels_) - 1; }
  [[nodiscard]] double rows(Index level) const { return levels_[level].matrix.unknowns(); }
  [[nodiscard]] double nodes(Index level) const { return levels_[level].matrix.order().nodes; }

  /// The level below `fine`, if there is one, whose count of nodes is nearest to `wanted`.
  [[nodiscard]] Index level_nearest(Index fine, double wanted) const {
    Index level = std::min(fine + 1, last());
    while (level < last() && wanted < std::sqrt(nodes(level) * nodes(level + 1))) ++level;
    return level;
  }

  /// The level whose nodes stand for the subdomains of a two-level method.
  [[nodiscard]] Index subdomain_level() const {
    if (options_.subdomain_size > 0) return level_nearest(0, rows(0) / options_.subdomain_size);
    Index level = std::min(1, last());
    while (level < last() && levels_[level].matrix.nonzeros() > threshold::schwarz_coarse_entries)
      ++level;
    return level;
  }

  /// A node that leads to no coarse node ends a part of its own. A level that is solved directly is
  /// one part, and any other last level a part for each node.
  [[nodiscard]] Parts macroelements(Index fine, Index coarse) const {
    const Index count = levels_[coarse].matrix.order().nodes;
    if (fine == coarse && hierarchy_.coarsest) return {Buffer<Index>(count, 0), 1};
    Parts parts{Buffer<Index>(count), count};
    std::iota(parts.part_of.begin(), parts.part_of.end(), 0);
    for (Index l = coarse - 1; l >= fine; --l) {
      Buffer<Index> finer =
          join_neighbours(levels_[l].matrix, levels_[l].descent->aggregates.nearest_root);
      for (Index& label : finer) label = label == none ? parts.count++ : parts.part_of[label];
      parts.part_of = std::move(finer);
    }
    return parts;
  }

  static Lists lists_of(const Parts& parts) { return group_by_label(parts.part_of, parts.count); }

  /// A node in several subdomains goes to the last.
  [[nodiscard]] Parts parts_of(const Lists& subdomains) const {
    Parts parts{Buffer<Index>(levels_[0].matrix.order().nodes, none), subdomains.size()};
    for (Index s = 0; s < subdomains.size(); ++s) {
      for (const Index node : subdomains[s]) parts.part_of[node] = s;
    }
    return parts;
  }

  Hierarchy& hierarchy_;
  std::vector<Level>& levels_;
  const MethodOptions& options_;
  Log log_;
};

}  // namespace

Index attach_schwarz_method(Hierarchy& hierarchy, const MethodOptions& options,
                            const Lists& subdomains, const Log& log) {
  if (hierarchy.symmetric && !hierarchy.galerkin()) {
    fail(Fault::option,
         "sigma_scaling would cost a Schwarz preconditioner its symmetry; turn it off");
  }
  SchwarzBuilder builder(hierarchy, options, log);
  return options.preconditioner == PreconditionerKind::multilevel_schwarz
             ? builder.multilevel(subdomains)
             : builder.two_level(subdomains);
}

Lists smoothing_macroelements(Hierarchy& hierarchy, Index level, const MethodOptions& options) {
  return SchwarzBuilder(hierarchy, options).own_macroelements(level);
}

}  // namespace acmg
