#include "analysis/constraints.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "analysis/block_thresholds.hpp"
#include "analysis/dirichlet.hpp"
#include "analysis/sample.hpp"

namespace acmg {
namespace {

/// That of a Dirichlet row or an empty one says nothing.
enum DiagonalSign : char { no_sign, zero_sign, positive_sign, negative_sign };

/// Calls visit(j, w, is_symmetric) for each coupling of a row, where w = a_ij a_ji / (a_ii a_jj).
/// No choice of units or signs changes w, which is negative between the fields.
template <class Visit>
void for_each_coupling(const CsrView& a, Index i, const Visit& visit) {
  const double own = a.at(i, i);
  for (Offset k = a.start[i]; k < a.start[i + 1] && own != 0; ++k) {
    const Index j = a.column[k];
    const double other = a.at(j, j);
    if (j == i || other == 0) continue;
    const double back = a.at(j, i);
    visit(j, a.value[k] / own * (back / other),
          std::abs(a.value[k] - back) <= threshold::asymmetry * std::abs(back));
  }
}

/// Whether a small diagonal is only rounding or a regularisation. No choice of units makes w large,
/// and of the two rows that it joins the constraint has the lesser diagonal.
bool is_faint(const CsrView& a, Index i, double own, double largest) {
  if (std::abs(own) > threshold::faint_diagonal * largest) return false;
  for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
    const bool counts = std::abs(a.value[k]) > threshold::faint_diagonal * largest;
    if (counts && std::abs(a.at(a.column[k], a.column[k])) < std::abs(own)) return false;
  }
  double sum = 0;
  for_each_coupling(a, i, [&](Index, double w, bool) { sum += std::abs(w); });
  return threshold::faint_coupling < sum;
}

DiagonalSign sign_of(const CsrView& a, Index i) {
  double own = 0;
  double largest = 0;
  for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
    if (a.column[k] == i) own = a.value[k];
    largest = std::max(largest, a.column[k] == i ? 0 : std::abs(a.value[k]));
  }
  if (largest == 0) return no_sign;
  if (own == 0 || is_faint(a, i, own, largest)) return zero_sign;
  return own > 0 ? positive_sign : negative_sign;
}

double opposition(const CsrView& a, Index i) {
  double sum = 0;
  for_each_coupling(a, i, [&](Index, double w, bool) { sum += std::max(-w, 0.0); });
  return sum;
}

/// Whether, in a sample, rows of the two signs refer to each other, as B and its transpose do. The
/// upwinded equations of a reservoir often do so one way only.
bool signs_answer_each_other(const CsrView& a, std::span<const char> sign) {
  double couplings = 0;
  double answered = 0;
  for (const Index i : sample_indices(a.rows, 4 * threshold::small_sample)) {
    const auto size_across = [&](Offset k) {
      const char other = sign[a.column[k]];
      return other >= positive_sign && other != sign[i] ? std::abs(a.value[k]) : 0;
    };
    double largest = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      largest = std::max(largest, size_across(k));
    for (Offset k = a.start[i]; k < a.start[i + 1] && sign[i] >= positive_sign; ++k) {
      if (size_across(k) <= threshold::asymmetry * largest) continue;
      ++couplings;
      answered += a.at(a.column[k], i) != 0 ? 1 : 0;
    }
  }
  return answered >= threshold::opposed_share * couplings;
}

/// The rows with no diagonal, and those of the rarer sign if they are a field.
Buffer<char> marked_by_diagonal(const CsrView& a, std::span<const char> sign) {
  const auto positive = std::ranges::count(sign, positive_sign);
  const auto negative = std::ranges::count(sign, negative_sign);
  const char rarer = positive < negative ? positive_sign : negative_sign;
  const Buffer<Index> rows = indices_where(a.rows, [&](Index i) { return sign[i] == rarer; });
  // A small compliance leaves some of one field's diagonals faint, and others not.
  const auto candidates = count_of(rows) + std::ranges::count(sign, zero_sign);
  const bool is_field = !rows.empty() && candidates > threshold::least_field_share * a.rows &&
                        sampled_share(count_of(rows), threshold::small_sample,
                                      [&](Index k) { return opposition(a, rows[k]) > 0; }) >
                            threshold::opposed_share &&
                        signs_answer_each_other(a, sign);
  return tabulate<char>(
      a.rows, [&](Index i) { return sign[i] == zero_sign || (is_field && sign[i] == rarer); });
}

