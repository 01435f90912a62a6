#include "coarsening/refined/refinement_geometry.hpp"

#include "coarsening/refined/ancestry.hpp"
#include "core/parallel.hpp"
#include "mesh/point.hpp"

namespace acmg {

double midpoint_offset(const Table& coordinates, Index node, Indices ends) {
  if (ends.size() < 2) return 0;
  const double share = 1.0 / count_of(ends);
  Point middle;
  for (const Index end : ends) middle = middle + share * point_of(coordinates, end);
  double radius = 0;
  for (const Index end : ends) radius += share * norm(point_of(coordinates, end) - middle);
  return radius > 0 ? norm(point_of(coordinates, node) - middle) / radius : 0;
}

Buffer<double> midpoint_offsets(const ParentMesh& parent, const Table& coordinates) {
  return tabulate<double>(parent.ends.size(), [&](Index node) {
    Ends ends;
    for (const Index end : parent.ends[node]) ends.push_back(parent.fine_node[end]);
    return midpoint_offset(coordinates, node, ends);
  });
}

}  // namespace acmg
