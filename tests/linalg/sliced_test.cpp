// Sliced matrices and transfers, against the compressed rows that they are made from.
#include <gtest/gtest.h>

#include <random>

#include "core/instructions.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/transfer.hpp"
#include "support/grid_operators.hpp"
#include "support/property.hpp"

namespace acmg {
namespace {

using test::draw;

/// Rows of up to `longest` blocks, with values of any sign over so many decades.
Csr scattered_blocks(Index rows, Index columns, BlockShape block, int longest, double decades) {
  std::mt19937 random(draw(0, 1000));
  std::vector<Triplet> pattern;
  for (Index i = 0; i < rows; ++i) {
    for (auto k = random() % (longest + 1); k > 0; --k)
      pattern.push_back({i, static_cast<Index>(random() % columns), 0});
  }
  Csr a = csr_from_triplets(rows, columns, pattern);
  a.block = block;
  a.value.resize(a.entries() * block.area());
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (double& value : a.value)
    value = uniform(random) * std::pow(10, decades * uniform(random) / 2);
  return a;
}

Csr random_level(int size, double decades) {
  const Index nodes = draw(0, 1) == 0 ? draw(1, 50) : 14000 / (size * size);
  return with_diagonal_first(scattered_blocks(nodes, nodes, {size, size}, 8, decades));
}

/// The larger sizes have several stretches.
SlicedMatrix sliced(const Csr& a) {
  return {a, std::make_shared<SweepOrder>(order_in_stretches(a, a.rows > 50 ? 2 : 1))};
}

bool same_entries(const Csr& a, const Csr& b) {
  Csr x = to_scalar(a);
  Csr y = to_scalar(b);
  sort_rows(x);
  sort_rows(y);
  return x.start == y.start && x.column == y.column && x.value == y.value;
}

TEST(SweepOrder, HasTwoStretchesUnlessTheyWouldBeMostlyPadding) {
  const auto stretches = [](bool is_scattered) {
    constexpr Index nodes = 12000;
    std::mt19937 random(1);
    std::vector<Triplet> entries;
    for (Index i = 0; i < nodes; ++i) {
      for (Index k = is_scattered ? static_cast<Index>(random() % 9) : 4; k > 0; --k)
        entries.push_back({i, static_cast<Index>((is_scattered ? random() : i + k) % nodes), 1});
    }
    return order_for_sweeps(with_diagonal_first(csr_from_triplets(nodes, nodes, entries)))
        .stretches.size();
  };
  EXPECT_EQ(stretches(false), 2);
  EXPECT_EQ(stretches(true), 1);
}

TEST(SlicedMatrix, GivesBackEveryBitOfEntriesOfAnySize) {
  test::expect_property(20, [] {
    const Csr a = random_level(draw(1, 4), draw(0, 1) * 600);
    RC_ASSERT(same_entries(sliced(a).to_csr(), a));
  });
}

TEST(SlicedMatrix, TakesNewValuesFromScalarRowsAndMeasuresTheirDistance) {
  test::expect_property(20, [] {
    const Csr a = random_level(draw(1, 4), 20);
    const double factor = std::pow(10, draw(-50, 50));
    Csr next = a;
    const Buffer<double> change = grid::noise(count_of(a.value));
    for (Index k = 0; k < count_of(change); ++k) next.value[k] *= factor * (1 + change[k] / 4);
    const Csr before = to_scalar(a);
    const Csr after = to_scalar(next);
    double distance = 0;
    for (Index i = 0; i < after.rows; ++i) {
      double difference = 0;
      double total = 0;
      for (Offset k = after.start[i]; k < after.start[i + 1]; ++k) {
        difference += std::abs(after.value[k] - factor * before.value[k]);
        total += std::abs(factor * before.value[k]);
      }
      if (total > 0) distance = std::max(distance, difference / total);
    }

    const SlicedMatrix old = sliced(a);
    const Buffer<Index> row_at = old.order().to_places(all_indices(after.rows), none);
    const SlicedMatrix now(old, {after, row_at, positions_in(row_at, after.rows), {}});
    RC_ASSERT(same_entries(now.to_csr(), next));
    RC_ASSERT(std::abs(now.distance_from(old, factor) - distance) < 1e-5);
  });
}

TEST(SlicedMatrix, MultipliesAsCompressedRowsDo) {
  test::expect_property(20, [] {
    const InstructionScope instructions(static_cast<InstructionSet>(draw(0, 1)));
    const Csr a = random_level(draw(1, 6), draw(0, 1) * 100);
    SlicedMatrix m = sliced(a);
    const SweepOrder& order = m.order();
    const Buffer<double> x = grid::noise(a.scalar_rows());
    const Buffer<double> placed = order.to_places(x, 0.0);
    Buffer<double> y(placed.size());
    m.apply_transposed(placed, y);
    RC_ASSERT(grid::relative_distance(order.to_nodes(y), grid::times(transpose(a), x)) < 1e-13);
    m.apply(placed, y);
    RC_ASSERT(grid::relative_distance(order.to_nodes(y), grid::times(a, x)) < 1e-13);

    const auto batch_of = [](const Buffer<double>& one) {
      return tabulate<double>(count_of(one) * batch_width,
                              [&](Index k) { return one[k / batch_width] * (k % batch_width); });
    };
    Buffer<double> products(y.size() * batch_width);
    m.apply(batch_of(placed), products);
    RC_ASSERT(grid::relative_distance(products, batch_of(y)) < 1e-13);
  });
}

TEST(SlicedMatrix, MultipliesFloatsToTheirRoundingAndConstantsToTheRoundingOfTheResult) {
  test::expect_property(20, [] {
    const InstructionScope instructions(static_cast<InstructionSet>(draw(0, 1)));
    Csr a = random_level(draw(1, 6), 2);
    const double size = std::pow(10, draw(-100, 100));
    assign_scaled(size, a.value, a.value);
    // Each row nearly sums to zero, as where smooth vectors have little energy.
    for (Index i = 0; i < a.rows; ++i) {
      for (std::size_t v = 0; v < a.block.area(); ++v) {
        double& own = a.block_at(a.start[i])[v] = 1e-6 * size;
        for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) own -= a.block_at(k)[v];
      }
    }
    SlicedMatrix m = sliced(a);
    const int width = draw(0, 1) == 0 ? 1 : batch_width;
    const Buffer<double> x = m.order().to_places(
        draw(0, 1) == 0 ? grid::noise(a.scalar_rows()) : filled(a.scalar_rows(), 1.0), 0.0);
    const auto in = tabulate<float>(count_of(x) * width, [&](Index k) {
      return static_cast<float>(std::ldexp(x[k / width], rhs_exponent + k % width));
    });
    Buffer<float> out(in.size());
    m.apply(in, out);
    Buffer<double> expected(in.size());
    m.apply(tabulate<double>(count_of(in), [&](Index k) { return m.unit() * in[k]; }), expected);
    RC_ASSERT(grid::relative_distance(Buffer<double>(out.begin(), out.end()), expected) < 1e-6);
  });
}

Prolongation random_prolongation(const Csr& fine, const Csr& coarse) {
  const BlockShape block{fine.block.height, coarse.block.height};
  const int form = draw(0, block.height == block.width ? 2 : 1);
  Prolongation p{scattered_blocks(fine.rows, coarse.rows, form == 0 ? block : BlockShape(), 4, 3),
                 form == 0 ? 1 : block.width,
                 {},
                 {}};
  if (draw(0, 1) == 1) {
    for (double& weight : p.weights.value)
      weight =
          (1 + std::floor(std::fmod(std::abs(weight), 1) / short_weight_unit)) * short_weight_unit;
  }
  if (form != 1) return p;
  p.modes = {fine.scalar_rows(), block.width, grid::noise(fine.scalar_rows() * block.width, 1)};
  p.basis = {coarse.scalar_rows(), block.width, grid::noise(coarse.scalar_rows() * block.width, 2)};
  return p;
}

TEST(Transfer, IsItsMatrixOneWayAndTheTransposeTheOtherInEveryForm) {
  const std::vector<BlockShape> shapes{{1, 1}, {1, 1}, {2, 2}, {2, 3},
                                       {3, 6}, {6, 6}, {1, 3}, {4, 2}};
  test::expect_property(40, [&] {
    const BlockShape shape = shapes[draw(0, count_of(shapes) - 1)];
    const Csr fine = random_level(shape.height, 6);
    const Csr coarse = random_level(shape.width, 6);
    const Prolongation p = random_prolongation(fine, coarse);
    const Csr blocks = p.is_factored() ? p.blocks() : p.weights;
    RC_PRE(blocks.entries() > 0);
    const SlicedMatrix a = sliced(fine);
    const SlicedMatrix c = sliced(coarse);
    Transfer transfer(p, a.shared_order(), c.shared_order());
    RC_ASSERT(same_entries(transfer.to_csr(), blocks));

    // The last of the vectors carries the values; `sign` takes them to the scaled equations.
    const int width = draw(0, 1) == 0 ? 1 : batch_width;
    const auto vector_of = [&](const SlicedMatrix& m, const Buffer<double>& values, int sign) {
      SlicedVector vector(m.order(), false, width);
      const Buffer<double> placed = m.order().to_places(values, 0.0);
      for (Index k = 0; k < count_of(placed); ++k)
        vector.data<double>()[(k + 1) * width - 1] =
            std::ldexp(placed[k], -sign * m.exponents()[k]);
      return vector;
    };
    const auto values_of = [&](const SlicedMatrix& m, SlicedVector& vector, int sign) {
      return m.order().to_nodes(tabulate<double>(m.order().vector_length(), [&](Index k) {
        return std::ldexp(vector.data<double>()[(k + 1) * width - 1], sign * m.exponents()[k]);
      }));
    };
    const Buffer<double> u = grid::noise(fine.scalar_rows(), 3);
    const Buffer<double> v = grid::noise(coarse.scalar_rows(), 4);
    SlicedVector up = vector_of(a, u, 0);
    SlicedVector down = vector_of(c, v, 0);
    transfer.add_prolonged(down, up);
    Buffer<double> expected = grid::times(blocks, v);
    add_scaled(1, u, expected);
    RC_ASSERT(grid::relative_distance(values_of(a, up, 0), expected) < 1e-13);
    up = vector_of(a, u, 1);
    transfer.restrict_to(c.exponents(), down, a.exponents(), up);
    RC_ASSERT(grid::relative_distance(values_of(c, down, 1), grid::times(transpose(blocks), u)) <
              1e-12);
  });
}

TEST(BlockDiagonal, InvertsAroundAnUnknownThatIsPadding) {
  const Buffer<double> expected{1, 0, -1, 0, 0, 0, -1, 0, 2};
  EXPECT_LT(grid::relative_distance(invert_blocks({2, 0, 1, 0, 0, 0, 1, 0, 1}, 3, {}), expected),
            1e-15);
}

TEST(GramSchmidt, KeepsTheVectorsThatAddADirection) {
  // 1, t, 1 - t, t^2, and t^2 again with a part of 1e-6 outside the others.
  const auto entry = [](Index m, Index i) {
    const double t = i / 9.0;
    return std::array{1.0, t, 1 - t, t * t, t * t + 1e-6 * (i % 2)}[m];
  };
  EXPECT_EQ(independent_vectors(5, 10, entry, [](Index) { return 1e-9; }),
            std::vector({0, 1, 3, 4}));
  EXPECT_EQ(independent_vectors(5, 10, entry, [](Index) { return 1e-3; }), std::vector({0, 1, 3}));
}

}  // namespace
}  // namespace acmg
