#pragma once

#include "analysis/method_options.hpp"
#include "core/function_ref.hpp"
#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// Groups the rows of `a` into nodes: by the caller's `map`, else by the mesh, else by the options.
/// Rows that the map leaves out become nodes after the mesh's. The result is empty
/// if row i is simply node i. Refuses a mesh or map that does not fit.
UnknownMap group_rows(const CsrView& a, const MeshView* mesh, const UnknownMap& map,
                      const MethodOptions& options, int base);

/// The same from the matrix alone.
UnknownMap detect_nodes(const CsrView& a, std::span<const char> is_dirichlet);

struct RowSums {
  double diagonal = 0;
  double whole = 0;
  double own_component = 0;

  void add(double entry, bool is_of_own_component) {
    whole += entry;
    own_component += is_of_own_component ? entry : 0;
  }
};

/// Whether whole rows sum to zero where their own component's entries do not: then some
/// components are values of one field, as within an element of high order.
bool splits_a_field(Index rows, FunctionRef<RowSums(Index)> sums_of);

}  // namespace acmg
