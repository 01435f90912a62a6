#include "program.hpp"

#include <acmg/petsc.h>
#include <gtest/gtest.h>

#include <numeric>

#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/scaling.hpp"
#include "linalg/vectors.hpp"
#include "solver/solver.hpp"
#include "support/random_mesh.hpp"

namespace acmg::petsc {
namespace {

void number_along_x(Mesh& mesh) {
  Buffer<Index> order = tabulate<Index>(mesh.nodes, [](Index i) { return i; });
  const Table old = mesh.coordinates;
  std::stable_sort(order.begin(), order.end(),
                   [&](Index i, Index j) { return old[i][0] < old[j][0]; });
  for (Index i = 0; i < mesh.nodes; ++i)
    std::ranges::copy(old[order[i]], mesh.coordinates[i].begin());
  const Buffer<Index> place = positions_in(order, mesh.nodes);
  for (Index& node : mesh.elements.items) node = place[node];
}

Range own_nodes(Index nodes, std::vector<int> shares) {
  shares.resize(rank_count(), shares.empty() ? 1 : 0);
  shares.insert(shares.begin(), 0);
  std::partial_sum(shares.begin(), shares.end(), shares.begin());
  return {nodes * shares[own_rank()] / shares.back(),
          nodes * shares[own_rank() + 1] / shares.back()};
}

}  // namespace

int own_rank() {
  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank;
}

int rank_count() {
  int count = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &count);
  return count;
}

gallery::System model(const char* name, int dimension, Index cells, Numbering numbering,
                      fem::Columns columns) {
  Mesh mesh = fem::random_mesh({.dimension = dimension, .cells = cells});
  if (numbering == Numbering::along_x) number_along_x(mesh);
  return gallery::make_system(name, std::move(mesh), {.columns = columns});
}

gallery::System own_mesh(const char* name, Index size) {
  return gallery::make_system(name, {.size = size, .columns = fem::Columns::eliminated});
}

gallery::System in_mixed_units(gallery::System system, bool columns_too) {
  const Buffer<double> units =
      tabulate<double>(system.matrix.rows, [](Index i) { return std::pow(10, 2 * noise(i)); });
  Scaling{units, columns_too ? units : filled(system.matrix.rows, 1.0)}.apply_to(system.matrix);
  scale_entries(units, system.rhs);
  return system;
}

Outcome solve_serially(const gallery::System& system) {
  Solver solver;
  solver.options.threads = 1;
  Problem problem;
  problem.matrix = std::make_shared<Csr>(system.matrix);
  problem.mesh = std::make_shared<Mesh>(system.mesh);
  solver.setup(problem);
  Buffer<double> x(system.rhs.size(), 0.0);
  EXPECT_TRUE(solver.solve(system.rhs, x));
  return {solver.statistics().iterations, std::move(x)};
}

double distance(ConstVector x, ConstVector reference) {
  Buffer<double> difference(x.begin(), x.end());
  add_scaled(-1, reference, difference);
  return norm(difference) / norm(reference);
}

std::string refusal(FunctionRef<PetscErrorCode()> call) {
  std::string message;
  const auto record = [](MPI_Comm, int, const char*, const char*, PetscErrorCode code,
                         PetscErrorType type, const char* text, void* context) {
    if (type == PETSC_ERROR_INITIAL) *static_cast<std::string*>(context) += text;
    return code;
  };
  PetscPushErrorHandler(record, &message);
  const bool succeeded = call() == 0;
  EXPECT_EQ(succeeded, message.empty());
  PetscPopErrorHandler();
  return message;
}

