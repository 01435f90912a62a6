#include "relaxation/gauss_seidel.hpp"

#include <numeric>

#include "analysis/thresholds.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

class GaussSeidel final : public Smoother {
 public:
  explicit GaussSeidel(SplitValues weights) : weights_(std::move(weights)) {}

  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction direction) override {
    a.run({.out = &v.residual,
           .b = &v.b,
           .x = &v.x,
           .weights = &weights_,
           .keep = true,
           .sweep = true,
           .backward = direction == Direction::backward});
    std::swap(v.x, v.residual);
  }

  /// A sweep reads the earlier couplings, and the others are read once for both its residual and
  /// the next sweep. So each costs one pass over the matrix, the residual included.
  bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int sweeps) override {
    constexpr unsigned earlier = 1 << earlier_part;
    SlicedVector* const r = &v.residual;
    a.run({.out = &v.x, .b = &v.b, .x = &v.x, .parts = earlier, .weights = &weights_, .t = r});
    for (int s = 1; s < sweeps; ++s) {
      a.run({.out = r, .b = &v.b, .x = &v.x, .parts = all_parts & ~earlier});
      a.run({.out = &v.x,
             .b = r,
             .x = &v.x,
             .parts = earlier,
             .weights = &weights_,
             .keep = true,
             .t = r,
             .b_of_t = &v.b});
    }
    a.run({.out = r, .b = r, .x = &v.x, .parts = all_parts & ~earlier});
    return true;
  }

  [[nodiscard]] std::unique_ptr<Smoother> adjoint(const SlicedMatrix& a,
                                                  const SlicedMatrix& transposed) const override {
    return std::make_unique<GaussSeidel>(a.weights_for(transposed, weights_));
  }

 private:
  SplitValues weights_;
};

}  // namespace

double coupling_size(const double* block, const double* row_inverse, const double* column_inverse,
                     int size) {
  if (size == 1) return std::abs(*row_inverse * *block);
  double fourth_powers = 0;
  with_block_size(size, [&]<class Size>(Size fixed) {
    DenseBlock<Size> left;
    DenseBlock<Size> right;
    DenseBlock<Size> both;  // its eigenvalues are the squares of the singular values
    multiply_blocks(1, row_inverse, block, left.data(), fixed, fixed, fixed);
    multiply_blocks(1, block, column_inverse, right.data(), fixed, fixed, fixed);
    for (int k = 0; k < fixed * fixed; ++k) {
      const double* const row = &left[k - k % fixed];
      both[k] = std::inner_product(row, row + fixed, &right[k % fixed * fixed], 0.0);
    }
    for (int k = 0; k < fixed * fixed; ++k)
      fourth_powers += both[k] * both[k % fixed * fixed + k / fixed];
  });
  return std::sqrt(std::sqrt(std::abs(fourth_powers)));
}

std::unique_ptr<Smoother> make_gauss_seidel(const SmootherInputs& inputs) {
  const ConstVector outside = inputs.outside_couplings;
  const SlicedMatrix& a = inputs.a;
  const int size = a.block_size();
  const std::size_t area = std::size_t{1} * size * size;
  Buffer<double> inverse = inverse_diagonal(a, inputs.magnitude);
  Buffer<double> lagged = outside.empty() ? filled(a.order().nodes, 0.0)
                                          : Buffer<double>(outside.begin(), outside.end());
  a.for_each_lagged_block([&](Index i, Index j, const double* block) {
    lagged[i] += coupling_size(block, &inverse[i * area], &inverse[j * area], size);
  });
  parallel_for(a.order().nodes, [&](Index i) {
    const double inflation = 0.5 + threshold::lagged_damping * lagged[i];
    for (std::size_t v = 0; inflation > 1 && v < area; ++v) inverse[i * area + v] /= inflation;
  });
  return std::make_unique<GaussSeidel>(a.scaled_inverse(inverse, inputs.in_float));
}

}  // namespace acmg
