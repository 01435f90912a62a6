#include "multigrid/drift.hpp"

#include <cmath>

namespace acmg {
namespace {

/// Calls visit(entries off the diagonal, 1 / the diagonal's trace) for each sampled row.
template <class Visit>
void for_each_sampled_row(const Csr& a, const Visit& visit) {
  constexpr Index most_rows = 1024;
  const Index stride = std::max<Index>(a.rows / (most_rows / a.block.height), 16) | 1;
  for (Index i = 0; i < a.rows; i += stride) {
    double trace = 0;
    for (int c = 0; c < a.block.height; ++c)
      trace += a.block_at(a.start[i])[c * (a.block.height + 1)];
    visit(ConstVector(a.block_at(a.start[i] + 1), a.block_at(a.start[i + 1])),
          trace == 0 ? 0.0 : 1 / trace);
  }
}

}  // namespace

RowSample::RowSample(const Csr& a) {
  for_each_sampled_row(a, [&](ConstVector entries, double scale) {
    for (const double entry : entries) values_.push_back(static_cast<float>(entry * scale));
  });
}

bool RowSample::has_drifted(const Csr& a) const {
  auto old = values_.begin();
  int rows = 0;
  int changed = 0;
  for_each_sampled_row(a, [&](ConstVector entries, double scale) {
    double difference = 0;
    double size = 0;
    for (const double entry : entries) {
      difference += std::abs(entry * scale - *old);
      size += std::abs(entry * scale) + std::abs(*old++);
    }
    ++rows;
    changed += difference > 0.2 * size ? 1 : 0;
  });
  return 100 * changed > rows;
}

}  // namespace acmg
