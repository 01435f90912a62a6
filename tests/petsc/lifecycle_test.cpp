#include <acmg/petsc.h>
#include <gmock/gmock.h>
#include <petsc/private/pcimpl.h>

#include <cfenv>

#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "program.hpp"
#include "solver/options.hpp"

namespace acmg::petsc {
namespace {

using testing::HasSubstr;

Csr scaled(Csr a, double factor) {
  assign_scaled(factor, a.value, a.value);
  return a;
}

/// The last row with couplings, which is the last rank's.
Index last_free_row(const Csr& a) {
  Index row = a.rows - 1;
  while (std::count_if(a.block_at(a.start[row]), a.block_at(a.start[row + 1]),
                       [](double v) { return v != 0; }) < 2)
    --row;
  return row;
}

Csr with_diagonal(Csr a, Index row, double value) {
  a.value[a.start[row] + std::ranges::find(a.columns_of(row), row) - a.columns_of(row).begin()] =
      value;
  return a;
}

TEST(AnyRanks, NewValuesKeepTheSetup) {
  for (const Numbering numbering : {Numbering::random, Numbering::along_x}) {
    for (const MatType type : {MATAIJ, MATBAIJ}) {
      Program program(model("elasticity", 2, 24, numbering), {.type = type});
      const Buffer<double> before = program.precondition(program.system.rhs);
      program.assemble(scaled(program.system.matrix, 8));
      Buffer<double> after = program.precondition(program.system.rhs);
      assign_scaled(8, after, after);
      EXPECT_LT(distance(after, before), 1e-5);
      EXPECT_THAT(program.view(), HasSubstr("Updates since the last full setup: 1"));
    }
  }
}

TEST(AnyRanks, NewValuesKeepLinesPatchesUnitsAndUpwinding) {
  const auto expect_update = [](const gallery::System& system, Choices choices) {
    choices.options += " -pc_acmg_precision double";
    Program program(system, choices);
    const Buffer<double> before = program.precondition(system.rhs);
    program.assemble(scaled(system.matrix, 4));
    Buffer<double> after = program.precondition(system.rhs);
    assign_scaled(4, after, after);
    EXPECT_LT(distance(after, before), 1e-7);
    EXPECT_THAT(program.view(), HasSubstr("Updates since the last full setup: 1"));
  };
  expect_update(own_mesh("panel", 12), as_structure());
  expect_update(own_mesh("roof", 20), as_structure());
  Choices with_deep_levels = as_structure();
  with_deep_levels.options = "-pc_acmg_rows_per_rank 10 -pc_acmg_coarse_size 20";
  expect_update(own_mesh("panel", 32), with_deep_levels);
  expect_update(in_mixed_units(own_mesh("poisson", 40), true), {});
  expect_update(own_mesh("eddy", 48), {});
}

TEST(AnyRanks, AReusedPreconditionerIgnoresNewValues) {
  Program program(model("poisson", 2, 32));
  const Buffer<double> before = program.precondition(program.system.rhs);
  check(PCSetReusePreconditioner(program.pc, PETSC_TRUE));
  program.assemble(scaled(program.system.matrix, 8));
  EXPECT_EQ(program.precondition(program.system.rhs), before);
}

TEST(AnyRanks, OtherChangesBringAFullSetup) {
  Program program(model("poisson", 2, 32));
  program.solve();
  const auto expect_full_setup = [&](const Csr& matrix) {
    program.assemble(matrix);
    EXPECT_LE(program.solve().iterations, 30);
    EXPECT_THAT(program.view(), HasSubstr("Updates since the last full setup: 0"));
  };
  program.give_elements();
  expect_full_setup(program.system.matrix);

  check(PetscOptionsSetValue(nullptr, "-pc_acmg_coarse_size", "20"));
  check(KSPSetFromOptions(program.ksp));
  expect_full_setup(program.system.matrix);

  expect_full_setup(model("anisotropy", 2, 32).matrix);

  const Index n = program.system.matrix.rows;
  const std::vector<Triplet> link{{n / 3, n / 2, -1e-3}, {n / 2, n / 3, -1e-3}};
  expect_full_setup(add(1, program.system.matrix, 1, csr_from_triplets(n, n, link)));
}

TEST(AnyRanks, ABadEntryOnOneRankReachesAllAndCanBeMended) {
  Program program(model("poisson", 2, 32));
  const Csr good = program.system.matrix;
  const Index row = last_free_row(good);
  for (int round = 0; round < 2; ++round) {
    program.assemble(with_diagonal(good, row, NAN));
    check(PCSetErrorIfFailure(program.pc, PETSC_TRUE));
    EXPECT_THAT(program.setup_refusal(),
                AllOf(HasSubstr("must be finite"), HasSubstr("row " + std::to_string(row))));

    program.assemble(good);
    program.solve();
  }
}

TEST(AnyRanks, ABadEntryIsAFailedReasonAndNoError) {
  for (const Index cells : {4, 32}) {
    Program program(model("poisson", 2, cells));
    const Csr good = program.system.matrix;
    for (int round = 0; round < 2; ++round) {
      program.assemble(with_diagonal(good, last_free_row(good), NAN));
      const Owned<Vec> b = program.own_part(program.system.rhs);
      const Owned<Vec> x = program.own_part(program.system.rhs);
      EXPECT_EQ(refusal([&] { return KSPSolve(program.ksp, b, x); }), "");
      KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
      check(KSPGetConvergedReason(program.ksp, &reason));
      EXPECT_EQ(reason, KSP_DIVERGED_PC_FAILED);
      EXPECT_THAT(program.view(), HasSubstr("must be finite"));

      program.assemble(good);
      program.solve();
    }
  }
}

TEST(AnyRanks, AnUnassembledMatrixIsRefused) {
  Program program(model("poisson", 2, 32));
  check(MatSetValue(program.matrix, program.rows.begin, program.rows.begin, 1, ADD_VALUES));
  EXPECT_THAT(program.setup_refusal(), HasSubstr("not assembled"));
}

TEST(AnyRanks, HalfOfASymmetricMatrixIsRefused) {
  gallery::System system = model("poisson", 2, 32);
  const Csr whole = system.matrix;
  system.matrix = collect_rows(whole.rows, whole.rows, [&](Index i, const auto& visit) {
    for (Offset k = whole.start[i]; k < whole.start[i + 1]; ++k) {
      if (whole.column[k] >= i) visit(whole.column[k], whole.value[k]);
    }
  });
  EXPECT_THAT(Program(system).setup_refusal(), HasSubstr("MATSBAIJ"));
}

TEST(AnyRanks, ANewPatternIsSeenWhateverPetscSaysOfIt) {
  Program program(model("poisson", 2, 32));
  program.solve();
  const Index n = program.system.matrix.rows;
  const std::vector<Triplet> link{{n / 3, n / 2, -1e-3}, {n / 2, n / 3, -1e-3}};
  program.assemble(add(1, program.system.matrix, 1, csr_from_triplets(n, n, link)));
  program.pc->flag = SAME_NONZERO_PATTERN;
  check(program.pc->ops->setup(program.pc));
  EXPECT_THAT(program.view(), HasSubstr("Updates since the last full setup: 0"));
}

TEST(AnyRanks, RunsUnderFloatingPointTraps) {
  for (const char* name : {"poisson", "elasticity"}) {
    Program program(model(name, 2, 32));
    check(PetscFPTrapPush(PETSC_FP_TRAP_ON));
    const Owned<Vec> b = program.own_part(program.system.rhs);
    const Owned<Vec> x = program.own_part(program.system.rhs);
    check(KSPSolve(program.ksp, b, x));
    EXPECT_NE(fegetexcept() & FE_DIVBYZERO, 0);
    check(PetscFPTrapPop());
  }
}

TEST(AnyRanks, TheCycleIsInFloatWhileTheKspAllowsIt) {
  Program program(model("poisson", 2, 48));
  check(PetscOptionsClearValue(nullptr, "-ksp_type"));
  const auto precision_with = [&](KSPType type) {
    check(KSPSetType(program.ksp, type));
    EXPECT_LE(program.solve().iterations, 20);
    return program.view();
  };
  EXPECT_THAT(precision_with(KSPCG), HasSubstr("precision=float"));
  EXPECT_THAT(precision_with(KSPGMRES), HasSubstr("precision=double"));
  EXPECT_THAT(precision_with(KSPCG), HasSubstr("precision=float"));
}

TEST(AnyRanks, BadElementsOnOneRankReachAll) {
  Program program(model("poisson", 2, 32));
  const PetscInt nodes = program.system.mesh.nodes;
  const bool last = own_rank() == rank_count() - 1;
  const auto give = [&](PetscInt node_count, PetscInt count, const PetscInt* element) {
    return refusal([&] {
      return acmg_petsc_set_elements(program.pc, node_count, last ? count : 0, 3, nullptr, element,
                                     0);
    });
  };
  const std::array<PetscInt, 3> element{0, 1, 99999};
  EXPECT_THAT(give(nodes, 1, element.data()), HasSubstr("names node 99999"));
  EXPECT_THAT(give(nodes, 1, nullptr), HasSubstr("element_nodes is NULL"));
  EXPECT_THAT(give(nodes, -1, element.data()), HasSubstr("negative"));
  EXPECT_THAT(
      refusal([] { return acmg_petsc_set_elements(nullptr, 1, 0, 3, nullptr, nullptr, 0); }),
      HasSubstr("pc is NULL"));

  EXPECT_EQ(give(nodes - 1, 0, nullptr), "");
  EXPECT_THAT(program.setup_refusal(), HasSubstr("nodes in all, but the matrix has"));
  EXPECT_EQ(give(0, 0, nullptr), "");
  program.assemble(program.system.matrix);
  program.solve();
}

TEST(AnyRanks, CoordinatesMustFit) {
  Program program(model("elasticity", 2, 8));
  std::array<double, 2> point{0, own_rank() == 0 ? NAN : 0};
  EXPECT_THAT(refusal([&] { return PCSetCoordinates(program.pc, 2, 1, point.data()); }),
              HasSubstr("nan for local node 0"));
  point[1] = 0;
  check(PCSetCoordinates(program.pc, 2, 1, point.data()));
  EXPECT_THAT(program.setup_refusal(), HasSubstr("PCSetCoordinates was given 1 nodes on rank 0"));
}

TEST(AnyRanks, AShellMatrixIsRefused) {
  Program program(model("poisson", 2, 8));
  Owned<Mat> shell;
  const PetscInt rows = program.rows.size();
  check(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, nullptr,
                       shell.address()));
  check(KSPSetOperators(program.ksp, shell, shell));
  EXPECT_THAT(program.setup_refusal(), HasSubstr("a shell"));
}

TEST(OneRank, EveryOptionHasAFlag) {
  Program program(model("poisson", 2, 8));
  for (const OptionInfo& option : option_table()) {
    const std::string flag = std::string("-pc_acmg_") + option.name;
    check(PetscOptionsSetValue(nullptr, flag.c_str(), "nonsense"));
    EXPECT_THAT(refusal([&] { return PCSetFromOptions(program.pc); }),
                HasSubstr(std::string("option ") + option.name + " cannot be"));
    check(PetscOptionsSetValue(nullptr, flag.c_str(), option.default_value.c_str()));
    check(PCSetFromOptions(program.pc));
  }
}

TEST(OneRank, HasTheWholeFamilyOfMethods) {
  Program program(model("poisson", 2, 32),
                  {"-pc_acmg_agglomeration corner -pc_acmg_smoother schwarz"});
  program.give_elements();
  program.solve();
  EXPECT_THAT(program.view(), AllOf(HasSubstr("agglomeration=corner"),
                                    HasSubstr("smoother=schwarz"), HasSubstr("threads=1")));
}

TEST(SeveralRanks, RefuseWhatExistsOnOneRankOnly) {
  Program program(model("poisson", 2, 8), {"-pc_acmg_agglomeration corner"});
  EXPECT_THAT(program.setup_refusal(), HasSubstr("corner works on one rank only"));
}

TEST(SeveralRanks, AZeroDiagonalOnOneRankReachesAll) {
  Program program(model("poisson", 2, 32));
  const Index row = last_free_row(program.system.matrix);
  program.assemble(with_diagonal(program.system.matrix, row, 0));
  check(PCSetErrorIfFailure(program.pc, PETSC_TRUE));
  EXPECT_THAT(program.setup_refusal(),
              HasSubstr("row " + std::to_string(row) + " has a zero diagonal"));
}

TEST(SeveralRanks, ASaddlePointIsRefused) {
  gallery::System system = own_mesh("stokes", 10);
  system.mesh.nodes = system.matrix.rows;
  EXPECT_THAT(Program(system).setup_refusal(), HasSubstr("fieldsplit"));
}

TEST(SeveralRanks, ANodeMustNotStraddleRanks) {
  Program program(model("poisson", 2, 9), {"-pc_acmg_block_size 32"});
  EXPECT_THAT(program.setup_refusal(), HasSubstr("not whole nodes of 32"));
}

}  // namespace
}  // namespace acmg::petsc
