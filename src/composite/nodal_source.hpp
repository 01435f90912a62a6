#pragma once

#include "composite/assembled_entries.hpp"
#include "composite/bubble_form.hpp"

namespace acmg::composite {

/// What the load lacks of the integrals of the caller's source f, for each vertex. The load also
/// holds boundary terms, so it cannot just be replaced: the interior rows show by which rule it was
/// made, and the difference from that rule is returned. `gradients`, [vertices][dimension], are
/// those of f. Refuses a source that no rule turns into the load.
Buffer<double> missing_load(const ScalarProblem& problem, const Simplices& simplices,
                            const Buffer<char>& plain_row, const BubbleMask& mask,
                            ConstVector gradients, Findings& findings);

}  // namespace acmg::composite
