// A mesh as Gmsh, Abaqus and CalculiX list it: nodes with tags, and elements that name those.
#pragma once

#include <functional>

#include "core/function_ref.hpp"
#include "core/lists.hpp"
#include "core/table.hpp"
#include "tools/io/input_file.hpp"

namespace acmg {

/// All nodes of a file in rising tag order, and its elements of the top dimension in the file's
/// order, each once.
struct TaggedMesh {
  const char* format = "";
  int dimension = 0;
  Buffer<std::int64_t> tags;  ///< [nodes]
  Table coordinates;          ///< [nodes][dimension], or up to 3 columns where the mesh is not flat
  Lists elements;             ///< nodes from 0, in Gmsh's order for the type
  Buffer<Index> types;        ///< [elements] Gmsh's numbers, which find_gmsh_type() describes
  Buffer<Index> groups;       ///< [elements] the first physical group, 0 for none
  Buffer<Index> lower_element_nodes;  ///< the nodes of the elements of lower dimensions
};

/// Takes all nodes, and then the elements.
class TaggedMeshBuilder {
 public:
  /// `refuse` throws, and adds the place in the file.
  explicit TaggedMeshBuilder(std::function<void(const std::string&)> refuse)
      : refuse_(std::move(refuse)) {}

  void add_tag(std::int64_t tag) { tags_.emplace_back(tag, count_of(tags_)); }

  /// Three for each tag, in the same order.
  void add_coordinate(double value) { positions_.push_back(value); }

  /// Calls next_tag() for each node of Gmsh's `type`.
  void add_element(std::int64_t type, std::int64_t group, FunctionRef<std::int64_t()> next_tag);

  TaggedMesh finish(const char* format) &&;

 private:
  void number_nodes();
  [[nodiscard]] Index node_with_tag(std::int64_t tag) const;
  void raise_dimension(int dimension);

  std::function<void(const std::string&)> refuse_;
  Buffer<std::pair<std::int64_t, Index>> tags_;  ///< each with its place in positions_
  Buffer<double> positions_;                     ///< [nodes][3], in the file's order
  std::size_t numbered_ = 0;                     ///< tags_ is sorted up to here
  TaggedMesh mesh_;
};

/// Keeps only the nodes of `elements` and of `also_kept`, in the same order.
void drop_unused_nodes(TaggedMesh& mesh, Indices also_kept = {});

}  // namespace acmg
