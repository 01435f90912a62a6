#include "krylov/basis.hpp"

#include <cmath>

#include "linalg/lanes.hpp"

namespace acmg {
namespace {

using ManySums = std::vector<PerLane<>>;

/// Gives `count` sums, to which body(begin, end, sums) adds those of a piece that stays in the
/// cache.
template <class Body>
ManySums sum_in_pieces(std::size_t size, int width, std::size_t count, const Body& body) {
  return sums_by_system<ManySums>(size / batch_width, width, [&](Range groups) {
    ManySums sums(count, PerLane<>{});
    for (std::size_t g = groups.begin, end = groups.end; g < end; g += 256)
      body(g * batch_width, std::min(g + 256, end) * batch_width, sums);
    return sums;
  });
}

template <class Real>
void add_lanes(const Lanes<Real>& terms, PerLane<>& sum) {
  for (int lane = 0; lane < batch_width; ++lane) sum[lane] += terms[lane];
}

template <int Count, class Real, class Out>
void add_multiples(const Buffer<Real>* vectors, const PerLane<Out>* weights, std::size_t begin,
                   std::size_t end, Out* out) {
  std::array<const Real*, Count> vector;
  std::array<Lanes<Out>, Count> weight;
  for (int j = 0; j < Count; ++j) {
    vector[j] = vectors[j].data();
    weight[j] = Lanes<Out>::load(weights[j].data());
  }
  for (std::size_t i = begin; i < end; i += batch_width) {
    auto sum = Lanes<Out>::load(out + i);
    for (int j = 0; j < Count; ++j) sum += weight[j] * Lanes<Out>::load(vector[j] + i);
    sum.store(out + i);
  }
}

}  // namespace

template <class Real, class Out>
PerLane<> combine(const Buffer<Real>* vectors, std::span<const PerLane<>> weight,
                  const PerLane<>& factor, std::span<Out> out, int width) {
  std::vector<PerLane<Out>> lanes;
  for (const PerLane<>& own : weight) lanes.push_back(repeated<Out>(own, width));
  lanes.push_back(repeated<Out>(factor, width));
  return sum_in_pieces(out.size(), width, 1,
                       [&](std::size_t begin, std::size_t end, ManySums& sums) {
                         Out* const values = out.data();
                         std::size_t j = 0;
                         for (; j + 4 <= weight.size(); j += 4)
                           add_multiples<4>(vectors + j, &lanes[j], begin, end, values);
                         for (; j < weight.size(); ++j)
                           add_multiples<1>(vectors + j, &lanes[j], begin, end, values);
                         const auto scale = Lanes<Out>::load(lanes.back().data());
                         Lanes<Out> squares{};
                         for (std::size_t i = begin; i < end; i += batch_width) {
                           const auto scaled = Lanes<Out>::load(values + i) * scale;
                           scaled.store(values + i);
                           squares += scaled * scaled;
                         }
                         add_lanes(squares, sums[0]);
                       })[0];
}

template <class Real>
void OrthogonalBasis<Real>::restart(ConstVector first, const PerLane<>& norm) {
  length_.clear();
  cosine_.clear();
  PerLane<> scale{};
  for (int v = 0; v < width_; ++v) scale[v] = norm[v] > 0 ? 1 / norm[v] : 0;
  pass_over(
      size_, width_,
      [first, scale = repeated<double>(scale, width_), out = candidate().data()](auto i, int v) {
        out[i] = static_cast<Real>(scale[v] * first[i]);
        return no_sums;
      });
  length_.emplace_back().fill(1);
}

template <class Real>
Buffer<Real>& OrthogonalBasis<Real>::candidate() {
  if (vectors_.size() == length_.size()) vectors_.push_back(padded_vector<Real>(size_));
  return vectors_[length_.size()];
}

/// [vectors and the candidate][2]: the product of each with the candidate, and with the last.
template <class Real>
ManySums OrthogonalBasis<Real>::products() {
  const std::size_t count = length_.size() + 1;
  const auto add_piece = [&](std::size_t begin, std::size_t end, ManySums& sums) {
    // Two vectors at a time hide the latency of addition.
    for (std::size_t j = 0; j < count; j += 2) {
      const std::array<const Real*, 4> v{vectors_[j].data(),
                                         vectors_[std::min(j + 1, count - 1)].data(),
                                         vectors_[count - 1].data(), last().data()};
      std::array<Lanes<Real>, 4> sum{};
      for (std::size_t i = begin; i < end; i += batch_width) {
        for (int k = 0; k < 4; ++k)
          sum[k] += Lanes<Real>::load(v[k / 2] + i) * Lanes<Real>::load(v[2 + k % 2] + i);
      }
      for (int k = 0; k < 4; ++k) add_lanes(sum[k], sums[2 * j + k]);
    }
  };
  return sum_in_pieces(last().size(), width_, 2 * count + 2, add_piece);
}

template <class Real>
PerLane<std::vector<double>> OrthogonalBasis<Real>::extend() {
  const std::size_t count = length_.size();
  const ManySums product = products();
  ManySums& cosines = cosine_.emplace_back(count - 1);
  PerLane<std::vector<double>> coordinates;
  ManySums weight(count);
  PerLane<> scale{};
  const auto over = [](double value, double length) { return length > 0 ? value / length : 0.0; };
  for (int v = 0; v < width_; ++v) {
    for (std::size_t i = 0; i + 1 < count; ++i)
      cosines[i][v] = over(product[2 * i + 1][v], length_[i][v] * last_length()[v]);

    // The Gram matrix is I + C with C tiny, so its inverse is I - C.
    const auto component = [&](std::size_t j) { return over(product[2 * j][v], length_[j][v]); };
    std::vector<double>& own = coordinates[v];
    for (std::size_t j = 0; j < count; ++j) {
      own.push_back(component(j));
      for (std::size_t i = 0; i < j; ++i) {
        own[j] -= cosine_[j][i][v] * component(i);
        own[i] -= cosine_[j][i][v] * component(j);
      }
    }
    for (std::size_t j = 0; j < count; ++j) weight[j][v] = -over(own[j], length_[j][v]);
    own.push_back(std::sqrt(product[2 * count][v]));
    scale[v] = over(1, own.back());
  }
  PerLane<>& length = length_.emplace_back(
      combine<Real, Real>(vectors_.data(), weight, scale, vectors_[count], width_));
  for (int v = 0; v < width_; ++v) coordinates[v].back() *= length[v] = std::sqrt(length[v]);
  return coordinates;
}

template class OrthogonalBasis<float>;
template class OrthogonalBasis<double>;
template PerLane<> combine(const Buffer<float>*, std::span<const PerLane<>>, const PerLane<>&,
                           Vector, int);
template PerLane<> combine(const Buffer<double>*, std::span<const PerLane<>>, const PerLane<>&,
                           Vector, int);

}  // namespace acmg
