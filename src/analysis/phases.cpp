#include "analysis/phases.hpp"

#include <numbers>

#include "analysis/block_thresholds.hpp"
#include "analysis/sample.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

Complex direction_of(Complex value) {
  const double size = std::abs(value);
  return size > 0 ? value / size : 0;
}

/// Zero for a Dirichlet row.
Complex free_diagonal(const ComplexView& a, Index i) {
  const auto [own, rest] = a.diagonal_and_rest(i);
  return threshold::penalty_ratio * rest > std::abs(own.real()) + std::abs(own.imag()) ? own : 0;
}

/// The mean line through the origin on which the diagonal lies, whatever the signs of its entries.
Complex diagonal_axis(const ComplexView& a) {
  const Complex squares = parallel_sum(a.rows(), [&](Index i) {
    const Complex direction = direction_of(free_diagonal(a, i));
    return direction * direction;
  });
  return squares != 0.0 ? std::sqrt(direction_of(squares)) : 1;
}

/// Whether a sample of the rows lies on that line whole.
bool is_multiple_of_real(const ComplexView& a, Complex axis) {
  const auto leaves_axis = [&](Index i) {
    const Complex own = free_diagonal(a, i);
    if (own == 0.0) return false;
    // The axis bears the rounding of a long sum, so the fine test is against the row's diagonal.
    double across = 0;
    a.for_each_entry(i, [&](Index, Complex value) { across += std::abs((value / own).imag()); });
    return across > threshold::rounded_phase ||
           std::abs((direction_of(own) / axis).imag()) > a.rows() * threshold::rounded_phase;
  };
  return sampled_share(a.rows(), threshold::large_sample, leaves_axis) == 0;
}

/// The mass term over the diagonal, on a sample: by the rows' sums, or for edge elements by the
/// energies of gradients.
std::vector<Complex> sampled_masses(const ComplexView& a, const Csr* gradient) {
  const Csr edges_of = gradient != nullptr ? transpose(*gradient) : Csr();
  std::vector<Complex> masses;
  for (const Index i : sample_indices(gradient != nullptr ? edges_of.rows : a.rows(),
                                      4 * threshold::small_sample)) {
    Complex sum = 0;
    Complex own = 0;
    if (gradient == nullptr) {
      a.for_each_entry(i, [&](Index, Complex value) { sum += value; });
      own = a.at(i, i);
    } else {
      for (const Index edge : edges_of.columns_of(i)) {
        const double weight = CsrView(edges_of).at(i, edge);
        a.for_each_entry(edge, [&](Index j, Complex value) {
          sum += weight * value * CsrView(edges_of).at(i, j);
        });
        own += weight * weight * a.at(edge, edge);
      }
    }
    masses.push_back(own != 0.0 ? sum / own : 0);
  }
  return masses;
}

/// The mean angle of the masses, if most show waves; or 0.
double angle_of_waves(const std::vector<Complex>& masses) {
  Complex directions = 0;
  int count = 0;
  for (const Complex mass : masses) {
    if (std::abs(mass) < threshold::felt_mass || std::abs(std::arg(mass)) < threshold::wave_angle)
      continue;
    directions += direction_of(mass);
    ++count;
  }
  return count > threshold::wave_share * count_of(masses) ? std::arg(directions) : 0;
}

}  // namespace

Phases measure_phases(const ComplexView& a, const Csr* gradient) {
  const Complex axis = diagonal_axis(a);
  if (const double angle = angle_of_waves(sampled_masses(a, gradient)); angle != 0) {
    if (std::abs(angle) > threshold::undamped_angle)
      return {std::conj(axis), threshold::unresolved_undamped_mass};
    return {std::conj(axis * std::polar(1.0, angle / 2)), threshold::unresolved_mass};
  }
  // A Hermitian matrix has a real diagonal.
  if (axis.imag() == 0 || is_multiple_of_real(a, axis)) return {std::conj(axis)};
  // The diagonal hides a small term that rules the smooth modes, but tells its side.
  return {std::polar(1.0, std::copysign(std::numbers::pi / 4, -axis.real() * axis.imag()))};
}

bool misses_the_waves(const Csr& a, const Table& modes, double share) {
  const auto is_heavy = [&](Index i) {
    std::array<double, 2> sum{};
    double own = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      for (int v = 0; v < 4; ++v)
        sum[v / 2] += a.block_at(k)[v] * modes[2 * a.column[k] + v % 2][0];
      if (k == a.start[i]) own = norm(sum);
    }
    return norm(sum) > share * own;
  };
  return a.block.height == 2 && sampled_share(a.rows, threshold::small_sample, is_heavy) > 0.5;
}

}  // namespace acmg
