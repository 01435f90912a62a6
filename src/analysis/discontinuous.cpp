#include "analysis/discontinuous.hpp"

#include <cmath>

#include "analysis/entries.hpp"

namespace acmg {
namespace {

/// More elements than this seldom meet at a node.
constexpr std::size_t most_copies = 64;

/// Copies form a ring or a ball. A group that reaches further is a line of stretched cells.
constexpr int most_steps = 6;

/// The unknowns that the very strongest couplings join to `first`; empty if they are too many. A
/// copy is coupled twice as strongly as the other unknowns of its face.
template <class IsTaken>
std::vector<Index> copies_of(const Csr& a, Index first, const IsTaken& is_taken) {
  std::vector<Index> group{first};
  std::vector<int> steps{0};
  for (std::size_t q = 0; q < group.size(); ++q) {
    if (group.size() >= most_copies || steps[q] > most_steps) return {};
    const Index i = group[q];
    const double sign = value_at(a, i, i) > 0 ? -1 : 1;
    double strongest = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      strongest = std::max(strongest, sign * a.value[k]);
    for (Offset k = a.start[i]; k < a.start[i + 1] && group.size() < most_copies; ++k) {
      const Index j = a.column[k];
      if (sign * a.value[k] > 0.75 * strongest && !is_taken(j) &&
          std::ranges::count(group, j) == 0) {
        group.push_back(j);
        steps.push_back(steps[q] + 1);
      }
    }
  }
  return group;
}

/// The penalty on a face is a mass matrix, so a row's couplings within its element are positive.
bool has_face_mass(const Csr& a, Index row) {
  const double diagonal = value_at(a, row, row);
  double alike = -1;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k)
    alike += std::max(a.value[k] / diagonal, 0.0);
  return alike > 0.15;
}

bool moves_cheaply(const Csr& a, const std::vector<Index>& group) {
  double energy = 0;
  double diagonals = 0;
  for (const Index i : group) {
    diagonals += value_at(a, i, i);
    for (const Index j : group) energy += value_at(a, i, j);
  }
  return std::abs(energy) < 0.2 * std::abs(diagonals);
}

}  // namespace

bool has_copied_nodes(const Csr& a, std::span<const char> is_dirichlet) {
  Buffer<Index> sample = sample_indices(a.rows, 32);
  std::erase_if(sample, [&](Index row) { return is_dirichlet[row] != 0; });
  const auto is_copy = [&](Index row) {
    return has_face_mass(a, row) &&
           moves_cheaply(a, copies_of(a, row, [&](Index j) { return is_dirichlet[j] != 0; }));
  };
  return 2 * std::ranges::count_if(sample, is_copy) > std::ssize(sample);
}

Csr join_copies(const Csr& a, std::span<const char> is_dirichlet) {
  Buffer<Index> group_of(a.rows, none);
  const auto is_taken = [&](Index j) { return is_dirichlet[j] != 0 || group_of[j] != none; };
  Csr p;
  for (Index i = 0; i < a.rows; ++i) {
    if (is_taken(i)) continue;
    group_of[i] = p.columns;
    for (const Index copy : copies_of(a, i, is_taken)) group_of[copy] = p.columns;
    ++p.columns;
  }
  for (const Index group : group_of) {
    if (group != none) p.column.push_back(group);
    p.start.push_back(count_of(p.column));
  }
  p.rows = a.rows;
  p.value.assign(p.column.size(), 1.0);
  return p;
}

}  // namespace acmg
