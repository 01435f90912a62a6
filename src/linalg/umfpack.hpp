#pragma once

#include "linalg/factors.hpp"

namespace acmg {

/// As factor_with_pivoting, by dense blocks. A build with no GPL code lacks it.
Factors factor_by_umfpack(Csr a);

}  // namespace acmg
