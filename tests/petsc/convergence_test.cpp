#include <gmock/gmock.h>
#include <petscdmshell.h>

#include <sstream>

#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "program.hpp"
#include "support/random_mesh.hpp"

namespace acmg::petsc {
namespace {

using testing::HasSubstr;

Buffer<double> rough(Index size, Index seed = 0) {
  return tabulate<double>(size, [=](Index i) { return noise(seed * size + i); });
}

/// On one rank within 2 iterations of the serial library, and on several at most 5 more.
void expect_as_serial(Program& program, const Outcome& serial, int most) {
  const Outcome outcome = program.solve();
  EXPECT_LE(outcome.iterations, serial.iterations + (rank_count() == 1 ? 2 : 5));
  EXPECT_LE(outcome.iterations, most);
  EXPECT_LT(distance(outcome.x, serial.x), 1e-5);
}

void expect_as_serial(const gallery::System& system, const Choices& choices = {}) {
  Program program(system, choices);
  expect_as_serial(program, solve_serially(system), 30);
}

void solve_model_problem(const char* name, int dimension, Index cells, int most) {
  for (const Numbering numbering : {Numbering::random, Numbering::along_x}) {
    const gallery::System system = model(name, dimension, cells, numbering);
    const Outcome serial = solve_serially(system);
    for (const bool with_elements : {true, false}) {
      SCOPED_TRACE(testing::Message() << "random " << (numbering == Numbering::random)
                                      << ", elements " << with_elements);
      Program program(system);
      if (with_elements) program.give_elements();
      expect_as_serial(program, serial, most);
    }
  }
}

TEST(ModelProblem, PoissonOnTriangles) {
  solve_model_problem("poisson", 2, 100, 25);
}
TEST(ModelProblem, PoissonOnTetrahedra) {
  solve_model_problem("poisson", 3, 14, 25);
}
TEST(ModelProblem, Elasticity) {
  solve_model_problem("elasticity", 3, 8, 30);
}

TEST(AnyRanks, TakesBlockedAndSymmetricStorage) {
  const gallery::System system = model("elasticity", 2, 24);
  for (const MatType type : {MATBAIJ, MATSBAIJ}) expect_as_serial(system, {.type = type});
}

TEST(AnyRanks, CoordinatesGiveTheBlocksAndTheRotations) {
  const gallery::System system = model("elasticity", 2, 32, Numbering::random);
  Program located(system, {.declares_blocks = false, .gives_modes = false});
  located.give_coordinates();
  const int iterations = located.solve().iterations;
  EXPECT_THAT(located.view(), HasSubstr("rigid-body modes (3)"));
  EXPECT_NEAR(iterations, Program(system).solve().iterations, 2);
  const Choices translations{.options = "-pc_acmg_near_nullspace_search false",
                             .gives_modes = false};
  EXPECT_LT(iterations, Program(system, translations).solve().iterations);
}

TEST(AnyRanks, CoordinatesMayComeOneForEachUnknown) {
  const gallery::System system = model("elasticity", 2, 32);
  for (const bool declares_blocks : {true, false}) {
    Program program(system, {.declares_blocks = declares_blocks, .gives_modes = false});
    Table points = rows_of(system.mesh.coordinates,
                           tabulate<Index>(program.rows.size(),
                                           [&](Index k) { return (program.rows.begin + k) / 2; }));
    check(PCSetCoordinates(program.pc, 2, points.rows, points.values.data()));
    EXPECT_LE(program.solve().iterations, 30);
    EXPECT_THAT(program.view(), HasSubstr("rigid-body modes (3)"));
  }
}

TEST(AnyRanks, TheNearNullspaceMayBeOnTheField) {
  Program program(model("elasticity", 2, 32));
  MatNullSpace modes = nullptr;
  Owned<DM> mesh;
  Owned<PetscContainer> field;
  check(MatGetNearNullSpace(program.matrix, &modes));
  check(DMShellCreate(PETSC_COMM_WORLD, mesh.address()));
  check(PetscContainerCreate(PETSC_COMM_WORLD, field.address()));
  check(PetscObjectCompose(as_object<PetscContainer>(field), "nearnullspace", as_object(modes)));
  check(DMAddField(mesh, nullptr, as_object<PetscContainer>(field)));
  check(MatSetNearNullSpace(program.matrix, nullptr));
  check(MatSetDM(program.matrix, mesh));
  program.solve();
  EXPECT_THAT(program.view(), HasSubstr("the caller's vectors (3)"));
}

TEST(AnyRanks, IdentityRowsMayKeepTheirColumns) {
  const gallery::System system = model("poisson", 2, 48, Numbering::random, fem::Columns::kept);
  expect_as_serial(system, {"-ksp_type gmres"});
  expect_as_serial(system, {"-ksp_type cg"});
  expect_as_serial(model("elasticity", 2, 24, Numbering::along_x, fem::Columns::kept));
}

TEST(AnyRanks, HardScalarProblems) {
  expect_as_serial(model("inclusions", 2, 48));
  expect_as_serial(model("convection", 2, 64), {"-ksp_type gmres"});
}

TEST(AnyRanks, ASingularSystemWithAFloatingPart) {
  gallery::System system = model("poisson", 2, 40);
  const Csr free = fem::assemble_scalar(system.mesh, {}).matrix;
  const Index n = free.rows;
  std::vector<Triplet> entries{
      {n, n, 0.1}, {n, n + 1, -0.1}, {n + 1, n, -0.1}, {n + 1, n + 1, 0.1}};
  for (Index i = 0; i < n; ++i) {
    for (Index k = free.start[i]; k < free.start[i + 1]; ++k)
      entries.push_back({i, free.column[k], free.value[k]});
  }
  system.matrix = csr_from_triplets(n + 2, n + 2, entries);
  system.mesh.nodes = n + 2;
  system.rhs.resize(n + 2);
  multiply(system.matrix, rough(n + 2), system.rhs);
  EXPECT_LE(Program(system).solve().iterations, 20);
}

TEST(AnyRanks, AnyScaleAndSign) {
  gallery::System system = model("poisson", 2, 32);
  const int iterations = Program(system).solve().iterations;
  assign_scaled(-1e-100, system.matrix.value, system.matrix.value);
  EXPECT_NEAR(Program(system).solve().iterations, iterations, 1);
}

TEST(AnyRanks, ADiagonalMatrixNeedsNoCoarseLevel) {
  gallery::System system = model("poisson", 2, 32);
  for (Index i = 0; i < system.matrix.rows; ++i) {
    for (Index k = system.matrix.start[i]; k < system.matrix.start[i + 1]; ++k) {
      if (system.matrix.column[k] != i) system.matrix.value[k] = 0;
    }
  }
  EXPECT_LE(Program(system).solve().iterations, 2);
}

TEST(AnyRanks, ASmallSystemIsSolvedDirectly) {
  EXPECT_EQ(Program(model("elasticity", 2, 4)).solve().iterations, 1);
}

TEST(AnyRanks, OptionsChooseTheCycle) {
  const gallery::System system = model("poisson", 2, 48);
  const auto iterations = [&](const char* options) {
    return Program(system, {options}).solve().iterations;
  };
  const int usual = iterations("");
  EXPECT_LE(iterations("-pc_acmg_cycle W"), usual);
  EXPECT_LT(iterations("-pc_acmg_pre_sweeps 3 -pc_acmg_post_sweeps 3"), usual);
  // One after the other, since both would share PETSc's options.
  const Buffer<double> relaxed = Program(system).precondition(system.rhs);
  EXPECT_NE(Program(system, {"-pc_acmg_relax_prolongation false"}).precondition(system.rhs),
            relaxed);
  EXPECT_NEAR(iterations("-pc_acmg_precision double -pc_acmg_threads 2"), usual, 1);
  EXPECT_LE(iterations("-pc_acmg_smoother chebyshev"), 25);
  EXPECT_GT(iterations("-pc_acmg_smoother jacobi"), usual);
  EXPECT_GT(iterations("-pc_acmg_smoother richardson"), iterations("-pc_acmg_smoother jacobi"));
  EXPECT_LE(iterations("-pc_acmg_smoother ilu"), usual + 2);
  EXPECT_EQ(iterations("-pc_acmg_max_levels 1"), 1);
}

TEST(AnyRanks, IsSymmetricAndPositive) {
  for (const char* more : {"", " -pc_acmg_patches true", " -pc_acmg_smoother ilu"}) {
    Program program(model("elasticity", 2, 24, Numbering::random),
                    {std::string("-pc_acmg_precision double") + more});
    const Buffer<double> u = rough(program.system.matrix.rows, 1);
    const Buffer<double> v = rough(program.system.matrix.rows, 2);
    const double energy = dot(u, program.precondition(u));
    EXPECT_GT(energy, 0);
    EXPECT_NEAR(dot(u, program.precondition(v)), dot(v, program.precondition(u)), 1e-10 * energy);
  }
}

TEST(SeveralRanks, PetscsOptionsReachTheSmoothers) {
  for (const char* name : {"poisson", "elasticity"}) {
    const gallery::System system = model(name, 2, 32);
    const Buffer<double> own =
        Program(system, {"-pc_acmg_precision double"}).precondition(system.rhs);
    // With a setting that changes nothing, PCMG runs the same cycle.
    const Buffer<double> petscs =
        Program(system, {"-pc_acmg_mg_levels_ksp_type richardson"}).precondition(system.rhs);
    EXPECT_LT(distance(petscs, own), 1e-10);
    Program other(system, {"-pc_acmg_mg_levels_pc_type sor"});
    EXPECT_GT(distance(other.precondition(system.rhs), own), 1e-4);
    EXPECT_LE(other.solve().iterations, 30);
  }
}

void expect_adjoint(Program& program) {
  const Buffer<double> u = rough(program.system.matrix.rows, 1);
  const Buffer<double> v = rough(program.system.matrix.rows, 2);
  const Buffer<double> image = program.precondition(v);
  const double size = norm(u) * norm(image);
  EXPECT_NEAR(dot(u, image), dot(v, program.precondition(u, true)), 1e-12 * size);
  EXPECT_GT(std::abs(dot(u, image) - dot(v, program.precondition(u))), 1e-6 * size);
}

TEST(AnyRanks, TheTransposeIsTheAdjoint) {
  for (const char* more :
       {"", " -pc_acmg_pre_sweeps 2 -pc_acmg_cycle W", " -pc_acmg_patches true",
        " -pc_acmg_smoother ilu", " -pc_acmg_smoother jacobi", " -pc_acmg_prolongation ideal"}) {
    Program program(model("convection", 2, 48, Numbering::random, fem::Columns::kept),
                    {std::string("-pc_acmg_precision double") + more});
    expect_adjoint(program);
  }
  Program hanging(gallery::make_system("hanging", {.size = 16}), {"-pc_acmg_precision double"});
  expect_adjoint(hanging);
}

TEST(SeveralRanks, ARankMayHaveNoRows) {
  for (const Numbering numbering : {Numbering::random, Numbering::along_x}) {
    const gallery::System system = model("elasticity", 2, 32, numbering);
    const Outcome serial = solve_serially(system);
    for (const std::vector<int>& shares : {std::vector{0, 1, 1}, {1, 0, 1}, {0, 0, 1}}) {
      Program program(system, {.gives_modes = false, .shares = shares});
      program.give_elements();
      program.give_coordinates();
      expect_as_serial(program, serial, 30);
    }
  }
}

TEST(SeveralRanks, EveryKindOfSetupAllowsARankWithNoRows) {
  const auto iterations = [](const gallery::System& system, Choices choices) {
    choices.shares = {1, 0, 1};
    choices.options += " -pc_acmg_repartition false";
    return Program(system, choices).solve().iterations;
  };
  EXPECT_LE(iterations(own_mesh("roof", 20), as_structure()), 40);
  EXPECT_LE(iterations(own_mesh("tie", 5), as_structure()), 30);
  EXPECT_LE(iterations(own_mesh("elasticity", 7), {.gives_modes = false}), 30);
  EXPECT_LE(iterations(own_mesh("eddy", 48), {"-ksp_type gmres"}), 40);
  EXPECT_LE(iterations(own_mesh("upwind", 48), {"-ksp_type gmres -pc_acmg_prolongation ideal"}),
            40);
  EXPECT_LE(iterations(own_mesh("reservoir", 8),
                       {.options = std::string("-ksp_type gmres ") + cpr, .gives_modes = false}),
            40);
  for (const bool columns_too : {false, true})
    EXPECT_LE(iterations(in_mixed_units(own_mesh("poisson", 40), columns_too), {"-ksp_type gmres"}),
              15);
}

TEST(SeveralRanks, WhatStaysOnOneRankIsWarnedOf) {
  const auto view_of = [](gallery::System system) {
    system.mesh.nodes = system.matrix.rows;
    const Program program(std::move(system), {"-ksp_type gmres"});
    check(KSPSetUp(program.ksp));
    return program.view();
  };
  EXPECT_THAT(view_of(own_mesh("cuts", 96)), HasSubstr("long rows"));
  EXPECT_THAT(view_of(own_mesh("hierarchical", 48)), HasSubstr("hierarchical basis"));
  EXPECT_THAT(view_of(own_mesh("poisson", 32)), Not(HasSubstr("warning")));
}

TEST(SeveralRanks, TheNullSpaceOfANonsymmetricMatrixIsAskedFor) {
  gallery::System system = model("convection", 2, 40);
  const auto view_of = [&](bool gives_null_space) {
    const Program program(system, {"-ksp_type gmres"});
    Owned<MatNullSpace> constant;
    check(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, nullptr, constant.address()));
    if (gives_null_space) check(MatSetNullSpace(program.matrix, constant));
    check(KSPSetUp(program.ksp));
    return program.view();
  };
  EXPECT_THAT(view_of(false), Not(HasSubstr("warning")));
  // A random walk with a drift, which nothing leaves.
  Csr& a = system.matrix = with_diagonal_first(fem::assemble_scalar(system.mesh, {}).matrix);
  for (Index i = 0; i < a.rows; ++i) {
    double& own = a.value[a.start[i]] = 0;
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k)
      own -= a.value[k] = -1 - 0.5 * noise(k);
  }
  EXPECT_THAT(view_of(false), HasSubstr("MatSetNullSpace"));
  EXPECT_THAT(view_of(true), Not(HasSubstr("warning")));
}

