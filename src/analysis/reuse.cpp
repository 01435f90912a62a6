#include "analysis/reuse.hpp"

#include "analysis/sample.hpp"

#include <cmath>

namespace acmg {
namespace {

/// Calls visit(entries off the diagonal, 1 / the diagonal's trace) for each sampled row.
template <class Visit>
void for_each_sampled_row(const Csr& a, const Visit& visit) {
  // A coarse level's rows are long, and a sixteenth of them tells as much.
  const Index rows = std::min(threshold::large_sample / 2 / a.block.height, a.rows / 16 + 1);
  for (const Index i : sample_indices(a.rows, rows)) {
    double trace = 0;
    for (int c = 0; c < a.block.height; ++c) trace += a.leading_diagonal(i * a.block.height + c);
    visit(ConstVector(a.block_at(a.start[i] + 1), a.block_at(a.start[i + 1])),
          trace == 0 ? 0.0 : 1 / trace);
  }
}

}  // namespace

ReuseCriterion::ReuseCriterion(const Csr& a) {
  for_each_sampled_row(a, [&](ConstVector entries, double scale) {
    for (const double entry : entries) values_.push_back(static_cast<float>(entry * scale));
  });
}

bool ReuseCriterion::needs_rebuild(const Csr& a) const {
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
    changed += difference > threshold::drifted_row * size ? 1 : 0;
  });
  return changed > threshold::drifted_share * rows;
}

}  // namespace acmg
