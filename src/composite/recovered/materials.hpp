#pragma once

#include <optional>
#include <vector>

#include "composite/recovered/assembled_entries.hpp"
#include "composite/recovered/model.hpp"

namespace acmg::composite {

/// The operator's coefficients on each element, and how the caller integrated them.
struct Materials {
  std::vector<Model> models;   ///< one for each vertex, or a single constant one
  int gauss_points = 2;        ///< along each axis, on elements that are not simplices
  bool shows_its_mass = true;  ///< false where a lumped and a full mass matrix fit alike
  Buffer<Index> model_of;      ///< [elements]; `none` where no model explains the matrix

  /// [elements]: the models of those corners that are well inside its material.
  Lists models_around;

  /// [vertices]: where the coefficients may jump. Empty if they are smooth everywhere.
  Buffer<char> near_jump;

  [[nodiscard]] bool is_constant() const { return models.size() == 1; }
  [[nodiscard]] bool has_lumped_mass() const { return models.front().lumped; }
  [[nodiscard]] const Model& on(Index element) const { return models[model_of[element]]; }

  /// The mean of the models around the element, whose slopes are those at its centre.
  [[nodiscard]] Model blended(Index element) const;

  /// Whether two elements at a vertex are of one material.
  [[nodiscard]] bool continuous(const ElementMesh& mesh, Index vertex, Index element,
                                Index other) const;
};

/// Fills in the first three members. For each vertex, the coefficients that best explain its row
/// and the rows of its neighbours: first the reaction, then the advection, then the diffusion or
/// elasticity from what is left. `lumped_if_in_doubt` decides where the matrix does not.
Materials fit_models(const ElementMesh& mesh, const AssembledEntries& entries,
                     bool lumped_if_in_doubt);

/// Finds where the fitted models jump, and gives each element its own.
void assign_models(const ElementMesh& mesh, const AssembledEntries& entries, Materials& materials);

/// A part of an entry, and the error that it may have.
struct EntryPart {
  double value = 0;
  double noise = 0;
};

/// Compares entries with what the models give. For one thread.
class EntryCheck {
 public:
  EntryCheck(const ElementMesh& mesh, const AssembledEntries& entries, const Materials& materials)
      : mesh_(mesh), entries_(entries), materials_(materials) {}

  /// What an element would add to the entry between two of its vertices, if it had this model.
  EntryPart modelled_part(const Model& model, Index element, Index v, Index w);

  /// What is left of (a_vw + a_wv) / 2 after the models of all elements but `except`. Nothing if
  /// the entry is not pure, or one of those elements has no model.
  std::optional<EntryPart> unexplained_part(Index v, Index w, Index except = none);

 private:
  const ElementMesh& mesh_;
  const AssembledEntries& entries_;
  const Materials& materials_;
  ElementValues at_;
};

}  // namespace acmg::composite
