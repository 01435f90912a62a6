#include <cmath>
#include <fstream>

#include "linalg/vectors.hpp"
#include "program.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/writers.hpp"

namespace acmg::test {
namespace {

using ::testing::DoubleNear;
using ::testing::IsEmpty;
using ::testing::Pointwise;

std::string manual_page(const std::string& name) {
  return std::string(InputFile(ACMG_DOCS "/" + name).text());
}

/// Poisson on 1,681 nodes, as files.
class Solve : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_EQ(run_acmg({"gallery", "poisson", "--size", "40", "--output", folder / ""}).status, 0);
  }
  Outcome solve(const Words& more) const {
    return run_acmg({"solve", folder / "A.mtx", "--output", folder / "x.mtx", "--json"}, more);
  }
  Outcome solve_with_mesh(Words more) const {
    more.insert(more.end(), {"--rhs", folder / "b.mtx", "--elements", folder / "elements.mtx"});
    return solve(more);
  }
  /// Of the solution that was written.
  double residual(Buffer<double> b, Index column = 0) const {
    const Csr a = parse_matrix(InputFile(folder / "A.mtx"));
    const Table x = table_in(folder / "x.mtx");
    const double size = norm(b);
    for (Index i = 0; i < a.rows; ++i) {
      for (Index k = a.start[i]; k < a.start[i + 1]; ++k)
        b[i] -= a.value[k] * x[a.column[k]][column];
    }
    return norm(b) / size;
  }
  void expect_refusal(const Words& more, const std::string& message) const {
    const Outcome outcome = solve(more);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_EQ(outcome.json()["status"], "error");
    EXPECT_THAT(outcome.json()["message"].get<std::string>(), HasSubstr(message));
    EXPECT_FALSE(std::filesystem::exists(folder / "x.mtx"));
  }

  static constexpr Index rows = 41 * 41;
  const ScratchFolder folder;
};

TEST_F(Solve, ReportsTheResidualOfTheSolutionThatItWrites) {
  const Outcome outcome = solve_with_mesh({"--set", "tolerance=1e-6", "--set", "cycle=W"});
  const auto report = outcome.json();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(report["status"], "converged");
  EXPECT_EQ(report["options"]["cycle"], "W");
  EXPECT_GT(report["levels"].size(), 1);
  EXPECT_EQ(report["residuals"].size(), report["iterations"].get<int>() + 1);
  EXPECT_GT(report["setup_seconds"], report["setup_phases"][0]["seconds"]);
  EXPECT_LE(report["relative_residual"], 1e-6);
  EXPECT_NEAR(residual(table_in(folder / "b.mtx").values), report["relative_residual"], 1e-11);
}

TEST_F(Solve, TakesOnesForAMissingLoadAndPrintsATable) {
  const Outcome outcome = run_acmg({"solve", folder / "A.mtx", "--output", folder / "x.mtx"});
  EXPECT_THAT(outcome.out, HasSubstr("1,681"));
  EXPECT_THAT(outcome.out, HasSubstr("Converged in"));
  EXPECT_LE(residual(Buffer<double>(rows, 1.0)), 1e-8);
}

TEST_F(Solve, TakesEachColumnAsARightHandSide) {
  Buffer<double> loads(2 * rows);
  for (Index k = 0; k < 2 * rows; ++k) loads[k] = std::sin(k);
  write_vectors(folder / "two.mtx", loads, 2);
  EXPECT_EQ(solve({"--rhs", folder / "two.mtx"}).status, 0);
  EXPECT_LE(residual({loads.begin(), loads.begin() + rows}, 0), 1e-8);
  EXPECT_LE(residual({loads.begin() + rows, loads.end()}, 1), 1e-8);
}

TEST_F(Solve, ExitsWithOneShortOfTheToleranceAndGoesOnFromAGuess) {
  const int from_zero = solve_with_mesh({}).json()["iterations"];
  const Outcome stopped = solve_with_mesh({"--set", "max_iterations=4"});
  EXPECT_EQ(stopped.status, 1);
  EXPECT_EQ(stopped.json()["status"], "not_converged");
  EXPECT_THAT(stopped.err, HasSubstr("max_iterations"));
  const Outcome resumed = solve_with_mesh({"--guess", folder / "x.mtx"});
  EXPECT_EQ(resumed.status, 0);
  EXPECT_LT(resumed.json()["iterations"], from_zero);
}

