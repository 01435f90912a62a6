#include "solver/preconditioner.hpp"

#include "coarsening/given/given.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "transform/reduced_hints.hpp"

namespace acmg {
namespace {

Hierarchy build_levels(const Problem& problem, Prepared& prepared, const Log& log,
                       PhaseTimer& timer) {
  const Plan& plan = prepared.findings.plan;
  const Indices reduced_node = prepared.system.numbering.reduced_nodes();
  const bool is_given = !problem.coarsenings.empty();
  const std::vector<GivenLevel> chain = std::move(prepared.chain);
  GivenCoarsening given(is_given ? problem.coarsenings : chain, reduced_node,
                        plan.options.agglomeration != Agglomeration::corner, plan);
  // With the caller's prolongations each row is a node, whatever the mesh says.
  const bool mesh_fits = !is_given || prepared.nodes.empty();
  SeededCoarsening seeded(plan, {mesh_fits ? problem.mesh->elements : ElementsView(), reduced_node},
                          timer);
  return build_hierarchy(std::move(prepared.system.matrix), std::move(prepared.modes), plan,
                         std::array<Coarsening*, 2>{&given, &seeded}, log, timer);
}

Buffer<Index> free_rows_of(const ElementsView& elements, const UnknownMap& nodes,
                           Indices reduced_row) {
  return tabulate<Index>(elements.size(), [&](Index e) {
    for (Index k = elements.first(e); k < elements.first(e + 1); ++k) {
      const Index node = elements.node(k);
      for (int c = 0; c < nodes.components && node != none; ++c) {
        const Index row = nodes.empty() ? node : nodes.rows[node * nodes.components + c];
        if (row != none && reduced_row[row] != none) return row;
      }
    }
    return none;
  });
}

Problem kept_part_of(const Problem& problem, UnknownMap nodes, const MethodOptions& options) {
  Problem kept = problem;
  kept.matrix = {};
  for (GivenLevel& level : kept.coarsenings) level.coarse_operator.reset();
  if (!problem.mesh) return kept;
  MeshView mesh = *problem.mesh;
  if (options.is_seeded()) {
    mesh.elements = {};
    if (nodes.components == 1) mesh.coordinates = nullptr;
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
  Lists subdomains = reduced_subdomains(problem, numbering);
  cycle_.emplace(build_levels(problem, prepared, log, timer), options, subdomains);
  timer.lap("smoothers");

  const Descent* const first = hierarchy().levels.front().descent.get();
  const bool has_labels =
      first != nullptr && first->plan && !first->aggregates.macroelement_of.empty();
  if (!has_labels && problem.mesh->elements.size() > 0)
    element_rows = free_rows_of(problem.mesh->elements, prepared.nodes, numbering.reduced_row);
  const SweepOrder& order = cycle_->matrix().order();
  numbering = numbering.with_rows(order.to_places(numbering.user_row, none));
  Scaling scaling{order.to_places(prepared.scaling.row, 1.0),
                  order.to_places(prepared.scaling.column, 1.0)};
  if (order.nodes == 0) scaling = {};
  transform_.emplace(
      a, std::move(*prepared.reduction),
      std::make_shared<ReducedSpace>(ReducedSpace{std::move(numbering), std::move(scaling)}),
      *cycle_, options.null_space_detection);
  traits_ = prepared.traits;
  settled_ = std::make_shared<Settled>(Settled{
      kept_part_of(problem, std::move(prepared.nodes), options), std::move(prepared.findings),
      traits_, std::move(subdomains), pattern_hash(a), std::move(element_rows)});
  timer.lap("detection");
  log.progress("setup", 1);
}

std::unique_ptr<Preconditioner> Preconditioner::updated(const CsrView& a, bool is_worn, const Log& log,
                                                        PhaseTimer& timer) const {
  check_same_pattern(a);
  const auto has_own_operator = [](const Level& level) {
    return level.descent && level.descent->coarse_operator;
  };
  if (decide(options().rebuild, [&] { return is_worn; }) || std::ranges::any_of(hierarchy().levels, has_own_operator))
    return nullptr;
  const DirichletRows& before = transform_->reduction().dirichlet;
  DirichletRows dirichlet = find_dirichlet_rows(a, options().dirichlet_rows, before.border);
  if (dirichlet.rows != before.rows || dirichlet.border != before.border) return nullptr;
  Buffer<Index> lengths;
  Reduction reduction(a, std::move(dirichlet), lengths);
  Csr reduced = reduce_matrix(a, numbering_by_nodes(), std::exchange(lengths, {}));
  const SweepOrder& order = cycle_->matrix().order();
  const Scaling& scaling = transform_->scaling();
  Scaling{order.to_nodes(scaling.row), order.to_nodes(scaling.column)}.apply_to(reduced);
  timer.lap("renumbering");

  std::unique_ptr<Preconditioner> next(new Preconditioner());
  next->settled_ = settled_;
  next->traits_ = traits_;
  analyze(reduced, {}, options().symmetry, next->traits_);
  if (needs_another_plan(settled_->findings.plan, !scaling.empty(), settled_->traits,
                         next->traits_))
    return nullptr;
  timer.lap("detection");

  std::optional<Hierarchy> levels =
      with_new_values(hierarchy(), std::move(reduced), next->traits_.symmetric,
                      options().rebuild == Choice::automatic, log, timer);
  if (!levels) return nullptr;
  next->cycle_.emplace(std::move(*levels), options(), settled_->subdomains);
  timer.lap("smoothers");
  next->transform_.emplace(a, std::move(reduction), transform_->space(), *next->cycle_,
                           options().null_space_detection);
  return next;
}

void Preconditioner::check_same_pattern(const CsrView& a) const {
  const Index rows = user_matrix().rows();
  if (a.rows != rows || a.columns != rows) {
    fail(Fault::matrix,
         "the matrix has {} rows, but the setup had {}; an update needs the same pattern", a.rows,
         rows);
  }
  if (pattern_hash(a) == settled_->pattern) return;
  parallel_for(rows, [&, old = user_matrix()](Index i) {
    Index unmatched = a.length(i);
    bool lost = false;
    old.for_each_entry(i, [&](Index j, double) {
      lost |= a.find(i, j) == none;
      --unmatched;
    });
    if (!lost && unmatched == 0) return;
    fail(Fault::matrix,
         "the pattern of row {} has changed since the setup; keep its zeros as entries, or set up "
         "again",
         i + settled_->problem.base);
  });
}

bool Preconditioner::raise_precision() {
  if (!cycle_->in_float() || options().precision == Precision::single) return false;
  MethodOptions in_double = options();
  in_double.precision = Precision::full;
  PhaseTimer unused;
  cycle_ = Cycle(*with_new_values(hierarchy(), cycle_->matrix().to_csr(), hierarchy().symmetric,
                                  false, {}, unused),
                 in_double);
  return true;
}

Numbering Preconditioner::numbering_by_nodes() const {
  const Numbering& numbering = transform_->space()->numbering;
  return numbering.with_rows(cycle_->matrix().order().to_nodes(numbering.user_row));
}

Buffer<Index> Preconditioner::element_rows() const {
  const Descent* const first = hierarchy().levels.front().descent.get();
  if (!settled_->element_rows.empty() || first == nullptr) return settled_->element_rows;
  // An element goes with the root of its macroelement.
  const Numbering numbering = numbering_by_nodes();
  const Buffer<Index> root_rows = tabulate<Index>(count_of(first->aggregates.roots), [&](Index r) {
    return std::ranges::max(
        Indices(numbering.user_row)
            .subspan(std::size_t{1} * first->aggregates.roots[r] * numbering.block_size,
                     numbering.block_size));
  });
  return follow(first->aggregates.macroelement_of, root_rows);
}

bool Preconditioner::is_direct() const {
  return options().preconditioner == PreconditionerKind::multigrid &&
         hierarchy().levels.size() == 1 && hierarchy().coarsest;
}

}  // namespace acmg
