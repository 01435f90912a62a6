#pragma once

#include "core/lists.hpp"
#include "core/table.hpp"
#include "tools/io/input_file.hpp"

namespace acmg {

/// All nodes of a Gmsh file in rising tag order, and its elements of the top dimension in the
/// file's order, each once.
struct GmshMesh {
  int dimension = 0;
  Table coordinates;     ///< [nodes][dimension], or up to 3 columns where the mesh is not flat
  Lists elements;        ///< nodes from 0, in Gmsh's order for the type
  Buffer<Index> types;   ///< [elements] Gmsh's numbers, which find_gmsh_type() describes
  Buffer<Index> groups;  ///< [elements] the first physical group, 0 for none
  Buffer<Index> lower_element_nodes;  ///< the nodes of the elements of lower dimensions
};

bool is_gmsh(const InputFile& file);

/// Formats 2.2 and 4.1, ASCII and binary.
GmshMesh parse_gmsh(const InputFile& file);

/// Keeps only the nodes of `elements` and of `also_kept`, in the same order.
void drop_unused_nodes(GmshMesh& mesh, Indices also_kept = {});

}  // namespace acmg
