#include "linalg/envelope.hpp"

#include <numeric>

#include "core/error.hpp"
#include "core/instructions.hpp"
#include "linalg/block_diagonal.hpp"

namespace acmg {

void EnvelopeFactoring::lay_out(const Csr& a, const LaneNodes& nodes) {
  const int size = a.block.height;
  std::vector<Index> first(std::ranges::max(nodes, {}, &Indices::size).size());
  std::iota(first.begin(), first.end(), 0);
  for (const Indices own : nodes) {
    numbers_.for_each_entry(a, own, [&](Index k, Index l, Offset) {
      if (l != none) first[std::max(k, l)] = std::min(first[std::max(k, l)], std::min(k, l));
    });
  }
  factors_.start.resize(first.size() * size + 1);
  for (Index i = 0; i < factors_.rows(); ++i) factors_.start[i + 1] = i - first[i / size] * size;
  counts_to_offsets(factors_.start, "entries of a patch's factors");
}

void EnvelopeFactoring::assemble(const Csr& a, ConstVector magnitude, Indices nodes, int lane) {
  const int size = a.block.height;
  const auto at = [lane](std::size_t step) { return step * slice_lanes + lane; };
  for (Index k = 0; k < count_of(nodes); ++k) {
    const double* const own = a.block_at(a.start[nodes[k]]);
    for (int c = 0; c < size; ++c) {
      const double terms =
          magnitude.empty() ? std::abs(own[c * (size + 1)]) : magnitude[nodes[k] * size + c];
      scale_[at(k * size + c)] = terms > 0 ? 1 / std::sqrt(terms) : 0;
    }
  }
  const bool symmetric = factors_.upper.empty();
  numbers_.for_each_entry(a, nodes, [&](Index k, Index l, Offset entry) {
    if (l == none || (symmetric && l > k)) return;
    const double* value = a.block_at(entry);
    for (Index i = k * size; i < (k + 1) * size; ++i) {
      for (Index j = l * size; j < (l + 1) * size; ++j) {
        const double scaled = scale_[at(i)] * *value++ * scale_[at(j)];
        if (j < i) factors_.lower[at(factors_.start[i + 1] - (i - j))] = scaled;
        if (j == i) diagonal_[at(i)] = scaled;
        if (j > i && !symmetric) factors_.upper[at(factors_.start[j + 1] - (j - i))] = scaled;
      }
    }
  });
}

/// Crout's form: row i of L D and column i of D U from the finished ones before them.
void EnvelopeFactoring::eliminate() {
  using Values = Lanes<double>;
  const bool symmetric = factors_.upper.empty();
  double* const lower = factors_.lower.data();
  double* const upper = symmetric ? lower : factors_.upper.data();
  double* const inverse = factors_.inverse_pivot.data();
  const Index* const start = factors_.start.data();
  const auto at = [](std::size_t step) { return step * slice_lanes; };
  for (Index i = 0; i < factors_.rows(); ++i) {
    const Index length = start[i + 1] - start[i];
    for (Index done = 0, j = i - length; done < length; ++done, ++j) {
      const Index shared = std::min(done, start[j + 1] - start[j]);
      const std::size_t own = at(start[i] + done);
      factors_.subtract_dot(lower + own, upper + at(start[j + 1]), shared, lower + own);
      if (!symmetric)
        factors_.subtract_dot(upper + own, lower + at(start[j + 1]), shared, upper + own);
    }
    Values pivot = Values::load(&diagonal_[at(i)]);
    for (Index done = 0, j = i - length; done < length; ++done, ++j) {
      const std::size_t own = at(start[i] + done);
      const Values column = Values::load(upper + own);
      const Values row = Values::load(lower + own) * Values::load(inverse + at(j));
      pivot -= row * column;
      (column * Values::load(inverse + at(j))).store(upper + own);
      row.store(lower + own);
    }
    Values::of([&](int lane) {
      return is_lost_in_rounding(pivot[lane], 1 + length) ? 0.0 : 1 / pivot[lane];
    }).store(inverse + at(i));
  }
}

void EnvelopeFactoring::factor(const Csr& a, ConstVector magnitude, bool symmetric,
                               const LaneNodes& nodes) {
  lay_out(a, nodes);
  const std::size_t entries = std::size_t{slice_lanes} * factors_.start.back();
  factors_.lower.assign(entries, 0.0);
  factors_.upper.assign(symmetric ? 0 : entries, 0.0);
  for (Buffer<double>* by_row : {&scale_, &diagonal_, &factors_.inverse_pivot})
    by_row->assign(std::size_t{slice_lanes} * factors_.rows(), 0.0);
  for (int lane = 0; lane < slice_lanes; ++lane) assemble(a, magnitude, nodes[lane], lane);
  run_with(instruction_set(), [&] { eliminate(); });
}

}  // namespace acmg
