#include "transform/units.hpp"

#include <cmath>
#include <utility>

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"
#include "transform/smooth_scale.hpp"
#include "transform/strong_forest.hpp"

namespace acmg {
namespace {

double range_of(ConstVector factors, const Team& team) {
  double smallest = INFINITY;
  for (const double factor : factors) smallest = std::min(smallest, std::abs(factor));
  smallest = team.min(smallest);
  return team.max(max_norm(factors)) / smallest;
}

Buffer<double> reciprocals(ConstVector values) {
  return tabulate<double>(count_of(values),
                          [&](Index i) { return values[i] != 0 ? 1 / values[i] : 1.0; });
}

/// Sinkhorn's balancing of |A|, whose result does not depend on the units it starts from.
Scaling balance_magnitudes(const Csr& a, const Team& team) {
  const Buffer<double> root = inverse_roots(diagonal(a));
  Scaling scaling{root, root};
  const Csr transposed = transpose(a);
  const auto balance = [&](const Csr& m, ConstVector other) {
    Buffer<double> factors = reciprocals(tabulate<double>(m.rows, [&](Index i) {
      double sum = 0;
      for (Offset k = m.start[i]; k < m.start[i + 1]; ++k)
        sum += std::abs(m.value[k]) * other[m.column[k]];
      return sum;
    }));
    team.refresh(factors);
    return factors;
  };
  for (int step = 0; step < 30; ++step) {
    scaling.column = balance(transposed, scaling.row);
    scaling.row = balance(a, scaling.column);
  }
  parallel_for(a.rows, [&](Index i) { scaling.row[i] *= std::copysign(1.0, a.value[a.start[i]]); });
  return scaling;
}

class UnitFinder {
 public:
  UnitFinder(Csr& a, Table& modes, Traits& traits, const MethodOptions& options,
             const TrialMaker& trials)
      : a_(a),
        modes_(modes),
        traits_(traits),
        options_(options),
        trials_(trials),
        team_(trials.team()) {}

  Units find() {
    if (const ScalingPlan plan = planned();
        !symmetrize(plan) && (plan.balance_rows || plan.balance_columns))
      balance(plan.balance_columns, plan.balance_rows);
    const ScalingPlan plan = planned();
    if (plan.by_callers_vector && range_of(modes_.values, team_) < threshold::vanishing_range) {
      const Buffer<double> v = std::exchange(modes_, {}).values;
      rescale({v, v}, "rows and unknowns rescaled by the caller's vector");
    } else if (plan.by_component) {
      even_out_components();
    } else if (!make_constants_smooth(plan) && plan.unit_diagonal) {
      const Buffer<double> root = inverse_roots(diagonal(a_));
      rescale({root, root}, "rows and unknowns rescaled to a unit diagonal");
      found_.kind = ScalingKind::diagonal;
      traits_.doubtful_modes = true;
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] ScalingPlan planned() const { return choose(traits_, options_).scaling; }
  [[nodiscard]] Buffer<double> ones() const { return filled(a_.scalar_rows(), 1.0); }

  void rescale(Scaling step, const char* cure) {
    step.apply_to(a_);
    parallel_for(
        traits_.mode_source == ModeSource::caller || traits_.translations < traits_.block_size
            ? modes_.rows
            : 0,
        [&](Index i) {
          for (double& value : modes_[i]) value /= step.column[i];
        });
    analyze(a_, modes_, options_.symmetry, traits_, team_);
    found_.scaling.append(std::move(step));
    traits_.is_rescaled = true;
    found_.kind = ScalingKind::balance;
    found_.cure = cure;
  }

  bool make_constants_smooth(const ScalingPlan& plan) {
    if (!plan.smooth_units && !plan.smooth_signs) return false;
    const auto v = find_smooth_scale(uncoupled_components(a_), plan, trials_);
    traits_.doubtful_modes |=
        v ? a_.block.height > 1 : plan.smooth_units || !traits_.rows.often_zero();
    if (v) rescale({*v, *v}, "rows and unknowns rescaled to make constants smooth");
    return v.has_value();
  }

  bool symmetrize(const ScalingPlan& plan) {
    if (plan.symmetrizing_range == 0) return false;
    const auto weights = symmetrising_weights(to_scalar(a_), team_);
    if (!weights || !(range_of(*weights, team_) < plan.symmetrizing_range)) return false;
    const bool columns = plan.symmetrize_columns;
    Scaling step = columns ? Scaling{ones(), reciprocals(*weights)} : Scaling{*weights, ones()};
    Csr scaled = a_;
    step.apply_to(scaled);
    if (team_.any(!is_symmetric(scaled))) return false;
    // Each body has come out with the sign of its first row.
    const Buffer<double> own = diagonal(scaled);
    const auto has_sign = [&](double sign) {
      return team_.any(std::ranges::any_of(own, [=](double entry) { return sign * entry > 0; }));
    };
    if (has_sign(1) && has_sign(-1)) {
      parallel_for(count_of(own), [&](Index i) { step.row[i] *= own[i] < 0 ? -1 : 1; });
      step.apply_to(scaled = a_);
      if (team_.any(!is_symmetric(scaled))) return false;
    }
    rescale(std::move(step), columns ? "unknowns rescaled, which restores symmetry"
                                     : "rows rescaled, which restores symmetry");
    return true;
  }

  void balance(bool unknowns, bool rows) {
    constexpr int steps = 6;
    Csr uncoupled = uncoupled_components(a_);
    Scaling step = unknowns && rows ? balance_magnitudes(uncoupled, team_)
                   : rows           ? Scaling{reciprocals(diagonal(uncoupled)), ones()}
                                    : Scaling{ones(), reciprocals(diagonal(uncoupled))};
    step.apply_to(uncoupled);
    step.append({rows ? relax_constant(transpose(uncoupled), steps, team_) : ones(),
                 unknowns ? relax_constant(uncoupled, steps, team_) : ones()});
    rescale(std::move(step), "rows and unknowns rescaled to balance the matrix");
  }

  void even_out_components() {
    const int size = a_.block.height;
    const std::vector<double> typical = typical_diagonals(a_, team_);
    const Buffer<double> v = tabulate<double>(
        a_.scalar_rows(), [&](Index i) { return 1 / std::sqrt(typical[i % size]); });
    rescale({v, v}, "each component rescaled");
    traits_.doubtful_modes = true;
  }

  Csr& a_;
  Table& modes_;
  Traits& traits_;
  const MethodOptions& options_;
  const TrialMaker& trials_;
  const Team& team_;
  Units found_;
};

}  // namespace

Units choose_units(Csr& a, Table& modes, Traits& traits, const MethodOptions& options,
                   const TrialMaker& trials) {
  return UnitFinder(a, modes, traits, options, trials).find();
}

}  // namespace acmg
