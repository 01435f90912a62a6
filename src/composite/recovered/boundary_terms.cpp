#include "composite/recovered/boundary_terms.hpp"

#include <optional>

namespace acmg::composite {
namespace {

/// Facets that meet at more than 40 degrees make an edge of the body, not a curve.
constexpr double crease_cosine = 0.766;

/// Less of a turn than this is rounding in the coordinates.
constexpr double least_turn = 1e-4;

Point outward_normal(const ElementMesh& mesh, Index element, const Corners& facet) {
  const auto point = [&](int k) { return mesh.points[facet.vertex[k % facet.count]]; };
  const Point normal = mesh.dimension == 2 ? cross(point(1) - point(0), unit_axes[2])
                                           : cross(point(2) - point(0), point(3) - point(1));
  return unit(dot(normal, mesh.centre(facet) - mesh.centre(element)) > 0 ? normal : -1 * normal);
}

struct SurfacePoint {
  enum { flat, curved, crease } kind = flat;
  Point normal;
};

/// Max's weights give the normal of a circle or sphere exactly, however the nodes are spaced.
SurfacePoint surface_at(const ElementMesh& mesh, Index v) {
  std::vector<Point> normals;
  Point sum;
  mesh.for_each_facet_at(v, mesh.open_facets, [&](Index e, int k) {
    const Corners facet = mesh.facet(e, k);
    const auto own = std::ranges::find(facet.vertex, v) - facet.vertex.begin();
    const Point a = mesh.points[facet.vertex[(own + 1) % facet.count]] - mesh.points[v];
    const Point b =
        mesh.points[facet.vertex[(own + facet.count - 1) % facet.count]] - mesh.points[v];
    normals.push_back(outward_normal(mesh, e, facet));
    const Point area = mesh.dimension == 2 ? norm(a) * normals.back() : cross(a, b) / dot(b, b);
    sum += (std::copysign(1.0, dot(area, normals.back())) / dot(a, a)) * area;
  });
  double least = 1;
  for (const Point& n : normals) {
    for (const Point& m : normals) least = std::min(least, dot(n, m));
  }
  if (least < crease_cosine) return {SurfacePoint::crease, {}};
  if (least > 1 - least_turn * least_turn / 2) return {};
  return {SurfacePoint::curved, unit(sum)};
}

/// The amplitude of the surface's height over a chord. A flat end shows a polygon.
double height_over(const Point& chord, const SurfacePoint& from, const SurfacePoint& to) {
  if (from.kind == SurfacePoint::flat || to.kind == SurfacePoint::flat) return 0;
  const bool both = from.kind == to.kind;
  return dot(to.normal - from.normal, chord) / (both ? 2 : 1);
}

/// A node on a crease may hold some of another side's coefficient, so it counts only if all are.
double mean_robin(const BubbleForm& form, const Corners& facet,
                  std::span<const SurfacePoint> surface) {
  for (const bool with_creases : {false, true}) {
    double sum = 0;
    int known = 0;
    for (const Index v : Indices(facet)) {
      const double robin = form.fitted.robin[form.mesh.node_of[v]];
      if (std::isnan(robin) || (surface[v].kind == SurfacePoint::crease && !with_creases)) continue;
      sum += robin;
      ++known;
    }
    if (known > 0) return sum / known;
  }
  return 0;
}

/// The flux, or the stress, near one facet.
class FluxField {
 public:
  FluxField(const BubbleForm& form, const NaturalFacet& facet, const Field& u, const Csr& recovery)
      : components_(u.components) {
    const Model& model = form.fitted.materials.on(facet.element);
    Coefficients outward_slope;
    for (int axis = 0; axis < 3; ++axis) outward_slope.add(facet.normal[axis], model.slope[axis]);
    for (int k = 0; k < facet.corners.count; ++k) {
      const Index v = facet.corners.vertex[k];
      Gradients gradient;
      Gradients change;
      for (int c = 0; c < components_; ++c) {
        const auto outward_derivative = [&](int axis) {
          const auto value = [&](Index w) { return u.gradients[w * components_ + c][axis]; };
          return axis < form.mesh.dimension
                     ? dot(recovered_gradient(recovery, v, value), facet.normal)
                     : 0;
        };
        gradient[c] = u.gradients[v * components_ + c];
        change[c] = {outward_derivative(0), outward_derivative(1), outward_derivative(2)};
      }
      const Coefficients here = model.at(form.mesh.points[v]);
      at_corner_[k] = here.stress(gradient, components_);
      outward_change_[k] = here.stress(change, components_);
      const Gradients by_material = outward_slope.stress(gradient, components_);
      for (int c = 0; c < components_; ++c) outward_change_[k][c] += by_material[c];
    }
  }

  /// Through a surface with this normal, at a height above point q of the facet.
  [[nodiscard]] Point through(const Point& normal, const ElementValues& at, int q,
                              double height) const {
    std::array<double, 3> flux{};
    for (int c = 0; c < components_; ++c) {
      for (int k = 0; k < at.nodes(); ++k)
        flux[c] += at.values(q)[k] * dot(at_corner_[k][c] + height * outward_change_[k][c], normal);
    }
    return {flux[0], flux[1], flux[2]};
  }

