#pragma once

#include <optional>

#include "linalg/csr.hpp"

namespace acmg {

/// One step down from a level, made outside the hierarchy's own `seeded` path: by `corner`, by
/// `refined`, by the composite mesh or by the caller. The first step of a chain is in the caller's
/// numbering, and every step includes constrained rows and the coarse nodes that stand on them; the
/// hierarchy drops those, and goes on by itself below the last step.
struct GivenLevel {
  Csr prolongation;  ///< [fine rows][coarse rows]

  /// The fine row that each coarse row stands on; may be empty.
  Buffer<Index> coarse_rows;

  /// For each element of the fine level, its macroelement, which is an element of the coarse level,
  /// or `none`; may be empty.
  Buffer<Index> macroelement_of;

  /// sigma in R = sigma P^T, for each coarse row; empty for 1.
  Buffer<double> restriction_scale;

  /// Used on the coarse level in place of R A P.
  std::optional<Csr> coarse_operator;
};

}  // namespace acmg
