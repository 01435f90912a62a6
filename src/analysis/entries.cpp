#include "analysis/entries.hpp"

#include <cfloat>
#include <cmath>

#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

Buffer<double> dense_row(const Csr& a, Index row) {
  Buffer<double> dense = filled(a.columns, 0.0);
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) dense[a.column[k]] = a.value[k];
  return dense;
}

Buffer<double> magnitudes_of_product(const Csr& a, ConstVector x) {
  return tabulate<double>(a.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      sum += std::abs(a.value[k] * x[a.column[k]]);
    return sum;
  });
}

bool extend_basis(std::vector<Buffer<double>>& basis, Buffer<double> vector, double least) {
  const double before = norm(vector);
  for (const Buffer<double>& unit : basis) add_scaled(-dot(unit, vector), unit, vector);
  const double after = norm(vector);
  if (!(after > std::max(least * before, DBL_MIN))) return false;
  assign_scaled(1 / after, vector, vector);
  basis.push_back(std::move(vector));
  return true;
}

Buffer<Index> sample_indices(Index size, Index most) {
  Buffer<Index> sample(std::min(size, most));
  for (Index s = 0; s < count_of(sample); ++s) {
    const std::int64_t begin = std::int64_t{size} * s / count_of(sample);
    const std::int64_t end = std::int64_t{size} * (s + 1) / count_of(sample);
    const double along = std::min(std::abs(noise(s)), 0.999F);
    sample[s] =
        static_cast<Index>(begin + static_cast<Index>(along * static_cast<double>(end - begin)));
  }
  return sample;
}

}  // namespace acmg