TEST(SeveralRanks, OnlyAPoorPartitionIsReplaced) {
  const auto view_after_solve = [](Numbering numbering, const char* options) {
    Program program(model("poisson", 2, 48, numbering), {options});
    program.solve();
    return program.view();
  };
  EXPECT_THAT(view_after_solve(Numbering::random, ""), HasSubstr("acmg's own"));
  EXPECT_THAT(view_after_solve(Numbering::along_x, ""), Not(HasSubstr("acmg's own")));
  EXPECT_THAT(view_after_solve(Numbering::random, "-pc_acmg_repartition false"),
              Not(HasSubstr("acmg's own")));
}

/// The numbers in the view's table of levels.
std::vector<std::vector<double>> level_rows(std::string view) {
  std::erase(view, ',');
  std::istringstream lines(view.substr(view.find("P bytes\n") + 8));
  std::vector<std::vector<double>> rows;
  for (std::string line;
       std::getline(lines, line) && line.find("complexity") == std::string::npos;) {
    std::istringstream words(line);
    rows.emplace_back(std::istream_iterator<double>(words), std::istream_iterator<double>());
  }
  return rows;
}

TEST(SeveralRanks, LevelsGatherAndTheViewCountsWhatPetscSends) {
  Program program(model("poisson", 2, 64), {"-pc_acmg_coarse_size 10 -pc_acmg_rows_per_rank 300"});
  program.solve();
  const auto sent = [] {
    std::array<double, 2> counts{petsc_isend_ct, petsc_isend_len};
    MPI_Allreduce(MPI_IN_PLACE, counts.data(), 2, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD);
    return counts;
  };
  const auto before = sent();
  program.precondition(program.system.rhs);
  const auto after = sent();

  std::vector<double> ranks;
  std::array<double, 2> stated{};
  for (const std::vector<double>& row : level_rows(program.view())) {
    ranks.push_back(row[1]);
    // A V-cycle takes two residuals on a level, and uses its prolongation both ways.
    for (std::size_t k = 5; k < row.size(); ++k) stated[1 - k % 2] += 2 * row[k];
  }
  ranks.resize(3);
  EXPECT_THAT(ranks, testing::ElementsAre(3, 2, 1));
  EXPECT_EQ(after[0] - before[0], stated[0]);
  EXPECT_EQ(after[1] - before[1], stated[1]);
}

}  // namespace
}  // namespace acmg::petsc
