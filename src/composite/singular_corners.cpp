#include <algorithm>
#include <numbers>
#include <numeric>

#include "composite/least_squares.hpp"
#include "composite/recovered_form.hpp"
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

std::vector<Side> sides_at(const Simplices& simplices, Index v) {
  std::vector<Side> sides;
  for (const Index e : simplices.stars[v]) {
    const int own = simplices.corner_of(e, v);
    for (int face = 0; face < 3; ++face) {
      if (face == own || (simplices.boundary_faces[e] >> face & 1) == 0) continue;
      sides.push_back({simplices.elements[e][3 - own - face], e});
    }
  }
  return sides;
}

/// The sector of a plane mesh at a boundary vertex, in coordinates that make the diffusion
/// isotropic.
class CornerSector {
 public:
  CornerSector(const Simplices& mesh, const Materials& materials, Index apex)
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

  /// The row of a vertex in the matrix of the corner's diffusion, applied to that solution.
  [[nodiscard]] double stiffness_of_term(double exponent, Index vertex) const {
    double sum = 0;
    for (const Index e : mesh_.stars[vertex]) {
      const ShapeFunctions shape = mesh_.shape(e);
      const Point flux = coefficients_.flux(shape.gradient[mesh_.corner_of(e, vertex)]);
      for (int j = 0; j < 3; ++j) {
        sum += shape.volume * dot(flux, shape.gradient[j]) *
               singular_term(exponent, mesh_.elements[e][j]);
      }
    }
    return sum;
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
    const double turn = cross(along, local(mesh_.shape(sides[0].element).centroid)).z > 0 ? 1 : -1;
    const Point first_axis = along.x * x_axis_ + along.y * y_axis_;
    y_axis_ = turn * (along.x * y_axis_ - along.y * x_axis_);
    x_axis_ = first_axis;
    for (const Index e : mesh_.stars[apex_]) {
      const int own = mesh_.corner_of(e, apex_);
      opening_ += std::abs(signed_angle(position(mesh_.elements[e][(own + 1) % 3]),
                                        position(mesh_.elements[e][(own + 2) % 3])));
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
    const Point inside = local(mesh_.shape(mesh_.stars[vertex][0]).centroid);
    const Point bisector{std::cos(opening_ / 2), std::sin(opening_ / 2)};
    return opening_ / 2 + signed_angle(bisector, inside) + signed_angle(inside, position(vertex));
  }

  [[nodiscard]] bool is_plain(Index vertex, const Buffer<char>& fixed) const {
    const bool is_fixed = fixed[mesh_.node_of[vertex]] != 0;
    if (mesh_.is_on_cut(vertex)) return false;
    if (!mesh_.is_on_boundary(vertex)) {
      const bool surrounded = mesh_.stars[vertex].size() == mesh_.neighbours[vertex].size();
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

  const Simplices& mesh_;
  Index apex_;
  Coefficients coefficients_;
  Point x_axis_;  ///< local x is along the first side, and the sector opens towards local y
  Point y_axis_;
  double opening_ = 0;
  std::array<bool, 2> side_fixed_{};
};

/// One row of `bubble_form` times `recovery`, applied to a singular term.
double recovered_defect(const CornerSector& sector, double exponent, Index v,
                        const Csr& bubble_form, const Csr& recovery) {
  double sum = 0;
  for (Offset k = bubble_form.start[v]; k < bubble_form.start[v + 1]; ++k) {
    const double* on_gradient = bubble_form.block_at(k);
    const Index w = bubble_form.column[k];
    for (Offset l = recovery.start[w]; l < recovery.start[w + 1]; ++l) {
      sum += std::inner_product(on_gradient, on_gradient + 2, recovery.block_at(l), 0.0) *
             sector.singular_term(exponent, recovery.column[l]);
    }
  }
  return sum;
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
  while (unknowns_for(degree) > std::min(count_of(samples) / 2, LeastSquares::most_unknowns)) {
    if (--degree < 2) return false;
  }
  const int unknowns = unknowns_for(degree);

  LeastSquares system;
  system.start(count_of(samples), unknowns);
  for (Index k = 0; k < count_of(samples); ++k) {
    double* out = system.equation(k).data();
    for (const double exponent : exponents) *out++ = sector.singular_term(exponent, samples[k]);
    *out++ = 1;
    write_monomials(sector.position(samples[k]), 2, degree, 1, out);
  }
  if (!system.factor(1e-9)) return false;
  for (int term = 0; term < count_of(exponents); ++term) {
    const std::vector<double>& weights = system.weights_for(term);
    strengths.column.insert(strengths.column.end(), samples.begin(), samples.end());
    strengths.value.insert(strengths.value.end(), weights.begin(), weights.end());
    strengths.start.push_back(count_of(strengths.column));
    ++strengths.rows;
  }
  return true;
}

}  // namespace

SingularCorners singular_corners(const Simplices& simplices, const Materials& materials,
                                 const Buffer<char>& fixed, const Buffer<char>& known,
                                 const Csr& bubble_form, std::span<const Csr, 2> recoveries) {
  SingularCorners corners;
  corners.strengths.columns = simplices.vertices();
  std::array<std::vector<Triplet>, 2> missed;
  for (Index apex = 0; apex < simplices.vertices() && simplices.dimension == 2; ++apex) {
    if (!simplices.is_on_boundary(apex)) continue;
    CornerSector sector(simplices, materials, apex);
    Index term = corners.strengths.rows;
    if (!sector.examine(fixed) || !add_strengths(sector, known, corners.strengths)) continue;
    ++corners.count;
    for (const double exponent : sector.exponents) {
      for (const Index v : sector.patch) {
        // The term solves the equation, so its whole defect is what its interpolant leaves.
        const double whole = -sector.stiffness_of_term(exponent, v);
        for (int k = 0; k < 2; ++k) {
          missed[k].push_back(
              {v, term, whole - recovered_defect(sector, exponent, v, bubble_form, recoveries[k])});
        }
      }
      ++term;
    }
  }
  for (int k = 0; k < 2; ++k)
    corners.missed_defects[k] =
        csr_from_triplets(simplices.vertices(), corners.strengths.rows, missed[k]);
  return corners;
}

}  // namespace acmg::composite
