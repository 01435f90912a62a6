#include "tools/io/gmsh_builder.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "tools/io/gmsh_types.hpp"

namespace acmg {
namespace {

/// The number of leading coordinates that say where the nodes are: a plane mesh needs no z.
Index varying_columns(const Buffer<double>& positions, int dimension) {
  Index columns = std::max(dimension, 1);
  for (std::size_t k = 0; k < positions.size(); ++k) {
    const auto axis = static_cast<Index>(k % 3);
    if (positions[k] != positions[axis]) columns = std::max(columns, axis + 1);
  }
  return columns;
}

/// Format 2.2 lists an element once for each physical group that it is in.
void drop_repeated_elements(GmshMesh& mesh) {
  const Lists& all = mesh.elements;
  Buffer<Index> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](Index e, Index f) {
    return std::ranges::lexicographical_compare(all[e], all[f]);
  });
  std::vector<bool> repeated(all.size());
  for (Index k = 1; k < all.size(); ++k) {
    repeated[order[k]] = std::ranges::equal(all[order[k]], all[order[k - 1]]);
  }
  Lists kept;
  for (Index e = 0; e < all.size(); ++e) {
    if (repeated[e]) continue;
    mesh.types[kept.size()] = mesh.types[e];
    mesh.groups[kept.size()] = mesh.groups[e];
    kept.push_back(all[e]);
  }
  mesh.types.resize(kept.size());
  mesh.groups.resize(kept.size());
  mesh.elements = std::move(kept);
}

}  // namespace

void GmshBuilder::read_node_position() {
  for (int axis = 0; axis < 3; ++axis) positions_.push_back(stream_.real("a node's coordinate"));
}

void GmshBuilder::number_nodes() {
  if (numbered_ > 0) stream_.fail("nodes are listed after elements; save the mesh again by Gmsh");
  if (!std::ranges::is_sorted(tags_)) std::ranges::sort(tags_);
  const auto twice = std::ranges::adjacent_find(tags_, {}, [](auto node) { return node.first; });
  if (twice != tags_.end()) stream_.fail("two nodes above have the tag {}", twice->first);
  if (tags_[0].first < 0) stream_.fail("a node above has the negative tag {}", tags_[0].first);
  numbered_ = checked_count(std::ssize(tags_), "nodes");
}

Index GmshBuilder::node_with_tag(std::int64_t tag) const {
  if (!tags_.empty() && tag >= tags_.front().first && tag <= tags_.back().first) {
    if (tags_.back().first - tags_.front().first == std::ssize(tags_) - 1) {
      return static_cast<Index>(tag - tags_.front().first);
    }
    const auto found = std::ranges::lower_bound(tags_, std::pair(tag, Index{0}));
    if (found->first == tag) return static_cast<Index>(found - tags_.begin());
  }
  stream_.fail("an element names node {}, which no $Nodes section before it lists", tag);
}

void GmshBuilder::raise_dimension(int dimension) {
  Buffer<Index>& lower = mesh_.lower_element_nodes;
  lower.insert(lower.end(), mesh_.elements.items.begin(), mesh_.elements.items.end());
  mesh_.dimension = dimension;
  mesh_.elements = {};
  mesh_.types.clear();
  mesh_.groups.clear();
}

void GmshBuilder::read_element(std::int64_t type, std::int64_t group) {
  const GmshType* kind = find_gmsh_type(type);
  if (kind == nullptr) stream_.fail("element type {} is not one of Gmsh's Lagrange elements", type);
  if (numbered_ < tags_.size()) number_nodes();
  if (kind->dimension > mesh_.dimension) raise_dimension(kind->dimension);

  const bool is_top = kind->dimension == mesh_.dimension;
  Buffer<Index>& nodes = is_top ? mesh_.elements.items : mesh_.lower_element_nodes;
  for (int k = 0; k < kind->nodes; ++k) {
    stream_.continue_record("an element's node");
    nodes.push_back(node_with_tag(stream_.size("an element's node")));
  }
  stream_.end_record("the nodes of an element");
  if (!is_top) return;
  mesh_.elements.start.push_back(checked_count(std::ssize(nodes), "element nodes"));
  mesh_.types.push_back(static_cast<Index>(type));
  mesh_.groups.push_back(static_cast<Index>(group));
}

GmshMesh GmshBuilder::finish() && {
  if (mesh_.dimension == 0) {
    stream_.fail("the file has no elements but points; mesh it first by 'gmsh -2' or 'gmsh -3'");
  }
  if (numbered_ < tags_.size()) number_nodes();
  mesh_.coordinates = Table::zeros(count_of(tags_), varying_columns(positions_, mesh_.dimension));
  for (Index node = 0; node < mesh_.coordinates.rows; ++node) {
    std::copy_n(&positions_[std::size_t{3} * tags_[node].second], mesh_.coordinates.columns,
                mesh_.coordinates[node].begin());
  }
  const bool several_groups =
      std::ranges::adjacent_find(mesh_.groups, std::not_equal_to{}) != mesh_.groups.end();
  if (stream_.is_version_2() && several_groups) drop_repeated_elements(mesh_);
  return std::move(mesh_);
}

}  // namespace acmg
