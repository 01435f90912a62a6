// Shells and beams in space, of an isotropic material. A node has three displacements and then the
// rotations about the three axes.
#pragma once

#include "tools/fem/assembly.hpp"
#include "tools/fem/shape.hpp"

namespace acmg::fem {

inline constexpr int shell_unknowns = 6;

struct ThinWall {
  double young = 1;
  double poisson = 0.3;
  double thickness = 1;  ///< of a shell, or the side of a beam's square section
  Point load;            ///< on a unit of area or length
};

/// On flat four-node facets: the MITC4 element of Bathe and Dvorkin, with Hughes and Brezzi's
/// drilling term. The shell is free.
LinearSystem assemble_shell(const Mesh& mesh, const ThinWall& wall);

/// On two-node Timoshenko beams, whose shear is taken at their middles. The frame is free.
LinearSystem assemble_frame(const Mesh& mesh, const ThinWall& wall);

}  // namespace acmg::fem
