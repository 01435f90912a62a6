#include "transform/preparation.hpp"

#include <algorithm>

#include "analysis/discontinuous.hpp"
#include "core/parallel.hpp"
#include "linalg/fill.hpp"
#include "transform/planner.hpp"
#include "transform/reduced_hints.hpp"

namespace acmg {
namespace {

class Preparer {
 public:
  /// It `is_tried` as a saddle point if that was allowed, and has failed.
  Preparer(const Problem& problem, const MethodOptions& options, PhaseTimer& timer,
           bool is_tried = false)
      : problem_(problem),
        a_(*problem.matrix),
        options_(options),
        is_tried_(is_tried),
        timer_(timer) {}

  /// Nothing if it has found more multipliers than a border holds, and may leave them to a
  /// composition.
  std::optional<Prepared> prepare(const Log& log) {
    RowsApart apart = dense_rows();
    reduce(apart);
    if (add_dependent_rows(apart)) reduce(apart);
    const Buffer<Index> multipliers = rows_without_diagonal();
    if (count_of(multipliers) > threshold::largest_border && !is_tried_ &&
        options_.saddle_point != Choice::no &&
        options_.preconditioner == PreconditionerKind::multigrid && problem_.coarsenings.empty())
      return std::nullopt;
    if (add_multipliers(multipliers, apart.border)) reduce(apart);
    if (options_.max_levels < asked_levels_) {
      made_.findings.warnings.emplace_back(
          "many rows have a zero diagonal, which multigrid cannot smooth, so the matrix was "
          "factored");
    }

    Planner planner(made_, options_, trials_);
    if (planner.choose_units()) search_for_modes(planner, log);
    planner.choose_plan();
    timer_.lap("detection");

    if (problem_.coarsenings.empty() && made_.chain.empty())
      made_.chain = mesh_levels(problem_, options_, made_.system, made_.modes);
    if (!made_.chain.empty()) timer_.lap("macroelements");
    return std::move(made_);
  }

  Prepared prepare_whole(const Composition& composition) {
    reduce(dense_rows());
    if (composition.kind == Composition::saddle_point && options_.scaling != ScalingKind::off) {
      const Indices row = made_.system.numbering.user_row;
      made_.scaling = balance_fields(
          matrix(),
          tabulate<char>(count_of(row), [&](Index i) { return composition.is_constraint[row[i]]; }),
          options_.scaling != ScalingKind::automatic);
      made_.scaling.apply_to(matrix());
      if (!made_.scaling.empty()) {
        note("units", "the fields rescaled to balance the matrix");
        made_.findings.scaling = ScalingKind::balance;
        analyze(matrix(), {}, options_.symmetry, made_.traits);
      }
    }
    made_.findings.plan.symmetric = made_.traits.symmetric;
    timer_.lap("detection");
    return std::move(made_);
  }

 private:
  Csr& matrix() { return made_.system.matrix; }
  void note(const char* name, std::string text) {
    made_.findings.facts.emplace_back(name, std::move(text));
  }

  [[nodiscard]] RowsApart dense_rows() const {
    const bool has_border = options_.border_detection && !is_coarsest(options_, 0, a_.rows);
    return {has_border ? find_dense_rows(a_) : Buffer<Index>(), {}};
  }

  void reduce(const RowsApart& apart) {
    made_ = {};
    const bool given = !problem_.coarsenings.empty();
    Structure structure = find_structure(a_, problem_, options_, apart, given);
    take_in(structure);
    auto [lengths, lifted] = FreeRows(a_, structure.dirichlet);
    const Reduction& reduction =
        made_.reduction.emplace(a_, std::move(structure.dirichlet), std::move(lifted));
    timer_.lap("constraints");
    made_.nodes = std::move(structure.nodes);
    // Given prolongations speak of rows, so then each row is a node.
    const UnknownMap no_nodes;
    made_.system = reduce_matrix(a_, reduction.dirichlet.is_dirichlet,
                                 given ? no_nodes : made_.nodes, lengths, options_.reordering);
    made_.findings.reordered = made_.system.reordered;
    timer_.lap("renumbering");

    Traits& traits = made_.traits;
    traits.has_given_levels = given || !made_.chain.empty();
    traits.hierarchical_basis = !structure.vertices.empty();
    traits.doubtful_modes =
        structure.hints_at_system || (structure.mesh_is_misnumbered && made_.nodes.components > 1);
    Planner(made_, options_, trials_).measure(problem_);
  }

