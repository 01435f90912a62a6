// The problems' own meshes. Where a domain is curved or graded, halving the mesh size gives the
// midpoint refinement of the mesh before, as the composite operator needs.
#pragma once

#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {

/// The unit interval, square or cube.
Mesh unit_box(const Request& request);

/// The unit box with an even number of cells, so that x = 1/2 is a line of the mesh.
Mesh halved_box(const Request& request);

/// The unit box, graded geometrically towards y = 0, where the aspect ratio is the parameter.
Mesh wall_box(const Request& request);

/// The unit square, graded towards x = 1 and y = 1.
Mesh layer_square(const Request& request);

/// (1, 2) x (0, 3)
Mesh tall_rectangle(const Request& request);

/// (-1, 1)^2, with mesh lines along the axes.
Mesh centred_square(const Request& request);

/// The first three quadrants of (-1, 1)^2.
Mesh l_shape(const Request& request);

/// (-1, 1)^2 slit along the negative x axis, and opened until the angle at the centre is the
/// parameter, in degrees.
Mesh notched_square(const Request& request);

/// (-3, 3) x (-2, 2) less the ellipse x^2 + 4 y^2 < 4.
Mesh perforated_rectangle(const Request& request);

/// The left half of the unit disc, joined to (0, 1) x (-1, 1).
Mesh rounded_square(const Request& request);

}  // namespace acmg::gallery
