// A user's PETSc program, around a system that every rank knows in full.
#pragma once

#include <string>
#include <vector>

#include "core/function_ref.hpp"
#include "petsc/objects.hpp"
#include "tools/gallery/gallery.hpp"

namespace acmg::petsc {

int own_rank();
int rank_count();

/// On a mesh of simplices. A random numbering makes a poor partition of contiguous rows.
enum class Numbering { random, along_x };
gallery::System model(const char* name, int dimension, Index cells,
                      Numbering numbering = Numbering::along_x,
                      fem::Columns columns = fem::Columns::eliminated);

/// A problem of the gallery, with a symmetric matrix where it can have one.
gallery::System own_mesh(const char* name, Index size);

/// With its rows, and perhaps its columns, in random units over four decades.
gallery::System in_mixed_units(gallery::System system, bool columns_too);

struct Outcome {
  int iterations = 0;
  Buffer<double> x;
};

/// What acmg_solve does with the system and its mesh.
Outcome solve_serially(const gallery::System& system);

double distance(ConstVector x, ConstVector reference);

/// The message of the error that `call` returns on this rank; empty if it succeeds.
std::string refusal(FunctionRef<PetscErrorCode()> call);

inline constexpr const char* cpr = "-pc_acmg_prolongation pressure -pc_acmg_smoother ilu";

struct Choices {
  std::string options{};  ///< after those for CG, and for several distributed levels
  MatType type = MATAIJ;
  bool declares_blocks = true;
  bool gives_modes = true;    ///< the rigid-body modes of a system
  std::vector<int> shares{};  ///< of the nodes, for each rank; empty for equal ones
  bool is_alone = false;      ///< whether it runs on this rank only
  double tolerance = 1e-8;
  bool gives_coordinates = false;
};

/// Coordinates in place of modes, and a tolerance that a thin body's rounding allows.
inline Choices as_structure() {
  return {.gives_modes = false, .tolerance = 1e-6, .gives_coordinates = true};
}

class Program {
 public:
  explicit Program(gallery::System whole, const Choices& choices = {});
  ~Program();

  /// Sets the matrix's values, on the same pattern or a wider one.
  void assemble(const Csr& values);

  /// Each rank gives every so many'th element, wherever its nodes are.
  void give_elements();
  void give_coordinates();

  /// Expects convergence, by the residual of the whole system.
  Outcome solve();
  Buffer<double> precondition(ConstVector r, bool transposed = false);
  [[nodiscard]] std::string view() const;
  [[nodiscard]] std::string setup_refusal() const;
  [[nodiscard]] Owned<Vec> own_part(ConstVector whole) const;

  MPI_Comm communicator;
  double tolerance;
  gallery::System system;
  int block_size;
  Range rows;
  Owned<Mat> matrix;
  Owned<KSP> ksp;
  PC pc = nullptr;

 private:
  [[nodiscard]] Buffer<double> whole_of(Vec part) const;
  void give_rigid_body_modes();
};

}  // namespace acmg::petsc
