// The thresholds of the `corner` and `refined` agglomerations, each with its reason.
#pragma once

#include "core/types.hpp"

namespace acmg::corner_threshold {

/// A cell joins a macroelement if skew(merged) >= this * min(mean skew so far, skew(seed)).
inline constexpr double kept_skew = 0.75;

/// Leftover cells may grow a macroelement to this many times its target size.
inline constexpr Index overgrowth = 3;

/// Plane cells with fewer nodes of their own are triangles, with 1/2; quadrilaterals have 1.
inline constexpr double triangle_nodes = 0.75;

/// Bounds the target size of a macroelement; a structured block of tetrahedra has 48.
inline constexpr double most_cells = 64;

/// Fewer coarse nodes on a macroelement could not interpolate a linear function in a plane.
inline constexpr Index least_corners = 3;

/// Node i depends strongly on j if -a_ij >= this * max_k(-a_ik). The diagonals of a stretched
/// quadrilateral have strength 1/4, and must count as weak.
inline constexpr double strength = 0.33;

/// A row-sum defect gathers up to about this many cleared couplings, so 1/this of it competes for
/// the strongest. A larger defect pins the node, whatever its neighbours do.
inline constexpr double couplings_in_defect = 10;

/// A node that no coarse node reaches within this many strong edges becomes one. A Dirichlet node
/// offers only 0, which may be far from the truth two edges away.
inline constexpr double support_radius = 2;
inline constexpr double dirichlet_support_radius = 1;

/// How far P looks for a strong path, in lengths of the strongest edge.
inline constexpr double interpolation_radius = 3;

/// A row of P from strong paths alone is truncated to this many coarse nodes, none over so many
/// times as far as the nearest: more would fill the coarse matrix with small entries.
inline constexpr Index most_nearest = 4;
inline constexpr double farthest_ratio = 2.5;

}  // namespace acmg::corner_threshold

namespace acmg::refined_threshold {

/// A node with no larger midpoint_offset is at the midpoint, in coordinates of few digits.
inline constexpr double exact_midpoint = 1e-3;

/// The offsets that are tried next, for second-order elements that are slightly or much curved.
inline constexpr double curved_midpoint = 0.1;
inline constexpr double bent_midpoint = 0.5;

/// Bounds the backtracking over the nodes of one second-order element, which has up to 27! orders.
inline constexpr int most_matching_steps = 100'000;

}  // namespace acmg::refined_threshold