TEST_F(Solve, TakesBackTheProlongationsThatItExports) {
  const auto own = solve_with_mesh({"--export", folder / "out/levels"}).json();
  const auto given = solve({"--prolongation", folder / "out/levels/P0.mtx"}).json();
  EXPECT_EQ(given["status"], "converged");
  EXPECT_EQ(given["levels"][1]["rows"], own["levels"][1]["rows"]);
  EXPECT_EQ(table_in(folder / "out/levels/macroelements0.mtx").rows,
            table_in(folder / "elements.mtx").rows);
}

TEST_F(Solve, UsesTheCallersSubdomains) {
  write_indices(folder / "whole.mtx", Buffer<Index>(rows, 0));
  const auto report = solve({"--subdomains", folder / "whole.mtx", "--set",
                             "preconditioner=additive-schwarz", "--set", "coarse_space=false"})
                          .json();
  EXPECT_EQ(report["status"], "converged");
  EXPECT_LE(report["iterations"], 2);
}

TEST_F(Solve, PassesAReadersWarningToTheReport) {
  const std::string path = folder.write(
      "both.mtx",
      "%%MatrixMarket matrix coordinate real symmetric\n2 2 4\n1 1 3\n2 2 3\n1 2 1\n2 1 1");
  const Outcome outcome = run_acmg({"solve", path, "--json", "--output", folder / "x.mtx"});
  EXPECT_THAT(outcome.json()["warnings"].dump(), HasSubstr("both triangles"));
  EXPECT_THAT(outcome.err, HasSubstr("acmg: warning: "));
  EXPECT_THAT(table_in(folder / "x.mtx").values, Pointwise(DoubleNear(1e-12), {0.25, 0.25}));
}

TEST_F(Solve, RefusesInputsThatDoNotFit) {
  run_acmg({"gallery", "poisson", "--size", "30", "--output", folder / "small"});
  run_acmg({"gallery", "poisson", "--size", "50", "--output", folder / "large"});
  expect_refusal({"--elements", folder / "small/elements.mtx"}, "name 961 nodes");
  expect_refusal({"--elements", folder / "large/elements.mtx"}, "the matrix has 1681 rows");
  expect_refusal({"--coordinates", folder / "small/coordinates.mtx"}, "it has 961 nodes");
  expect_refusal({"--rhs", folder / "small/b.mtx"}, "1681 rows are needed");
  expect_refusal({"--prolongation", folder / "small/A.mtx"}, "level 0 has 1681");
  expect_refusal({"--rhs", folder.write("nan.txt", "1\nnan\n")}, "nan.txt:2:");
  expect_refusal({"--vtu", folder / "x.vtu"}, "--vtu needs a mesh");
}

TEST_F(Solve, ChecksOptionsAndOutputsBeforeItReadsAnything) {
  const std::string absent = folder / "absent.mtx";
  expect_refusal({"--rhs", absent}, "cannot read " + absent);
  expect_refusal({"--rhs", absent, "--set", "tolerence=1"}, "tolerence");
  expect_refusal({"--rhs", absent, "--set", "tolerance"}, "NAME=VALUE");
  expect_refusal({"--rhs", absent, "--html", folder / "no/page.html"}, "cannot write");
  expect_refusal({"--rhs", absent, "--export", folder / "b.mtx"}, "Not a directory");
  expect_refusal({"--rhs", absent, "--html", folder / "./A.mtx"}, "would overwrite");
  expect_refusal({"--rhs", absent, "--html", folder / "x.mtx"}, "also given as --output");
}

TEST(Gallery, WritesASystemWhoseSolutionNearsTheExactOne) {
  const ScratchFolder folder;
  run_acmg({"gallery", "exponential", "--size", "20", "--output", folder / ""});
  run_acmg({"solve", folder / "A.mtx", "--rhs", folder / "b.mtx", "--output", folder / "x.mtx",
            "--set", "tolerance=1e-12"});
  Table error = table_in(folder / "x.mtx");
  add_scaled(-1, table_in(folder / "exact.mtx").values, error.values);
  EXPECT_NEAR(max_norm(error.values), 2.4206e-5, 1e-8);  // as Sarraf's thesis gives it
}

