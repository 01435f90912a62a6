// On one rank the plug-in is the library's own solver, with every option.

#include "petsc/exchange/shard.hpp"
#include "petsc/method.hpp"
#include "solver/solver.hpp"
#include "tools/report/report.hpp"

namespace acmg::petsc {
namespace {

class SerialMethod final : public Method {
 public:
  SerialMethod(Held<CsrView> matrix, const Inputs& inputs, const Options& options) {
    solver_.options = options;
    solver_.options.block_size = inputs.block_size;
    Problem problem;
    problem.matrix = std::move(matrix);
    MeshView mesh = inputs.mesh ? MeshView(*inputs.mesh) : MeshView();
    mesh.coordinates = &inputs.coordinates;
    if (!inputs.coordinates.empty()) mesh.nodes = inputs.coordinates.rows;
    if (mesh.nodes > 0) problem.mesh = Held<MeshView>(mesh);
    if (!inputs.near_nullspace.empty())
      problem.near_nullspace = std::make_shared<Table>(inputs.near_nullspace);
    solver_.setup(problem);
  }

  bool update(Mat matrix) override {
    updates = solver_.update(read_own_block(matrix)) ? updates + 1 : 0;
    return true;
  }

  void lower_precision() override { solver_.lower_precision(); }

  void apply(ConstVector in, Vector out, bool transposed) override {
    transposed ? solver_.apply_transposed(in, out) : solver_.apply(in, out);
  }

  [[nodiscard]] std::string describe() const override {
    return text_report(solver_.statistics(), default_options());
  }

 private:
  Solver solver_;
};

}  // namespace

std::unique_ptr<Method> make_serial_method(const Inputs& inputs, const Options& options) {
  return std::make_unique<SerialMethod>(read_own_block(inputs.matrix), inputs, options);
}

std::unique_ptr<Method> make_serial_method(Csr matrix, const Options& options) {
  return std::make_unique<SerialMethod>(std::make_shared<const Csr>(std::move(matrix)), Inputs(),
                                        options);
}

}  // namespace acmg::petsc