Program::Program(gallery::System whole, const Choices& choices)
    : communicator(choices.is_alone ? PETSC_COMM_SELF : PETSC_COMM_WORLD),
      tolerance(choices.tolerance),
      system(std::move(whole)),
      block_size(system.matrix.rows / system.mesh.nodes) {
  const Range nodes =
      choices.is_alone ? Range{0, system.mesh.nodes} : own_nodes(system.mesh.nodes, choices.shares);
  rows = {nodes.begin * block_size, nodes.end * block_size};
  check(MatCreate(communicator, matrix.address()));
  check(MatSetSizes(matrix, rows.size(), rows.size(), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, choices.type));
  const int declared = choices.declares_blocks ? block_size : 1;
  const Buffer<PetscInt> room(
      rows.size(), std::min(64 * block_size, system.matrix.rows - rows.size()) / declared);
  const Buffer<PetscInt> own_room(rows.size(), std::min(64 * block_size, rows.size()) / declared);
  check(MatXAIJSetPreallocation(matrix, declared, own_room.data(), room.data(), own_room.data(),
                                room.data()));
  check(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  assemble(system.matrix);
  if (block_size > 1 && choices.gives_modes) give_rigid_body_modes();

  check(PetscOptionsInsertString(nullptr,
                                 "-ksp_type cg -ksp_norm_type unpreconditioned -ksp_max_it 200 "
                                 "-pc_type acmg -pc_acmg_rows_per_rank 40"));
  check(PetscOptionsInsertString(nullptr, choices.options.c_str()));
  check(KSPCreate(communicator, ksp.address()));
  check(KSPSetOperators(ksp, matrix, matrix));
  check(KSPSetTolerances(ksp, tolerance, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  check(KSPSetFromOptions(ksp));
  check(KSPGetPC(ksp, &pc));
  if (choices.gives_coordinates) give_coordinates();
}

Program::~Program() {
  PetscOptionsClear(nullptr);
}

void Program::assemble(const Csr& values) {
  for (PetscInt i = rows.begin; i < rows.end; ++i) {
    const Buffer<PetscInt> columns(values.columns_of(i).begin(), values.columns_of(i).end());
    check(MatSetValues(matrix, 1, &i, count_of(columns), columns.data(),
                       values.block_at(values.start[i]), INSERT_VALUES));
  }
  check(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  system.matrix = values;
}

void Program::give_elements() {
  Buffer<PetscInt> nodes;
  PetscInt count = 0;
  const Lists& elements = system.mesh.elements;
  for (Index e = own_rank(); e < elements.size(); e += rank_count(), ++count) {
    nodes.insert(nodes.end(), elements[e].begin(), elements[e].end());
  }
  check(acmg_petsc_set_elements(pc, system.mesh.nodes, count, count_of(elements[0]), nullptr,
                                nodes.data(), 0));
}

void Program::give_coordinates() {
  Table& points = system.mesh.coordinates;
  check(PCSetCoordinates(pc, points.columns, rows.size() / block_size,
                         points.values.data() + rows.begin / block_size * points.columns));
}

void Program::give_rigid_body_modes() {
  Owned<Vec> points;
  Owned<MatNullSpace> modes;
  check(VecCreateMPIWithArray(communicator, block_size, rows.size(), PETSC_DETERMINE,
                              system.mesh.coordinates.values.data() + rows.begin,
                              points.address()));
  check(MatNullSpaceCreateRigidBody(points, modes.address()));
  check(MatSetNearNullSpace(matrix, modes));
}

Outcome Program::solve() {
  const Owned<Vec> x = own_part(system.rhs);
  PetscInt iterations = 0;
  check(KSPSolve(ksp, own_part(system.rhs), x));
  check(KSPGetIterationNumber(ksp, &iterations));
  Outcome outcome{static_cast<int>(iterations), whole_of(x)};
  Buffer<double> product(outcome.x.size());
  multiply(system.matrix, outcome.x, product);
  EXPECT_LT(distance(product, system.rhs), 2 * tolerance);
  return outcome;
}

Buffer<double> Program::precondition(ConstVector r, bool transposed) {
  const Owned<Vec> z = own_part(r);
  check((transposed ? PCApplyTranspose : PCApply)(pc, own_part(r), z));
  return whole_of(z);
}

std::string Program::view() const {
  char* text = nullptr;
  std::size_t size = 0;
  FILE* file = open_memstream(&text, &size);
  {
    Owned<PetscViewer> viewer;
    check(PetscViewerASCIIOpenWithFILE(communicator, file, viewer.address()));
    check(KSPView(ksp, viewer));
  }
  std::fclose(file);
  std::string whole(text, size);
  std::free(text);
  whole.resize(16384);
  MPI_Bcast(whole.data(), count_of(whole), MPI_CHAR, 0, communicator);
  return whole.c_str();
}

std::string Program::setup_refusal() const {
  return refusal([&] { return PCSetUp(pc); });
}

Owned<Vec> Program::own_part(ConstVector whole) const {
  Owned<Vec> part;
  double* values = nullptr;
  check(MatCreateVecs(matrix, part.address(), nullptr));
  check(VecGetArray(part, &values));
  std::copy_n(whole.begin() + rows.begin, rows.size(), values);
  check(VecRestoreArray(part, &values));
  return part;
}

Buffer<double> Program::whole_of(Vec part) const {
  Buffer<double> whole(system.matrix.rows, 0.0);
  const double* values = nullptr;
  check(VecGetArrayRead(part, &values));
  std::copy_n(values, rows.size(), whole.begin() + rows.begin);
  check(VecRestoreArrayRead(part, &values));
  MPI_Allreduce(MPI_IN_PLACE, whole.data(), count_of(whole), MPI_DOUBLE, MPI_SUM, communicator);
  return whole;
}

}  // namespace acmg::petsc
