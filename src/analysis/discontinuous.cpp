#include "analysis/discontinuous.hpp"

#include <cmath>

#include "analysis/sample.hpp"

namespace acmg {
namespace {

/// The unknowns that the very strongest couplings join to `first`; empty if they are too many.
template <class IsTaken>
std::vector<Index> copies_of(const CsrView& a, Index first, const IsTaken& is_taken) {
  std::vector<Index> group{first};
  std::vector<int> steps{0};
  for (std::size_t q = 0; q < group.size(); ++q) {
    if (count_of(group) >= threshold::most_copies || steps[q] > threshold::furthest_copy) return {};
    const Index i = group[q];
    const double sign = a.at(i, i) > 0 ? -1 : 1;
    double strongest = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      strongest = std::max(strongest, sign * a.value[k]);
    for (Offset k = a.start[i]; k < a.start[i + 1] && count_of(group) < threshold::most_copies;
         ++k) {
      const Index j = a.column[k];
      if (sign * a.value[k] > threshold::copy_strength * strongest && !is_taken(j) &&
          std::ranges::count(group, j) == 0) {
        group.push_back(j);
        steps.push_back(steps[q] + 1);
      }
    }
  }
  return group;
}

/// The penalty on a face is a mass matrix, so a row's couplings within its element are positive.
bool has_face_mass(const CsrView& a, Index row) {
  const double diagonal = a.at(row, row);
  double alike = -1;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k)
    alike += std::max(a.value[k] / diagonal, 0.0);
  return alike > threshold::face_mass;
}

/// Copies lie in two elements, so their rows share just these, and not the elements around them.
bool lie_in_two_elements(const CsrView& a, Index row, Index copy) {
  Index shared = 0;
  for (const Index j : a.columns_of(row)) shared += a.find(copy, j) != none ? 1 : 0;
  return shared <= threshold::copies_overlap * a.length(row);
}

bool moves_cheaply(const CsrView& a, const std::vector<Index>& group) {
  double energy = 0;
  double diagonals = 0;
  for (const Index i : group) {
    diagonals += a.at(i, i);
    for (const Index j : group) energy += a.at(i, j);
  }
  return std::abs(energy) < threshold::copies_energy * std::abs(diagonals);
}

}  // namespace

bool has_copied_nodes(const CsrView& a, std::span<const char> is_dirichlet, double least_share) {
  const auto is_copy = [&](Index row) {
    if (!has_face_mass(a, row)) return false;
    const std::vector<Index> group =
        copies_of(a, row, [&](Index j) { return is_dirichlet[j] != 0; });
    return group.size() > 1 && lie_in_two_elements(a, row, group[1]) && moves_cheaply(a, group);
  };
  return sampled_share(a.rows, threshold::small_sample, is_copy, is_dirichlet) > least_share;
}

Csr join_copies(const CsrView& a, std::span<const char> is_dirichlet) {
  Buffer<Index> group_of(a.rows, none);
  const auto is_taken = [&](Index j) { return is_dirichlet[j] != 0 || group_of[j] != none; };
  Index groups = 0;
  for (Index i = 0; i < a.rows; ++i) {
    if (is_taken(i)) continue;
    group_of[i] = groups;
    for (const Index copy : copies_of(a, i, is_taken)) group_of[copy] = groups;
    ++groups;
  }
  return collect_rows(a.rows, groups, [&](Index i, const auto& visit) {
    if (group_of[i] != none) visit(group_of[i], 1);
  });
}

}  // namespace acmg
