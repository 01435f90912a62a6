#include "multigrid/schwarz_methods.hpp"

#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "schwarz/schwarz.hpp"
#include "schwarz/subdomains.hpp"

namespace acmg {
namespace {

/// The macroelements of one or more steps, as a label for each node.
struct Parts {
  Buffer<Index> part_of;
  Index count = 0;
};

/// Nodes beside a constraint have no seed. Parts of their own would leave the boundary lined with
/// subdomains far smaller than the coarse space resolves, so they take a neighbour's label.
Buffer<Index> join_neighbours(const Csr& a, Indices labels) {
  return tabulate<Index>(a.rows, [&](Index node) {
    Index label = labels[node];
    for (const Index neighbour : a.columns_of(node)) {
      if (label == none) label = labels[neighbour];
    }
    return label;
  });
}

class SchwarzBuilder {
 public:
  SchwarzBuilder(const Hierarchy& hierarchy, const Options& options)
      : levels_(hierarchy.levels),
        options_(options),
        symmetric_(hierarchy.symmetric && hierarchy.galerkin) {}

  [[nodiscard]] std::unique_ptr<Operator> two_level(const Lists& given) const {
    const Index coarse = given.size() > 0 ? level_nearest(0, given.size()) : subdomain_level();
    const Parts parts = given.size() > 0 ? Parts() : macroelements(0, coarse);
    const bool interface = options_.preconditioner == PreconditionerKind::interface_schwarz;
    LocalSolvers local = interface ? interface_solvers(given.size() > 0 ? parts_of(given) : parts)
                                   : widened_solvers(0, given.size() > 0 ? given : lists_of(parts));
    std::unique_ptr<Operator> space;
    if (options_.coarse_space && coarse > 0) {
      space = exact_solver(coarse);
      for (Index l = coarse - 1; l >= 0; --l) space = from_next_level(l, std::move(space));
    }
    if (options_.preconditioner == PreconditionerKind::multiplicative_schwarz) {
      return std::make_unique<MultiplicativeSchwarz>(std::move(local), std::move(space),
                                                     options_.symmetric_schwarz);
    }
    return std::make_unique<AdditiveSchwarz>(std::move(local), std::move(space));
  }

  /// Each level is weighted against the number of its subdomains that hold a node, which is larger
  /// on the denser coarse levels.
  [[nodiscard]] std::unique_ptr<Operator> multilevel(Index level, const Lists& given) const {
    std::unique_ptr<Operator> space;
    if (level + 1 < last()) {
      space = from_next_level(level, multilevel(level + 1, {}));
    } else if (level < last() && options_.coarse_space) {
      space = from_next_level(level, exact_solver(last()));
    }
    LocalSolvers local =
        given.size() > 0 ? widened_solvers(level, given) : smoothing_solvers(level);
    const double weight = 1 / local.mean_cover();
    return std::make_unique<AdditiveSchwarz>(std::move(local), std::move(space), weight);
  }

  /// On the level's own macroelements, unless larger ones are asked for.
  [[nodiscard]] LocalSolvers smoothing_solvers(Index level) const {
    const double wanted = rows(level) / std::max(options_.subdomain_size, 1);
    return widened_solvers(level, lists_of(macroelements(level, level_nearest(level, wanted))));
  }

 private:
  [[nodiscard]] Index last() const { return count_of(levels_) - 1; }
  [[nodiscard]] double rows(Index level) const { return levels_[level].matrix.scalar_rows(); }
  [[nodiscard]] double nodes(Index level) const { return levels_[level].matrix.rows; }

  /// The level below `fine`, if there is one, whose count of nodes is nearest to `wanted`.
  [[nodiscard]] Index level_nearest(Index fine, double wanted) const {
    Index level = std::min(fine + 1, last());
    while (level < last() && wanted < std::sqrt(nodes(level) * nodes(level + 1))) ++level;
    return level;
  }

  /// The level whose nodes stand for the subdomains of a two-level method.
  [[nodiscard]] Index subdomain_level() const {
    constexpr std::size_t most_coarse_entries = 200000;  // more would be slow to factor
    if (options_.subdomain_size > 0) return level_nearest(0, rows(0) / options_.subdomain_size);
    Index level = std::min(1, last());
    while (level < last() && levels_[level].matrix.value.size() > most_coarse_entries) ++level;
    return level;
  }

