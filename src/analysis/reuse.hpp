#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// A sample of a matrix's rows, each over its diagonal. Prolongations depend on nothing else, so it
/// tells when new values have left them behind.
class ReuseCriterion {
 public:
  /// `a` has the diagonal first in each row.
  explicit ReuseCriterion(const Csr& a);

  /// Whether more than a few rows of `a`, which has the same pattern, have changed their shape.
  [[nodiscard]] bool needs_rebuild(const Csr& a) const;

 private:
  Buffer<float> values_;
};

}  // namespace acmg
