#pragma once

#include <memory>
#include <string>

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"
#include "petsc/exchange/ranks.hpp"
#include "petsc/settings.hpp"

namespace acmg::petsc {

/// What the program has said of its system, for this rank's rows.
struct Inputs {
  Mat matrix = nullptr;              ///< AIJ
  int block_size = 0;                ///< 0 where nothing tells
  std::shared_ptr<const Mesh> mesh;  ///< in global numbers; null on all ranks or none
  Table coordinates;                 ///< with no columns where there are none, as is the next
  Table near_nullspace;
  std::vector<std::string> warnings{};  ///< of what several ranks cannot do for it
};

/// Checks and copies the arguments of acmg_petsc_set_elements; null for no nodes.
std::shared_ptr<const Mesh> copy_elements(PetscInt nodes, PetscInt elements,
                                          PetscInt nodes_per_element, const PetscInt* start,
                                          const PetscInt* element_nodes, PetscInt base);

/// Checks and copies the arguments of PCSetCoordinates.
Table copy_coordinates(PetscInt dimension, PetscInt nodes, const double* coordinates);

/// The Mat's, or else that of its DM's first field; null where neither has one.
MatNullSpace near_nullspace_of(PC pc, Mat matrix);

/// No columns for null, or for the constant alone.
Table read_near_nullspace(MatNullSpace space, Mat matrix);

/// Sets the block size: from the mesh, else the option, else the Mat, else the coordinates; 0 if
/// none tells. Leaves one position for each node, and refuses what does not fit this rank's rows.
void fit_to_nodes(const Ranks& ranks, Mat matrix, int option, Inputs& inputs);

/// On several ranks: finds a block size that nothing has told, and adds the warnings.
void look_for_structure(const Ranks& ranks, const Options& options, Inputs& inputs);

/// A preconditioner that is set up. Every call is collective.
class Method {
 public:
  virtual ~Method() = default;

  /// Takes new values on the same pattern. After false, or an exception, it is of no more use.
  virtual bool update(Mat matrix) = 0;

  /// After a setup with precision=double, has the effect of one with precision=auto.
  virtual void lower_precision() = 0;

  /// On this rank's entries.
  virtual void apply(ConstVector in, Vector out, bool transposed) = 0;

  /// For -ksp_view; complete on the first rank.
  [[nodiscard]] virtual std::string describe() const = 0;

  int updates = 0;  ///< since the last full setup
};

/// One of those below, as suits the ranks and the size. `pc` lends its options prefix.
std::unique_ptr<Method> make_method(PC pc, Inputs inputs, const Settings& settings);

std::unique_ptr<Method> make_serial_method(const Inputs& inputs, const Options& options);
std::unique_ptr<Method> make_serial_method(Csr matrix, const Options& options);
std::unique_ptr<Method> make_distributed_method(PC pc, const Inputs& inputs,
                                                const Settings& settings);

}  // namespace acmg::petsc
