#include "transform/accurate_solve.hpp"

#include <cfloat>

#include "core/parallel.hpp"
#include "krylov/cg.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

Buffer<double> solve_accurately(const Csr& a, Operator& method, bool suits_cg, ConstVector b) {
  Buffer<double> x = filled(count_of(b), 0.0);
  const double size = norm(b);
  if (size < DBL_MIN) return x;
  Buffer<double> load(b.size());
  assign_scaled(1 / size, b, load);
  const KrylovControl control{1e-12, 200, 50, {}};
  if (!suits_cg || cg(a, method, load, x, control).stop == KrylovStop::breakdown) {
    fill(x, 0);
    gmres(a, method, load, x, control);
  }
  assign_scaled(size, x, x);
  return x;
}

}  // namespace acmg
