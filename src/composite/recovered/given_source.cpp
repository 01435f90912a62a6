#include "composite/recovered/load_rules.hpp"
#include "core/error.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

Buffer<double> load_by(LoadRule rule, const ElementMesh& mesh, const Field& source,
                       const BubbleMask& mask) {
  const double scale = std::pow(mesh.extent, mesh.dimension);
  return sum_over_elements(
      mesh, source.components, [&](Index e, ElementValues& at, CornerSums& sums) {
        mesh.evaluate(e, rule == LoadRule::one_point ? 1 : mesh.is_simplex(e) ? 2 : 3, at);
        CornerField f;
        for (int c = 0; c < source.components; ++c) {
          f.assign(mesh, mesh.elements[e], mask, source, c);
          add_load(
              rule, at, f, [scale](const Point&) { return scale; }, sums[c]);
        }
      });
}

}  // namespace

MendedLoad mend_from_source(const VertexLoad& load, const Field& source, const BubbleMask& mask,
                            LoadRule stated) {
  const auto distance_from = [&](ConstVector other) {
    return norm(tabulate<double>(count_of(load.values), [&](Index k) {
      if (load.is_plain[k / load.components] == 0) return 0.0;
      return load.values[k] - (other.empty() ? 0 : other[k]);
    }));
  };
  const double size = distance_from({});
  const double rounding = 1e-10 * size;
  std::array<Buffer<double>, load_rules.size()> loads;
  std::array<double, load_rules.size()> distance{};
  std::size_t used = 0;
  for (std::size_t r = 0; r < load_rules.size(); ++r) {
    loads[r] = load_by(load_rules[r], load.mesh, source, mask);
    distance[r] = distance_from(loads[r]);
    if (stated == LoadRule::automatic ? distance[r] + rounding < distance[used]
                                      : stated == load_rules[r])
      used = r;
  }
  if (distance[used] > 0.1 * size) {
    fail(Fault::refused,
         "the load differs by {:.0f}% from the integrals of the source that was given; check the "
         "source's sign, units and order of nodes, or leave it out",
         100 * std::min(distance[used] / size, 10.0));
  }
  MendedLoad mended{load_rules[used], loads.front(),
                    distance[used] <= 0.3 * std::ranges::max(distance) + rounding};
  add_scaled(-1, loads[used], mended.missing);
  return mended;
}

}  // namespace acmg::composite