TEST(Gallery, ElasticityGetsItsRigidBodyModesFromCoordinatesAlone) {
  const ScratchFolder folder;
  run_acmg({"gallery", "elasticity", "--size", "8", "--output", folder / ""});
  const auto report =
      run_acmg({"solve", folder / "A.mtx", "--coordinates", folder / "coordinates.mtx", "--json"})
          .json();
  EXPECT_EQ(report["status"], "converged");
  EXPECT_EQ(report["levels"][1]["block_size"], 6);
}

TEST(Info, DescribesMatricesAndTables) {
  const ScratchFolder folder;
  const auto info = [&](const char* name, const char* text) {
    return run_acmg({"info", folder.write(name, text), "--json"}).json();
  };
  const auto matrix = info("A", "%%MatrixMarket matrix array real general\n1 2\n3e200\n4e200\n");
  EXPECT_EQ(matrix["columns"], 2);
  EXPECT_DOUBLE_EQ(matrix["norm"], 5e200);
  EXPECT_EQ(info("values.csv", "x;y\n3;0,0\n0;-4\n")["norm"], 5);
  const auto metis = info("mesh", "2\n1 2 3 4\n2 5 3\n");
  EXPECT_EQ(metis["nodes"], 5);
  EXPECT_EQ(metis["elements"], 2);
  EXPECT_EQ(info("bare.mtx", "2 2 1\n1 1 1\n")["format"], "triplets");
  EXPECT_EQ(info("dense.mtx", "2 2\n1\n0\n0\n1\n")["status"], "error");
}

TEST(Usage, MistakesExitWithTwoAndSayWhatToDo) {
  const std::vector<std::pair<Words, const char*>> cases{
      {{}, "no command is given"},
      {{"slove", "A.mtx"}, "'slove' is not a command"},
      {{"solve"}, "matrix is required"},
      {{"solve", "A.mtx", "B.mtx"}, "B.mtx"},
      {{"solve", "A.mtx", "--rsh", "b"}, "--rsh"},
      {{"solve", "A.mtx", "--rhs", "b", "--rhs", "c"}, "--rhs"},
      {{"gallery", "poison", "--output", "."}, "poisson"},
      {{"gallery", "poisson", "--size", "-3", "--output", "."}, "--size is '-3'"},
      {{"gallery", "poisson", "--size", "3", "--mesh", "m", "--output", "."}, "not both"}};
  for (const auto& [words, message] : cases) {
    const Outcome outcome = run_acmg(words);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.out, IsEmpty());
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST(Usage, HelpAndVersionGoToStandardOutput) {
  EXPECT_THAT(run_acmg({"--version"}).out, testing::MatchesRegex("acmg [0-9.]+\n"));
  EXPECT_THAT(run_acmg({"--help"}).out, HasSubstr("Exit status"));
  EXPECT_THAT(run_acmg({"solve", "--help"}).out, HasSubstr("--near-nullspace"));
  EXPECT_THAT(run_acmg({"options"}).out, HasSubstr("max_iterations = 500"));
  EXPECT_EQ(run_acmg({"options", "--json"}).json()["options"][0]["name"], "tolerance");
}

TEST(Usage, AnOutputThatTakesNothingIsAnError) {
  std::ofstream closed;
  std::ostringstream err;
  EXPECT_EQ(cli::run({"options"}, closed, err), 2);
}

TEST(Console, NamesTheStageOfLongWork) {
  const ScratchFolder folder;
  std::ofstream err(folder / "err");
  cli::Console console(err, err, std::chrono::milliseconds(1));
  console.stage("solve", 0.25);
  for (int wait = 0; wait < 10000 && !folder.read("err").ends_with('\n'); ++wait) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  EXPECT_THAT(folder.read("err"), HasSubstr(" s] solve, 25%\n"));
}

TEST(Manual, HoldsTheTableOfOptions) {
  EXPECT_TRUE(manual_page("options.md").ends_with(run_acmg({"options", "--markdown"}).out))
      << "replace the table in docs/options.md by the output of 'acmg options --markdown'";
}

TEST(Manual, NamesEveryCommandAndFlag) {
  const std::string pages = manual_page("command-line.md");
  for (const cli::Command& command : cli::commands()) {
    EXPECT_THAT(pages, HasSubstr("acmg " + command.name));
    for (const cli::Flag& flag : command.flags) {
      EXPECT_TRUE(!flag.name.starts_with("--") || pages.find('`' + flag.name) != std::string::npos)
          << flag.name << " of " << command.name << " is missing from docs/command-line.md";
    }
  }
}

}  // namespace
}  // namespace acmg::test
