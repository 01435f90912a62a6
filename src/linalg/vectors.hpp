// Threaded vector operations, identical bit for bit for any thread count.
#pragma once

#include "core/types.hpp"

namespace acmg {

double dot(ConstVector x, ConstVector y);

/// The 2-norm, safe from overflow and underflow.
double norm(ConstVector x);

/// The largest magnitude; NaN if any entry is.
double max_norm(ConstVector x);

/// The same for each of the vectors interleaved in `x`: one, or batch_width.
void interleaved_max_norms(ConstVector x, Vector norms);

/// y += factor x
void add_scaled(double factor, ConstVector x, Vector y);

/// y = factor x; the two may be the same.
void assign_scaled(double factor, ConstVector x, Vector y);

void fill(Vector x, double value);

}  // namespace acmg
