#include "solver/probe.hpp"

#include "core/noise.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"
#include "solver/outlook.hpp"

namespace acmg {

double probe_iterations(Preconditioner& preconditioner, const Log& log) {
  Cycle& cycle = preconditioner.cycle();
  const KrylovMethod krylov = preconditioner.usual_krylov();
  constexpr double goal = 1e-8;
  SlicedMatrix& a = cycle.matrix();
  Buffer<double> b = a.diagonal();
  parallel_for(count_of(b), [&](Index i) { b[i] = std::sqrt(std::abs(b[i])) * (0.5 + noise(i)); });
  preconditioner.transform().range_projection()(b);
  if (norm(b) == 0) return 0;
  assign_scaled(1 / norm(b), b, b);

  std::vector<double> history{1};
  const auto expected = [&] { return count_of(history) - 1 + iterations_to_go(history, goal); };
  KrylovControl control{goal, threshold::probe_iterations, threshold::probe_iterations,
                        [&](double residual) {
                          history.push_back(residual);
                          log.progress("setup", 1);
                        }};
  control.gives_up = [&] {
    return 2 * count_of(history) > threshold::probe_iterations &&
           expected() <= threshold::quick_iterations;
  };
  Buffer<double> x = filled(count_of(b), 0.0);
  const KrylovResult result =
      krylov == KrylovMethod::cg
          ? cg(a, cycle, b, x, {&control, 1})[0]
          : (krylov == KrylovMethod::minres ? minres : gmres)(a, cycle, b, x, control);
  if (result.stop == KrylovStop::converged) return result.iterations;
  return result.stop == KrylovStop::breakdown ? INFINITY : expected();
}

}  // namespace acmg
