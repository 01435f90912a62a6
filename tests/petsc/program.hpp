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

struct Outcome {
  int iterations = 0;
  Buffer<double> x;
};

/// What acmg_solve does with the system and its mesh.
Outcome solve_serially(const gallery::System& system);

double distance(ConstVector x, ConstVector reference);

/// The message of the error that `call` returns on this rank; empty if it succeeds.
std::string refusal(FunctionRef<PetscErrorCode()> call);

struct Choices {
  std::string options{};  ///< after those for CG to 1e-8, and for several distributed levels
  MatType type = MATAIJ;
  bool declares_blocks = true;
  bool gives_modes = true;    ///< the rigid-body modes of a system
  std::vector<int> shares{};  ///< of the nodes, for each rank; empty for equal ones
};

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

  gallery::System system;
  int block_size;
  Range rows;
  Owned<Mat> matrix;
  Owned<KSP> ksp;
  PC pc = nullptr;

 private:
  [[nodiscard]] Owned<Vec> own_part(ConstVector whole) const;
  [[nodiscard]] Buffer<double> whole_of(Vec part) const;
  void give_rigid_body_modes();
};

}  // namespace acmg::petsc
