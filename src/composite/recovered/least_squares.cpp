#include "composite/recovered/least_squares.hpp"

#include "core/instructions.hpp"

namespace acmg::composite {

void LeastSquares::start(int equations, int unknowns) {
  rows_ = equations;
  unknowns_ = unknowns;
  stride_ = (unknowns + 3) / 4 * 4;
  factors_.assign(static_cast<std::size_t>(blocks()) * stride_ * 4, 0.0);
}

void LeastSquares::form_normal_matrix() {
  for (int i = 0; i < unknowns_; i += 2) {
    for (int j = i / 4 * 4; j < unknowns_; j += 4) {
      Four sums[2][4]{};
      for (int block = 0; block < blocks(); ++block) {
        const Four* const x = four_equations(block);
        for (int k = 0; k < 8; ++k) sums[k / 4][k % 4] += x[i + k / 4] * x[j + k % 4];
      }
      for (int k = 0; k < 8; ++k) upper_[i + k / 4][j + k % 4] = sum_of(sums[k / 4][k % 4]);
    }
  }
}

bool LeastSquares::eliminate(double least_pivot) {
  Unknowns diagonal;
  double largest = 0;
  for (int i = 0; i < unknowns_; ++i) largest = std::max(largest, diagonal[i] = upper_[i][i]);
  for (int i = 0; i < unknowns_; ++i) {
    Unknowns multiplier;
    for (int k = 0; k < i; ++k) multiplier[k] = upper_[k][i] * inverse_pivot_[k];
    for (int j = i / 4 * 4; j < unknowns_; j += 4) {
      Four left = Four::load(&upper_[i][j]);
      for (int k = 0; k < i; ++k) left -= Four::all(multiplier[k]) * Four::load(&upper_[k][j]);
      left.store(&upper_[i][j]);
    }
    // The floor keeps a column of rounding errors from passing for a sound one.
    if (!(upper_[i][i] > least_pivot * (diagonal[i] + 1e-20 * largest))) return false;
    inverse_pivot_[i] = 1 / upper_[i][i];
  }
  return true;
}

bool LeastSquares::factor(double least_pivot) {
  bool is_sound = false;
  if (rows_ < unknowns_) return is_sound;
  run_with(instruction_set(), [&] {
    form_normal_matrix();
    is_sound = eliminate(least_pivot);
  });
  return is_sound;
}

void LeastSquares::solve_and_multiply(FourSolutions& c, int count) {
  products_.resize(static_cast<std::size_t>(count) * rows_ + 3);
  run_with(instruction_set(), [&] {
    for (int i = 0; i < unknowns_; ++i) {
      const Four scaled = c[i] * Four::all(inverse_pivot_[i]);
      for (int j = i + 1; j < unknowns_; ++j) c[j] -= Four::all(upper_[i][j]) * scaled;
    }
    for (int j = unknowns_ - 1; j >= 0; --j) {
      const Four solved = c[j] = c[j] * Four::all(inverse_pivot_[j]);
      for (int i = 0; i < j; ++i) c[i] -= Four::all(upper_[i][j]) * solved;
    }
    for (int lane = 0; lane < count; ++lane) {
      for (int block = 0; block < blocks(); ++block) {
        const Four* const x = four_equations(block);
        Four sum{};
        for (int m = 0; m < unknowns_; ++m) sum += Four::all(c[m][lane]) * x[m];
        sum.store(&products_[lane * rows_ + 4 * block]);
      }
    }
  });
}

ConstVector LeastSquares::weights_for(std::span<const Unknowns> combinations) {
  const int count = count_of(combinations);
  FourSolutions c;
  for (int m = 0; m < unknowns_; ++m)
    c[m] = Four::of([&](int lane) { return lane < count ? combinations[lane][m] : 0; });
  solve_and_multiply(c, count);
  return ConstVector(products_).first(combinations.size() * rows_);
}

ConstVector LeastSquares::weights_for_first(int count) {
  std::array<Unknowns, 4> units{};
  for (int m = 0; m < count; ++m) units[m][m] = 1;
  return weights_for(std::span(units).first(count));
}

LeastSquares::Unknowns LeastSquares::fit(Vector y) {
  FourSolutions c;
  std::fill_n(c.begin(), unknowns_, Four{});
  for (int block = 0; block < blocks(); ++block) {
    const Four own = Four::of([&](int k) { return 4 * block + k < rows_ ? y[4 * block + k] : 0; });
    for (int m = 0; m < unknowns_; ++m) c[m] += own * four_equations(block)[m];
  }
  for (int m = 0; m < unknowns_; ++m) c[m] = Four::all(sum_of(c[m]));
  solve_and_multiply(c, 1);
  for (int row = 0; row < rows_; ++row) y[row] -= products_[row];
  Unknowns solution{};
  for (int m = 0; m < unknowns_; ++m) solution[m] = c[m][0];
  return solution;
}

}  // namespace acmg::composite
