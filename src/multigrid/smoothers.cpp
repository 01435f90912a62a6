#include "multigrid/smoothers.hpp"

#include "multigrid/schwarz_methods.hpp"
#include "relaxation/polynomial.hpp"

namespace acmg {

void attach_smoothers(Hierarchy& hierarchy, const Options& options) {
  for (Index l = 0; l < count_of(hierarchy.levels); ++l) {
    Level& level = hierarchy.levels[l];
    if (level.direct_solver) continue;
    const auto both_ways = [&](std::shared_ptr<Operator> smoother) {
      level.presmoother = smoother;
      level.postsmoother = std::move(smoother);
    };
    switch (options.smoother) {
      case SmootherKind::gauss_seidel:
        break;
      case SmootherKind::jacobi:
        both_ways(make_jacobi(level.matrix, level.inverse_diagonal, options.damping));
        break;
      case SmootherKind::richardson:
        both_ways(make_richardson(level.matrix, level.inverse_diagonal));
        break;
      case SmootherKind::chebyshev:
        both_ways(make_chebyshev(level.matrix, level.inverse_diagonal));
        break;
      case SmootherKind::schwarz:
        attach_schwarz_smoother(hierarchy, l, options);
        break;
    }
  }
}

}  // namespace acmg
