#pragma once

#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {

/// [F B'; B -C] with the load `g` on the constraints, which come last. C may have no rows. The
/// identity rows of F must hold their unknowns at zero, and B loses those columns.
System saddle_system(Mesh mesh, const fem::LinearSystem& primal, const Csr& b, const Csr& c,
                     ConstVector g);

}  // namespace acmg::gallery
