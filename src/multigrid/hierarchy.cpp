#include "multigrid/hierarchy.hpp"

#include <cmath>

#include "coarsening/given/given_steps.hpp"
#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/bending.hpp"
#include "coarsening/seeded/upwinding.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/triple_product.hpp"
#include "linalg/vectors.hpp"
#include "multigrid/schwarz_methods.hpp"

namespace acmg {
namespace {

double diagonal_entry(const Csr& a, Index node, int component) {
  return a.block_at(a.start[node])[component * (a.block.height + 1)];
}

Buffer<double> magnitude_of(const Level& level) {
  if (!level.magnitude.empty()) return level.magnitude;
  const int size = level.matrix.block.height;
  Buffer<double> magnitude(level.matrix.scalar_rows());
  parallel_for(level.matrix.rows, [&](Index node) {
    for (int c = 0; c < size; ++c)
      magnitude[node * size + c] = std::abs(diagonal_entry(level.matrix, node, c));
  });
  return magnitude;
}

Buffer<double> coarse_magnitude(const Level& fine) {
  const Buffer<double> magnitude = magnitude_of(fine);
  const Csr& r = fine.restriction;
  Buffer<double> coarse(r.scalar_rows());
  with_block_shape(r.block.height, r.block.width, [&](auto height, auto width) {
    const auto sum_row = [&](Index i) {
      for (int c = 0; c < height; ++c) {
        double sum = 0;
        for (Offset k = r.start[i]; k < r.start[i + 1]; ++k) {
          const double* weights =
              r.value.data() + (static_cast<std::size_t>(k) * height + c) * width;
          for (int f = 0; f < width; ++f)
            sum += weights[f] * weights[f] * magnitude[r.column[k] * width + f];
        }
        coarse[i * height + c] = sum;
      }
    };
    parallel_for(r.rows, sum_row, 256);
  });
  return coarse;
}

void factor_coarsest(Hierarchy& hierarchy) {
  Level& last = hierarchy.levels.back();
  hierarchy.coarsest = std::make_shared<Factorization>(
      to_scalar(last.matrix), hierarchy.symmetric && hierarchy.galerkin, last.magnitude);
  last.direct_solver = hierarchy.coarsest;
}

class Builder {
 public:
  Builder(FinestLevel finest, const Options& options, PhaseTimer& timer)
      : options_(options),
        timer_(timer),
        mesh_(finest.mesh != nullptr && finest.mesh->elements.size() > 0 ? finest.mesh : nullptr),
        inner_node_(finest.inner_node),
        modes_(std::move(finest.modes)),
        given_(finest.chain, finest.inner_node) {
    hierarchy_.symmetric = finest.symmetric;
    hierarchy_.bending = is_bending(finest.matrix, modes_);
    hierarchy_.levels.emplace_back().matrix = std::move(finest.matrix);
  }

  Hierarchy build(const Log& log) {
    bool direct = true;
    while (wants_another_level() && direct) {
      log.progress("setup", 1 - std::pow(0.25, hierarchy_.levels.size() - 0.75));
      direct = given_.empty() ? add_seeded_level() : add_given_level();
    }
    for (Level& level : hierarchy_.levels) {
      level.inverse_diagonal = invert_diagonal(level.matrix, level.magnitude);
    }
    // A level that will not coarsen is one that its diagonal dominates, and smoothing solves it.
    if (direct || last().matrix.scalar_rows() <= 4 * std::int64_t{options_.coarse_size}) {
      factor_coarsest(hierarchy_);
    }
    timer_.lap("coarsest level");
    return std::move(hierarchy_);
  }

 private:
  Level& last() { return hierarchy_.levels.back(); }

  [[nodiscard]] Equation equation() const {
    if (!modes_.empty()) return hierarchy_.bending ? Equation::bending : Equation::system;
    return hierarchy_.symmetric ? Equation::diffusion : Equation::advection;
  }

  bool wants_another_level() {
    return count_of(hierarchy_.levels) < options_.max_levels && last().matrix.rows > 0 &&
           (!given_.empty() || last().matrix.scalar_rows() > options_.coarse_size ||
            subdomains_need_another_level(hierarchy_, options_));
  }

  bool add_seeded_level() {
    const Csr& a = last().matrix;
    const bool finest = hierarchy_.levels.size() == 1;
    SeededSettings settings = settings_for(equation(), finest);
    settings.relax = options_.relax_prolongation;
    settings.elements = finest && mesh_ != nullptr ? &mesh_->elements : nullptr;
    settings.level_node = inner_node_;
    NodeStep step = modes_.empty() ? seeded_step(a, settings, timer_)
                    : hierarchy_.bending
                        ? seeded_step(bending_node_matrix(a, modes_), settings, timer_)
                        : seeded_step(node_matrix(a, modes_), settings, timer_);
    if (step.seeds.empty() || count_of(step.seeds) > 0.9 * a.rows) return false;
    // Both have wide prolongations, whose costly levels deserve more smoothing.
    if (finest && options_.extra_sweeps && (step.directional || hierarchy_.bending)) {
      last().sweep_factor = 2;
    }
    set_transfers(std::move(step), false);
    Csr coarse = triple_product(last().restriction, a, last().prolongation);
    hierarchy_.upwinded = settings.advective;
    add_level(settings.advective ? with_upwinding(coarse) : std::move(coarse));
    return true;
  }

