#pragma once

#include <memory>
#include <string>

#include "mesh/mesh.hpp"
#include "petsc/ranks.hpp"
#include "petsc/settings.hpp"

namespace acmg::petsc {

/// What the program has said of its system, for this rank's rows.
struct Inputs {
  Mat matrix = nullptr;              ///< AIJ
  int block_size = 0;                ///< 0 where nothing tells
  std::shared_ptr<const Mesh> mesh;  ///< in global numbers; null on all ranks or none
  Table coordinates;                 ///< with no columns where there are none, as is the next
  Table near_nullspace;
};

/// Checks and copies the arguments of acmg_petsc_set_elements; null for no nodes.
std::shared_ptr<const Mesh> copy_elements(PetscInt nodes, PetscInt elements,
                                          PetscInt nodes_per_element, const PetscInt* start,
                                          const PetscInt* element_nodes, PetscInt base);

/// Checks and copies the arguments of PCSetCoordinates.
Table copy_coordinates(PetscInt dimension, PetscInt nodes, const double* coordinates);

/// No columns where the matrix has none.
Table read_near_nullspace(Mat matrix);

/// From the mesh, else the option, else the Mat, else the coordinates; 0 if none tells. Refuses
/// what does not fit this rank's rows.
int choose_block_size(const Ranks& ranks, Mat matrix, const Inputs& inputs, int option);

/// A preconditioner that is set up. Every call is collective.
class Method {
 public:
  virtual ~Method() = default;

  /// Takes new values on the same pattern. After false, or an exception, it is of no more use.
  virtual bool update(Mat matrix) = 0;

  virtual void apply(Vec in, Vec out, bool transposed) = 0;

  /// For -ksp_view; complete on the first rank.
  [[nodiscard]] virtual std::string describe() const = 0;

  int updates = 0;  ///< since the last full setup
};

std::unique_ptr<Method> make_serial_method(const Inputs& inputs, const Options& options);

/// `pc` lends its options prefix.
std::unique_ptr<Method> make_distributed_method(PC pc, const Inputs& inputs,
                                                const Settings& settings);

}  // namespace acmg::petsc
