// What natural boundaries and material interfaces add to the defect.
#pragma once

#include "composite/recovered/bubble_form.hpp"

namespace acmg::composite {

/// The Robin coefficient at each node of a natural boundary: what the reaction leaves of its row
/// sum. Empty if that is nothing.
Buffer<double> robin_coefficients(const ElementMesh& mesh, const AssembledEntries& entries,
                                  const Materials& materials);

/// A facet of a natural boundary, or one side of an interface.
struct NaturalFacet {
  Index element;
  Corners corners;
  Point normal;  ///< outward
  double robin = 0;
  bool is_curved = false;
  Bubbles height;  ///< of the true surface, which passes through the nodes, above the facet
};

/// Those that have a Robin term, or with `curves` lie on a smooth curve or surface.
std::vector<NaturalFacet> natural_facets(const BubbleForm& form, const GivenSystem& problem,
                                         bool curves);

/// Adds to defects[vertices][channels] the Robin term of the bubbles, and what the flux through a
/// flat facet lacks of that through the true surface, for which the caller gave it.
void add_boundary_defects(const BubbleForm& form, std::span<const NaturalFacet> facets,
                          const Field& u, const Csr& recovery, Vector defects);

}  // namespace acmg::composite