  bool add_given_level() {
    GivenSteps::Step step = given_.take(last().matrix.rows);
    if (step.nodes.seeds.empty()) {
      given_ = GivenSteps({}, {});
      return true;
    }
    set_transfers(std::move(step.nodes), options_.agglomeration != Agglomeration::corner);
    hierarchy_.galerkin &= step.restriction_scale.empty();
    Csr& r = last().restriction;
    parallel_for(count_of(step.restriction_scale), [&](Index i) {
      std::for_each(r.block_at(r.start[i]), r.block_at(r.start[i + 1]),
                    [&](double& value) { value *= step.restriction_scale[i]; });
    });
    add_level(step.coarse_operator ? std::move(*step.coarse_operator)
                                   : triple_product(r, last().matrix, last().prolongation));
    ++hierarchy_.given_levels;
    return true;
  }

  /// Weights that are exact on linear functions serve each component as they are.
  void set_transfers(NodeStep step, bool weights_are_exact) {
    Level& level = last();
    if (modes_.empty()) {
      level.prolongation = std::move(step.weights);
    } else {
      ModeProlongation spread =
          weights_are_exact
              ? prolong_components(step.weights, step.seeds, level.matrix.block.height, modes_)
              : prolong_modes(step.weights, level.matrix, modes_);
      level.prolongation = std::move(spread.prolongation);
      modes_ = std::move(spread.coarse_modes);
      if (hierarchy_.bending && !weights_are_exact) smooth_prolongation(level);
    }
    level.seeds = std::move(step.seeds);
    level.nearest_seed = std::move(step.nearest_seed);
    if (!step.macroelement_of.empty())
      hierarchy_.macroelements.push_back(std::move(step.macroelement_of));
    timer_.lap("prolongation");
    const bool galerkin = step.restriction_weights.rows == 0;
    hierarchy_.galerkin &= galerkin;
    level.restriction = transpose(galerkin ? level.prolongation : step.restriction_weights);
    timer_.lap("restriction");
  }

  void add_level(Csr matrix) {
    Level next;
    next.matrix = std::move(matrix);
    next.sweep_factor = last().sweep_factor;
    next.magnitude = coarse_magnitude(last());
    hierarchy_.levels.push_back(std::move(next));
    timer_.lap("coarse operators");
  }

  const Options& options_;
  PhaseTimer& timer_;
  const Mesh* mesh_;
  Indices inner_node_;
  Table modes_;
  GivenSteps given_;
  Hierarchy hierarchy_;
};

}  // namespace

Hierarchy build_hierarchy(FinestLevel finest, const Options& options, const Log& log,
                          PhaseTimer& timer) {
  return Builder(std::move(finest), options, timer).build(log);
}

void refresh_hierarchy(Hierarchy& hierarchy, const Log& log, PhaseTimer& timer) {
  for (Index l = 0; l < count_of(hierarchy.levels); ++l) {
    log.progress("update", 1 - std::pow(0.25, l + 0.25));
    Level& level = hierarchy.levels[l];
    if (l > 0) {
      const Level& fine = hierarchy.levels[l - 1];
      refresh_triple_product(fine.restriction, fine.matrix, fine.prolongation, level.matrix);
      if (hierarchy.upwinded && l > hierarchy.given_levels)
        level.matrix.value = with_upwinding(level.matrix).value;
      level.magnitude = coarse_magnitude(fine);
    }
    level.inverse_diagonal = invert_diagonal(level.matrix, level.magnitude);
  }
  timer.lap("coarse operators");
  if (hierarchy.coarsest) factor_coarsest(hierarchy);
  timer.lap("coarsest level");
}

double estimate_stiffness(const Hierarchy& hierarchy) {
  double stiffness = 1;
  // A stiff inclusion may have shrunk to one node on any level.
  for (const Level& level : hierarchy.levels) {
    const int size = level.matrix.block.height;
    const auto largest = [&](Range unknowns) {
      double ratio = 0;
      for (Index i = unknowns.begin; i < unknowns.end; ++i) {
        ratio = std::max(
            ratio, std::abs(level.magnitude[i] *
                            level.inverse_diagonal[static_cast<std::size_t>(i) * size + i % size]));
      }
      return ratio;
    };
    stiffness =
        std::max(stiffness, parallel_reduce(count_of(level.magnitude), largest,
                                            [](double x, double y) { return std::max(x, y); }));
  }
  if (!hierarchy.coarsest) return stiffness;

  const Buffer<double> magnitude = magnitude_of(hierarchy.levels.back());
  const Index size = count_of(magnitude);
  Buffer<double> x = tabulate<double>(size, [](Index i) { return 1 + noise(i); });
  double growth = 0;
  for (int step = 0; step < 3 && max_norm(x) > 0; ++step) {
    assign_scaled(1 / max_norm(x), x, x);
    for (Index i = 0; i < size; ++i) x[i] *= magnitude[i];
    hierarchy.coarsest->apply(x, x);
    growth = max_norm(x);
  }
  return std::max(stiffness, growth);
}

}  // namespace acmg
