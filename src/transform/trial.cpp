#include "transform/trial.hpp"

#include "coarsening/clusters/clusters.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "krylov/krylov.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

Cycle make_trial(Csr a, Table modes) {
  parallel_for(a.rows, [&](Index node) {
    for (int c = 0; c < a.block.height; ++c)
      a.block_at(a.start[node])[c * (a.block.height + 1)] *= 1 + trial_shift;
  });
  Traits traits;
  analyze(a, modes, Choice::yes, traits);
  const Plan plan = choose(traits, {});
  PhaseTimer unused;
  SeededCoarsening seeded(plan, unused);
  Table no_positions;
  ClusterCoarsening clusters(plan, false, no_positions, unused);
  return {build_hierarchy(std::move(a), std::move(modes), plan,
                          std::array<Coarsening*, 2>{&clusters, &seeded}, {}, unused),
          plan.options};
}

double operator_complexity(const Cycle& trial) {
  double values = 0;
  for (const Level& level : trial.hierarchy().levels)
    values += static_cast<double>(level.matrix.nonzeros());
  return values / static_cast<double>(trial.matrix().nonzeros());
}

KrylovResult solve_on_trial(Cycle& trial, const Buffer<double>& b, Buffer<double>& x,
                            double reduction, int max_iterations) {
  const SweepOrder& order = trial.matrix().order();
  Buffer<double> rhs = order.to_places(b, 0.0);
  x = filled(count_of(rhs), 0.0);
  const KrylovControl control{reduction * norm(b), max_iterations, 0, {}};
  const KrylovResult result = cg(trial.matrix(), trial, rhs, x, {&control, 1})[0];
  x = order.to_nodes(x);
  return result;
}

}  // namespace acmg
