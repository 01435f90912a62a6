#pragma once

#include <vector>

#include "common/system_file.hpp"

namespace acmg::bench {

/// One MPI rank's rows of a renumbered system. The ranks hold about equal numbers of entries.
struct Share {
  Buffer<Index> order;         ///< the sample's row at each place of the new numbering
  std::vector<int> first_row;  ///< [ranks + 1]
  Range rows;
  Csr matrix;  ///< with global columns, rising
  Buffer<double> rhs;
  Table near_nullspace;  ///< [vectors][rows]
  int block_size = 1;
  bool symmetric = false;

  /// The whole of a vector in the sample's numbering, from each rank's part.
  [[nodiscard]] Buffer<double> gather(ConstVector part) const;
};

/// `reorder` puts the nodes in reverse Cuthill-McKee order.
Share take_share(const Sample& sample, bool reorder);

}  // namespace acmg::bench
