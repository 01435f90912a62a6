#include "petsc/system/shared_system.hpp"

#include "analysis/discontinuous.hpp"
#include "analysis/hierarchical.hpp"
#include "analysis/layout.hpp"
#include "coarsening/clusters/tight_clusters.hpp"
#include "coarsening/seeded/enrichment.hpp"
#include "petsc/levels/rank_trials.hpp"
#include "transform/planner.hpp"

namespace acmg::petsc {
namespace {

/// Every node keeps its place, and the cleared unknowns are padding.
Numbering numbering_in_place(const Csr& a) {
  Numbering numbering;
  numbering.block_size = a.block.height;
  numbering.user_row = numbering.reduced_row = tabulate<Index>(
      a.scalar_rows(), [&](Index i) { return a.leading_diagonal(i) != 0 ? i : none; });
  if (numbering.block_size > 1) numbering.user_node = numbering.reduced_node = all_indices(a.rows);
  return numbering;
}

class SharedPreparer {
 public:
  SharedPreparer(const Ranks& ranks, const Inputs& inputs, const Settings& settings, int size)
      : ranks_(ranks),
        settings_(settings),
        size_(size),
        is_scalar_(size == 1 && inputs.near_nullspace.columns == 0) {
    made_.modes = inputs.near_nullspace;
    if (size > 1) made_.positions = inputs.coordinates;
  }

  SharedSystem prepare(Shard shard) {
    std::optional<Buffer<PetscInt>> wanted;
    if (settings_.repartition && (wanted = better_partition(ranks_, shard)))
      made_.partition = "acmg's own, since the matrix's cuts many couplings";
    place(std::move(shard), std::move(wanted));
    choose_plan();
    if (settings_.repartition) make_clusters_whole();
    return std::move(made_);
  }

 private:
  /// Moves the `wanted` nodes here with all that is known of them.
  void move(Shard& shard, Buffer<PetscInt> wanted) {
    Migration step(ranks_, shard.nodes.owners(), std::move(wanted), size_);
    shard = step.move(shard);
    made_.modes = step.move(made_.modes, size_);
    made_.positions = step.move(made_.positions, 1);
    if (is_scaled())
      made_.scaling = {step.move(made_.scaling.row), step.move(made_.scaling.column)};
    made_.migration = made_.migration ? made_.migration->followed_by(step) : std::move(step);
  }

  [[nodiscard]] bool is_scaled() const { return made_.findings.scaling != ScalingKind::off; }

  /// Also orders each rank's nodes, and adds the ghosts. Moved nodes arrive region by region, an
  /// order in which coarsening and ILU do worse than front by front.
  void place(Shard shard, std::optional<Buffer<PetscInt>> wanted) {
    Choice reordering = settings_.options.reordering;
    if (wanted) {
      move(shard, std::move(*wanted));
      if (reordering == Choice::automatic) reordering = Choice::yes;
    }
    if (auto order = better_order(ranks_, shard, reordering)) {
      if (!made_.migration) made_.partition = "the matrix's, reordered within each rank";
      move(shard, std::move(*order));
    }
    made_.finest = with_ghost_rows(ranks_, std::move(shard), fine_ghost_layers);
    const RankTeam& team = *made_.finest.team;
    team.extend(made_.modes, size_);
    team.extend(made_.positions, 1);
    if (!is_scaled()) return;
    team.extend(made_.scaling.row, size_);
    team.extend(made_.scaling.column, size_);
  }

  void choose_plan() {
    Prepared prepared;
    prepared.system.numbering = numbering_in_place(made_.finest.matrix);
    prepared.system.matrix = std::move(made_.finest.matrix);
    MeshView mesh;
    mesh.coordinates = &made_.positions;
    Hints hints;
    hints.mesh = Held<MeshView>(mesh);
    hints.near_nullspace = std::make_shared<Table>(std::move(made_.modes));

    const RankTrials trials(made_.finest.team, settings_.rows_per_rank);
    Planner planner(prepared, settings_.options, trials);
    planner.measure(hints);
    if (is_scalar_) examine_scalar_matrix(prepared);
    if (planner.choose_units()) {
      const Csr kept = prepared.system.matrix;
      const double values =
          static_cast<double>(kept.start[made_.finest.team->own_nodes()] * kept.block.area());
      planner.search_for_modes([&] { return Csr(kept); }, ranks_.sum(values), {});
    }
    planner.choose_plan();

    made_.finest.matrix = std::move(prepared.system.matrix);
    made_.modes = std::move(prepared.modes);
    made_.scaling = std::move(prepared.scaling);
    made_.traits = prepared.traits;
    made_.findings = std::move(prepared.findings);
  }

  /// What the serial library looks for in a scalar matrix.
  void examine_scalar_matrix(Prepared& prepared) const {
    const Csr& a = prepared.system.matrix;
    const RankTeam& team = *made_.finest.team;
    const Options& options = settings_.options;
    const auto is_held =
        tabulate<char>(a.rows, [&](Index i) { return a.leading_diagonal(i) == 0; });
    const auto mostly = [&](bool is_asked, FunctionRef<bool()> holds) {
      return is_asked && team.mean(a.rows > 0 && holds() ? 1 : 0, a.rows) > 0.5;
    };
    std::vector<std::string>& warnings = prepared.findings.warnings;
    if (prepared.traits.symmetric && team.any(!find_enrichments(a).empty()))
      warnings.emplace_back("long rows of added functions stay on every level on one rank only");
    if (mostly(options.hierarchical_basis != Choice::no,
               [&] { return !hierarchical_vertices(a, is_held, false).empty(); })) {
      warnings.emplace_back("a hierarchical basis coarsens to its vertices on one rank only");
    } else if (mostly(options.discontinuous != Choice::no,
                      [&] { return has_copied_nodes(a, is_held, threshold::copies_share); })) {
      warnings.emplace_back("discontinuous elements are joined on one rank only");
    } else {
      prepared.traits.doubtful_modes =
          mostly(options.block_detection, [&] { return has_cancelling_pairs(a); });
    }
  }

  void make_clusters_whole() {
    const Plan& plan = made_.findings.plan;
    if (!plan.seeks_clusters && !plan.stretched_cells && !(plan.symmetric && size_ == 1)) return;
    const Csr& a = made_.finest.matrix;
    const RankTeam& team = *made_.finest.team;
    const Lists edges = plan.seeks_clusters ? find_short_edges(a, made_.modes, plan.translations,
                                                               made_.positions, team)
                                            : find_line_edges(a, team);
    if (!team.any(!edges.items.empty())) return;
    const Buffer<PetscInt> leaders = cluster_leaders(team, edges);
    if (!team.any(
            !std::ranges::all_of(leaders, [&](PetscInt i) { return team.owners().is_own(i); })))
      return;
    Shard shard = without_ghost_rows(std::move(made_.finest));
    Buffer<PetscInt> wanted = partition_by_leaders(ranks_, shard, leaders);
    place(std::move(shard), std::move(wanted));
    made_.partition = "acmg's own, which cuts no line of short edges";
  }

  const Ranks& ranks_;
  const Settings& settings_;
  int size_;
  bool is_scalar_;
  SharedSystem made_;
};

}  // namespace

SharedSystem prepare_together(const Ranks& ranks, Shard shard, const Inputs& inputs,
                              const Settings& settings) {
  const int size = shard.matrix.block.height;
  return SharedPreparer(ranks, inputs, settings, size).prepare(std::move(shard));
}

}  // namespace acmg::petsc
