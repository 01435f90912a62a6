#include "transform/trial.hpp"

#include "coarsening/clusters/clusters.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "linalg/vectors.hpp"
#include "multigrid/cycle.hpp"

namespace acmg {
namespace {

class SerialTrial final : public Trial {
 public:
  SerialTrial(Hierarchy hierarchy, const Plan& plan)
      : plan_(plan), cycle_(std::move(hierarchy), plan.options) {}

  [[nodiscard]] TrialShape shape() const override {
    const std::vector<Level>& levels = cycle_.hierarchy().levels;
    const auto size_of = [](const Level& level) {
      return TrialShape::Level{1.0 * level.matrix.unknowns(),
                               static_cast<double>(level.matrix.nonzeros()),
                               level.matrix.block_size()};
    };
    TrialShape shape{size_of(levels.front()), {}, 0};
    for (const Level& level : levels)
      shape.operator_complexity += size_of(level).values / shape.finest.values;
    if (levels.size() == 1) return shape;
    shape.next = size_of(levels[1]);
    shape.has_clusters = levels.front().descent->clusters > 0;
    if (const Patches* const patches = levels.front().patches()) shape.softness = patches->softness;
    return shape;
  }

  KrylovResult solve(const Buffer<double>& b, Buffer<double>& x, double reduction,
                     int max_iterations) override {
    Buffer<double> rhs = order().to_places(b, 0.0);
    x = filled(count_of(rhs), 0.0);
    const KrylovControl control{reduction * norm(b), max_iterations, 0, {}};
    const KrylovResult result = cg(cycle_.matrix(), cycle_, rhs, x, {&control, 1})[0];
    x = order().to_nodes(x);
    return result;
  }

  [[nodiscard]] std::optional<TriedLevels> levels() const override {
    // The shift must leave the smoothest vector's energy as it is, which rules out null vectors.
    constexpr double unfelt = 1e-3;
    if (!cycle_.in_float() || trial_shift * cycle_.hierarchy().estimate_stiffness() > unfelt)
      return std::nullopt;
    return TriedLevels(cycle_.hierarchy().shared(), plan_);
  }

  [[nodiscard]] Buffer<Index> unknowns() const override {
    return order().to_places(all_indices(cycle_.matrix().unknowns()), none);
  }

  [[nodiscard]] Buffer<double> diagonal() const override { return cycle_.matrix().diagonal(); }

  [[nodiscard]] Table times(const Table& x) override {
    Table product{x.rows, batch_width, Buffer<double>(x.values.size())};
    cycle_.matrix().apply(x.values, product.values);
    return product;
  }

  [[nodiscard]] Table solve_roughly(Table loads, int iterations) override {
    std::array<KrylovControl, batch_width> controls;
    for (KrylovControl& control : controls) control.max_iterations = iterations;
    Table x{loads.rows, batch_width, filled(count_of(loads.values), 0.0)};
    cycle_.suits_float_iteration()
        ? cg_in_float(cycle_.matrix(), cycle_, loads.values, x.values, controls)
        : cg(cycle_.matrix(), cycle_, loads.values, x.values, controls);
    return x;
  }

 private:
  [[nodiscard]] const SweepOrder& order() const { return cycle_.matrix().order(); }

  Plan plan_;
  Cycle cycle_;
};

}  // namespace

std::unique_ptr<Trial> TrialMaker::make(Csr a, Table modes) const {
  parallel_for(a.rows, [&](Index node) {
    for (int c = 0; c < a.block.height; ++c)
      a.block_at(a.start[node])[c * (a.block.height + 1)] *= 1 + trial_shift;
  });
  Traits traits;
  analyze(a, modes, Choice::yes, traits, team());
  return build(std::move(a), std::move(modes), choose(traits, {}));
}

std::unique_ptr<Trial> TrialMaker::build(Csr a, Table modes, const Plan& plan) const {
  PhaseTimer unused;
  SeededCoarsening seeded(plan, unused);
  Table no_positions;
  ClusterCoarsening clusters(plan, false, no_positions, unused);
  return std::make_unique<SerialTrial>(
      build_hierarchy(std::move(a), std::move(modes), plan,
                      std::array<Coarsening*, 2>{&clusters, &seeded}, {}, unused),
      plan);
}

}  // namespace acmg
