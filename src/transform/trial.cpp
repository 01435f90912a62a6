#include "transform/trial.hpp"

#include "core/parallel.hpp"
#include "krylov/cg.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

Trial::Trial(Csr a, Table modes) {
  parallel_for(a.rows, [&](Index node) {
    for (int c = 0; c < a.block.height; ++c)
      a.block_at(a.start[node])[c * (a.block.height + 1)] *= 1 + shift;
  });
  FinestLevel finest;
  finest.matrix = std::move(a);
  finest.modes = std::move(modes);
  PhaseTimer unused;
  hierarchy_ = build_hierarchy(std::move(finest), {}, {}, unused);
  cycle_ = make_cycle<double>(hierarchy_.levels, {});
}

double Trial::complexity() const {
  double values = 0;
  for (const Level& level : hierarchy_.levels)
    values += static_cast<double>(level.matrix.value.size());
  return values / static_cast<double>(matrix().value.size());
}

KrylovResult Trial::solve(ConstVector b, Vector x, double reduction, int max_iterations) const {
  KrylovControl control;
  control.target = reduction * norm(b);
  control.max_iterations = max_iterations;
  fill(x, 0);
  return cg(matrix(), *cycle_, b, x, control);
}

}  // namespace acmg
