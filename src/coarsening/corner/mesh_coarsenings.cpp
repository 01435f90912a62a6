#include "coarsening/corner/mesh_coarsenings.hpp"

#include "analysis/dirichlet.hpp"
#include "coarsening/corner/corner.hpp"
#include "coarsening/refined/parent_mesh.hpp"
#include "coarsening/refined/refined.hpp"
#include "core/error.hpp"
#include "linalg/galerkin.hpp"

namespace acmg {
namespace {

/// A step that keeps more of the nodes is not worth its cost.
constexpr double most_kept_share = 0.75;

/// The work on a cell grows as the square of its nodes.
constexpr Index most_cell_nodes = 256;

bool wants_step(CoarseningLimits limits, const std::vector<GivenLevel>& steps, Index nodes) {
  return nodes > limits.coarse_nodes && count_of(steps) < limits.levels;
}

bool has_only_small_cells(const Cells& cells) {
  const auto is_large = [](Index begin, Index end) { return end - begin > most_cell_nodes; };
  return std::ranges::adjacent_find(cells.nodes.start, is_large) == cells.nodes.start.end();
}

/// P^T A P without the constrained rows and columns of A, whose scale means nothing.
Csr free_galerkin_product(const Csr& a, Csr p, const NodeFlags& constrained) {
  for (Index row = 0; row < p.rows; ++row) {
    if (constrained[row] == 0) continue;
    std::fill(p.value.begin() + p.start[row], p.value.begin() + p.start[row + 1], 0.0);
  }
  return galerkin_product(a, p);
}

void append_corner_steps(CornerLevel level, const Csr& first_matrix, CoarseningLimits limits,
                         bool sigma_scaling, std::vector<GivenLevel>& steps) {
  Csr coarse_matrix;
  while (wants_step(limits, steps, level.nodes()) && has_only_small_cells(level.cells)) {
    const Csr& matrix = level.is_coarse ? coarse_matrix : first_matrix;
    const CornerAgglomeration agglomeration(level, matrix);
    const Index kept = count_of(agglomeration.coarse_nodes());
    if (kept == 0 || kept > most_kept_share * level.nodes()) return;

    GivenLevel& step = steps.emplace_back();
    step.prolongation = agglomeration.prolongation();
    step.coarse_rows = agglomeration.coarse_nodes();
    step.macroelement_of = level.cells.element_labels(agglomeration.partition().macroelement_of);
    CornerLevel coarse = agglomeration.coarser_level();
    if (sigma_scaling) step.restriction_scale = sigma_scale(step.prolongation, level, coarse);
    coarse_matrix = free_galerkin_product(matrix, step.prolongation, level.constrained);
    level = std::move(coarse);
  }
}

}  // namespace

std::vector<GivenLevel> corner_coarsenings(const Mesh& mesh, const Csr& node_matrix,
                                           CoarseningLimits limits, bool sigma_scaling) {
  std::vector<GivenLevel> steps;
  if (!wants_step(limits, steps, mesh.nodes)) return steps;
  Cells cells = cells_of(mesh);
  if (cells.size() == 0 || !has_only_small_cells(cells)) return steps;
  const Buffer<char> is_dirichlet = find_dirichlet_rows(node_matrix).is_dirichlet;
  NodeFlags constrained(is_dirichlet.begin(), is_dirichlet.end());

  // A second-order element is a macroelement by itself, with its vertices for corners.
  const std::optional<ParentMesh> vertices =
      is_second_order(cells) ? reduce_to_vertices(mesh, cells).parent : std::nullopt;
  if (!vertices) {
    append_corner_steps(finest_level(std::move(cells), mesh.coordinates, std::move(constrained)),
                        node_matrix, limits, sigma_scaling, steps);
    return steps;
  }
  steps.push_back(refined_coarsening(*vertices));
  const Csr vertex_matrix = free_galerkin_product(node_matrix, steps[0].prolongation, constrained);
  NodeFlags constrained_vertices;
  for (const Index node : vertices->fine_node) constrained_vertices.push_back(constrained[node]);
  append_corner_steps(finest_level(cells_of(vertices->mesh), vertices->mesh.coordinates,
                                   std::move(constrained_vertices)),
                      vertex_matrix, limits, sigma_scaling, steps);
  return steps;
}

std::vector<GivenLevel> refined_coarsenings(const Mesh& mesh, CoarseningLimits limits) {
  ParentSearch search = find_parent(mesh);
  if (!search.parent) {
    fail(Fault::refused,
         "agglomeration=refined needs a uniformly refined mesh or second-order elements, but {}; "
         "use agglomeration=auto, which takes any mesh",
         search.reason);
  }
  std::vector<GivenLevel> steps;
  if (!wants_step(limits, steps, mesh.nodes)) return steps;
  while (search.parent) {
    steps.push_back(refined_coarsening(*search.parent));
    if (!wants_step(limits, steps, search.parent->mesh.nodes)) break;
    search = find_parent(search.parent->mesh);
  }
  return steps;
}

}  // namespace acmg
