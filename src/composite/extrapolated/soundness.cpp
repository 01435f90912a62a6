#include "composite/extrapolated/soundness.hpp"

#include <algorithm>
#include <cmath>

#include "coarsening/corner/thresholds.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "mesh/faces.hpp"

namespace acmg::composite {
namespace {

/// The largest value, and its node.
std::pair<double, Index> largest_of(const Buffer<double>& values) {
  const auto found = std::ranges::max_element(values);
  return {*found, static_cast<Index>(found - values.begin())};
}

bool couples_strangers(const Csr& a, const Mesh& mesh) {
  const Lists elements_at = invert(mesh.elements, mesh.nodes);
  return 0 < parallel_sum(a.rows, [&](Index i) {
           for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
             const Indices theirs = elements_at[a.column[k]];
             const bool apart = std::ranges::find_first_of(theirs, elements_at[i]) == theirs.end();
             if (apart && a.value[k] != 0 && a.column[k] != i) return 1;
           }
           return 0;
         });
}

/// The largest value at the nodes of no cell on the boundary.
double largest_inside(const Mesh& mesh, Buffer<double> values) {
  const Cells cells = cells_of(mesh);
  const auto on_boundary = boundary_nodes(cells, face_neighbours(cells));
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (std::ranges::none_of(cells.nodes[cell], [&](Index node) { return on_boundary[node] != 0; }))
      continue;
    for (const Index node : cells.nodes[cell]) values[node] = 0;
  }
  return std::ranges::max(values);
}

class Inspection {
 public:
  explicit Inspection(const GivenSystem& problem) : problem_(problem) {}

  Soundness verdict() { return std::move(result_); }

  /// The checks that both forms need. Returns whether there is any point in going on.
  bool check_refinement() {
    if (problem_.components > 1) {
      raise(Concern::fatal, "it serves only scalar problems", "");
      return false;
    }
    if (problem_.mesh->nodes > problem_.rows()) {
      raise(Concern::fatal, "the Dirichlet unknowns were removed", "keep them as identity rows");
      return false;
    }
    ParentSearch search = find_parent(*problem_.mesh);
    if (!search.parent) {
      // The search counts nodes in its own way, which would mislead after a renumbering.
      raise(Concern::fatal, "the mesh is no uniform refinement of another", "refine it once");
      return false;
    }
    if (search.parent->second_order) {
      raise(Concern::fatal, "the elements are of second order", "use the plain solve");
      return false;
    }
    result_.parent = std::move(search.parent);
    check_tetrahedra();
    if (!constraints_fit(parent(), problem_.constraints.fixed)) {
      raise(Concern::fatal, "the Dirichlet boundary ends between two nodes of the parent mesh",
            "let it end at one");
    }
    return result_.concern != Concern::fatal;
  }

  /// A node that is 1% of an edge off its midpoint can make the error several times larger.
  void check_midpoints(Concern if_off) {
    if (problem_.mesh->coordinates.empty()) {
      result_.warnings.emplace_back(
          "assumed: the new nodes of the refinement lie at the midpoints, on curved boundaries "
          "too; otherwise the error grows many times, so give the coordinates for a check");
      const Buffer<double> imbalances = coupling_imbalances(true);
      if (const double largest = largest_of(imbalances).first;
          largest > 1e-3 && largest > 10 * largest_inside(*problem_.mesh, imbalances)) {
        result_.doubt =
            "the matrix shows that the new nodes of the refinement were moved on the boundary; "
            "give the coordinates";
      }
      return;
    }
    const auto [offset, node] = largest_of(midpoint_offsets(parent(), problem_.mesh->coordinates));
    if (offset <= refined_threshold::exact_midpoint / 20) return;
    raise_and_warn(offset <= refined_threshold::exact_midpoint ? Concern::slight : if_off,
                   fmt::format("{} lies {:.2g}% of an edge off its midpoint", problem_.place(node),
                               100 * offset),
                   "refine without moving the new nodes");
  }

  void check_dirichlet_columns() {
    const Constraints& constraints = problem_.constraints;
    if (!constraints.eliminated || (constraints.homogeneous && !constraints.values_hidden)) return;
    raise(Concern::fatal, "the columns of nonzero Dirichlet values were eliminated",
          "keep those columns and replace only the rows, or give the coarse system");
  }

  /// The Galerkin product keeps the fine mesh's stabilisation, which is wrong for the parent's.
  /// asymmetry * rows^(1/d) estimates the domain's Peclet number; above 2 that is likely to matter.
  void check_advection() {
    const double skew = asymmetry(problem_);
    if (skew <= rounding_asymmetry) return;
    const double cells_across = std::pow(problem_.rows(), 1.0 / parent().mesh.dimension);
    raise_and_warn(skew * cells_across > 2 ? Concern::grave : Concern::slight,
                   "the matrix has advection, and may have SUPG or upwinding",
                   "give the coarse system");
  }

  /// A midpoint m is coupled equally to both ends of its edge if the coefficients are constant
  /// there.
  /// With c_j = a_mj + a_jm, the imbalance is |c_1 - c_2| / (|c_1| + |c_2| + |c_m| / 10).
  void check_couplings() {
    const auto [imbalance, worst] = largest_of(coupling_imbalances(false));
    if (imbalance <= 1e-3) return;
    if (imbalance <= 0.25) {
      return raise(Concern::slight, "the matrix varies within elements of the parent mesh", "");
    }
    raise_and_warn(imbalance > 0.45 ? Concern::grave : Concern::slight,
                   fmt::format("the matrix changes abruptly within an element of the parent mesh, "
                               "at {}",
                               problem_.place(worst)),
                   "let the parent mesh follow the material interfaces");
  }

