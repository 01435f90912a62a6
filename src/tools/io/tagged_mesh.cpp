#include "tools/io/tagged_mesh.hpp"

#include <algorithm>

#include "core/parallel.hpp"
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

}  // namespace

void TaggedMeshBuilder::add_element(std::int64_t type, std::int64_t group,
                                    FunctionRef<std::int64_t()> next_tag) {
  const GmshType* kind = find_gmsh_type(type);
  if (kind == nullptr)
    return refuse_(fmt::format("element type {} is not one of Gmsh's Lagrange elements", type));
  if (numbered_ < tags_.size()) number_nodes();
  if (kind->dimension > mesh_.dimension) raise_dimension(kind->dimension);

  const bool is_top = kind->dimension == mesh_.dimension;
  Buffer<Index>& nodes = is_top ? mesh_.elements.items : mesh_.lower_element_nodes;
  for (int k = 0; k < kind->nodes; ++k) nodes.push_back(node_with_tag(next_tag()));
  if (!is_top) return;
  mesh_.elements.start.push_back(checked_count(std::ssize(nodes), "element nodes"));
  mesh_.types.push_back(static_cast<Index>(type));
  mesh_.groups.push_back(static_cast<Index>(group));
}

TaggedMesh TaggedMeshBuilder::finish(const char* format) && {
  if (mesh_.dimension == 0)
    refuse_("the file has no elements but points; mesh it first by 'gmsh -2' or 'gmsh -3'");
  if (numbered_ < tags_.size()) number_nodes();
  mesh_.format = format;
  mesh_.coordinates = Table::zeros(count_of(tags_), varying_columns(positions_, mesh_.dimension));
  for (Index node = 0; node < mesh_.coordinates.rows; ++node) {
    mesh_.tags.push_back(tags_[node].first);
    std::copy_n(&positions_[std::size_t{3} * tags_[node].second], mesh_.coordinates.columns,
                mesh_.coordinates[node].begin());
  }
  return std::move(mesh_);
}

void TaggedMeshBuilder::number_nodes() {
  if (numbered_ > 0) refuse_("nodes are listed after elements; save the mesh again by Gmsh");
  if (!std::ranges::is_sorted(tags_)) std::ranges::sort(tags_);
  const auto twice = std::ranges::adjacent_find(tags_, {}, [](auto node) { return node.first; });
  if (twice != tags_.end()) refuse_(fmt::format("two nodes above have the tag {}", twice->first));
  if (tags_[0].first < 0)
    refuse_(fmt::format("a node above has the negative tag {}", tags_[0].first));
  numbered_ = checked_count(std::ssize(tags_), "nodes");
}

Index TaggedMeshBuilder::node_with_tag(std::int64_t tag) const {
  if (!tags_.empty() && tag >= tags_.front().first && tag <= tags_.back().first) {
    if (tags_.back().first - tags_.front().first == std::ssize(tags_) - 1) {
      return static_cast<Index>(tag - tags_.front().first);
    }
    const auto found = std::ranges::lower_bound(tags_, std::pair(tag, Index{0}));
    if (found->first == tag) return static_cast<Index>(found - tags_.begin());
  }
  refuse_(fmt::format("an element names node {}, which is not among the nodes", tag));
  return none;
}

void TaggedMeshBuilder::raise_dimension(int dimension) {
  Buffer<Index>& lower = mesh_.lower_element_nodes;
  lower.insert(lower.end(), mesh_.elements.items.begin(), mesh_.elements.items.end());
  mesh_.dimension = dimension;
  mesh_.elements = {};
  mesh_.types.clear();
  mesh_.groups.clear();
}

void drop_unused_nodes(TaggedMesh& mesh, Indices also_kept) {
  Table& coordinates = mesh.coordinates;
  Buffer<Index> renamed(coordinates.rows, none);
  for (const Index node : mesh.elements.items) renamed[node] = 0;
  for (const Index node : also_kept) renamed[node] = 0;
  const auto kept = indices_where(coordinates.rows, [&](Index node) { return renamed[node] == 0; });
  for (Index k = 0; k < count_of(kept); ++k) {
    renamed[kept[k]] = k;
    mesh.tags[k] = mesh.tags[kept[k]];
  }
  mesh.tags.resize(kept.size());
  coordinates = rows_of(coordinates, kept);
  for (Index& node : mesh.elements.items) node = renamed[node];
  for (Index& node : mesh.lower_element_nodes) node = renamed[node];
  std::erase(mesh.lower_element_nodes, none);
}

}  // namespace acmg
