#include "linalg/team.hpp"

#include "linalg/vectors.hpp"

namespace acmg {

Buffer<double> Team::joined(ConstVector values) const {
  return {values.begin(), values.end()};
}

std::shared_ptr<const Team> Team::settle(Csr& /*weights*/, Csr& /*restriction*/,
                                         Buffer<Index>& /*roots*/,
                                         Buffer<Index>& /*nearest_root*/) const {
  return std::make_shared<Team>();
}

std::shared_ptr<const Team> Team::refresh_rows(Csr& /*p*/,
                                               std::shared_ptr<const Team> coarse) const {
  return coarse;
}

std::vector<Index> Team::independent_vectors(Index count, Index length,
                                             FunctionRef<double(Index, Index)> entry,
                                             FunctionRef<double(Index)> dependence) const {
  return acmg::independent_vectors(count, length, entry, dependence);
}

double Team::mean(double value, Index length) const {
  if (is_alone()) return value;
  std::array<double, 2> sums{own(length) > 0 ? value * own(length) : 0, 1.0 * own(length)};
  add_up(sums);
  return sums[0] / std::max(sums[1], 1.0);
}

const Team& alone() {
  static const Team team;
  return team;
}

}  // namespace acmg
