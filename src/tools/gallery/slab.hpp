#pragma once

#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {

/// A clamped concrete slab under a uniform load. Its parameter refines the mesh that many times,
/// and the system then brings the nodal prolongation of each refinement.
Entry slab_problem();

}  // namespace acmg::gallery
