#include "transform/accurate_solve.hpp"

#include <cfloat>
#include <cmath>

#include "core/parallel.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

Buffer<double> solve_accurately(Cycle& cycle, bool suits_cg, ConstVector b,
                                std::function<void(Vector)> project_onto_range, double reduction) {
  Buffer<double> x = filled(count_of(b), 0.0);
  const double size = norm(b);
  if (size < DBL_MIN) return x;
  Buffer<double> rhs(b.size());
  assign_scaled(1 / size, b, rhs);
  KrylovControl control{reduction, 200, 50, {}, std::move(project_onto_range)};
  // A plan that the ladder will drop must not spend them all.
  constexpr int patience = 25;
  constexpr double hopeless_rate = 0.96;
  int done = 0;
  double least = 1;
  control.on_iteration = [&](double residual) {
    ++done;
    least = std::min(least, residual);
  };
  if (!suits_cg)
    control.gives_up = [&] { return done >= patience && least > std::pow(hopeless_rate, done); };
  if (!suits_cg ||
      cg(cycle.matrix(), cycle, rhs, x, {&control, 1})[0].stop == KrylovStop::breakdown) {
    fill(x, 0);
    assign_scaled(1 / size, b, rhs);
    gmres(cycle.matrix(), cycle, rhs, x, control);
  }
  assign_scaled(size, x, x);
  return x;
}

}  // namespace acmg
