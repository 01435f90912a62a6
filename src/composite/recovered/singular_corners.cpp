#include "composite/recovered/singular_corners.hpp"

#include <numbers>
#include <unordered_map>

#include "composite/recovered/least_squares.hpp"
#include "linalg/triplets.hpp"

namespace acmg::composite {
namespace {

double signed_angle(const Point& from, const Point& to) {
  return std::atan2(cross(from, to).z, dot(from, to));
}

/// An edge of the boundary, seen from one of its ends.
struct Side {
  Index far_end;
  Index element;
};

std::vector<Side> sides_at(const ElementMesh& mesh, Index v) {
  std::vector<Side> sides;
  mesh.for_each_facet_at(v, mesh.boundary_facets, [&](Index e, int k) {
    const Corners edge = mesh.facet(e, k);
    sides.push_back({edge.vertex[edge.vertex[0] == v ? 1 : 0], e});
  });
  return sides;
}

/// The sector of a plane mesh at a boundary vertex, in coordinates that make the diffusion
/// isotropic.
class CornerSector {
 public:
  CornerSector(const ElementMesh& mesh, const Materials& materials, Index apex)
      : mesh_(mesh),
        apex_(apex),
        coefficients_(materials.on(mesh.stars[apex][0]).at(mesh.points[apex])) {}

  /// Whether the corner is singular, and a plain sector of one material for a few rings of
  /// elements. All else needs this to have held. `fixed` is for each node.
  bool examine(const Buffer<char>& fixed) {
    return measure(fixed) && !exponents.empty() && exponents.front() < 1 && gather_patch(fixed);
  }

  /// The solution r^s sin(s theta), or with a natural first side r^s cos(s theta), at a vertex.
  [[nodiscard]] double singular_term(double exponent, Index vertex) const {
    const double phase = exponent * angle_of(vertex);
    return std::pow(norm(position(vertex)), exponent) *
           (side_fixed_[0] ? std::sin(phase) : std::cos(phase));
  }

  /// Adds an element's matrix for the corner's diffusion, applied to these values.
  void add_stiffness(const ElementValues& at, const CornerValues& values, CornerSums& sums) const {
    for (int q = 0; q < at.points(); ++q) {
      Point gradient;
      for (int j = 0; j < at.nodes(); ++j) gradient += values[j] * at.gradients(q)[j];
      add_weak_form(at, q, {coefficients_.flux(gradient)}, 0, 1, sums);
    }
  }

  /// In units of the patch's radius.
  [[nodiscard]] Point position(Index vertex) const { return local(mesh_.points[vertex]); }

  std::vector<double> exponents;  ///< the s of each solution that a cubic cannot follow
  std::vector<Index> patch;       ///< the vertices of those rings

 private:
  [[nodiscard]] Point local(const Point& x) const {
    const Point offset = x - mesh_.points[apex_];
    return {dot(x_axis_, offset), dot(y_axis_, offset)};
  }

  bool measure(const Buffer<char>& fixed) {
    const std::vector<Side> sides = sides_at(mesh_, apex_);
    const double trace = coefficients_.diffusion_trace();
    const Point k_x = coefficients_.flux(unit_axes[0]) / trace;
    const double determinant = cross(k_x, coefficients_.flux(unit_axes[1]) / trace).z;
    if (sides.size() != 2 || !(determinant > 0)) return false;
    // The inverse of K's Cholesky factor, up to a scale.
    x_axis_ = {std::sqrt(determinant), 0};
    y_axis_ = {-k_x.y, k_x.x};

    const Point along = unit(position(sides[0].far_end));
    const double turn = cross(along, local(mesh_.centre(sides[0].element))).z > 0 ? 1 : -1;
    const Point first_axis = along.x * x_axis_ + along.y * y_axis_;
    y_axis_ = turn * (along.x * y_axis_ - along.y * x_axis_);
    x_axis_ = first_axis;
    for (const Index e : mesh_.stars[apex_]) {
      const Indices corner = mesh_.elements[e];
      const auto beside = [&](std::size_t step) {
        return position(corner[(mesh_.corner_of(e, apex_) + step) % corner.size()]);
      };
      opening_ += std::abs(signed_angle(beside(1), beside(corner.size() - 1)));
    }
    for (int k = 0; k < 2; ++k) {
      side_fixed_[k] =
          fixed[mesh_.node_of[apex_]] != 0 && fixed[mesh_.node_of[sides[k].far_end]] != 0;
    }
    // s = k pi / opening, or (k - 1/2) pi / opening where the boundary condition changes.
    for (int k = 1;; ++k) {
      const double exponent =
          (side_fixed_[0] == side_fixed_[1] ? k : k - 0.5) * (std::numbers::pi / opening_);
      if (exponent > 1.9) return true;
      if (std::abs(exponent - 1) > 0.1) exponents.push_back(exponent);
    }
  }

