#include "agglomeration/refinement_geometry.hpp"

#include "core/parallel.hpp"
#include "mesh/point.hpp"

namespace acmg {

Buffer<double> midpoint_offsets(const ParentMesh& parent, const Table& coordinates) {
  return tabulate<double>(parent.ends.size(), [&](Index node) {
    const Indices ends = parent.ends[node];
    if (ends.size() < 2) return 0.0;
    const auto end_point = [&](Index end) { return point_of(coordinates, parent.fine_node[end]); };
    const double share = 1.0 / count_of(ends);
    Point middle;
    for (const Index end : ends) middle = middle + share * end_point(end);
    double radius = 0;
    for (const Index end : ends) radius += share * norm(end_point(end) - middle);
    return radius > 0 ? norm(point_of(coordinates, node) - middle) / radius : 0.0;
  });
}

}  // namespace acmg
