#include "petsc/shell.hpp"

namespace acmg::petsc {
namespace {

constexpr const char* map_key = "acmg_map";

template <bool Transposed>
PetscErrorCode apply_shell(PC shell, Vec in, Vec out) {
  return guarded("PCApply_ACMG", [&] {
    const Map& map = *attached<Map>(as_object(shell), map_key);
    with_entries(in, out, [&](ConstVector r, Vector z) { map(r, z, Transposed); });
  });
}

}  // namespace

PC preconditioner_of(KSP solver, PCType type) {
  PC pc = nullptr;
  check(KSPGetPC(solver, &pc));
  check(PCSetType(pc, type));
  return pc;
}

void precondition_with(KSP solver, Map map, const char* name) {
  PC shell = preconditioner_of(solver, PCSHELL);
  attach(as_object(shell), map_key, std::move(map));
  check(PCShellSetName(shell, name));
  check(PCShellSetApply(shell, apply_shell<false>));
  check(PCShellSetApplyTranspose(shell, apply_shell<true>));
}

void with_vectors(Mat matrix, ConstVector in, Vector out, FunctionRef<void(Vec, Vec)> body) {
  PetscInt rows = 0;
  check(MatGetSize(matrix, &rows, nullptr));
  const auto around = [&](ConstVector values) {
    Owned<Vec> vector;
    check(VecCreateMPIWithArray(PetscObjectComm(as_object(matrix)), 1, count_of(values), rows,
                                values.data(), vector.address()));
    return vector;
  };
  const Owned<Vec> from = around(in);
  const Owned<Vec> to = around(out);
  body(from, to);
}

}  // namespace acmg::petsc