  void take_in(const Structure& structure) {
    if (structure.triangle != Triangle::no) check_triangle(structure.triangle);
    if (structure.mesh_is_misnumbered) {
      made_.findings.warnings.emplace_back(
          "the matrix does not couple the nodes of the mesh's elements, so the two seem to be "
          "numbered differently; check the base, or give a map of unknowns");
    }
    made_.findings.discontinuous = structure.discontinuous;
    if (structure.discontinuous) {
      const Csr& joined = made_.chain.emplace_back().prolongation =
          join_copies(a_, structure.dirichlet.is_dirichlet);
      note("discontinuous", fmt::format("copies of {} nodes, tied by penalties", joined.columns));
    }
    if (!structure.vertices.empty()) keep_vertices(structure.vertices);
    const UnknownMap& nodes = structure.nodes;
    if (nodes.components == 1 || nodes.empty()) return;
    const bool by_component = problem_.unknowns.empty() && nodes.rows[1] != 1;
    note("blocks", fmt::format("{} unknowns a node{}", nodes.components,
                               structure.nodes_were_detected ? ", found in the matrix"
                               : by_component                ? ", ordered by component"
                                                             : ""));
  }

  void check_triangle(Triangle triangle) {
    note("shape", "triangular");
    is_triangular_ = true;
    if (triangle == Triangle::upwind || options_.allows_triangle) return;
    constexpr const char* remedy =
        "the matrix has entries in one triangle only; if that is half of a symmetric matrix, say "
        "so (ACMG_SYMMETRIC_TRIANGLE, or `symmetric` in a Matrix Market banner), and if it is "
        "truly triangular, set krylov=gmres";
    if (is_refused(triangle, a_.rows, options_)) fail(Fault::matrix, "{}", remedy);
    made_.findings.warnings.emplace_back(remedy);
  }

  bool add_dependent_rows(RowsApart& apart) {
    // A triangular matrix is a flow, whose last rows are no constraints.
    if (made_.traits.symmetric || !options_.constraint_detection || is_triangular_ ||
        made_.traits.has_given_levels || is_coarsest(options_, 0, made_.traits.unknowns))
      return false;
    // The reduced matrix is local, and so tells sooner that there are none, as is usual.
    if (made_.traits.block_size == 1 && find_dependent_rows(matrix()).empty()) return false;
    apart.dependent = find_dependent_rows(a_);
    return !apart.dependent.empty();
  }

  void keep_vertices(const Buffer<Index>& vertices) {
    GivenLevel& level = made_.chain.emplace_back();
    level.coarse_rows = vertices;
    const Buffer<Index> column = positions_in(vertices, a_.rows);
    level.prolongation = collect_rows(a_.rows, count_of(vertices), [&](Index i, const auto& visit) {
      if (column[i] != none) visit(column[i], 1);
    });
    note("basis", fmt::format("hierarchical, with {} vertex functions", vertices.size()));
  }

  [[nodiscard]] Buffer<Index> rows_without_diagonal() {
    const Index free_rows = a_.rows - count_of(made_.reduction->dirichlet.rows);
    if (made_.traits.diagonal.nonzero() == free_rows ||
        is_coarsest(options_, 0, made_.traits.unknowns))
      return {};
    const Indices reduced = made_.system.numbering.reduced_row;
    return indices_where(a_.rows, [&](Index row) {
      return reduced[row] != none && matrix().leading_diagonal(reduced[row]) == 0;
    });
  }

