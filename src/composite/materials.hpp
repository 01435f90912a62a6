#pragma once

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

/// Fits the coefficients, and finds where they jump.
Materials find_materials(const Simplices& simplices, const AssembledEntries& entries);

}  // namespace acmg::composite
