// As thresholds.hpp, for solids, shells and frames.
#pragma once

#include "core/types.hpp"

namespace acmg::threshold {

/// An element has at most so many nodes, and vertices. The weights of the vertices may miss the
/// modes in this share of the unknowns, which lie beside constraints.
inline constexpr Index most_element_nodes = 216;
inline constexpr int most_element_vertices = 8;
inline constexpr double missed_modes_share = 0.4;
/// A rotation that leaves over the first share of a row's terms is mended there. Where it leaves
/// the second in over the third share of the rows, the coordinates are those of another shape.
inline constexpr double wrong_rotation = 0.02;
inline constexpr double deformed_rotation = 0.1;
inline constexpr double deformed_share = 0.03;
/// A translation that leaves this much in most rows is in other axes than the unknowns.
inline constexpr double wrong_translation = 1e-4;
/// On a rotation, a mass term leaves at most this times the share that it leaves of a translation.
inline constexpr double mass_in_rotation = 3;
/// A row whose couplings reach this many times as far as most, as across a periodic seam, says
/// nothing of the shape.
inline constexpr double tie_lever = 2;
/// Modes are mended at no more than this share of the nodes, by so many iterations.
inline constexpr double most_mended_share = 0.4;
inline constexpr int mending_iterations = 40;
/// Fewer nodes than this may just be hemmed in by supports, and are not reported.
inline constexpr Index noted_mending = 8;
/// Unknowns are rotations if they leave this little of what a turn of the displacements does.
inline constexpr double fitted_rotation = 0.1;
/// From a ring of this radius to one of twice that, the nodes of a sheet grow 2 to 2.6 times, and
/// those of a bulk about 4 times. So many places are tried. A level of few nodes is cheap anyway.
inline constexpr int growth_radius = 2;
inline constexpr double flat_growth = 3;
inline constexpr Index growth_sample = 7;
inline constexpr Index few_nodes = 300;
/// A small coarse level of a system is factored if, for each of its values, a factor has at most so
/// many entries and takes so many operations: about what its sweeps read, and its Galerkin product
/// takes.
inline constexpr double thin_level_fill = 2.5;
inline constexpr double thin_level_flops = 400;
/// From this level on, a prolongation that is smoothed at all is smoothed twice, if the level has
/// at most this share of the values that the cap allows the next. The rows below it reach further,
/// and only that strength of connection keeps the macroelements from growing too.
inline constexpr int twice_smoothed_depth = 2;
inline constexpr double twice_smoothed_share = 0.33;
inline constexpr double twice_smoothed_strength = 0.7;
/// v'Av below this much of |v|'|A||v| is rounding.
inline constexpr double rounded_energy = 2e-15;
/// A node's short edges are this many times shorter than its next.
inline constexpr double length_gap = 1.9;
/// A cluster of short edges is thin if at most this share of its couplings stays inside it.
inline constexpr double cluster_inside_share = 0.65;
/// Moving a tight one whole takes little of the energy of moving its nodes one by one. The first
/// bound, an aspect of about 3, holds where clusters make up that share of the nodes. Fewer are
/// worth a level only from an aspect of about 7 on.
inline constexpr double layer_energy = 0.3;
inline constexpr double layered_share = 0.6;
inline constexpr double cluster_energy = 0.06;
inline constexpr double clustered_share = 0.05;
/// A cluster's roots are at most this times 1 / sqrt(energy) edges apart. In one that is too large
/// for a patch they are at most so many, and each has a patch of the nodes with this weight.
inline constexpr double cluster_spacing = 3;
inline constexpr double widest_piece = 12;
inline constexpr double piece_weight = 0.2;
/// The most unknowns of a patch.
inline constexpr Index largest_patch = 2400;
/// So many macroelements are factored to see whether a level needs patches. Their softness is the
/// least pivot beyond the modes, over that of a single node; iterations go as its inverse root.
/// Patches pay if it is below one of these over the square of their overlap: they are narrow in a
/// flat graph, wide in a bulk, and cost little on a coarse level. A second sweep pays below the
/// last.
inline constexpr Index patch_sample = 8;
inline constexpr double soft_pivot = 0.4;
inline constexpr double soft_bulk_pivot = 0.06;
inline constexpr double soft_coarse_pivot = 2.4;
inline constexpr double yielding_pivot = 0.45;
/// A team's samples differ from one process's, and its iterations cost messages too. So in a near
/// tie it takes the plan with fewer of them: patches, and the search for modes.
inline constexpr double team_patch_margin = 1.5;
inline constexpr double team_search_margin = 1.2;
/// A bulk of first-order elements has this softness. One that is softer explains as many times the
/// iterations, up to that many, with no mode missing.
inline constexpr double usual_pivot = 0.6;
inline constexpr double most_explained = 3;
/// In a tie, one pivot below this will do.
inline constexpr double tied_pivot = 0.1;
/// A penalty makes a node's diagonal this many times a neighbour's.
inline constexpr double tied_diagonal = 20;
/// Patches that hold this share of the nodes take the rest too, each alone.
inline constexpr double patched_share = 0.8;

}  // namespace acmg::threshold
