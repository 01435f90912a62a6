// The way from a real form to complex arithmetic and back. Here a complex entry or pivot is two
// numbers in a row: its real and imaginary parts.
#pragma once

#include "linalg/complex_form.hpp"
#include "linalg/factors.hpp"

namespace acmg {

Csr complex_entries(const Csr& real_form);

/// The real form's factors, from complex ones whose left factor is L D. Nothing if a pivot may be
/// only rounding, since the search for null vectors must then see each real one.
std::optional<Factors> real_factors(Factors complex);

}  // namespace acmg
