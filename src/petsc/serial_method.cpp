// On one rank the plug-in is the library's own solver, with every option.

#include "linalg/from_arrays.hpp"
#include "petsc/aij.hpp"
#include "petsc/method.hpp"
#include "solver/solver.hpp"
#include "tools/report/report.hpp"

namespace acmg::petsc {
namespace {

std::shared_ptr<const Csr> copy_matrix(Mat matrix) {
  const AijView view(matrix);
  return std::make_shared<const Csr>(csr_from_arrays(
      CompressedArrays<PetscInt>{Compression::by_rows, view.rows, view.rows, view.own.start,
                                 view.own.column, view.own.value, 0}));
}

std::shared_ptr<const Mesh> with_coordinates(const Inputs& inputs) {
  if (inputs.coordinates.empty()) return inputs.mesh;
  Mesh mesh = inputs.mesh ? *inputs.mesh : Mesh();
  mesh.nodes = inputs.coordinates.rows;
  mesh.coordinates = inputs.coordinates;
  return std::make_shared<const Mesh>(std::move(mesh));
}

class SerialMethod final : public Method {
 public:
  SerialMethod(const Inputs& inputs, const Options& options) {
    solver_.options = options;
    solver_.options.block_size = inputs.block_size;
    Problem problem;
    problem.matrix = copy_matrix(inputs.matrix);
    problem.mesh = with_coordinates(inputs);
    problem.near_nullspace = inputs.near_nullspace;
    solver_.setup(std::move(problem));
    // The solver turns an update into a setup by itself where the values ask for one.
    solver_.log.on_progress = [this](std::string_view stage, double) {
      if (stage == "setup") updates = 0;
      return false;
    };
  }

  bool update(Mat matrix) override {
    ++updates;
    solver_.update(copy_matrix(matrix));
    return true;
  }

  void apply(Vec in, Vec out) override {
    with_entries(in, out, [&](ConstVector r, Vector z) { solver_.apply(r, z); });
  }

  void apply_transposed(Vec in, Vec out) override {
    with_entries(in, out, [&](ConstVector r, Vector z) { solver_.apply_transposed(r, z); });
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
