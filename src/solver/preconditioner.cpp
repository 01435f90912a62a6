#include "solver/preconditioner.hpp"

#include <bit>

#include "coarsening/clusters/clusters.hpp"
#include "coarsening/given/given.hpp"
#include "coarsening/ideal/ideal.hpp"
#include "coarsening/pressure/pressure.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "coarsening/vertices/vertices.hpp"
#include "transform/reduced_hints.hpp"

namespace acmg {
namespace {

Hierarchy build_levels(const Problem& problem, Prepared& prepared, const Log& log,
                       PhaseTimer& timer) {
  const Plan& plan = prepared.findings.plan;
  const bool has_mesh = problem.mesh->elements.size() > 0 || problem.mesh->coordinates != nullptr;
  if (auto tried = std::exchange(prepared.tried_levels, {});
      tried && tried->follow(plan) && !(has_mesh && (plan.seeks_vertices || plan.seeks_clusters))) {
    Hierarchy levels = std::move(*tried).below(std::move(prepared.system.matrix));
    timer.lap("slicing");
    return levels;
  }
  const Indices reduced_node = prepared.system.numbering.reduced_nodes();
  const bool is_given = !problem.coarsenings.empty();
  const std::vector<GivenLevel> chain = std::move(prepared.chain);
  GivenCoarsening given(is_given ? problem.coarsenings : chain, reduced_node,
                        plan.options.agglomeration != Agglomeration::corner, plan);
  PressureCoarsening pressure(plan);
  IdealCoarsening ideal(plan);
  SeededCoarsening seeded(plan, timer);
  const Indices mesh_node = prepared.system.numbering.user_nodes();
  Table positions = plan.scalar ? Table() : positions_of(problem, prepared.system.numbering);
  VertexCoarsening vertices(plan, *problem.mesh, mesh_node, reduced_node, positions);
  ClusterCoarsening layers(plan, true, positions, timer);
  ClusterCoarsening clusters(plan, false, positions, timer);
  std::array<Coarsening*, 7> in_turn{&given,    &pressure, &ideal, &layers,
                                     &vertices, &clusters, &seeded};
  return build_hierarchy(std::move(prepared.system.matrix), std::move(prepared.modes), plan,
                         in_turn, log, timer);
}

/// For each element, a free row of its node that is nearest to a root, or `none`.
Buffer<Index> nearest_rows_of(const MeshView& mesh, const UnknownMap& nodes,
                              const Numbering& numbering, const Hierarchy& hierarchy) {
  std::span<const std::uint8_t> nearness;
  if (const auto& first = hierarchy.levels.front().descent) nearness = first->aggregates.nearness;
  // The pass is bound by scattered reads, so a node's claim is one word: its nearness, and in the
  // low bits its row + 1. Claims go by node + 1, which gives `none` a place.
  const std::uint32_t row_bits = std::bit_ceil<std::uint32_t>(numbering.reduced_row.size() + 1) - 1;
  const auto claims = tabulate<std::uint32_t>(mesh.nodes + 1, [&](Index place) {
    for (int c = 0; c < nodes.components && place > 0; ++c) {
      const Index row = nodes.empty() ? place - 1 : nodes.rows[(place - 1) * nodes.components + c];
      if (row == none || row >= count_of(numbering.reduced_row) ||
          numbering.reduced_row[row] == none)
        continue;
      const std::uint32_t near =
          nearness.empty() ? 0 : nearness[numbering.reduced_row[row] / numbering.block_size];
      return (near << 24 & ~row_bits) | (row + 1);
    }
    return 0U;
  });
  return tabulate<Index>(mesh.elements.size(), [elements = mesh.elements, row_bits,
                                                claim = claims.data() + 1](Index e) {
    std::uint32_t best = 0;
    for (Index k = elements.first(e), end = elements.first(e + 1); k < end; ++k)
      best = std::max(best, claim[elements.node(k)]);
    return static_cast<Index>(best & row_bits) - 1;
  });
}

ReducedSpace in_sweep_order(const Numbering& numbering, const Scaling& scaling,
                            const SweepOrder& order) {
  return {numbering.with_rows(order.to_places(numbering.user_row, none)),
          order.nodes == 0
              ? Scaling()
              : Scaling{order.to_places(scaling.row, 1.0), order.to_places(scaling.column, 1.0)}};
}

Problem kept_part_of(const Problem& problem, UnknownMap nodes, const MethodOptions& options) {
  Problem kept = problem;
  kept.matrix = {};
  for (GivenLevel& level : kept.coarsenings) level.coarse_operator.reset();
  if (!problem.mesh) return kept;
  MeshView mesh = *problem.mesh;
  if (options.is_seeded()) {
    mesh.elements = {};
    if (nodes.components == 1 && mesh.nodes >= problem.rows()) mesh.coordinates = nullptr;
    kept.unknowns = std::move(nodes);
  }
  kept.mesh = std::make_shared<Mesh>(copy_of(mesh));
  return kept;
}

}  // namespace

Preconditioner::Preconditioner(const Problem& problem, const MethodOptions& options, const Log& log,
                               PhaseTimer& timer, Buffer<Index> element_rows) {
  const CsrView& a = *problem.matrix;
  check_chain(problem.coarsenings, a.rows);
  log.progress("setup", 0);
  Prepared prepared = prepare(problem, options, log, timer);
  Numbering& numbering = prepared.system.numbering;
  const bool is_composed = static_cast<bool>(prepared.findings.composition);
  const bool has_own_nodes = is_composed || problem.is_complex;
  Lists subdomains = reduced_subdomains(problem, numbering);
  Hierarchy levels =
      is_composed     ? single_level(std::move(prepared.system.matrix), prepared.traits.symmetric)
      : has_own_nodes ? build_levels(without_hints(problem), prepared, log, timer)
                      : build_levels(problem, prepared, log, timer);
  if (problem.mesh->elements.size() > 0 && !problem.borrowed_mesh && !has_own_nodes)
    element_rows = nearest_rows_of(*problem.mesh, prepared.nodes, numbering, levels);
  const auto space = std::make_shared<ReducedSpace>(
      in_sweep_order(numbering, prepared.scaling, levels.levels.front().matrix.order()));
  numbering = {};
  timer.lap(is_composed ? "slicing" : "detection");
  if (is_composed) {
    compose(std::move(levels), problem, prepared.findings, *space, {}, {},
            log.within("setup", 0.5));
  } else {
    cycle_.emplace(std::move(levels), prepared.findings.plan.options, subdomains, log);
  }
  timer.lap(is_composed ? "blocks" : "smoothers");

  transform_.emplace(a, std::move(*prepared.reduction), space, *cycle_,
                     options.null_space_detection);
  if (has_own_nodes) prepared.nodes = problem.unknowns;
  traits_ = prepared.traits;
  workspace_ =
      std::make_shared<const KeptPages>(sizeof(double) * a.rows * (traits_.symmetric ? 4 : 10));
  settled_ = std::make_shared<Settled>(
      Settled{kept_part_of(problem, std::move(prepared.nodes), options),
              std::move(prepared.findings), traits_, std::move(subdomains), pattern_hash(a),
              cycle_->matrix().leaking_rows(threshold::felt_leak), std::move(element_rows)});
  timer.lap("detection");
  log.progress("setup", 1);
}

void Preconditioner::compose(Hierarchy whole, const Problem& problem, const Findings& findings,
                             const ReducedSpace& space, const BlockInverses& earlier,
                             Allowance allowed, const Log& log) {
  Composed made = blocks_.compose(problem, findings.composition, findings.plan.options, whole,
                                  space, earlier, allowed, log);
  whole.likely_null_vectors = std::move(made.likely_null_vectors);
  const bool is_symmetric =
      made.is_symmetric && std::ranges::all_of(blocks_.all(), [](const auto& block) {
        return block.second->cycle().suits_cg();
      });
  const bool may_iterate_in_float =
      made.suits_float && std::ranges::all_of(blocks_.all(), [](const auto& block) {
        return block.second->cycle().suits_float_iteration();
      });
  cycle_.emplace(std::move(whole), std::move(made.smoother), is_symmetric, may_iterate_in_float);
  composed_facts_ = std::move(made.facts);
  is_doubtful_composition_ = made.is_doubtful;
}

std::unique_ptr<Preconditioner> Preconditioner::with_smoother(int smoother, const CsrView& a,
                                                              const Log& log) const {
  auto settled = std::make_shared<Settled>(*settled_);
  settled->findings.plan.options.smoother = smoother;
  std::unique_ptr<Preconditioner> made(new Preconditioner());
  made->settled_ = std::move(settled);
  made->workspace_ = workspace_;
  made->traits_ = traits_;
  made->cycle_ = solving_cycle().with_smoothers(made->options(), log);
  made->transform_.emplace(a, transform_->reduction(), transform_->space(), *made->cycle_,
                           options().null_space_detection);
  return made;
}

bool Preconditioner::raise_precision() {
  if (!solving_cycle().in_float() || options().precision == Precision::single) return false;
  MethodOptions in_double = options();
  in_double.precision = Precision::full;
  PhaseTimer unused;
  in_double_ = Cycle(*with_new_values(hierarchy(), cycle_->matrix().to_csr(), {},
                                      hierarchy().symmetric, false, {}, unused),
                     in_double);
  return true;
}

void Preconditioner::lower_precision() {
  if (!is_multigrid() || composition()) return;
  auto settled = std::make_shared<Settled>(*settled_);
  settled->findings.plan.options.precision = Precision::automatic;
  cycle_ = Cycle(hierarchy().shared(), settled->findings.plan.options);
  settled_ = std::move(settled);
}

Numbering Preconditioner::numbering_by_nodes() const {
  const Numbering& numbering = transform_->space()->numbering;
  return numbering.with_rows(cycle_->matrix().order().to_nodes(numbering.user_row));
}

Buffer<Index> Preconditioner::element_rows() const {
  const Problem& problem = settled_->problem;
  if (!problem.borrowed_mesh || problem.is_complex) return settled_->element_rows;
  return nearest_rows_of(problem.borrowed_mesh(), problem.unknowns, numbering_by_nodes(),
                         hierarchy());
}

KrylovMethod Preconditioner::usual_krylov() const {
  if (!hierarchy().symmetric || !cycle_->suits_cg()) return KrylovMethod::gmres;
  return composition().kind == Composition::saddle_point ? KrylovMethod::minres : KrylovMethod::cg;
}

double Preconditioner::iteration_bytes() const {
  const Cycle& m = solving_cycle();
  // GMRES reads a basis of some twenty vectors twice.
  const double vectors = traits_.symmetric && m.suits_cg() ? 10 : 40;
  return (is_multigrid() ? m.bytes() : 0) + m.matrix().bytes(false) +
         vectors * sizeof(double) * m.matrix().unknowns();
}

bool Preconditioner::is_shown_indefinite() const {
  const std::optional<DirectSolve>& coarsest = hierarchy().coarsest;
  return traits_.symmetric && traits_.diagonal.negative == 0 && hierarchy().galerkin() &&
         coarsest && !coarsest->factors().is_semidefinite();
}

bool Preconditioner::is_direct() const {
  return options().preconditioner == PreconditionerKind::multigrid &&
         hierarchy().levels.size() == 1 && hierarchy().coarsest;
}

}  // namespace acmg