  /// A few rows with no diagonal join the border. With many, the matrix is factored or refused.
  /// Returns whether anything changed.
  bool add_multipliers(Indices rows, Buffer<Index>& border) {
    if (rows.empty()) return false;
    if (count_of(border) + count_of(rows) >
        (options_.border_detection ? threshold::largest_border : 0)) {
      if (can_be_factored(a_, options_)) {
        options_.max_levels = 1;
        border.clear();
        return true;
      }
      fail(Fault::matrix,
           "row {} has a zero diagonal, and so do {} more, which multigrid cannot smooth, and {}; "
           "set max_levels=1 to solve it directly",
           rows.front() + problem_.base, rows.size() - 1,
           is_tried_ ? "they are not the constraints of a saddle point"
                     : "the options rule out the method for saddle points");
    }
    border.insert(border.end(), rows.begin(), rows.end());
    std::ranges::sort(border);
    return true;
  }

  /// The reduced matrix is made again for each trial, rather than copied.
  void search_for_modes(Planner& planner, const Log& log) {
    const Numbering& numbering = made_.system.numbering;
    const Buffer<Index> lengths =
        tabulate<Index>(numbering.rows_are_nodes() ? a_.rows : 0, [&](Index row) {
          return numbering.reduced_row[row] == none
                     ? 0
                     : count_of(matrix().columns_of(numbering.reduced_row[row]));
        });
    const auto fresh_matrix = [&] {
      Csr a = reduce_matrix(a_, numbering, lengths);
      made_.scaling.apply_to(a);
      return a;
    };
    planner.search_for_modes(fresh_matrix, a_.entries(), log);
  }

  const Problem& problem_;
  const CsrView& a_;
  MethodOptions options_;
  int asked_levels_ = options_.max_levels;
  bool is_tried_;
  bool is_triangular_ = false;
  PhaseTimer& timer_;
  TrialMaker trials_;
  Prepared made_;
};

/// Of a system that is prepared with no hints.
MethodOptions without_detectors(MethodOptions options) {
  options.block_size = 0;
  options.block_detection = false;
  options.discontinuous = options.hierarchical_basis = Choice::no;
  options.agglomeration = Agglomeration::automatic;
  return options;
}

Prepared prepare_composed(const Problem& problem, const MethodOptions& options,
                          Composition composition, PhaseTimer& timer) {
  Prepared made = Preparer(without_hints(problem), without_detectors(options), timer)
                      .prepare_whole(composition);
  made.findings.plan.options = options;
  made.findings.composition = std::move(composition);
  if (problem.is_complex) made.findings.facts.clear();
  return made;
}

/// One hierarchy on the real form, whose nodes are the two parts of an unknown.
Prepared prepare_pairs(const Problem& problem, const MethodOptions& options, const Phases& phases,
                       const Log& log, PhaseTimer& timer) {
  MethodOptions plain = without_detectors(options);
  if (plain.scaling == ScalingKind::automatic) plain.scaling = ScalingKind::off;
  Prepared made = Preparer(without_hints(problem), plain, timer, true).prepare(log).value();
  made.findings.plan.wave_limit = phases.wave_limit;
  return made;
}

}  // namespace

bool can_be_factored(const CsrView& a, const MethodOptions& options) {
  if (!options.direct_fallback || options.preconditioner != PreconditionerKind::multigrid)
    return false;
  const FactorCost cost = estimate_factor_cost(a, false);
  return cost.flops <= threshold::affordable_flops(a.entries()) && cost.fits();
}

Prepared prepare(const Problem& problem, const MethodOptions& options, const Log& log,
                 PhaseTimer& timer) {
  Composition composition = choose_composition(problem, options, false);
  if (!composition && problem.is_complex)
    return prepare_pairs(problem, options, composition.phases, log, timer);
  if (!composition) {
    if (is_coarsest(options, 0, problem.rows()) && outgrows_its_mesh(problem))
      return Preparer(without_hints(problem), without_detectors(options), timer)
          .prepare(log)
          .value();
    if (auto made = Preparer(problem, options, timer).prepare(log)) return std::move(*made);
    composition = choose_composition(problem, options, true);
  }
  return composition ? prepare_composed(problem, options, std::move(composition), timer)
                     : Preparer(problem, options, timer, true).prepare(log).value();
}

}  // namespace acmg
