// Several ranks take at most 1.3 times the iterations of one, plus 2.
#include <gmock/gmock.h>

#include "core/noise.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "program.hpp"
#include "support/random_mesh.hpp"

namespace acmg::petsc {
namespace {

using testing::HasSubstr;

/// Returns the view of the several.
std::string expect_as_on_one_rank(const gallery::System& system, Choices choices = {}) {
  // One rank may factor a level of this size, and so must several.
  choices.options = "-pc_acmg_rows_per_rank 1000 " + choices.options;
  std::string view;
  const auto iterations = [&](bool is_alone) {
    choices.is_alone = is_alone;
    Program program(system, choices);
    const int count = program.solve().iterations;
    view = program.view();
    return count;
  };
  int alone = own_rank() == 0 ? iterations(true) : 0;
  MPI_Bcast(&alone, 1, MPI_INT, 0, PETSC_COMM_WORLD);
  EXPECT_LE(iterations(false), 1.3 * alone + 2);
  return view;
}

TEST(AsOnOneRank, MixedUnits) {
  const gallery::System system = own_mesh("poisson", 64);
  EXPECT_THAT(expect_as_on_one_rank(in_mixed_units(system, false), {"-ksp_type gmres"}),
              HasSubstr("restores symmetry"));
  EXPECT_THAT(expect_as_on_one_rank(in_mixed_units(system, true)), HasSubstr("constants smooth"));
}

TEST(AsOnOneRank, FlatHexahedra) {
  expect_as_on_one_rank(own_mesh("flat", 16));
}

TEST(AsOnOneRank, FlatTetrahedra) {
  const gallery::System system =
      gallery::make_system("flat", {.size = 16, .shape = CellShape::tetrahedron});
  EXPECT_THAT(expect_as_on_one_rank(system), HasSubstr("cuts no line"));
}

TEST(AsOnOneRank, Advection) {
  for (const char* name : {"convection", "eddy", "upwind"})
    expect_as_on_one_rank(own_mesh(name, 80), {"-ksp_type gmres"});
}

TEST(AsOnOneRank, AnEddyWithHardlyAnyDiffusionInAScatteredNumbering) {
  const gallery::System system =
      gallery::make_system("eddy", fem::random_mesh({.cells = 90}), {.parameter = 1e-8});
  expect_as_on_one_rank(system, {.options = "-ksp_type gmres -ksp_gmres_restart 100 "
                                            "-ksp_gmres_cgs_refinement_type refine_always "
                                            "-pc_acmg_prolongation ideal -pc_acmg_smoother ilu",
                                 .tolerance = 1e-6});
}

TEST(AsOnOneRank, ScatteredElementsOfOneDiscontinuousFieldAreNoNodes) {
  const Csr cells = model("poisson", 2, 30, Numbering::random).matrix;
  std::vector<Triplet> entries;
  for (Index i = 0; i < cells.rows; ++i) {
    for (Offset k = cells.start[i]; k < cells.start[i + 1]; ++k) {
      const Index j = cells.column[k];
      for (int e = 0; e < 9; ++e) {
        const bool is_like = e / 3 == e % 3;
        const double within = i != j ? 0 : is_like ? 2 : -1;
        entries.push_back(
            {3 * i + e / 3, 3 * j + e % 3, cells.value[k] * (is_like ? 1 : 0.25) + within});
      }
    }
  }
  const Index n = 3 * cells.rows;
  gallery::System system{csr_from_triplets(n, n, entries), filled(n, 1.0), {}};
  system.mesh.nodes = n;
  EXPECT_THAT(expect_as_on_one_rank(system), testing::ContainsRegex("block size +1"));
}

TEST(AsOnOneRank, IdealRestrictionAndConstrainedPressure) {
  expect_as_on_one_rank(own_mesh("upwind", 64), {"-ksp_type gmres -pc_acmg_prolongation ideal"});
  expect_as_on_one_rank(own_mesh("reservoir", 12),
                        {.options = std::string("-ksp_type gmres ") + cpr, .gives_modes = false});
}

TEST(AsOnOneRank, HangingNodes) {
  expect_as_on_one_rank(own_mesh("hanging", 24), {"-ksp_type gmres"});
}

TEST(AsOnOneRank, ElasticityFromTheMatrixAlone) {
  gallery::System system = own_mesh("elasticity", 10);
  // The rows are then dealt out with no regard to the nodes.
  system.mesh.nodes = system.matrix.rows;
  EXPECT_THAT(expect_as_on_one_rank(system), HasSubstr("computed from the matrix"));
}

TEST(AsOnOneRank, ElasticityWithItsZerosDropped) {
  gallery::System system = own_mesh("elasticity", 10);
  const double rounding = 1e-12 * max_norm(system.matrix.value);
  std::ranges::replace_if(
      system.matrix.value, [&](double value) { return std::abs(value) < rounding; }, 0);
  system.matrix = without_zeros(system.matrix);
  system.mesh.nodes = system.matrix.rows;
  EXPECT_THAT(expect_as_on_one_rank(system), testing::ContainsRegex("block size +3"));
}

TEST(AsOnOneRank, AScatteredGraphHasNoBlocks) {
  constexpr Index n = 6000;
  std::vector<Triplet> entries{{0, 0, 1}};
  for (Index k = 2; k < 2 * n; ++k) {
    const auto place = [](Index node) { return node * 1237 % n; };
    const Index i = place(k / 2);
    const Index j = place(static_cast<Index>(std::pow(noise(k), 2) * ((k - k % 2) / 2.0 - 1)));
    entries.insert(entries.end(), {{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
  }
  gallery::System system{csr_from_triplets(n, n, entries), filled(n, 1.0), {}};
  system.mesh.nodes = n;
  const std::string view = expect_as_on_one_rank(system);
  EXPECT_THAT(view, testing::ContainsRegex("block size +1"));
  EXPECT_THAT(view, testing::Not(HasSubstr("warning")));
}

TEST(AsOnOneRank, ThinPlate) {
  EXPECT_THAT(expect_as_on_one_rank(own_mesh("panel", 20), as_structure()),
              HasSubstr("cuts no line"));
}

TEST(AsOnOneRank, Shell) {
  for (const Index size : {24, 32}) {
    EXPECT_THAT(expect_as_on_one_rank(own_mesh("roof", size), as_structure()),
                HasSubstr("fourth-order"));
  }
}

TEST(AsOnOneRank, AThinPlateWhoseDeepLevelsAreSharedToo) {
  Choices choices = as_structure();
  choices.options = "-pc_acmg_rows_per_rank 10 -pc_acmg_coarse_size 60";
  expect_as_on_one_rank(own_mesh("panel", 52), choices);
}

TEST(AsOnOneRank, PenaltyTie) {
  expect_as_on_one_rank(own_mesh("tie", 8), as_structure());
}

/// Free squares of several sizes, under a load that they can carry.
gallery::System free_bodies(int count) {
  std::vector<Triplet> entries;
  gallery::System system;
  for (int body = 0; body < count; ++body) {
    const Csr a =
        fem::assemble_scalar(fem::random_mesh({.dimension = 2, .cells = 1 + body % 7 * 2}), {})
            .matrix;
    for (Index i = 0, first = system.mesh.nodes; i < a.rows; ++i) {
      for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
        entries.push_back({first + i, first + a.column[k], a.value[k]});
    }
    system.mesh.nodes += a.rows;
  }
  const Index n = system.mesh.nodes;
  system.matrix = csr_from_triplets(n, n, entries);
  system.rhs.resize(n);
  multiply(system.matrix, tabulate<double>(n, [](Index i) { return noise(i); }), system.rhs);
  return system;
}

TEST(AsOnOneRank, ManyFreeBodies) {
  const gallery::System system = free_bodies(70);
  EXPECT_THAT(expect_as_on_one_rank(system), HasSubstr("of dimension 70"));
  // The constant is a sum of null vectors, which the preconditioner neither takes nor gives.
  Program program(system);
  const Buffer<double> ones = filled(system.matrix.rows, 1.0);
  EXPECT_LT(norm(program.precondition(ones)), 1e-9);
  const Buffer<double> z = program.precondition(system.rhs);
  EXPECT_LT(std::abs(dot(z, ones)), 1e-10 * norm(z));
}

}  // namespace
}  // namespace acmg::petsc
