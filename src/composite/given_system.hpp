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
  Buffer<char> fixed;    ///< [unknowns]: by an identity row of any scale, a penalty, or removal
  Buffer<char> cleared;  ///< [unknowns]: fixed, and no free row has an entry in its column

  bool eliminated = false;  ///< the columns were cleared, not just zero by the mesh's symmetry
  bool homogeneous = true;  ///< every value in the system is 0
  /// The system says 0 or nothing, but the loads next to the boundary show that other values were
  /// moved there.
  bool values_hidden = false;
};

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

  static Findings of_form(const char* form, const std::string& reason) {
    return {{{"form", form}, {"reason", reason}}, {}};
  }

  void append(const Findings& more) {
    facts.insert(facts.end(), more.facts.begin(), more.facts.end());
    warnings.insert(warnings.end(), more.warnings.begin(), more.warnings.end());
  }
};

/// A finite-element system, and all else that the caller knows of it. Its unknowns are the rows,
/// and then those that were removed from the matrix.
class GivenSystem {
 public:
  GivenSystem(std::shared_ptr<const Csr> a, std::shared_ptr<const Mesh> callers_mesh,
              const UnknownMap& unknowns, ConstVector b, int first_index);

  void set_load(ConstVector b);
  void set_values(std::shared_ptr<const Csr> a, ConstVector b);
  void set_coarse(const Csr& a, ConstVector b, Indices fine_rows, int first_index);
  void set_alpha(ConstVector values);
  void set_regions(Indices labels);
  void set_source(ConstVector values);

  [[nodiscard]] Index rows() const { return matrix->rows; }
  [[nodiscard]] Index callers_nodes() const { return count_of(new_node_); }
  [[nodiscard]] Index unknown(Index node, int component) const {
    return unknown_of[node * components + component];
  }
  [[nodiscard]] int fixed_unknowns(Index node) const;
  [[nodiscard]] bool is_free(Index node) const { return fixed_unknowns(node) == 0; }
  [[nodiscard]] bool is_held(Index node) const { return fixed_unknowns(node) == components; }

  [[nodiscard]] bool has_recovery_data() const { return !source.empty() || !regions.empty(); }

  /// What messages call a node of `mesh`.
  [[nodiscard]] std::string place(Index node) const;

  std::shared_ptr<const Csr> matrix;
  /// With one unknown a node, renumbered so that node i has unknown i.
  std::shared_ptr<const Mesh> mesh;
  int components = 1;
  Buffer<Index> unknown_of;  ///< [nodes][components]
  Buffer<Index> slot_of;     ///< [unknowns]: its place in `unknown_of`, or `none`
  Buffer<double> load;
  Constraints constraints;
  int base;
  bool has_changed = false;  ///< by a new load or matrix

  std::optional<CoarseSystem> coarse;
  Buffer<double> alpha;   ///< [rows], or empty
  Buffer<Index> regions;  ///< [elements], or empty
  Buffer<double> source;  ///< [nodes][components], or empty

 private:
  Buffer<Index> new_node_;  ///< for each of the caller's nodes
};

/// The largest |a_ij - a_ji| / max_k |a_ik| of free rows; it grows with the cell Peclet number.
double asymmetry(const GivenSystem& problem);

/// Below this asymmetry a matrix is symmetric but for rounding.
inline constexpr double rounding_asymmetry = 1e-7;

/// Those of this matrix and load on the system's mesh.
Constraints find_constraints(const GivenSystem& system, const Csr& a, ConstVector b);

}  // namespace acmg::composite
