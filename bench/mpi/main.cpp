// acmg, GAMG and BoomerAMG in one PETSc program: the same Mat and KSP, with another -pc_type.
//   mpirun -n 2 acmg_bench_mpi [-problems NAME,...] [-scale small|tenth|full] [-reorder]
//                              [-repeats N] [-only TEXT] [PETSc's options]
// -reorder deals out the rows in reverse Cuthill-McKee order, and not the mesher's. -only keeps the
// preconditioners whose name holds the text.

#include <acmg/petsc.h>
#include <fmt/format.h>
#include <petscksp.h>

#include <array>
#include <sstream>

#include "common/problems.hpp"
#include "common/protocol.hpp"
#include "core/parallel.hpp"
#include "runners/share.hpp"

namespace acmg::bench {
namespace {

struct Contestant {
  std::string name;
  std::string options;
  bool elements = false;
};

std::vector<Contestant> contestants() {
  // PETSc's defaults for BoomerAMG are older and slower than hypre's own, which these restore.
  const std::string key = " -pc_hypre_boomeramg_";
  const std::string hypre = "-pc_type hypre" + key + "coarsen_type HMIS" + key +
                            "interp_type ext+i" + key + "P_max 4" + key + "no_CF" + key +
                            "relax_type_down l1-Gauss-Seidel" + key +
                            "relax_type_up backward-l1-Gauss-Seidel";
  return {{"acmg with elements", "-pc_type acmg", true},
          {"acmg from the matrix", "-pc_type acmg"},
          {"GAMG", "-pc_type gamg"},
          {"BoomerAMG", hypre},
          {"BoomerAMG aggressive", hypre + key + "agg_nl 1"},
          {"BoomerAMG aggressive, strength 0.5",
           hypre + key + "agg_nl 1" + key + "strong_threshold 0.5"}};
}

std::string text_option(const char* name, const char* otherwise) {
  std::array<char, 256> text{};
  PetscOptionsGetString(nullptr, nullptr, name, text.data(), text.size(), nullptr);
  return text[0] == '\0' ? otherwise : text.data();
}

/// The elements whose first node is this rank's, in the numbering of `share`.
Lists own_elements(const Mesh& mesh, const Share& share) {
  const Buffer<Index> place = positions_in(share.order, count_of(share.order));
  const int size = share.block_size;
  Lists own;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    if (!share.rows.contains(place[mesh.elements[e][0] * size])) continue;
    for (const Index node : mesh.elements[e]) own.items.push_back(place[node * size] / size);
    own.start.push_back(count_of(own.items));
  }
  return own;
}

double slowest_rank(FunctionRef<void()> call) {
  MPI_Barrier(PETSC_COMM_WORLD);
  double seconds = shortest_time(1, call);
  MPI_Allreduce(MPI_IN_PLACE, &seconds, 1, MPI_DOUBLE, MPI_MAX, PETSC_COMM_WORLD);
  return seconds;
}

class Contest {
 public:
  Contest(Sample sample, bool reorder)
      : sample_(std::move(sample)),
        share_(take_share(sample_, reorder)),
        elements_(own_elements(sample_.system.mesh, share_)) {
    const Csr& m = share_.matrix;
    MatCreateMPIAIJWithArrays(PETSC_COMM_WORLD, m.rows, m.rows, m.columns, m.columns,
                              m.start.data(), m.column.data(), m.value.data(), &a_);
    MatSetBlockSize(a_, share_.block_size);
    if (sample_.symmetric) MatSetOption(a_, MAT_SPD, PETSC_TRUE);
    MatCreateVecs(a_, &x_, &b_);
    VecPlaceArray(x_, solution_.data());
    VecPlaceArray(b_, share_.rhs.data());
    if (share_.block_size > 1) attach_rigid_body_modes();
  }

  ~Contest() {
    MatDestroy(&a_);
    VecDestroy(&x_);
    VecDestroy(&b_);
  }