  /// The two sides of a slit share their positions, so the angle is reached through an element.
  [[nodiscard]] double angle_of(Index vertex) const {
    const Point inside = local(mesh_.centre(mesh_.stars[vertex][0]));
    const Point bisector{std::cos(opening_ / 2), std::sin(opening_ / 2)};
    return opening_ / 2 + signed_angle(bisector, inside) + signed_angle(inside, position(vertex));
  }

  [[nodiscard]] bool is_plain(Index vertex, const Buffer<char>& fixed) const {
    const bool is_fixed = fixed[mesh_.node_of[vertex]] != 0;
    if (mesh_.is_on_cut(vertex)) return false;
    if (mesh_.on_boundary[vertex] == 0) {
      bool surrounded = true;
      mesh_.for_each_facet_at(vertex, mesh_.open_facets, [&](Index, int) { surrounded = false; });
      return surrounded && !is_fixed;
    }
    constexpr double straight = 0.02;
    const double angle = angle_of(vertex);
    const int side = angle < opening_ / 2 ? 0 : 1;
    return std::abs(angle - side * opening_) < straight && is_fixed == side_fixed_[side];
  }

  bool gather_patch(const Buffer<char>& fixed) {
    constexpr int fewest_rings = 3;
    constexpr int most_rings = 6;
    patch = {apex_};
    int rings = 0;
    for (std::size_t done = 0; rings < most_rings; ++rings) {
      std::vector<Index> ring;
      for (; done < patch.size(); ++done) {
        for (const Index w : mesh_.neighbours[patch[done]]) {
          if (std::ranges::count(patch, w) + std::ranges::count(ring, w) == 0) ring.push_back(w);
        }
      }
      if (!std::ranges::all_of(ring, [&](Index w) { return is_plain(w, fixed); })) break;
      patch.insert(patch.end(), ring.begin(), ring.end());
    }
    if (rings < fewest_rings) return false;
    const double radius = norm(position(patch.back()));
    x_axis_ = x_axis_ / radius;
    y_axis_ = y_axis_ / radius;
    return true;
  }

