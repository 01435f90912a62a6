#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/facts.hpp"
#include "core/function_ref.hpp"
#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg::composite {

/// How the Dirichlet values were imposed.
struct Constraints {
  Buffer<char> fixed;    ///< [nodes]: by an identity row of any scale, a penalty, or removal
  Buffer<char> cleared;  ///< [nodes]: fixed, and no free row has an entry in its column

  bool eliminated = false;  ///< the columns were cleared, not just zero by the mesh's symmetry
  bool homogeneous = true;  ///< every value in the system is 0
  /// The system says 0 or nothing, but the loads next to the boundary show that other values were
  /// moved there.
  bool values_hidden = false;
};

inline constexpr const char* zero_dirichlet_assumption =
    "assumed: the Dirichlet values are 0; their columns were eliminated, and the load shows no "
    "others";

/// Node i of the mesh has row i; nodes past the last row were removed.
Constraints find_constraints(const Csr& a, ConstVector b, const Mesh& mesh);

struct LinearSystem {
  Csr matrix;
  Buffer<double> load;
};

/// Returns an accurate solution of any system.
using DirectSolve = FunctionRef<Buffer<double>(const Csr&, ConstVector)>;

/// A problem that the caller assembled on the parent mesh.
struct CoarseSystem : LinearSystem {
  /// The fine row that each row stands on; empty if they come in the order of those rows.
  Buffer<Index> fine_rows;
};

/// The system renumbered as the parent mesh is, whose nodes are `fine_node`, rising.
LinearSystem in_parent_order(const CoarseSystem& given, Indices fine_node);

/// What was found in the input, and the assumptions that it cannot confirm.
struct Findings {
  Facts facts;
  std::vector<std::string> warnings;
};

/// A system with one unknown at each node, and all else that the caller knows of it.
class ScalarProblem {
 public:
  ScalarProblem(std::shared_ptr<const Csr> a, std::shared_ptr<const Mesh> callers_mesh,
                const UnknownMap& unknowns, ConstVector b, int first_index);

  void set_coarse(const Csr& a, ConstVector b, Indices fine_rows, int first_index);
  void set_alpha(ConstVector values);
  void set_regions(Indices labels);
  void set_source(ConstVector values);

  [[nodiscard]] Index rows() const { return matrix->rows; }
  [[nodiscard]] Index callers_nodes() const { return count_of(new_node_); }

  /// What messages call a node of `mesh`.
  [[nodiscard]] std::string place(Index node) const;

  std::shared_ptr<const Csr> matrix;
  /// Renumbered so that node i has row i. Nodes whose unknown was removed come after the rows.
  std::shared_ptr<const Mesh> mesh;
  Buffer<double> load;
  Constraints constraints;
  int base;

  std::optional<CoarseSystem> coarse;
  Buffer<double> alpha;   ///< [rows], or empty
  Buffer<Index> regions;  ///< [elements], or empty
  Buffer<double> source;  ///< [nodes], or empty

 private:
  Buffer<Index> new_node_;  ///< for each of the caller's nodes
};

}  // namespace acmg::composite