  void check_rows_without_elements() {
    for (Index node = 0; node < problem_.rows(); ++node) {
      if (parent().parent_vertices[node].empty() && problem_.constraints.fixed[node] == 0) {
        return raise(Concern::fatal,
                     fmt::format("{} is in no element, yet coupled", problem_.place(node)), "");
      }
    }
  }

  void check_coarse_system() {
    const CoarseSystem& given = problem_.coarse.value();
    const char* remedy = "check the fine row of each, and keep Dirichlet rows in both systems";
    Buffer<Index> rows = given.fine_rows.empty() ? parent().fine_node : given.fine_rows;
    std::ranges::sort(rows);
    if (rows != parent().fine_node || given.matrix.rows != count_of(rows)) {
      return raise(Concern::fatal,
                   fmt::format("the {} coarse rows do not stand on the {} nodes of the parent mesh",
                               given.matrix.rows, parent().fine_node.size()),
                   remedy);
    }
    const Csr coarse = in_parent_order(given, parent().fine_node).matrix;
    if (couples_strangers(coarse, parent().mesh)) {
      raise(Concern::fatal, "the coarse rows couple nodes that share no element of the parent mesh",
            remedy);
    }
    check_coarse_scale(coarse);
  }

 private:
  [[nodiscard]] const ParentMesh& parent() const { return result_.parent.value(); }

  void raise(Concern concern, const std::string& cause, const char* remedy) {
    if (concern <= result_.concern) return;
    result_.concern = concern;
    result_.cause = cause;
    result_.remedy = remedy;
  }

  void raise_and_warn(Concern concern, const std::string& cause, const char* remedy) {
    raise(concern, cause, remedy);
    result_.warnings.push_back(
        fmt::format("{}, which can make the answer worse than the plain one; {}", cause, remedy));
  }

  /// A tetrahedron's children are similar to it only in a structured mesh.
  void check_tetrahedra() {
    const Mesh& coarse = parent().mesh;
    bool found = false;
    for (Index e = 0; e < coarse.elements.size() && coarse.dimension == 3; ++e) {
      found = found || coarse.elements[e].size() == 4;
    }
    if (!found) return;
    if (lattice_share(coarse) < 0.99 || lattice_share(*problem_.mesh) < 0.99) {
      raise(Concern::fatal, "refined tetrahedra gain nothing unless the mesh is structured", "");
    }
    raise(Concern::slight, "extrapolation gains little on tetrahedra", "");
  }

  /// Doubling h multiplies diffusion by 2^(d-2), and reaction by 4 times that.
  void check_coarse_scale(const Csr& coarse) {
    double coarse_sum = 0;
    double fine_sum = 0;
    for (Index i = 0; i < coarse.rows; ++i) {
      const Index row = parent().fine_node[i];
      if (problem_.constraints.fixed[row] != 0) continue;
      coarse_sum += CsrView(coarse).at(i, i);
      fine_sum += CsrView(*problem_.matrix).at(row, row);
    }
    const double ratio = coarse_sum / std::ldexp(fine_sum, parent().mesh.dimension - 2);
    if (fine_sum == 0 || (ratio > 0.8 && ratio < 5)) return;
    raise(Concern::fatal,
          fmt::format("the coarse matrix is {:.3g} times what the fine one suggests", ratio),
          "assemble both as integrals, in the same units, with the same Dirichlet nodes");
  }

  /// `to_fixed_ends` takes in the edges that end at a Dirichlet node, by the midpoint's row alone.
  [[nodiscard]] Buffer<double> coupling_imbalances(bool to_fixed_ends) const {
    const CsrView a(*problem_.matrix);
    const Buffer<char>& fixed = problem_.constraints.fixed;
    const Buffer<char>& unseen = to_fixed_ends ? problem_.constraints.cleared : fixed;
    return tabulate<double>(problem_.rows(), [&](Index node) {
      const Indices ends = parent().parent_vertices[node];
      if (ends.size() != 2) return 0.0;
      const auto coupling = [&](Index end) {
        return a.at(node, end) + (fixed[end] != 0 ? a.at(node, end) : a.at(end, node));
      };
      const Index first = parent().fine_node[ends[0]];
      const Index second = parent().fine_node[ends[1]];
      if (fixed[node] != 0 || unseen[first] != 0 || unseen[second] != 0) return 0.0;
      const double p = coupling(first);
      const double q = coupling(second);
      return std::abs(p - q) / (std::abs(p) + std::abs(q) + 0.1 * std::abs(coupling(node)));
    });
  }

  const GivenSystem& problem_;
  Soundness result_;
};

}  // namespace

bool constraints_fit(const ParentMesh& parent, const Buffer<char>& fixed) {
  const auto is_free = [&](Index end) { return fixed[parent.fine_node[end]] == 0; };
  return 0 == parallel_sum(parent.parent_vertices.size(), [&](Index node) {
           return static_cast<Index>(fixed[node] != 0 &&
                                     std::ranges::any_of(parent.parent_vertices[node], is_free));
         });
}

Soundness algebraic_soundness(const GivenSystem& problem) {
  Inspection inspection(problem);
  if (inspection.check_refinement()) {
    inspection.check_rows_without_elements();
    inspection.check_midpoints(Concern::fatal);
    inspection.check_dirichlet_columns();
    inspection.check_advection();
    inspection.check_couplings();
  }
  return inspection.verdict();
}

Soundness geometric_soundness(const GivenSystem& problem) {
  Inspection inspection(problem);
  if (inspection.check_refinement()) {
    inspection.check_coarse_system();
    inspection.check_midpoints(Concern::grave);
    inspection.check_couplings();
  }
  return inspection.verdict();
}

}  // namespace acmg::composite