  Timing run(const Contestant& contestant) {
    PetscOptions options = nullptr;
    PetscOptionsCreate(&options);
    char* given = nullptr;
    PetscOptionsGetAll(nullptr, &given);
    PetscOptionsSetValue(options, "-ksp_type", sample_.symmetric ? KSPCG : KSPGMRES);
    PetscOptionsInsertString(options, contestant.options.c_str());
    PetscOptionsInsertString(options, given);
    PetscFree(given);
    PetscOptionsPush(options);

    KSP ksp = nullptr;
    KSPCreate(PETSC_COMM_WORLD, &ksp);
    KSPSetOperators(ksp, a_, a_);

    KSPSetNormType(ksp, KSP_NORM_UNPRECONDITIONED);
    KSPSetTolerances(ksp, 1e-8, 0, 1e30, 200);
    PC pc = nullptr;
    KSPGetPC(ksp, &pc);
    KSPSetFromOptions(ksp);
    Timing timing;
    timing.setup = slowest_rank([&] {
      if (contestant.elements) {
        acmg_petsc_set_elements(pc, sample_.system.mesh.nodes, elements_.size(), 0,
                                elements_.start.data(), elements_.items.data(), 0);
      }
      KSPSetUp(ksp);
    });
    timing.solve = slowest_rank([&] { KSPSolve(ksp, b_, x_); });
    PetscInt iterations = 0;
    KSPGetIterationNumber(ksp, &iterations);
    timing.iterations = iterations;
    timing.residual = sample_.relative_residual(share_.gather(solution_));
    KSPDestroy(&ksp);
    PetscOptionsPop();
    PetscOptionsDestroy(&options);
    return timing;
  }

 private:
  void attach_rigid_body_modes() {
    const Table& points = sample_.system.mesh.coordinates;
    for (Index i = 0; i < share_.rows.size(); ++i) {
      solution_[i] = points.values[share_.order[share_.rows.begin + i]];
    }
    MatNullSpace modes = nullptr;
    MatNullSpaceCreateRigidBody(x_, &modes);
    MatSetNearNullSpace(a_, modes);
    MatNullSpaceDestroy(&modes);
  }

  Sample sample_;
  Share share_;
  Lists elements_;
  Buffer<double> solution_ = Buffer<double>(share_.rows.size());
  Mat a_ = nullptr;
  Vec x_ = nullptr;
  Vec b_ = nullptr;
};

Sample load_everywhere(const std::string& problem, Scale scale) {
  // The first rank makes the file if need be, and then the others find it.
  PetscSequentialPhaseBegin(PETSC_COMM_WORLD, 1);
  const std::string path = benchmark_file(problem, scale);
  PetscSequentialPhaseEnd(PETSC_COMM_WORLD, 1);
  return load_sample(path);
}

void print_line(const std::string& line) {
  PetscPrintf(PETSC_COMM_WORLD, "%s\n", line.c_str());
}

void compare() {
  const std::string scale = text_option("-scale", "full");
  const int repeats = std::stoi(text_option("-repeats", "3"));
  PetscBool reorder = PETSC_FALSE;
  PetscOptionsGetBool(nullptr, nullptr, "-reorder", &reorder, nullptr);
  print_line(
      "| Problem | Preconditioner | Iterations | Residual | Setup, s | Solve, s | Total, s "
      "|\n|---|---|--:|--:|--:|--:|--:|");
  std::istringstream problems(text_option("-problems", "triangles,tetrahedra,elasticity"));
  for (std::string problem; std::getline(problems, problem, ',');) {
    Contest contest(load_everywhere(problem, scale == "small"   ? Scale::small
                                             : scale == "tenth" ? Scale::tenth
                                                                : Scale::full),
                    reorder == PETSC_TRUE);
    for (const Contestant& contestant : contestants()) {
      if (contestant.name.find(text_option("-only", "")) == std::string::npos) continue;
      Timing best = contest.run(contestant);
      for (int r = 1; r < repeats; ++r) {
        best = std::ranges::min(best, contest.run(contestant), {}, &Timing::total);
      }
      print_line(fmt::format("| {} | {} | {} | {:.1e} | {:.2f} | {:.2f} | {:.2f} |", problem,
                             contestant.name, best.iterations, best.residual, best.setup,
                             best.solve, best.total()));
    }
  }
}

}  // namespace
}  // namespace acmg::bench

int main(int argc, char** argv) {
  const acmg::ThreadScope one_thread(1);
  PetscInitialize(&argc, &argv, nullptr, nullptr);
  PetscPushErrorHandler(PetscAbortErrorHandler, nullptr);
  acmg_petsc_register();
  try {
    acmg::bench::compare();
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    MPI_Abort(PETSC_COMM_WORLD, 2);
  }
  PetscFinalize();
}
