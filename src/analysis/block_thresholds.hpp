// As thresholds.hpp, for saddle points, edge elements and complex values.
#pragma once

#include "core/types.hpp"

namespace acmg::threshold {

// ---- Saddle points ----

/// A diagonal counts as zero below this much of its row's largest entry, if the row's terms
/// a_ij a_ji / (a_ii a_jj) also sum to over the second number; in a definite matrix each is
/// below 1.
inline constexpr double faint_diagonal = 1e-4;
inline constexpr double faint_coupling = 1000;
/// Rows whose diagonal has the rarer sign are a field if they are this share of all, and if that
/// share of them is opposed to other rows: a_ij a_ji / (a_ii a_jj) < 0.
inline constexpr double least_field_share = 0.01;
inline constexpr double opposed_share = 0.7;
/// A stabilised pressure's row has about 0.25 as the sum of those terms.
inline constexpr double opposed_weight = 0.02;
/// Constraints that touch less than this share of the other unknowns are multipliers. So many times
/// their diagonal Schur complement joins them to the matrix: 1 to 3 take the same iterations, and
/// more makes a penalty. A longer row than that would fill a dense block, and stays out.
inline constexpr double multipliers_reach = 0.5;
inline constexpr double augmentation = 2;
inline constexpr Index longest_augmented_row = 200;
/// Row sums of over the first of these, beside the diagonal, show a mass term. From the second on
/// it rules, as in Darcy's law.
inline constexpr double felt_mass = 1e-7;
inline constexpr double ruling_mass = 0.3;
/// B W^-1 B' is not formed where that takes this many products for each entry of B.
inline constexpr double most_schur_products = 60;
/// A term of the Schur complement's inverse must bring the misfit down to this share. An
/// approximation that leaves the second is doubtful.
inline constexpr double useful_term = 0.95;
inline constexpr double doubtful_misfit = 0.9;
/// The Laplacian's term brings the approximation times S up to this on the smoothest pressure.
inline constexpr double lifted_mode = 0.5;
/// The eigenvalues of S over its diagonal stay below this, but for those of stiff inclusions.
inline constexpr double outlier = 10;
/// A constant pressure that the approximation shrinks to this, as where one value is pinned, gets a
/// term of its own.
inline constexpr double lost_constant = 0.1;
/// The fields are rescaled if the constraints' entries are below the first of these times the
/// others, or above the second. Stokes in units of 1 has about h / 25.
inline constexpr double faint_constraints = 1e-5;
inline constexpr double loud_constraints = 1e3;
/// A stored zero is left out of a block where this share of the entries are such.
inline constexpr double hollow_share = 0.25;
/// A setup factors a doubtful saddle point that is forecast to take so many iterations.
inline constexpr double hopeless_iterations = 300;

// ---- Edge elements ----

/// A nodal diagonal below this much of its terms is rounding, as that of G'AG is in the air. In a
/// matrix from a file of few digits that level is measured, up to the second number.
inline constexpr double cancelled_diagonal = 1e-13;
inline constexpr double coarsest_rounding = 1e-6;
/// Without a gradient, so many patches of so many rows are factored. A pivot below that shows the
/// gradient of a vertex function, whose entries lie this close to 0, 1 or -1.
inline constexpr Index edge_sample = 8;
inline constexpr Index edge_patch = 160;
inline constexpr double gradient_pivot = 0.15;
inline constexpr double gradient_entry = 0.25;
/// The couplings of edges have both signs, and sum to less than this share of their sizes.
inline constexpr double one_signed_couplings = 0.7;

// ---- Complex values ----

/// What rounding leaves of an imaginary part, beside the diagonal.
inline constexpr double rounded_phase = 1e-14;
/// Waves have a mass term that opposes the stiffness by over this angle, in radians, in that share
/// of the rows. Past the third, it is too near the opposite for any rotation to make both definite.
inline constexpr double wave_angle = 1.9;
inline constexpr double wave_share = 0.55;
inline constexpr double undamped_angle = 2.9;
/// A level on which the mass term is this much of the diagonal has about 6 nodes a wavelength, and
/// Gauss-Seidel diverges there. Undamped waves end a level sooner, as the coarsest must still hold
/// them. That level is factored, within so many operations for each finest value.
inline constexpr double unresolved_mass = 0.35;
inline constexpr double unresolved_undamped_mass = 0.05;
inline constexpr double wave_level_flops = 2e4;

}  // namespace acmg::threshold
