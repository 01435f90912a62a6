// The gallery's problems, by the files that define them.
#pragma once

#include <vector>

#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {

/// Poisson's equation and the problems that are hard for multigrid. They suit any mesh.
std::vector<Entry> model_problems();

/// Poisson's equation on cells, in bases and with additions that mislead a coarsening.
std::vector<Entry> awkward_problems();

/// Flows in which advection rules.
std::vector<Entry> transport_problems();

/// Thin solids, shells, frames and bodies that a penalty joins.
std::vector<Entry> structure_problems();

/// Stokes, Oseen, Darcy and incompressible solids.
std::vector<Entry> saddle_problems();

/// Edge elements and complex values.
std::vector<Entry> electromagnetic_problems();

/// The test problems of S. S. Sarraf's thesis on the composite-mesh technique (2011).
std::vector<Entry> published_problems();

/// A clamped concrete slab under a uniform load. Its parameter refines the mesh that many times,
/// and the system then brings the nodal prolongation of each refinement.
Entry slab_problem();

}  // namespace acmg::gallery
