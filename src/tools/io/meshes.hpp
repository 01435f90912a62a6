// Connectivity from any file, fitted to the matrix that it belongs to.
#pragma once

#include <optional>

#include "core/log.hpp"
#include "mesh/mesh.hpp"
#include "tools/io/gmsh.hpp"

namespace acmg {

/// What the other inputs say about a mesh. It decides which nodes are rows, and the base.
struct MeshFit {
  Index matrix_rows = 0;
  std::optional<Index> nodes;  ///< where coordinates or a map of unknowns give their number
};

/// Whether it has both nodes and elements: a Gmsh file, or an Abaqus or CalculiX deck.
bool is_mesh_file(const InputFile& file);
TaggedMesh parse_mesh_file(const InputFile& file, const Log& log = {});

/// Such a file with its coordinates, a Matrix Market array or pattern, a plain table or a METIS
/// mesh. `groups`, if given, receives a Gmsh file's physical group for each element.
Mesh parse_mesh(const InputFile& file, const MeshFit& fit, const Log& log = {},
                Buffer<Index>* groups = nullptr);

Mesh to_mesh(TaggedMesh mesh);

/// The rows of each subdomain, from a list for each or from one column of labels.
Lists parse_subdomains(const InputFile& file, Index matrix_rows, const Log& log = {});

}  // namespace acmg