/// Labels each set of rows that symmetric couplings join, as those of a stabilisation do.
Buffer<Index> symmetric_components(const CsrView& a) {
  boost::disjoint_sets_with_storage<> sets(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for_each_coupling(a, i, [&](Index j, double w, bool is_symmetric) {
      if (is_symmetric && w > 0) sets.union_set(i, j);
    });
  }
  Buffer<Index> labels(a.rows);
  for (Index i = 0; i < a.rows; ++i) labels[i] = static_cast<Index>(sets.find_set(i));
  return labels;
}

/// Marks the rows of the labels whose mean `weight` is near the largest, if that reaches `least`.
Buffer<char> heaviest_labels(Indices labels, ConstVector weight, double least) {
  struct Tally {
    Index rows = 0;
    double weight = 0;

    [[nodiscard]] double mean() const {
      return rows > threshold::largest_border ? weight / rows : 0;
    }
  };
  std::map<Index, Tally> tallies;
  for (Index i = 0; i < count_of(labels); ++i) {
    Tally& own = tallies[labels[i]];
    own = {own.rows + 1, own.weight + weight[i]};
  }
  double most = 0;
  for (const auto& [label, tally] : tallies) most = std::max(most, tally.mean());
  const double enough = std::max(least, threshold::opposed_share * most);
  return tabulate<char>(count_of(labels),
                        [&](Index i) { return tallies.at(labels[i]).mean() >= enough; });
}

bool is_any(std::span<const char> marks) {
  return std::ranges::count(marks, 1) > 0;
}

/// A few constraints are a border's work. A row that only other constraints refer to leaves no
/// Schur complement.
bool makes_a_saddle_point(const CsrView& a, std::span<const char> sign,
                          std::span<const char> is_constraint) {
  const auto is_orphan = [&](Index i) {
    if (is_constraint[i] == 0 || sign[i] != zero_sign) return 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (is_constraint[a.column[k]] == 0 && a.value[k] != 0 && a.at(a.column[k], i) != 0) return 0;
    }
    return 1;
  };
  const auto count = std::ranges::count(is_constraint, 1);
  return count > threshold::largest_border && count < a.rows &&
         parallel_sum(a.rows, is_orphan) <= threshold::largest_border;
}

}  // namespace

bool has_indefinite_diagonal(const CsrView& a) {
  std::array<bool, 4> seen{};
  for (const Index i : sample_indices(a.rows, 4 * threshold::small_sample))
    seen[sign_of(a, i)] = true;
  return seen[zero_sign] || (seen[positive_sign] && seen[negative_sign]);
}

bool has_opposed_fields(const CsrView& a) {
  const auto is_pressure = [&](Index i) {
    double symmetric = 0;
    for_each_coupling(a, i, [&](Index, double w, bool is_symmetric) {
      symmetric += is_symmetric ? std::max(w, 0.0) : 0;
    });
    return std::min(symmetric, opposition(a, i)) > threshold::opposed_weight;
  };
  return sampled_share(a.rows, 4 * threshold::small_sample, is_pressure) >
         10 * threshold::least_field_share;
}

Buffer<char> find_constraint_rows(const CsrView& a, Indices fields, bool insists) {
  const auto sign = tabulate<char>(a.rows, [&](Index i) { return sign_of(a, i); });
  Buffer<char> marks = marked_by_diagonal(a, sign);
  if (is_any(marks) && !fields.empty()) {
    marks =
        heaviest_labels(fields, tabulate<double>(a.rows, [&](Index i) { return marks[i]; }), 0.5);
  } else if (!is_any(marks) && (insists || !fields.empty())) {
    const auto opposed = tabulate<double>(a.rows, [&](Index i) { return opposition(a, i); });
    marks = heaviest_labels(fields.empty() ? symmetric_components(a) : fields, opposed,
                            threshold::opposed_weight);
  }
  if (insists && !fields.empty() && !(is_any(marks) && std::ranges::count(marks, 0) > 0)) {
    const Index last = std::ranges::max(fields);
    marks = tabulate<char>(a.rows, [&](Index i) { return fields[i] == last; });
  }
  parallel_for(a.rows, [&](Index i) { marks[i] = marks[i] != 0 || sign[i] == zero_sign ? 1 : 0; });
  return makes_a_saddle_point(a, sign, marks) ? marks : Buffer<char>();
}

Buffer<Index> primal_rows_of(const CsrView& a, std::span<const char> is_constraint) {
  Index end = a.rows;
  for (Index i = a.rows - 1;
       i >= 0 && (is_constraint[i] != 0 || is_diagonally_decided(a, i, threshold::penalty_ratio));
       --i)
    end = is_constraint[i] != 0 ? i : end;
  return indices_where(end, [&](Index i) { return is_constraint[i] == 0; });
}

}  // namespace acmg
