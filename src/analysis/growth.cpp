#include "analysis/growth.hpp"

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"

namespace acmg {

bool is_flat(const Csr& a) {
  Buffer<char> is_reached = filled<char>(a.rows, 0);
  std::vector<Index> reached;
  const auto grows_slowly = [&](Index centre) {
    for (const Index node : reached) is_reached[node] = 0;
    reached.assign(1, centre);
    is_reached[centre] = 1;
    std::array<double, 2 * threshold::growth_radius + 1> ring{};
    std::size_t next = 0;
    for (std::size_t radius = 1; radius < ring.size(); ++radius) {
      const std::size_t end = reached.size();
      for (; next < end; ++next) {
        for (const Index j : a.columns_of(reached[next])) {
          if (std::exchange(is_reached[j], 1) == 0) reached.push_back(j);
        }
      }
      ring[radius] = static_cast<double>(reached.size() - end);
    }
    // A ball that takes in much of the graph had no room to grow.
    return ring.back() <= threshold::flat_growth * ring[threshold::growth_radius] &&
           (4 * count_of(reached) < a.rows || a.rows < threshold::few_nodes);
  };
  return sampled_share(a.rows, threshold::growth_sample, grows_slowly) > 0.5;
}

}  // namespace acmg
