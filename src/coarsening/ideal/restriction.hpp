#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Finds rows of R one by one: for a coarse node c, the z that makes (e_c + z)' A vanish on the
/// fine nodes upstream of it.
class RestrictionRow {
 public:
  struct Weight {
    Index node;
    double value;
  };

  /// `coarse_number` is `none` for a fine node. A weight is dropped unless it adds `truncation`
  /// times a_cc. The result holds until the next call.
  std::span<const Weight> find(const Csr& a, Indices coarse_number, Index node, double truncation);

 private:
  void gather_neighbourhood(const Csr& a, Indices coarse_number, Index node, double truncation);

  std::vector<Weight> near_;
  Buffer<Index> place_;  ///< of each node among those near
  std::vector<double> block_;
};

/// R^T
Csr ideal_restriction(const Csr& a, Indices roots, Indices coarse_number, double truncation);

}  // namespace acmg