  const ElementMesh& mesh_;
  Index apex_;
  Coefficients coefficients_;
  Point x_axis_;  ///< local x is along the first side, and the sector opens towards local y
  Point y_axis_;
  double opening_ = 0;
  std::array<bool, 2> side_fixed_{};
};

/// The term solves the equation, so its whole defect is what its interpolant leaves. This adds, as
/// column `term`, the part of that which the bubbles miss in the rows of the patch.
void add_missed_defects(const CornerSector& sector, double exponent, Index term,
                        const BubbleForm& form, const Csr& recovery, std::vector<Triplet>& missed) {
  const ElementMesh& mesh = form.mesh;
  std::unordered_map<Index, double> values;
  const auto value = [&](Index v) {
    const auto [place, is_new] = values.try_emplace(v);
    return is_new ? place->second = sector.singular_term(exponent, v) : place->second;
  };
  ElementValues at;
  for (const Index v : sector.patch) {
    for (const Index e : mesh.stars[v]) {
      const Indices corners = mesh.elements[e];
      CornerValues own{};
      std::array<Point, most_corners> gradients;
      for (int k = 0; k < count_of(corners); ++k) {
        own[k] = value(corners[k]);
        gradients[k] = recovered_gradient(recovery, corners[k], value);
      }
      CornerField bubbles{};
      bubbles.set_bubbles(mesh, corners, form.mask, [&](int k) { return gradients[k]; });
      CornerSums sums{};
      form.add_element(e, {&bubbles, 1}, at, sums);
      mesh.evaluate(e, form.fitted.materials.gauss_points, at);
      sector.add_stiffness(at, own, sums);
      missed.push_back({v, term, -sums[0][mesh.corner_of(e, v)]});
    }
  }
}

/// The strengths are those of a least-squares fit of the singular terms and a polynomial.
bool add_strengths(const CornerSector& sector, const Buffer<char>& known, Csr& strengths) {
  std::vector<Index> samples = sector.patch;
  std::erase_if(samples, [&](Index v) { return known[v] == 0; });
  const std::vector<double>& exponents = sector.exponents;
  const auto unknowns_for = [&](int degree) {
    return count_of(exponents) + 1 + monomial_count(2, degree);
  };
  // What the polynomial misses of the smooth part would pass for a singular term.
  int degree = 5;
  while (unknowns_for(degree) > count_of(samples) / 2) {
    if (--degree < 2) return false;
  }
  const int unknowns = unknowns_for(degree);

  LeastSquares system;
  system.start(count_of(samples), unknowns);
  for (Index k = 0; k < count_of(samples); ++k) {
    LeastSquares::Unknowns equation;
    double* out = equation.data();
    for (const double exponent : exponents) *out++ = sector.singular_term(exponent, samples[k]);
    *out++ = 1;
    const Point x = sector.position(samples[k]);
    write_monomials({x.x, x.y, 0}, 2, degree, 1.0, out);
    for (int m = 0; m < unknowns; ++m) system.at(k, m) = equation[m];
  }
  if (!system.factor(1e-9)) return false;
  for (int term = 0; term < count_of(exponents); ++term) {
    LeastSquares::Unknowns strength{};
    strength[term] = 1;
    const ConstVector weights = system.weights_for({&strength, 1});
    strengths.column.insert(strengths.column.end(), samples.begin(), samples.end());
    strengths.value.insert(strengths.value.end(), weights.begin(), weights.end());
    strengths.start.push_back(count_of(strengths.column));
    ++strengths.rows;
  }
  return true;
}

}  // namespace

SingularCorners singular_corners(const Buffer<char>& fixed, const Buffer<char>& known,
                                 std::span<const BubbleForm, 2> forms,
                                 std::span<const Csr, 2> recoveries) {
  const ElementMesh& mesh = forms[best].mesh;
  const FittedOperator& fitted = forms[best].fitted;
  const bool applies = mesh.dimension == 2 && fitted.components == 1;
  SingularCorners corners;
  corners.strengths.columns = mesh.vertices();
  std::array<std::vector<Triplet>, 2> missed;
  for (Index apex = 0; apex < mesh.vertices() && applies; ++apex) {
    if (mesh.on_boundary[apex] == 0) continue;
    CornerSector sector(mesh, fitted.materials, apex);
    Index term = corners.strengths.rows;
    if (!sector.examine(fixed) || !add_strengths(sector, known, corners.strengths)) continue;
    ++corners.count;
    for (const double exponent : sector.exponents) {
      for (const Estimate k : {best, cruder})
        add_missed_defects(sector, exponent, term, forms[k], recoveries[k], missed[k]);
      ++term;
    }
  }
  for (int k = 0; k < 2; ++k)
    corners.missed_defects[k] =
        csr_from_triplets(mesh.vertices(), corners.strengths.rows, missed[k]);
  return corners;
}

}  // namespace acmg::composite
