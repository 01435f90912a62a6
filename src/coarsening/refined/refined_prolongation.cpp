#include "coarsening/refined/refined_prolongation.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace acmg {

GivenLevel refined_coarsening(const ParentMesh& parent) {
  GivenLevel step;
  Csr& p = step.prolongation;
  p.rows = parent.ends.size();
  p.columns = parent.mesh.nodes;
  p.start = parent.ends.start;
  p.column = parent.ends.items;
  p.value.resize(p.column.size());
  // A node is equally many edges from each of its ends.
  parallel_for(p.rows, [&](Index node) {
    const Index ends = count_of(parent.ends[node]);
    if (ends > 0) std::fill_n(p.value.begin() + p.start[node], ends, 1.0 / ends);
  });
  step.coarse_rows = parent.fine_node;
  step.macroelement_of = parent.parent_of;
  return step;
}

}  // namespace acmg
