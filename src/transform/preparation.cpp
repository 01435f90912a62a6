#include "transform/preparation.hpp"

#include "analysis/discontinuous.hpp"
#include "analysis/entries.hpp"
#include "analysis/layout.hpp"
#include "analysis/nodes.hpp"
#include "analysis/triangle.hpp"
#include "core/parallel.hpp"
#include "transform/inner_inputs.hpp"
#include "transform/smooth_modes.hpp"

namespace acmg {
namespace {

/// The caller's rows that are free and have a zero diagonal, rising.
Buffer<Index> rows_without_diagonal(const Csr& inner_matrix, const Numbering& numbering) {
  const Indices inner = numbering.inner_row();
  const int size = numbering.block_size();
  return indices_where(count_of(inner), [&](Index row) {
    return inner[row] != none &&
           leading_diagonal(inner_matrix, inner[row] / size, inner[row] % size) == 0;
  });
}

class Preparer {
 public:
  Preparer(const Problem& problem, const Options& options, PhaseTimer& timer)
      : problem_(problem), a_(*problem.matrix), options_(options), timer_(timer) {}

  Prepared prepare(const Log& log) {
    Buffer<Index> border = may_coarsen() ? find_dense_rows(a_) : Buffer<Index>();
    Reduction reduction = reduce(border);
    if (add_multipliers(reduction, border)) reduction = reduce(border);

    const Numbering& numbering = reduction.numbering();
    modes_ = callers_modes(problem_, numbering);
    // Prolongations that are made already are in the caller's units.
    const bool coarsens =
        !is_solved_directly(matrix_, options_) && problem_.coarsenings.empty() && chain_.empty();
    const bool told =
        !modes_.empty() || (numbering.block_size() == 1 && !problem_.near_nullspace.empty());
    if (coarsens) settle();
    findings_.odd_sums = !coarsens || has_odd_sums(matrix_, symmetry_);
    if (!told) {
      assume_modes(numbering);
      if (coarsens) improve_modes(log);
    } else {
      findings_.guessed_modes = false;
      note_modes("the caller's vectors");
    }
    timer_.lap("detection");
    return {std::move(reduction), std::move(units_.scaling), std::move(matrix_),  symmetry_,
            std::move(modes_),    std::move(chain_),         std::move(findings_)};
  }

 private:
  [[nodiscard]] bool may_coarsen() const {
    return a_.rows > options_.coarse_size && options_.max_levels > 1;
  }

  [[nodiscard]] bool is_seeded() const {
    return options_.agglomeration == Agglomeration::automatic ||
           options_.agglomeration == Agglomeration::seeded;
  }

  Reduction reduce(Indices border) {
    findings_ = {};
    chain_.clear();
    DirichletRows constraints = find_dirichlet_rows(a_, border);
    check_triangle(constraints);
    const UnknownMap nodes = find_nodes(constraints);
    findings_.has_nodes = !nodes.empty();
    // Given prolongations speak of rows, so then each row is a node.
    const UnknownMap no_nodes;
    Reduction reduction(a_, std::move(constraints), problem_.coarsenings.empty() ? nodes : no_nodes,
                        matrix_, timer_);
    symmetry_ = examine_symmetry(matrix_);
    return reduction;
  }

  void check_triangle(const DirichletRows& constraints) {
    const TriangleVerdict verdict = judge_triangle(a_, constraints.is_dirichlet);
    if (verdict == TriangleVerdict::not_a_triangle) return;
    findings_.facts.emplace_back("shape", "triangular");
    if (verdict == TriangleVerdict::upwind || options_.krylov == KrylovMethod::gmres) return;
    constexpr const char* remedy =
        "the matrix has entries in one triangle only; if that is half of a symmetric matrix, say "
        "so "
        "(ACMG_SYMMETRIC_TRIANGLE, or `symmetric` in a Matrix Market banner), and if it is truly "
        "triangular, set krylov=gmres";
    constexpr Index toy_rows = 8;
    if (verdict == TriangleVerdict::half_a_stiffness || a_.rows > toy_rows)
      fail(Fault::matrix, "{}", remedy);
    findings_.warnings.emplace_back(remedy);
  }

