// Every number by which a setup chooses, with its reason. Shares are of the rows of a sample.
#pragma once

#include "core/types.hpp"

namespace acmg::threshold {

// ---- Samples ----

/// Rows for a statistic: enough to meet the seam between two regions of a million unknowns in 2D.
inline constexpr Index large_sample = 2048;
/// Rows for a test that nearly all rows pass or fail alike.
inline constexpr Index small_sample = 64;
/// A sample whose diagonals miss the matrix's extremes by this factor has missed a region.
inline constexpr double missed_extreme = 100;
/// |sum_j a_ij| / |a_ii| below this is zero: files often hold only 7 digits.
inline constexpr double zero_row_sum = 1e-5;
/// For the same reason, a_ij and a_ji that agree to this are equal.
inline constexpr double asymmetry = 1e-7;

// ---- Rows that stay out of the hierarchy ----

/// a_ii this many times the rest of its row is a penalty, and b_i / a_ii is x_i to six digits.
inline constexpr double penalty_ratio = 1e6;
/// This ratio does not decide x_i, but lets b_i swamp the norm of the right-hand side.
inline constexpr double mild_penalty_ratio = 100;
/// A row with over so many times the mean length, and so many times sqrt(rows), ties distant nodes.
inline constexpr double dense_row_over_mean = 16;
inline constexpr double dense_row_over_root = 4;
/// Each row of a border costs the setup one solve.
inline constexpr Index largest_border = 16;
/// A triangular matrix is half of a stiffness matrix if this share of rows sums to zero once
/// mirrored, and an upwind scheme if this share does as it is. A toy gets only a warning.
inline constexpr double mirrored_balance_share = 0.25;
inline constexpr double upwind_balance_share = 0.5;
inline constexpr Index toy_rows = 8;

// ---- Nodes and their order ----

/// Unknowns by node are the usual layout, so the other needs this much more evidence.
inline constexpr double by_component_margin = 1.1;
/// The rows of one node share this much of their pattern, even where zeros were dropped.
inline constexpr double shared_pattern = 0.9;
/// A shell has the most unknowns a node that values can reveal.
inline constexpr int most_detected_components = 6;
/// Couplings cancel by component in at least this share: near eliminated Dirichlet columns none do,
/// and a thin body has little else.
inline constexpr double cancelling_share = 0.25;
/// Two entries over this much of the diagonal that cancel to that much of it are no accident.
inline constexpr double cancelling_pair_size = 0.01;
inline constexpr double cancelling_pair_sum = 1e-9;
/// With the first share of rows in supervariables, these are the nodes; with the second, only if
/// the values show no layout.
inline constexpr double certain_supervariables = 0.9;
inline constexpr double likely_supervariables = 0.4;
/// In discontinuous Galerkin a copy of a node is coupled twice as strongly as the other unknowns of
/// its face, whose mass matrix gives positive couplings of this sum over a_ii, and the copies move
/// together at under this much of their diagonals' energy.
inline constexpr double copy_strength = 0.75;
inline constexpr double face_mass = 0.15;
inline constexpr double copies_energy = 0.2;
/// The rows of two copies have at most this much of their columns in common. So many rows must pass
/// these tests; or far fewer, if a mesh shows that no two elements share a node.
inline constexpr double copies_overlap = 0.6;
inline constexpr double copies_share = 0.35;
inline constexpr double copies_share_on_mesh = 0.05;
/// More elements seldom meet at a node, and a group that reaches further is a line of thin cells.
inline constexpr Index most_copies = 64;
inline constexpr int furthest_copy = 6;
/// In a hierarchical basis, an edge's row has at most 0.6 of the length of a vertex's. A sweep on
/// the sum of the vertex functions gives a vertex at least 3/8, and any other function 0. The
/// vertices are at most the third share of the rows, and most of their rows cancel to the fourth.
inline constexpr double vertex_length = 0.65;
inline constexpr double vertex_value = 0.35;
inline constexpr double most_vertices = 0.6;
inline constexpr double vertex_cancellation = 0.02;
/// Up to half of such a basis's rows sum to zero too, by symmetry. This share shows a nodal one.
inline constexpr double nodal_share = 0.75;
/// The search for vertices is tried on so many patches first. It marks under half of their rows
/// in a hierarchical basis; this share shows a nodal one.
inline constexpr Index trial_patches = 32;
inline constexpr double patch_share = 0.9;
/// A numbering is local if all but this share of nodes have their neighbours within this share of
/// all numbers.
inline constexpr double scattered_share = 0.05;
inline constexpr double local_reach = 1.0 / 16;

// ---- Scaling, with s_i = sum_j a_ij / a_ii ----

/// Boundaries and reactions make s_i positive, and only units make it negative: s_i < -0.01 in a
/// tenth of the rows, or s_i < -1 in any; s_i < -4 where a high order gives positive couplings.
inline constexpr double negative_sum = -0.01;
inline constexpr double negative_sum_share = 0.1;
inline constexpr double large_negative_sum = -1;
inline constexpr double huge_negative_sum = -4;
/// If this share of rows sums to zero, the constant is smooth.
inline constexpr double zero_sum_share = 0.2;
/// A row has positive couplings if they are this much of all, and they dominate it if the couplings
/// sum to this much in magnitude and s_i passes this.
inline constexpr double positive_couplings = 0.1;
inline constexpr double dominated_magnitude = 0.5;
inline constexpr double dominated_sum = 0.2;
/// Couplings whose magnitudes sum to a_ii this exactly were a zero sum before signs were flipped.
inline constexpr double flipped_sum = 1e-10;
/// Diagonals this far apart distort the norm of a residual by 3 digits.
inline constexpr double wide_diagonal_range = 1e6;
/// Strong advection upsets sums too, but leaves the diagonals closer than this.
inline constexpr double advective_diagonal_range = 100;
/// Stretched cells set the diagonals of the displacements apart by less than this.
inline constexpr double component_range = 50;
/// Advection along a gradient is symmetric too, under weights that grow exponentially. So weights
/// may span only this much more than the diagonals, as none, one or both of the row and column sums
/// suggest units.
inline constexpr double symmetrizing_range[] = {1e3, 1e12, 1e40};
/// A vector that spans more than this is zero somewhere, and no scale.
inline constexpr double vanishing_range = 1e100;
/// 1'A1 / 1'D1 is near 0 for a smooth constant and near 1 for a rough one. A scale must bring it
/// below the first of these, and flipped signs must lower it by the second.
inline constexpr double roughest_constant = 0.4;
inline constexpr double sign_flip_gain = 0.9;
/// Inverse iteration for the scale ends once a solve to this tolerance takes so few iterations. It
/// has failed if more than this share of the scale is negative, and is not begun if so many Jacobi
/// steps leave that share.
inline constexpr double scale_tolerance = 1e-5;
inline constexpr int quick_scale_solve = 15;
inline constexpr double negative_scale_share = 0.02;
inline constexpr double hopeless_scale_share = 0.15;

// ---- The near-nullspace ----

/// A vector with less than this outside the span of the others is rounding: for the caller's
/// vectors as a whole, and around one root, where coordinates have lost digits.
inline constexpr double dependent_vector = 1e-11;
inline constexpr double locally_dependent_vector = 1e-9;
/// A component's constant with this much outside the near-nullspace shows a fourth-order problem.
inline constexpr double missing_constant = 0.5;
/// Rigid-body modes bring CG to 1e-8 in about this many iterations, so no search can do much
/// better. A trial is given up after the second number, and its rate extrapolated.
inline constexpr int quick_iterations = 22;
inline constexpr int trial_iterations = 30;
/// A search costs some 150 iterations. Below this many times the first number, it would take some
/// twenty solves to win them back. A team searches all the same, as one process may have.
inline constexpr double search_margin = 1.1;
/// With computed modes, the first coarse level has at most this share of the finest one's rows, and
/// of the cap on all coarse values.
inline constexpr double most_modes_share = 0.75;
/// Modes that leave CG slow are computed again if they came from a trial that took this many
/// iterations, or so many times theirs.
inline constexpr double slow_trial = 150;
inline constexpr double poor_trial = 3;
/// A computed mode with x'Ax / x'Dx below this is a null vector.
inline constexpr double null_energy = 1e-14;
/// A computed vector is rough, and less than this of it outside the others is only its error.
inline constexpr double new_direction = 0.05;
/// |A v| below this much of |A| |v| is the rounding of a null vector that P has carried up.
inline constexpr double null_residual = 1e-11;
/// Where P v is below this much of its largest term, the energy of v is lost in rounding.
inline constexpr double cancelled_vector = 1e-6;
/// A rough null vector costs the setup a solve or two, which leave this much of |A| |v|.
inline constexpr double null_refinement = 1e-14;
inline constexpr Index most_refined_null_vectors = 16;

// ---- Coarsening ----

/// a_ij is a strong connection if -a_ij >= theta max_k(-a_ik). For scalars theta must stay well
/// above 0.25, the strength across the diagonal of a stretched quadrilateral.
inline constexpr double scalar_strength = 0.35;
/// A Galerkin row spreads its weight over many neighbours, of which so high a theta leaves too few
/// to coarsen by. Stretched cells show in couplings of the wrong sign, so there theta is this plus
/// max_k(a_ik) / max_k(-a_ik), up to the above.
inline constexpr double lowest_coarse_strength = 0.2;
/// Beside each coupling of the wrong sign, a flat cell has others of up to the same size that only
/// cancel it, and on the boundary these reach 0.5. So there theta is a margin above max_k(a_ik) /
/// max_k(-a_ik), up to the first number. Cells count as flat if so large a share of the rows has
/// that ratio above the fourth, and two couplings that balance a_ii to within the last.
inline constexpr double stretched_strength = 0.6;
inline constexpr double stretched_margin = 1.1;
inline constexpr double stretched_share = 0.1;
inline constexpr double stretched_wrong_sign = 0.2;
inline constexpr double stretched_balance = 0.02;
/// Where the flow rules, errors are smooth along it only, and more is cut across it.
inline constexpr double advective_strength = 0.45;
/// Block norms differ less than scalar couplings do, and each coarse node is costly.
inline constexpr double fine_system_strength = 0.25;
inline constexpr double coarse_system_strength = 0.5;
inline constexpr double fourth_order_strength = 0.4;
/// A row with sum_j max(-a_ij, 0) below this much of a_ii is solved by smoothing alone.
inline constexpr double dominant_diagonal = 0.15;
/// A row of P sums to -sum_j a_ij / a_ii over j != i, but to at least this, so that no column of P
/// vanishes.
inline constexpr double least_row_sum = 0.1;
/// Roots are three connections apart, so a node further from all of them becomes one.
inline constexpr float furthest_root = 2.9F;
/// A level is anisotropic if this share of its rows has at most 2 strong connections, or at most 4
/// and positive couplings of this much of a_ii, as where the direction crosses the mesh.
inline constexpr double anisotropic_share = 0.35;
inline constexpr double anisotropic_positive_couplings = 0.1;
/// The damping of the Jacobi step on the weights: near 4 / (3 rho) for a graph Laplacian's rho = 2.
inline constexpr float weight_damping = 0.7F;
/// Weights below this much of their row's largest add more fill than accuracy. An anisotropic level
/// needs smoother weights, in a system each becomes a costly block, and the finest level has most.
inline constexpr float truncation = 0.1F;
inline constexpr float finest_truncation = 0.15F;
inline constexpr float system_truncation = 0.125F;
inline constexpr float anisotropic_truncation = 0.04F;
/// Of the diffusion of full upwinding, this much keeps Gauss-Seidel stable, and is more accurate.
inline constexpr double upwinding = 0.5;
/// A step that keeps more of the nodes is not worth a level. If the level has at most so many times
/// `coarse_size` rows it is factored, and else only smoothed.
inline constexpr double least_coarsening = 0.9;
inline constexpr int stalled_direct_size = 4;
/// The exact coarse solve of a two-level Schwarz method is quick up to so many entries.
inline constexpr Index schwarz_coarse_entries = 200000;

/// The coarse levels together hold at most this many times the finest one's values, and each at
/// most half of what is left. A sample of so many coarse rows tells beforehand.
inline constexpr double coarse_values = 3;
inline constexpr Index fill_sample = 32;
/// A row over dense_row_over_mean times the mean length, with a sum of over this much of a_ii,
/// belongs to an added function such as a jump. Its column of P takes so many Chebyshev steps on
/// each level, and keeps entries above that share of its largest.
inline constexpr double enrichment_row_sum = 0.5;
inline constexpr int enrichment_steps = 6;
inline constexpr double enrichment_truncation = 0.02;

/// Ideal restriction splits the nodes at these strengths; on SUPG the second saves a third of the
/// iterations. A row of R is solved for on at most so many fine nodes, whose weights by a Neumann
/// series pass that share of the truncation. Diffusion starts at the second truncation, and each
/// next is for a level that would pass the cap. That is wider than `coarse_values`, since these
/// levels only halve, and lose much by thinning.
inline constexpr double ideal_strength = 0.25;
inline constexpr double ideal_flow_strength = 0.35;
inline constexpr Index ideal_neighbours = 32;
inline constexpr double ideal_reach = 0.2;
inline constexpr double ideal_truncations[] = {0.024, 0.06, 0.2, 0.5};
inline constexpr double ideal_coarse_values = 4;

// ---- The ladder, in iterations ----

/// A setup measures a doubtful plan for at most so long, and a solve looks at its own rate from
/// then on.
inline constexpr int probe_iterations = 10;
inline constexpr int first_look = 8;
/// A setup serves many solves. One solve must win a rung back, and stakes on it at most this share
/// of what it has to go.
inline constexpr double solve_stake = 0.5;
/// It waits for twice the iterations that a probe has forecast, up to these.
inline constexpr double most_patience = 100;
/// A forecast of more shows only that the residual has not begun to fall.
inline constexpr double countless_iterations = 1000;
/// A probe is rough, so a rung must promise this much less work.
inline constexpr double rung_gain = 1.2;
/// A caller who allows fewer iterations wants just those.
inline constexpr int fewest_iterations_to_judge = 20;
/// What a factorization costs besides its operations, and how many of those take as long as a
/// byte of the cycle.
inline constexpr double direct_overhead = 60;
inline constexpr double flops_a_byte = 0.5;
/// Krylov methods speed up, so a forecast counts for at most this times the iterations so far.
inline constexpr double trusted_outlook = 4;
/// The operations that are worth an answer where iterations give none: a minute or two, or for a
/// large matrix some thousand iterations.
inline double affordable_flops(double entries) {
  return entries > 1e6 ? 2e5 * entries : 2e11;
}
/// A solve goes on if its error is estimated at over this times the tolerance. That costs a cycle,
/// and is spared a sound matrix whose diagonals span less than the second number.
inline constexpr double excessive_error = 1000;
inline constexpr double deceptive_diagonal_range = 1e8;

// ---- The cycle ----

/// ILU raises the diagonal by each of these shares in turn, until its pivots keep their signs and
/// the largest eigenvalue of (LU)^-1 A is below the third number. Sweeps converge for eigenvalues
/// below 2, and are damped to bring a rough estimate down to the second.
inline constexpr double ilu_shifts[] = {0, 0.1, 0.3, 1, 3};
inline constexpr double ilu_eigenvalue = 1.5;
inline constexpr double unstable_ilu_eigenvalue = 3;
/// On a nonsymmetric level, the test is instead that its fourth sweep lets a random error grow by
/// less than this. On a coarse scalar one, the factors leave out couplings below that much of a_ii.
inline constexpr double ilu_growth = 1.1;
inline constexpr double ilu_weak_coupling = 0.03;
/// A sweep with damping w converges while 2 / w - 1 exceeds the l1 sum of its lagged couplings over
/// a_ii. w = 1 / max(1, 1/2 + this times the sum) leaves a quarter to spare.
inline constexpr double lagged_damping = 0.625;
/// Rounding a smooth vector to float changes its energy norm by 6e-8 sqrt(x'Dx / x'Ax): 2% at this.
inline constexpr double float_stiffness = 1e11;
/// ILU and Schwarz sweeps on a system may multiply that stiffness by this, as patches do by theirs.
inline constexpr double unmeasured_smoother = 1e4;
/// A product in float is exact for constants only. It changes the energy of other smooth vectors,
/// such as rotations, by up to 6e-8 x'Dx / x'Ax, and by far less on all but the thinnest bodies.
inline constexpr double float_system_stiffness = 1e5;
/// Rows whose sizes span more powers of two would take a solution out of the range of a float.
inline constexpr int float_exponent_spread = 40;
/// Prolongations depend on a_ij / a_ii alone. They are outgrown once this share of the rows has
/// changed by |new - old| over this much of |new| + |old|, which is a third or more.
inline constexpr double drifted_share = 0.01;
inline constexpr double drifted_row = 0.2;
/// A row sum of this much of the row's largest entry may show in P, and one of that much is none.
inline constexpr float felt_leak = 1e-6F;
inline constexpr float lost_leak = 1e-11F;
/// Coarse levels that are this far from the finest one's Galerkin products cost no iteration.
inline constexpr double free_drift = 0.125;
/// A wider drift d, up to the first of these, costs about 2 d^2 of the iterations, and new Galerkin
/// products as much as 10. So levels that have served n cycles are kept while n d^2 is below the
/// second.
inline constexpr double widest_drift = 0.4;
inline constexpr double drift_budget = 3;
/// Another right-hand side alone may take this factor more iterations, and one more.
inline constexpr double iteration_scatter = 1.1;
/// What a setup costs beyond an update, in iterations; and what one with a search for modes does.
inline constexpr double setup_iterations = 10;
inline constexpr double search_iterations = 200;

}  // namespace acmg::threshold
