#include "krylov/basis.hpp"

#include <cmath>
#include <numeric>

#include "core/instructions.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

constexpr Index basis_grain = 8192;

/// The vectors that every step of a pass needs are taken in pieces that stay in the cache.
template <class Body>
void for_each_piece(Range range, const Body& body) {
  constexpr Index piece = 2048;
  for (Index begin = range.begin; begin < range.end; begin += std::min(piece, range.end - begin)) {
    body(begin, std::min(piece, range.end - begin));
  }
}

/// Adds v . x to sums[0] and v . y to sums[1].
void add_two_products(const double* v, const double* x, const double* y, Index count,
                      double* sums) {
  constexpr Index ways = 8;
  std::array<double, ways> with_x{};
  std::array<double, ways> with_y{};
  Index i = 0;
  for (; i + ways <= count; i += ways) {
    for (Index w = 0; w < ways; ++w) with_x[w] += v[i + w] * x[i + w];
    for (Index w = 0; w < ways; ++w) with_y[w] += v[i + w] * y[i + w];
  }
  for (; i < count; ++i) {
    with_x[0] += v[i] * x[i];
    with_y[0] += v[i] * y[i];
  }
  sums[0] += std::accumulate(with_x.begin(), with_x.end(), 0.0);
  sums[1] += std::accumulate(with_y.begin(), with_y.end(), 0.0);
}

template <int Count, class Real>
void add_multiples(const Buffer<Real>* vectors, const double* weights, Index begin, Vector out) {
  std::array<const Real*, Count> vector{};
  std::array<double, Count> weight{};
  for (int j = 0; j < Count; ++j) {
    vector[j] = vectors[j].data() + begin;
    weight[j] = weights[j];
  }
  for (std::size_t i = 0; i < out.size(); ++i) {
    double sum = out[i];
    for (int j = 0; j < Count; ++j) sum += weight[j] * vector[j][i];
    out[i] = sum;
  }
}

}  // namespace

template <class Real>
double combine(std::span<const Buffer<Real>> vectors, ConstVector weight, double factor,
               Vector out) {
  const auto partial = [&](Range range) {
    double squares = 0;
    for_each_piece(range, [&](Index begin, Index count) {
      const Vector piece = out.subspan(begin, count);
      std::size_t j = 0;
      for (; j + 4 <= weight.size(); j += 4)
        add_multiples<4>(&vectors[j], &weight[j], begin, piece);
      for (; j < weight.size(); ++j) add_multiples<1>(&vectors[j], &weight[j], begin, piece);
      for (double& value : piece) value *= factor;
      squares += std::transform_reduce(piece.begin(), piece.end(), piece.begin(), 0.0);
    });
    return squares;
  };
  return vectorized_reduce(count_of(out), partial, std::plus<>(), basis_grain);
}

template double combine(std::span<const Buffer<float>>, ConstVector, double, Vector);
template double combine(std::span<const Buffer<double>>, ConstVector, double, Vector);

void OrthogonalBasis::restart(ConstVector first, double norm) {
  length_.clear();
  cosine_.clear();
  assign_scaled(1 / norm, first, candidate());
  length_.push_back(1);
}

Vector OrthogonalBasis::candidate() {
  if (vectors_.size() == length_.size()) vectors_.emplace_back(rows_);
  return vectors_[length_.size()];
}

/// [vectors and the candidate][2]: the product of each with the candidate, and with the last.
std::vector<double> OrthogonalBasis::products() {
  const std::size_t count = length_.size() + 1;
  const double* next = vectors_[count - 1].data();
  const auto partial = [&](Range range) {
    std::vector<double> sums(2 * count, 0.0);
    for_each_piece(range, [&](Index begin, Index rows) {
      for (std::size_t j = 0; j < count; ++j) {
        add_two_products(&vectors_[j][begin], next + begin, &last()[begin], rows, &sums[2 * j]);
      }
    });
    return sums;
  };
  const auto add = [](std::vector<double> sums, const std::vector<double>& more) {
    for (std::size_t j = 0; j < sums.size(); ++j) sums[j] += more[j];
    return sums;
  };
  return vectorized_reduce(rows_, partial, add, basis_grain);
}

std::vector<double> OrthogonalBasis::extend() {
  const std::size_t count = length_.size();
  const std::vector<double> product = products();
  std::vector<double>& cosines = cosine_.emplace_back(count - 1);
  for (std::size_t i = 0; i + 1 < count; ++i) {
    cosines[i] = product[2 * i + 1] / (length_[i] * last_length());
  }

  // The Gram matrix is I + C with C tiny, so its inverse is I - C.
  std::vector<double> coordinates(count);
  const auto component = [&](std::size_t j) { return product[2 * j] / length_[j]; };
  for (std::size_t j = 0; j < count; ++j) {
    coordinates[j] = component(j);
    for (std::size_t i = 0; i < j; ++i) {
      coordinates[j] -= cosine_[j][i] * component(i);
      coordinates[i] -= cosine_[j][i] * component(j);
    }
  }

  std::vector<double> weight(count);
  for (std::size_t j = 0; j < count; ++j) weight[j] = -coordinates[j] / length_[j];
  const double norm = std::sqrt(product[2 * count]);
  length_.push_back(
      std::sqrt(combine<double>(vectors_, weight, norm > 0 ? 1 / norm : 0, vectors_[count])));
  coordinates.push_back(norm * last_length());
  return coordinates;
}

}  // namespace acmg