  UnknownMap find_nodes(const DirichletRows& constraints) {
    UnknownMap nodes =
        group_rows(a_, problem_.mesh.get(), problem_.unknowns, options_.block_size, problem_.base);
    const bool told = problem_.mesh || !problem_.unknowns.empty() || options_.block_size > 0;
    const bool detects = !told && may_coarsen() && problem_.coarsenings.empty();
    if (detects) nodes = detect_nodes(a_, constraints.is_dirichlet);
    if (detects && nodes.empty() && join_discontinuous(constraints)) return nodes;
    findings_.guessed_modes = detects && nodes.empty() && has_cancelling_pairs(a_);
    if (nodes.components == 1 || nodes.empty()) return nodes;
    const bool by_component = !detects && problem_.unknowns.empty() && nodes.rows[1] != 1;
    findings_.facts.emplace_back("blocks", fmt::format("{} unknowns a node{}", nodes.components,
                                                       detects        ? ", found in the matrix"
                                                       : by_component ? ", ordered by component"
                                                                      : ""));
    return nodes;
  }

  bool join_discontinuous(const DirichletRows& constraints) {
    if (!is_seeded() || !problem_.near_nullspace.empty() ||
        !has_copied_nodes(a_, constraints.is_dirichlet))
      return false;
    chain_.emplace_back().prolongation = join_copies(a_, constraints.is_dirichlet);
    findings_.facts.emplace_back(
        "discontinuous",
        fmt::format("copies of {} nodes, tied by penalties", chain_.back().prolongation.columns));
    return true;
  }

  /// A few rows with no diagonal join the border; many are refused. Returns whether any joined.
  bool add_multipliers(const Reduction& reduction, Buffer<Index>& border) const {
    const Index free_rows = a_.rows - count_of(reduction.constraints().rows);
    if (symmetry_.nonzero_diagonals() == free_rows || is_solved_directly(matrix_, options_)) {
      return false;
    }
    const Buffer<Index> rows = rows_without_diagonal(matrix_, reduction.numbering());
    if (count_of(border) + count_of(rows) > largest_border) {
      fail(Fault::matrix,
           "row {} has a zero diagonal, and so do {} more, as in a saddle-point system, which "
           "multigrid cannot smooth; precondition its definite block alone, or set max_levels=1 to "
           "solve it directly",
           rows.front() + problem_.base, rows.size() - 1);
    }
    border.insert(border.end(), rows.begin(), rows.end());
    std::ranges::sort(border);
    return true;
  }

  void settle() {
    units_ = settle_units(matrix_, symmetry_, modes_);
    if (units_.cure != nullptr) findings_.facts.emplace_back("units", units_.cure);
  }

  void assume_modes(const Numbering& numbering) {
    modes_ = assumed_modes(problem_, numbering);
    const bool rigid = modes_.columns > numbering.block_size();
    findings_.guessed_modes |= units_.casts_doubt || (!modes_.empty() && !rigid);
    note_modes(rigid ? "rigid-body modes" : "translations");
  }

  void improve_modes(const Log& log) {
    if (!findings_.guessed_modes || !is_seeded() || !symmetry_.symmetric || symmetry_.mixes_signs())
      return;
    Table better = find_smoother_modes(matrix_, modes_, log);
    if (better.empty()) return;
    modes_ = std::move(better);
    note_modes("smooth vectors computed from the matrix");
  }

  void note_modes(const char* source) {
    constexpr const char* name = "near_nullspace";
    std::erase_if(findings_.facts, [](const auto& fact) { return fact.first == name; });
    if (!modes_.empty())
      findings_.facts.emplace_back(name, fmt::format("{} ({})", source, modes_.columns));
  }

  const Problem& problem_;
  const Csr& a_;
  const Options& options_;
  PhaseTimer& timer_;
  Csr matrix_;
  Symmetry symmetry_;
  Units units_;
  Table modes_;
  std::vector<GivenLevel> chain_;
  Findings findings_;
};

}  // namespace

Prepared prepare(const Problem& problem, const Options& options, const Log& log,
                 PhaseTimer& timer) {
  return Preparer(problem, options, timer).prepare(log);
}

bool is_solved_directly(const Csr& inner_matrix, const Options& options) {
  return inner_matrix.scalar_rows() <= options.coarse_size || options.max_levels == 1;
}

}  // namespace acmg
