// Threaded vector operations, identical bit for bit for any thread count.
#pragma once

#include <vector>

#include "core/function_ref.hpp"
#include "core/types.hpp"

namespace acmg {

double dot(ConstVector x, ConstVector y);

/// The 2-norm, safe from overflow and underflow.
double norm(ConstVector x);

/// The largest magnitude; NaN if any entry is.
double max_norm(ConstVector x);

/// y += factor x
void add_scaled(double factor, ConstVector x, Vector y);

/// y = factor x; the two may be the same.
void assign_scaled(double factor, ConstVector x, Vector y);

void fill(Vector x, double value);

/// x_i *= factors_i, unless there are no factors. x may be a batch.
void scale_entries(ConstVector factors, Vector x);

/// Modified Gram-Schmidt: takes from v its components along `basis`, whose vectors lie end to end
/// and have length 1 or 0, and writes these to `along` unless that is null. Scales the rest to
/// length 1 and returns the length that it had. If under `dependence` of v is left, both become 0.
double orthonormalize(ConstVector basis, Vector v, double dependence, double* along = nullptr);

/// Which of `count` vectors have more than dependence(m) outside the span of those kept before.
/// entry(m, i) is entry i of vector m.
std::vector<Index> independent_vectors(Index count, Index length,
                                       FunctionRef<double(Index, Index)> entry,
                                       FunctionRef<double(Index)> dependence);

/// The power method's estimate, from below, for a map that replaces its vector; 1 for the zero map.
double largest_eigenvalue(Index length, int steps, FunctionRef<void(Vector)> map);

}  // namespace acmg
