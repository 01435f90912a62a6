#pragma once

#include <optional>
#include <vector>

#include "composite/assembled_entries.hpp"
#include "composite/coefficients.hpp"

namespace acmg::composite {

/// The operator's coefficients on each element.
struct Materials {
  std::vector<Model> models;
  Buffer<Index> model_of;  ///< [elements]; `none` where no model explains the matrix

  /// [vertices]: where the coefficients may jump. Empty if they are smooth everywhere.
  Buffer<char> near_jump;

  [[nodiscard]] const Model& on(Index element) const { return models[model_of[element]]; }

  [[nodiscard]] bool has_lumped_mass() const { return models.front().lumped; }

  /// Whether two elements at a vertex are of one material.
  [[nodiscard]] bool continuous(const Simplices& simplices, Index vertex, Index element,
                                Index other) const;
};

/// A part of an entry, and the error that it may have.
struct EntryPart {
  double value = 0;
  double noise = 0;
};

/// What is left of (a_vw + a_wv) / 2 after the models of all elements but `except`. Nothing if the
/// entry is not pure, or one of those elements has no model.
std::optional<EntryPart> unexplained_part(const Simplices& simplices,
                                          const AssembledEntries& entries,
                                          const Materials& materials, Index v, Index w,
                                          Index except = none);

/// Fits the coefficients, and finds where they jump.
Materials find_materials(const Simplices& simplices, const AssembledEntries& entries);

}  // namespace acmg::composite
