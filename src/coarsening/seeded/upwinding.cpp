#include "coarsening/seeded/upwinding.hpp"

#include <cmath>

#include "analysis/thresholds.hpp"
#include "core/parallel.hpp"
#include "linalg/mirrored.hpp"

namespace acmg {

Csr with_upwinding(Csr a) {
  Mirrored both = mirror_of(a);
  Csr& m = both.padded ? *both.padded : a;
  parallel_for(
      m.rows,
      [&](Index i) {
        double& diagonal = m.value[m.start[i]];
        const double sign = std::copysign(1.0, diagonal);
        for (Offset k = m.start[i] + 1; k < m.start[i + 1]; ++k) {
          const double advection = std::abs(m.value[k] - both.mirror[k]) / 2;
          const double diffusion = std::max(-sign * (m.value[k] + both.mirror[k]) / 2, 0.0);
          const double added = sign * std::max(threshold::upwinding * advection - diffusion, 0.0);
          m.value[k] -= added;
          diagonal += added;
        }
      },
      256);
  return std::move(m);
}

}  // namespace acmg