 private:
  int components_;
  std::array<Gradients, 4> at_corner_{};
  std::array<Gradients, 4> outward_change_{};
};

/// The least rotation that takes the unit vector `from` to `to`, applied to x.
Point turned(const Point& x, const Point& from, const Point& to) {
  const Point sum = from + to;
  return x - (dot(sum, x) / (1 + dot(from, to))) * sum + 2 * dot(from, x) * to;
}

void integrate(const BubbleForm& form, const NaturalFacet& facet, const Field& u,
               const Csr& recovery, ElementValues& at, CornerSums& sums) {
  const ElementMesh& mesh = form.mesh;
  std::optional<FluxField> flux;
  if (facet.is_curved) flux.emplace(form, facet, u, recovery);
  mesh.evaluate(facet.corners, 2, at);
  std::array<CornerField, 3> own;
  for (int c = 0; c < u.components; ++c) own[c].assign(mesh, facet.corners, form.mask, u, c);
  // Normals of a surface in space are known only roughly.
  const double trust = form.estimate == cruder && mesh.dimension == 3 ? 0.95 : 1;
  for (int q = 0; q < at.points(); ++q) {
    Point lack;
    Point normal = facet.normal;
    Bubbles::Value height;
    if (flux) {
      if (facet.corners.count == 4) {
        const Point warped = unit(cross(at.gradients(q)[0], at.gradients(q)[1]));
        normal = std::copysign(1.0, dot(warped, normal)) * warped;
      }
      height = facet.height.at(at, q);
      const Point true_normal = unit(normal - height.gradient);
      const Point given = flux->through(true_normal, at, q, height.value);
      // A pressure or a shear is given along the facet's own directions.
      lack = (u.components == 1 ? given : turned(given, true_normal, normal)) -
             flux->through(normal, at, q, 0);
    }
    for (int c = 0; c < u.components; ++c) {
      double slope = 0;
      for (int k = 0; k < at.nodes(); ++k)
        slope +=
            at.values(q)[k] * dot(u.gradients[facet.corners.vertex[k] * u.components + c], normal);
      const double defect = facet.robin * own[c].bubbles.at(at, q).value +
                            trust * (lack[c] + facet.robin * height.value * slope);
      for (int i = 0; i < at.nodes(); ++i) sums[c][i] += at.weight(q) * at.values(q)[i] * defect;
    }
  }
}

}  // namespace

Buffer<double> robin_coefficients(const ElementMesh& mesh, const AssembledEntries& entries,
                                  const Materials& materials) {
  Buffer<double> robin = filled(entries.problem().mesh->nodes, not_measured);
  PerThread<ElementValues> workspaces;
  const Index significant = parallel_sum(mesh.vertices(), [&](Index v) -> Index {
    if (entries.is_interior(v) || !entries.is_whole(v)) return 0;
    ElementValues& at = workspaces.local();
    double left = entries.row_sum(v);
    for (const Index e : mesh.stars[v]) {
      if (materials.model_of[e] == none) return 0;
      if (!entries.has_reaction()) continue;
      mesh.evaluate(e, 2, at);
      for (int q = 0; q < at.points(); ++q) {
        left -= at.weight(q) * at.values(q)[mesh.corner_of(e, v)] *
                materials.on(e).reaction_at(at.point(q));
      }
    }
    double area = 0;
    mesh.for_each_facet_at(v, mesh.boundary_facets, [&](Index e, int k) {
      const Corners facet = mesh.facet(e, k);
      const auto own = std::ranges::find(facet.vertex, v) - facet.vertex.begin();
      mesh.evaluate(facet, 2, at);
      for (int q = 0; q < at.points(); ++q) area += at.weight(q) * at.values(q)[own];
    });
    robin[mesh.node_of[v]] = left / area;
    return std::abs(left) > 1e-5 * std::abs(entries(v, v)) ? 1 : 0;
  });
  if (significant == 0) robin.clear();
  return robin;
}

std::vector<NaturalFacet> natural_facets(const BubbleForm& form, const GivenSystem& problem,
                                         bool curves) {
  const ElementMesh& mesh = form.mesh;
  const auto is_held = [&](Index v) { return problem.is_held(mesh.node_of[v]); };
  const auto has_flux = [&](Index v) { return form.mask.allows(mesh.node_of[v], mesh.node_of[v]); };
  std::vector<SurfacePoint> surface(mesh.vertices());
  Buffer<char> is_known(mesh.vertices(), 0);
  std::vector<NaturalFacet> facets;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    for (int k = 0; mesh.open_facets[e] >> k != 0; ++k) {
      if ((mesh.open_facets[e] >> k & 1) == 0) continue;
      const Corners corners = mesh.facet(e, k);
      if (std::ranges::all_of(Indices(corners), is_held)) continue;
      for (const Index v : Indices(corners)) {
        if (std::exchange(is_known[v], 1) == 0) surface[v] = surface_at(mesh, v);
      }
      NaturalFacet facet{e, corners, outward_normal(mesh, e, corners), 0, false, {}};
      if (!form.fitted.robin.empty() && (mesh.boundary_facets[e] >> k & 1) != 0)
        facet.robin = mean_robin(form, corners, surface);
      const bool may_curve = curves && std::ranges::all_of(mesh.elements[e], has_flux);
      facet.height.assign(corners.count, [&](int i, int j) {
        const Index from = corners.vertex[i];
        const Index to = corners.vertex[j];
        const double height =
            may_curve ? height_over(mesh.points[to] - mesh.points[from], surface[from], surface[to])
                      : 0;
        facet.is_curved |= height != 0;
        return height;
      });
      if (facet.is_curved || facet.robin != 0) facets.push_back(facet);
    }
  }
  return facets;
}

void add_boundary_defects(const BubbleForm& form, std::span<const NaturalFacet> facets,
                          const Field& u, const Csr& recovery, Vector defects) {
  ElementValues at;
  for (const NaturalFacet& facet : facets) {
    CornerSums sums{};
    integrate(form, facet, u, recovery, at, sums);
    for (int k = 0; k < facet.corners.count; ++k) {
      for (int c = 0; c < u.components; ++c)
        defects[facet.corners.vertex[k] * form.channels() + c] += sums[c][k];
    }
  }
}

}  // namespace acmg::composite
