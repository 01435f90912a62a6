// What a Mat must be, and what tells a new pattern. Every call is collective.
#pragma once

#include <cstdint>

#include "petsc/exchange/shard.hpp"
#include "petsc/settings.hpp"

namespace acmg::petsc {

void check_assembled(Mat matrix);

/// Refuses an AIJ matrix that holds one triangle of a symmetric one.
void check_both_triangles(const Ranks& ranks, Mat matrix, const Options& options);

/// Of this rank's rows of an AIJ matrix.
std::uint64_t own_pattern_hash(Mat matrix);

void check_finite_entries(Mat matrix);
void check_diagonal_entries(const Ranks& ranks, const Shard& shard);

}  // namespace acmg::petsc
