#include "multigrid/smoothers.hpp"

#include "relaxation/gauss_seidel.hpp"
#include "relaxation/ilu.hpp"
#include "relaxation/polynomial.hpp"
#include "schwarz/schwarz.hpp"

namespace acmg {

std::span<const SmootherKind> smoother_table() {
  static constexpr SmootherKind table[] = {
      {"gauss-seidel", make_gauss_seidel},      {"jacobi", make_jacobi},
      {"richardson", make_richardson},          {"chebyshev", make_chebyshev},
      {"schwarz", make_schwarz_smoother, true}, {"ilu", make_ilu, true},
  };
  return table;
}

}  // namespace acmg