  /// A node that leads to no coarse node ends a part of its own. A level that is solved directly is
  /// one part, and any other last level a part for each node.
  [[nodiscard]] Parts macroelements(Index fine, Index coarse) const {
    const Index count = levels_[coarse].matrix.rows;
    if (fine == coarse && levels_[fine].direct_solver) return {Buffer<Index>(count, 0), 1};
    Parts parts{Buffer<Index>(count), count};
    std::iota(parts.part_of.begin(), parts.part_of.end(), 0);
    for (Index l = coarse - 1; l >= fine; --l) {
      Buffer<Index> finer = join_neighbours(levels_[l].matrix, levels_[l].nearest_seed);
      for (Index& label : finer) label = label == none ? parts.count++ : parts.part_of[label];
      parts.part_of = std::move(finer);
    }
    return parts;
  }

  static Lists lists_of(const Parts& parts) { return group_by_label(parts.part_of, parts.count); }

  /// A node in several subdomains goes to the last.
  [[nodiscard]] Parts parts_of(const Lists& subdomains) const {
    Parts parts{Buffer<Index>(levels_[0].matrix.rows, none), subdomains.size()};
    for (Index s = 0; s < subdomains.size(); ++s) {
      for (const Index node : subdomains[s]) parts.part_of[node] = s;
    }
    return parts;
  }

  [[nodiscard]] LocalSolvers widened_solvers(Index level, const Lists& subdomains) const {
    const Csr& a = levels_[level].matrix;
    Lists widened = widen(a, subdomains, options_.overlap);
    cover_remaining_nodes(a.rows, widened);
    return {a, symmetric_, widened, levels_[level].magnitude};
  }

  [[nodiscard]] LocalSolvers interface_solvers(const Parts& parts) const {
    const Csr& a = levels_[0].matrix;
    return {a, symmetric_, interface_subdomains(a, parts.part_of, parts.count)};
  }

  [[nodiscard]] std::unique_ptr<Operator> exact_solver(Index level) const {
    return std::make_unique<Factorization>(to_scalar(levels_[level].matrix), symmetric_,
                                           levels_[level].magnitude);
  }

  [[nodiscard]] std::unique_ptr<Operator> from_next_level(Index level,
                                                          std::unique_ptr<Operator> solver) const {
    return std::make_unique<CoarseSpace>(levels_[level].prolongation, levels_[level].restriction,
                                         std::move(solver));
  }

  const std::vector<Level>& levels_;
  const Options& options_;
  bool symmetric_;
};

}  // namespace

std::unique_ptr<Operator> make_schwarz_method(const Hierarchy& hierarchy, const Options& options,
                                              const Lists& subdomains) {
  if (hierarchy.symmetric && !hierarchy.galerkin) {
    fail(Fault::option,
         "sigma_scaling would cost a Schwarz preconditioner its symmetry; turn it off");
  }
  Lists nodes = subdomains;
  for (Index& item : nodes.items) item /= hierarchy.levels[0].matrix.block.height;
  const SchwarzBuilder builder(hierarchy, options);
  return options.preconditioner == PreconditionerKind::multilevel_schwarz
             ? builder.multilevel(0, nodes)
             : builder.two_level(nodes);
}

bool subdomains_need_another_level(const Hierarchy& hierarchy, const Options& options) {
  const std::int64_t nodes = hierarchy.levels.back().matrix.rows;
  return options.preconditioner != PreconditionerKind::multigrid && nodes > 1 &&
         nodes * options.subdomain_size > hierarchy.levels[0].matrix.scalar_rows();
}

void attach_schwarz_smoother(Hierarchy& hierarchy, Index level, const Options& options) {
  const auto local =
      std::make_shared<LocalSolvers>(SchwarzBuilder(hierarchy, options).smoothing_solvers(level));
  Level& smoothed = hierarchy.levels[level];
  smoothed.presmoother = std::make_shared<SchwarzSweep>(local, LocalSolvers::Order::forward);
  smoothed.postsmoother = std::make_shared<SchwarzSweep>(local, LocalSolvers::Order::backward);
}

}  // namespace acmg
