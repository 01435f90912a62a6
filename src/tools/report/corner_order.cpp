#include "tools/report/corner_order.hpp"

#include <algorithm>
#include <array>
#include <random>

namespace acmg {
namespace {

using Corners = std::span<PlacedNode>;

void order_around(Corners corners) {
  Point normal;
  for (const PlacedNode& corner : corners) {
    const Point candidate = cross(corners[1].at - corners[0].at, corner.at - corners[0].at);
    if (dot(candidate, candidate) > dot(normal, normal)) normal = candidate;
  }
  if (corners.size() == 3) {
    if (normal.z < 0) std::swap(corners[1], corners[2]);
    return;
  }
  const Point across = corners[0].at;
  const Point up = cross(normal.z < 0 ? -1 * normal : normal, across);
  const auto angle = [&](const PlacedNode& corner) {
    const double turn = std::atan2(dot(corner.at, up) / norm(normal), dot(corner.at, across));
    return std::isnan(turn) ? 0 : turn;
  };
  std::ranges::sort(corners, {}, angle);
}

/// VTK's corners. Its wedge's first triangle faces away from the second.
std::span<const Point> reference_corners(CellShape shape) {
  static constexpr std::array<Point, 4> tetrahedron{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  static constexpr std::array<Point, 5> pyramid{
      {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.5, 0.5, 1}}};
  static constexpr std::array<Point, 6> wedge{
      {{0, 0, 0}, {0, 1, 0}, {1, 0, 0}, {0, 0, 1}, {0, 1, 1}, {1, 0, 1}}};
  static constexpr std::array<Point, 8> hexahedron{
      {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}}};
  if (shape == CellShape::tetrahedron) return tetrahedron;
  if (shape == CellShape::pyramid) return pyramid;
  if (shape == CellShape::wedge) return wedge;
  return hexahedron;
}

/// The sum of the outer products of corners, measured from their centre, with reference points.
/// Its determinant is in proportion to the volume of the affine cell that fits them best, which is
/// largest when the corners are in the right order, however the cell is stretched.
struct Moment {
  Point x;
  Point y;
  Point z;

  [[nodiscard]] Moment plus(Point corner, Point reference) const {
    return {x + reference.x * corner, y + reference.y * corner, z + reference.z * corner};
  }
  [[nodiscard]] double determinant() const { return dot(x, cross(y, z)); }
};

Moment moment_of(Corners corners, std::span<const Point> reference) {
  Moment moment;
  for (std::size_t k = 0; k < corners.size(); ++k)
    moment = moment.plus(corners[k].at, reference[k]);
  return moment;
}

/// Swaps pairs of corners while that enlarges the volume, whatever its sign, and returns it.
double climb(Corners corners, std::span<const Point> reference) {
  Moment moment = moment_of(corners, reference);
  double volume = std::abs(moment.determinant());
  for (std::size_t pass = 0, swaps = 1; swaps > 0 && pass < corners.size(); ++pass) {
    swaps = 0;
    for (std::size_t a = 1; a < corners.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        const Moment next = moment.plus(corners[b].at - corners[a].at, reference[a] - reference[b]);
        if (!(std::abs(next.determinant()) > (1 + 1e-9) * volume)) continue;
        std::swap(corners[a], corners[b]);
        moment = next;
        volume = std::abs(next.determinant());
        ++swaps;
      }
    }
  }
  return volume;
}

/// Every reference cell is its own image when x and y change places.
void mirror(Corners corners, std::span<const Point> reference) {
  for (std::size_t a = 1; a < corners.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Point image{reference[b].y, reference[b].x, reference[b].z};
      if (reference[a] == image) std::swap(corners[a], corners[b]);
    }
  }
}

/// What climb() returns for an affine image of the reference cell; no order gives more.
double volume_bound(Corners corners, std::span<const Point> reference) {
  Point centre;
  for (const Point& point : reference) centre = centre + (1.0 / count_of(reference)) * point;
  Moment own;
  Moment ideal;
  for (const PlacedNode& corner : corners) own = own.plus(corner.at, corner.at);
  for (const Point& point : reference) ideal = ideal.plus(point - centre, point);
  return std::sqrt(std::max(own.determinant() * ideal.determinant(), 0.0));
}

/// Swaps can stall at a twisted cell, so a poor fit starts again from other orders.
void order_by_volume(Corners corners, std::span<const Point> reference) {
  constexpr int most_restarts = 8;
  const double good_enough = 0.9 * volume_bound(corners, reference);
  double best = climb(corners, reference);
  std::minstd_rand shuffler;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the output must repeat
  for (int restart = 0; restart < most_restarts && best < good_enough; ++restart) {
    std::vector<PlacedNode> trial(corners.begin(), corners.end());
    std::shuffle(trial.begin(), trial.end(), shuffler);
    if (const double volume = climb(trial, reference); volume > best) {
      best = volume;
      std::ranges::copy(trial, corners.begin());
    }
  }
  if (moment_of(corners, reference).determinant() < 0) mirror(corners, reference);
}

}  // namespace

void order_corners(CellShape shape, Corners corners) {
  if (corners.size() < 3) return;
  Point centre;
  for (const PlacedNode& corner : corners) centre = centre + (1.0 / count_of(corners)) * corner.at;
  for (PlacedNode& corner : corners) corner.at = corner.at - centre;
  if (shape < CellShape::tetrahedron) {
    order_around(corners);
  } else {
    order_by_volume(corners, reference_corners(shape));
  }
}

}  // namespace acmg
