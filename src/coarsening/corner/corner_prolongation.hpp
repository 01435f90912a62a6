#pragma once

#include "coarsening/corner/corner.hpp"

namespace acmg {

/// P by inverse graph distance, p_ij = (1 / d_ij) / sum_k (1 / d_ik), with rising columns. A node
/// on a macro-edge takes from its two ends, one on a macro-face or inside a macroelement from the
/// corners of that, leaving out those that no strong path joins it to. Where under two remain, it
/// takes from the nearest over strong edges.
Csr corner_prolongation(const CornerAgglomeration& agglomeration);

/// The sigma with which R = sigma P^T takes the fine nodes' volumes to the coarse nodes'.
Buffer<double> sigma_scale(const Csr& p, ConstVector fine_volumes, ConstVector coarse_volumes);

}  // namespace acmg
