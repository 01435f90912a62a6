// On one rank the plug-in is the library's own solver, with every option.

#include "linalg/from_arrays.hpp"
#include "petsc/method.hpp"
#include "petsc/shard.hpp"
#include "solver/solver.hpp"
#include "tools/report/report.hpp"

namespace acmg::petsc {
namespace {

/// Reads the Mat in place where PetscInt allows.
template <class Integer = PetscInt>
Held<CsrView> read_matrix(Mat matrix) {
  const AijView aij(matrix);
  const CompressedArrays<Integer> arrays{
      Compression::by_rows, aij.rows, aij.rows, aij.own.start, aij.own.column, aij.own.value, 0};
  if constexpr (std::is_same_v<Integer, std::int32_t>) {
    if (const std::optional<CsrView> view = view_of_arrays(arrays)) return Held<CsrView>(*view);
  }
  return std::make_shared<const Csr>(csr_from_arrays(arrays));
}

class SerialMethod final : public Method {
 public:
  SerialMethod(const Inputs& inputs, const Options& options) {
    solver_.options = options;
    solver_.options.block_size = inputs.block_size;
    Problem problem;
    problem.matrix = read_matrix(inputs.matrix);
    MeshView mesh = inputs.mesh ? MeshView(*inputs.mesh) : MeshView();
    mesh.coordinates = &inputs.coordinates;
    if (!inputs.coordinates.empty()) mesh.nodes = inputs.coordinates.rows;
    if (mesh.nodes > 0) problem.mesh = Held<MeshView>(mesh);
    if (!inputs.near_nullspace.empty())
      problem.near_nullspace = std::make_shared<Table>(inputs.near_nullspace);
    solver_.setup(problem);
  }

  bool update(Mat matrix) override {
    updates = solver_.update(read_matrix(matrix)) ? updates + 1 : 0;
    return true;
  }

  void apply(Vec in, Vec out, bool transposed) override {
    with_entries(in, out, [&](ConstVector r, Vector z) {
      transposed ? solver_.apply_transposed(r, z) : solver_.apply(r, z);
    });
  }

  [[nodiscard]] std::string describe() const override { return text_report(solver_.statistics()); }

 private:
  Solver solver_;
};

}  // namespace

std::unique_ptr<Method> make_serial_method(const Inputs& inputs, const Options& options) {
  return std::make_unique<SerialMethod>(inputs, options);
}

}  // namespace acmg::petsc
