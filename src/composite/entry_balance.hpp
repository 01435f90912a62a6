// Holds the matrix's symmetric part against what the elements' models contribute to it.
#pragma once

#include <optional>

#include "composite/materials.hpp"

namespace acmg::composite {

/// A part of an entry, and the error that it may have.
struct EntryPart {
  double value = 0;
  double noise = 0;
  int elements = 0;  ///< that went into it
};

class EntryBalance {
 public:
  EntryBalance(const Simplices& simplices, const AssembledEntries& entries,
               const Materials& materials)
      : simplices_(simplices), entries_(entries), materials_(materials) {}

  /// What an element would add to the entry between two of its vertices, if it had this model.
  [[nodiscard]] EntryPart share(const Model& model, Index element, Index v, Index w) const;

  /// What is left of the entry after all elements but `except`. Nothing if the entry is not pure,
  /// or one of them has no model.
  [[nodiscard]] std::optional<EntryPart> remainder(Index v, Index w, Index except = none) const;

  /// Whether the row of v contradicts the models of the elements around it.
  [[nodiscard]] bool contradicts(Index v) const;

 private:
  const Simplices& simplices_;
  const AssembledEntries& entries_;
  const Materials& materials_;
};

}  // namespace acmg::composite
