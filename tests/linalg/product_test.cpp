#include "linalg/product.hpp"

#include <Eigen/Core>
#include <limits>
#include <random>

#include "core/instructions.hpp"
#include "linalg/galerkin.hpp"
#include "linalg/mirrored.hpp"
#include "linalg/triplets.hpp"
#include "support/property.hpp"

namespace acmg {
namespace {

using test::draw;

/// Rows of every length from 0 to `longest`.
Csr random_matrix(Index rows, Index columns, BlockShape block, int longest) {
  std::mt19937 random(draw(0, 1000));
  std::vector<Triplet> pattern;
  for (Index i = 0; i < rows; ++i) {
    for (auto k = random() % (longest + 1); k > 0; --k)
      pattern.push_back({i, static_cast<Index>(random() % columns), 0});
  }
  Csr a = csr_from_triplets(rows, columns, pattern);
  a.block = block;
  a.value.resize(a.entries() * block.area());
  for (double& value : a.value) value = std::uniform_real_distribution<double>(-1, 1)(random);
  return a;
}

Eigen::MatrixXd dense(const Csr& blocks) {
  const Csr a = to_scalar(blocks);
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(a.rows, a.columns);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k) result(i, a.column[k]) += a.value[k];
  }
  return result;
}

bool agree(const Csr& a, const Eigen::MatrixXd& expected) {
  return (dense(a) - expected).norm() <= 1e-13 * (1 + expected.norm());
}

TEST(GalerkinProduct, AgreesWithEigenForEveryBlockShapeAndInstructionSet) {
  const std::vector<BlockShape> shapes{{1, 1}, {1, 1}, {2, 2}, {3, 3}, {3, 6}, {1, 3}, {2, 5}};
  test::expect_property(42, [&] {
    const InstructionScope instructions(static_cast<InstructionSet>(draw(0, 1)));
    const BlockShape shape = shapes[draw(0, count_of(shapes) - 1)];
    const Index fine = draw(1, 60 / shape.height);
    const Index coarse = draw(1, 24 / shape.width);
    const Csr a = random_matrix(fine, fine, {shape.height, shape.height}, draw(1, 40));
    const Csr p = random_matrix(fine, coarse, shape, draw(1, 12));
    const Csr r = random_matrix(coarse, fine, {shape.width, shape.height}, draw(1, 100));
    const Eigen::MatrixXd expected = dense(r) * (dense(a) * dense(p)).eval();

    const Csr r_transposed = transpose(r);
    const Csr product = galerkin_product(TransposedView(r_transposed), a, p);
    RC_ASSERT(agree(product, expected));
    for (Index i = 0; i < coarse; ++i) RC_ASSERT(product.columns_of(i).front() == i);
  });
}

TEST(GalerkinProduct, ListsEachColumnOnceWhereTheTermsUnderflow) {
  test::expect_property(10, [] {
    Csr a = random_matrix(60, 60, {}, 40);
    Csr p = random_matrix(60, 5, {}, 4);
    const Csr ordinary = galerkin_product(TransposedView(p), a, p);
    for (double& value : a.value) value = -std::numeric_limits<double>::denorm_min();
    for (double& value : p.value) value = 0.25;
    RC_ASSERT(galerkin_product(TransposedView(p), a, p).column == ordinary.column);
    // With these, R A is still exact, and only its product with P underflows.
    Csr ones = p;
    for (double& value : ones.value) value = 1;
    for (double& value : p.value) value = 1e-9;
    RC_ASSERT(galerkin_product(TransposedView(ones), a, p).column == ordinary.column);
  });
}

TEST(GalerkinProduct, AgreesWithEigenOnRowsOfThousandsOfEntries) {
  test::expect_property(2, [] {
    const Csr a = random_matrix(1500, 1500, {}, 3000);
    const Csr p = random_matrix(1500, 3, {}, 2);
    const Eigen::MatrixXd expected = dense(p).transpose() * (dense(a) * dense(p)).eval();
    RC_ASSERT(dense(galerkin_product(TransposedView(p), a, p)).isApprox(expected, 1e-11));
  });
}

TEST(Product, AgreesWithEigen) {
  test::expect_property(20, [] {
    const Csr a = random_matrix(draw(1, 20), 5, {draw(1, 2), 3}, 6);
    const Csr b = random_matrix(15, draw(1, 20), {}, 6);
    RC_ASSERT(agree(multiply(a, b), dense(a) * dense(b)));
  });
}

TEST(Transpose, AgreesWithEigen) {
  test::expect_property(20, [] {
    const Csr a = random_matrix(draw(1, 12), draw(1, 12), {draw(1, 3), draw(1, 4)}, 5);
    RC_ASSERT(agree(transpose(a), dense(a).transpose()));
  });
}

TEST(Mirror, HoldsTheMatrixAndItsTransposeOnOnePattern) {
  test::expect_property(20, [] {
    const Index size = draw(1, 30);
    const Csr a = with_diagonal_first(random_matrix(size, size, {}, 5));
    const Mirrored mirrored = mirror_of(a);
    Csr both = mirrored.padded.value_or(a);
    RC_ASSERT(agree(both, dense(a)));
    both.value = mirrored.mirror;
    RC_ASSERT(agree(both, dense(a).transpose()));
  });
}

}  // namespace
}  // namespace acmg
