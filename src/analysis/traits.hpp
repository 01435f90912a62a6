// What is measured in the reduced matrix and in its coarse levels. Each has the diagonal first in
// each row.
#pragma once

#include "analysis/method_options.hpp"
#include "analysis/row_strength.hpp"
#include "analysis/row_sums.hpp"
#include "core/lists.hpp"
#include "core/table.hpp"

namespace acmg {

/// Where the near-nullspace comes from.
enum class ModeSource { constant, translations, rigid_body, caller, search };

struct Traits {
  Index unknowns = 0;
  int block_size = 1;
  int modes = 0;  ///< the near-nullspace vectors; 0 for a scalar problem's constant
  bool symmetric = true;
  DiagonalStatistics diagonal;
  RowSumStatistics rows;
  RowSumStatistics columns;      ///< only of a nonsymmetric matrix
  double component_range = 1;    ///< between the typical diagonals of a node's unknowns
  bool stretched_cells = false;  ///< see has_stretched_cells
  bool fourth_order = false;     ///< see is_fourth_order

  // The rest is not in the matrix, and stays as it was given.
  ModeSource mode_source = ModeSource::constant;
  int translations = 0;  ///< how many of the first modes span the first components' constants
  bool confirmed_modes = false;  ///< whether they are null vectors in the caller's units
  bool is_rescaled = false;
  bool has_given_levels = false;  ///< whose prolongations are in the caller's units
  bool hierarchical_basis = false;
  bool doubtful_modes = false;  ///< whether the pattern or a scaling speaks against the modes

  /// Whether the caller could tell more about the smooth modes.
  [[nodiscard]] bool guesses_modes() const {
    return mode_source != ModeSource::caller &&
           (doubtful_modes || mode_source == ModeSource::translations ||
            mode_source == ModeSource::search);
  }
};

/// Measures `a` and its near-nullspace into `traits`.
void analyze(const Csr& a, const Table& modes, Choice symmetry, Traits& traits,
             const Team& team = alone());

/// Whether many nodes of a scalar matrix lie on lines through flat elements.
bool has_stretched_cells(const Csr& a, const Team& team);

/// For each whole row of a scalar matrix that two couplings balance, its neighbours along that
/// line. No lists at all where such rows are few.
Lists find_line_edges(const Csr& a, const Team& team);

/// Whether u'Av = v'Au, for fixed pseudo-random vectors scaled by |a_ii|^-1/2. That takes one pass,
/// and no transpose.
bool is_symmetric(const Csr& a);

/// Whether the modes tie some unknowns to the slope of others, so that they lack the constant of
/// each component that a second-order system has. A scalar problem counts if it has 3 modes or
/// more.
bool is_fourth_order(const Csr& a, const Table& modes, const Team& team);

/// Whether, in a sample, a node's first unknown is coupled to the second ones around it by entries
/// that cancel, as the shear of a solid or a fluid makes them.
bool feels_strain(const Csr& a, const Team& team);

/// Whether, in a sample, nearly every node is near its neighbours in number.
bool is_locally_numbered(const CsrView& graph, std::span<const char> excluded);

/// Of a scalar level.
struct LevelTraits {
  bool anisotropic = false;
  bool advection_rules = false;  ///< sum |a_ij - a_ji| / a_ii > sum |a_ij + a_ji| / (2 a_ii)
};

LevelTraits analyze_level(const Csr& a, StrengthRule rule, bool advective,
                          const Team& team = alone());

}  // namespace acmg
