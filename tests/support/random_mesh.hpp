// Unstructured meshes without a mesher. A seed gives the same mesh on every platform.
#pragma once

#include <cstdint>

#include "mesh/mesh.hpp"

namespace acmg::fem {

enum class RandomElements {
  simplices,  ///< each cell is cut along random diagonals, or around a new node at its centre
  cells,      ///< quadrilaterals or hexahedra
  mixed       ///< both, and in 3D pyramids between them
};

struct RandomMeshSpec {
  int dimension = 2;
  Index cells = 16;  ///< a side
  RandomElements elements = RandomElements::simplices;
  std::uint32_t seed = 1;
  double jitter = 0.2;  ///< the most that a node moves along each axis, in cells
};

/// A conforming mesh of the unit square or cube, in random numbering.
Mesh random_mesh(const RandomMeshSpec& spec);

struct ShuffledMesh {
  Mesh mesh;
  Buffer<Index> new_node;  ///< for each node of the original
};

/// Renumbers the nodes, the elements and the vertices within each linear simplex at random.
ShuffledMesh shuffle(const Mesh& mesh, std::uint32_t seed);

/// [rows][3 or 6]: the translations, then the rotations about the origin.
Table rigid_body_modes(const Mesh& mesh);

}  // namespace acmg::fem
