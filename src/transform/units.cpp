#include "transform/units.hpp"

#include <cmath>
#include <utility>

#include "analysis/entries.hpp"
#include "core/parallel.hpp"
#include "linalg/vectors.hpp"
#include "transform/smooth_scale.hpp"
#include "transform/strong_forest.hpp"

namespace acmg {
namespace {

/// Diagonals this far apart distort the norm of a residual by 3 digits.
constexpr double wide_range = 1e6;

double range_of(ConstVector factors) {
  double smallest = INFINITY;
  for (const double factor : factors) smallest = std::min(smallest, std::abs(factor));
  return max_norm(factors) / smallest;
}

Buffer<double> reciprocals(ConstVector values) {
  return tabulate<double>(count_of(values),
                          [&](Index i) { return values[i] != 0 ? 1 / values[i] : 1.0; });
}

/// Sinkhorn's balancing of |A|, whose result does not depend on the units it starts from.
Scaling balance_magnitudes(const Csr& a) {
  const Buffer<double> root = diagonal_power(a, -0.5);
  Scaling scaling{root, root};
  const Csr transposed = transpose(a);
  const auto balance = [](const Csr& m, ConstVector other) {
    return reciprocals(tabulate<double>(m.rows, [&](Index i) {
      double sum = 0;
      for (Offset k = m.start[i]; k < m.start[i + 1]; ++k)
        sum += std::abs(m.value[k]) * other[m.column[k]];
      return sum;
    }));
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
  UnitFinder(Csr& a, Symmetry& symmetry) : a_(a), symmetry_(symmetry) {}

  Units& found() { return found_; }

  /// Rows scaled by R spoil the sums of the columns, and columns scaled by C those of the rows.
  void settle_nonsymmetric() {
    const bool odd_columns = sample_balance(a_, symmetry_, Sums::of_columns).suggests_units();
    const bool odd_rows = sample_balance(a_, symmetry_).suggests_units();
    const bool odd = odd_rows || odd_columns || symmetry_.mixes_signs();
    if (!odd && a_.block.height == 1) return;
    if (symmetrise(odd_rows, odd_columns) || !odd) return;
    // Strong advection upsets sums too, but leaves the diagonals alike.
    if (symmetry_.diagonal_range() > 100 || symmetry_.mixes_signs())
      balance(odd_rows, odd_columns || !odd_rows);
  }

  void settle_symmetric() {
    const Balance balance = sample_balance(a_, symmetry_);
    const bool signs = balance.suggests_signs() && a_.block.height == 1;
    if (!balance.suggests_units() && !signs) return even_out_components();
    const Buffer<double> v =
        find_smooth_scale(uncoupled_components(a_), {balance.suggests_units(), signs});
    found_.casts_doubt = balance.suggests_units() || !balance.often_balanced();
    if (v.empty()) return found_.casts_doubt ? equilibrate() : void();
    rescale({v, v}, "rows and unknowns rescaled to make constants smooth");
    found_.casts_doubt = a_.block.height > 1;
  }

  void equilibrate() {
    if (symmetry_.diagonal_range() < wide_range) return;
    const Buffer<double> root = diagonal_power(a_, -0.5);
    rescale({root, root}, "rows and unknowns rescaled to a unit diagonal");
  }

  void rescale(Scaling step, const char* cure) {
    step.apply_to(a_);
    symmetry_ = examine_symmetry(a_);
    found_.scaling.append(std::move(step));
    found_.cure = cure;
  }

 private:
  [[nodiscard]] Buffer<double> ones() const { return filled(a_.scalar_rows(), 1.0); }

  bool symmetrise(bool odd_rows, bool odd_columns) {
    const Buffer<double> weights = symmetrising_weights(to_scalar(a_));
    // Advection along a gradient is symmetric too, under weights that grow exponentially.
    const double allowed = odd_rows && odd_columns ? 1e40 : odd_rows || odd_columns ? 1e12 : 1e3;
    if (!(range_of(weights) < allowed * symmetry_.diagonal_range())) return false;
    const bool columns = odd_rows && !odd_columns;
    Scaling step = columns ? Scaling{ones(), reciprocals(weights)} : Scaling{weights, ones()};
    Csr scaled = a_;
    step.apply_to(scaled);
    if (!examine_symmetry(scaled).symmetric) return false;
    // Each body has come out with the sign of its first row.
    const Buffer<double> own = diagonal(scaled);
    if (std::ranges::max(own) > 0 && std::ranges::min(own) < 0) {
      parallel_for(count_of(own), [&](Index i) { step.row[i] *= own[i] < 0 ? -1 : 1; });
      scaled = a_;
      step.apply_to(scaled);
      if (!examine_symmetry(scaled).symmetric) return false;
    }
    rescale(std::move(step), columns ? "unknowns rescaled, which restores symmetry"
                                     : "rows rescaled, which restores symmetry");
    return true;
  }

  void balance(bool unknowns, bool rows) {
    constexpr int steps = 6;
    Csr uncoupled = uncoupled_components(a_);
    Scaling step = unknowns && rows ? balance_magnitudes(uncoupled)
                   : rows           ? Scaling{reciprocals(diagonal(uncoupled)), ones()}
                                    : Scaling{ones(), reciprocals(diagonal(uncoupled))};
    step.apply_to(uncoupled);
    step.append({rows ? relax_constant(transpose(uncoupled), steps) : ones(),
                 unknowns ? relax_constant(uncoupled, steps) : ones()});
    rescale(std::move(step), "rows and unknowns rescaled to balance the matrix");
  }

  void even_out_components() {
    const int size = a_.block.height;
    if (size == 1) return;
    std::vector<double> typical = typical_diagonals(a_);
    std::ranges::replace(typical, 0.0, std::ranges::max(typical));
    // Stretched cells set the displacements' diagonals apart by less than this.
    constexpr double apart = 50;
    if (!(range_of(typical) > apart)) return;
    const Buffer<double> v = tabulate<double>(
        a_.scalar_rows(), [&](Index i) { return 1 / std::sqrt(typical[i % size]); });
    rescale({v, v}, "each component rescaled");
    found_.casts_doubt = true;
  }

  Csr& a_;
  Symmetry& symmetry_;
  Units found_;
};

}  // namespace

bool has_odd_sums(const Csr& a, const Symmetry& symmetry) {
  const Balance rows = sample_balance(a, symmetry);
  return rows.suggests_units() || (rows.suggests_signs() && a.block.height == 1) ||
         (!symmetry.symmetric && sample_balance(a, symmetry, Sums::of_columns).suggests_units());
}

Units settle_units(Csr& a, Symmetry& symmetry, Table& modes) {
  UnitFinder finder(a, symmetry);
  const Scaling& scaling = finder.found().scaling;
  if (!symmetry.symmetric) finder.settle_nonsymmetric();
  if (modes.empty()) {
    if (symmetry.symmetric) finder.settle_symmetric();
    return std::move(finder.found());
  }
  if (modes.columns == 1 && a.block.height == 1 && range_of(modes.values) < 1e100) {
    // One mode that is nowhere zero is itself the scale.
    Buffer<double> v = std::exchange(modes, {}).values;
    scale_entries(reciprocals(scaling.column), v);
    finder.rescale({v, v}, "rows and unknowns rescaled by the caller's vector");
  } else if (symmetry.symmetric) {
    finder.equilibrate();
  }
  parallel_for(scaling.empty() ? 0 : modes.rows, [&](Index i) {
    for (double& value : modes[i]) value /= scaling.column[i];
  });
  return std::move(finder.found());
}

}  // namespace acmg
