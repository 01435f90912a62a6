#include "prolongation/mesh_coarsenings.hpp"

#include "core/error.hpp"
#include "prolongation/refined_prolongation.hpp"

namespace acmg {

std::vector<Coarsening> refined_coarsenings(const Mesh& mesh, CoarseningLimits limits) {
  ParentSearch search = find_parent(mesh);
  if (!search.parent) {
    fail(Fault::refused,
         "agglomeration=refined needs a uniformly refined mesh or second-order elements, but {}; "
         "use agglomeration=auto, which takes any mesh",
         search.reason);
  }
  std::vector<Coarsening> steps;
  const auto wants_step = [&](Index nodes) {
    return nodes > limits.coarse_nodes && count_of(steps) < limits.levels;
  };
  if (!wants_step(mesh.nodes)) return steps;
  while (search.parent) {
    steps.push_back(refined_coarsening(*search.parent));
    if (!wants_step(search.parent->mesh.nodes)) break;
    search = find_parent(search.parent->mesh);
  }
  return steps;
}

}  // namespace acmg
