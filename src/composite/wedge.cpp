#include "composite/wedge.hpp"

#include <algorithm>
#include <numbers>

namespace acmg::composite {
namespace {

using std::numbers::pi;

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

}  // namespace

std::optional<Wedge> Wedge::at(const Simplices& simplices, const Materials& materials,
                               const Buffer<char>& fixed, Index apex) {
  Wedge wedge(simplices, apex);
  wedge.coefficients_ = materials.on(simplices.stars[apex][0]).at(simplices.points[apex]);
  if (!wedge.measure(fixed) || !wedge.is_singular() || !wedge.gather_patch(fixed)) return {};
  return wedge;
}

Point Wedge::local(const Point& x) const {
  const Point offset = x - simplices_->points[apex_];
  return {dot(x_axis_, offset), dot(y_axis_, offset)};
}

bool Wedge::measure(const Buffer<char>& fixed) {
  const Simplices& mesh = *simplices_;
  const std::vector<Side> sides = sides_at(mesh, apex_);
  const double trace = coefficients_.diffusion_trace();
  const Point k_x = coefficients_.flux(unit_axes[0]) / trace;
  const double determinant = cross(k_x, coefficients_.flux(unit_axes[1]) / trace).z;
  if (sides.size() != 2 || !(determinant > 0)) return false;
  // The inverse of K's Cholesky factor, up to a scale.
  x_axis_ = {std::sqrt(determinant), 0};
  y_axis_ = {-k_x.y, k_x.x};

  const Point along = unit(position(sides[0].far_end));
  const double turn = cross(along, local(mesh.shape(sides[0].element).centroid)).z > 0 ? 1 : -1;
  const Point first_axis = along.x * x_axis_ + along.y * y_axis_;
  y_axis_ = turn * (along.x * y_axis_ - along.y * x_axis_);
  x_axis_ = first_axis;
  for (const Index e : mesh.stars[apex_]) {
    const int own = mesh.corner_of(e, apex_);
    opening_ += std::abs(signed_angle(position(mesh.elements[e][(own + 1) % 3]),
                                      position(mesh.elements[e][(own + 2) % 3])));
  }
  for (int k = 0; k < 2; ++k) {
    side_fixed_[k] = fixed[mesh.node_of[apex_]] != 0 && fixed[mesh.node_of[sides[k].far_end]] != 0;
  }
  return true;
}

bool Wedge::is_singular() const {
  const std::vector<double> all = exponents();
  return !all.empty() && all.front() < 1;
}

std::vector<double> Wedge::exponents() const {
  const double step = pi / opening_;
  std::vector<double> found;
  for (int k = 1;; ++k) {
    const double exponent = (side_fixed_[0] == side_fixed_[1] ? k : k - 0.5) * step;
    if (exponent > 1.9) return found;
    if (std::abs(exponent - 1) > 0.1) found.push_back(exponent);
  }
}

/// The two sides of a slit share their positions, so the angle is reached through an element.
double Wedge::angle_of(Index vertex) const {
  const Point inside = local(simplices_->shape(simplices_->stars[vertex][0]).centroid);
  const Point bisector{std::cos(opening_ / 2), std::sin(opening_ / 2)};
  return opening_ / 2 + signed_angle(bisector, inside) + signed_angle(inside, position(vertex));
}

bool Wedge::is_plain(Index vertex, const Buffer<char>& fixed) const {
  const bool is_fixed = fixed[simplices_->node_of[vertex]] != 0;
  if (simplices_->is_on_cut(vertex)) return false;
  if (!simplices_->is_on_boundary(vertex)) {
    const bool surrounded =
        simplices_->stars[vertex].size() == simplices_->neighbours[vertex].size();
    return surrounded && !is_fixed;
  }
  constexpr double straight = 0.02;
  const double angle = angle_of(vertex);
  const int side = angle < opening_ / 2 ? 0 : 1;
  return std::abs(angle - side * opening_) < straight && is_fixed == side_fixed_[side];
}

bool Wedge::gather_patch(const Buffer<char>& fixed) {
  constexpr int fewest_rings = 3;
  constexpr int most_rings = 6;
  patch_ = {apex_};
  int rings = 0;
  for (std::size_t done = 0; rings < most_rings; ++rings) {
    std::vector<Index> ring;
    for (; done < patch_.size(); ++done) {
      for (const Index w : simplices_->neighbours[patch_[done]]) {
        if (std::ranges::count(patch_, w) + std::ranges::count(ring, w) == 0) ring.push_back(w);
      }
    }
    if (!std::ranges::all_of(ring, [&](Index w) { return is_plain(w, fixed); })) break;
    patch_.insert(patch_.end(), ring.begin(), ring.end());
  }
  if (rings < fewest_rings) return false;
  const double radius = norm(position(patch_.back()));
  x_axis_ = x_axis_ / radius;
  y_axis_ = y_axis_ / radius;
  return true;
}

double Wedge::singular_term(double exponent, Index vertex) const {
  const double phase = exponent * angle_of(vertex);
  return std::pow(norm(position(vertex)), exponent) *
         (side_fixed_[0] ? std::sin(phase) : std::cos(phase));
}

double Wedge::stiffness_of_term(double exponent, Index vertex) const {
  double sum = 0;
  for (const Index e : simplices_->stars[vertex]) {
    const Shape shape = simplices_->shape(e);
    const Point flux = coefficients_.flux(shape.gradient[simplices_->corner_of(e, vertex)]);
    for (int j = 0; j < 3; ++j) {
      sum += shape.volume * dot(flux, shape.gradient[j]) *
             singular_term(exponent, simplices_->elements[e][j]);
    }
  }
  return sum;
}

}  // namespace acmg::composite
