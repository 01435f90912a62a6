#include "analysis/growth.hpp"

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"

namespace acmg {

bool is_flat(const Csr& a, const Team& team) {
  const double nodes = team.total(a.rows);
  const Index whole = team.whole(a.rows);
  Buffer<char> is_reached = filled<char>(a.rows, 0);
  std::vector<Index> reached;
  const auto grows_slowly = [&](Index centre) {
    for (const Index node : reached) is_reached[node] = 0;
    reached.assign(1, centre);
    is_reached[centre] = 1;
    std::array<double, 2 * threshold::growth_radius + 1> ring{};
    std::size_t next = 0;
    bool is_cut_off = false;
    for (std::size_t radius = 1; radius < ring.size(); ++radius) {
      const std::size_t end = reached.size();
      for (; next < end; ++next) {
        is_cut_off |= reached[next] >= whole;
        for (const Index j : a.columns_of(reached[next])) {
          if (std::exchange(is_reached[j], 1) == 0) reached.push_back(j);
        }
      }
      ring[radius] = static_cast<double>(reached.size() - end);
    }
    // Beyond the ghosts nothing is known, so near them half the radius must tell, and a sheet's
    // ball would hold four times its nodes.
    const int radius = is_cut_off ? threshold::growth_radius / 2 : threshold::growth_radius;
    const double ball = is_cut_off ? 4 * (ring[radius] + ring[2 * radius]) : count_of(reached);
    // A ball that takes in much of the graph had no room to grow.
    return ring[2 * radius] <= threshold::flat_growth * ring[radius] &&
           (4 * ball < nodes || nodes < threshold::few_nodes);
  };
  return sampled_share(team, a.rows, threshold::growth_sample, grows_slowly) > 0.5;
}

}  // namespace acmg
