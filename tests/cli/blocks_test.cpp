// Saddle points, edge elements and complex values, from the gallery's files.
#include <fstream>
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

#include "program.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/output_file.hpp"

namespace acmg::test {
namespace {

class BlockFiles : public testing::Test {
 protected:
  void write(const char* problem, const char* size) {
    const Outcome made = run_acmg({"gallery", problem, "--size", size, "--output", folder / ""});
    ASSERT_EQ(made.status, 0) << made.err;
  }

  /// Each of `inputs` is a flag, and the name of its file.
  Outcome solve(const Words& inputs, const Words& more = {}) {
    Words words{"solve",          folder / "A.mtx", "--rhs", folder / "b.mtx",        "--output",
                folder / "x.mtx", "--json",         "--set", "direct_fallback=false", "--set",
                "coarse_size=50"};
    for (const std::string& name : inputs)
      words.insert(words.end(), {"--" + name, folder / (name + ".mtx")});
    return run_acmg(words, more);
  }

  /// Of the files, all read as complex.
  double residual_of_files() {
    const Csr a = parse_complex_matrix(InputFile(folder / "A.mtx"));
    const auto vector = [&](const char* name) {
      return interleaved(parse_vector_parts(InputFile(folder / name), a.rows / 2)).values;
    };
    Buffer<double> r(a.rows);
    residual(a, vector("b.mtx"), vector("x.mtx"), r);
    return norm(r) / norm(vector("b.mtx"));
  }

  void expect_solved(const Words& inputs, const char* composition, const Words& more = {}) {
    const Outcome outcome = solve(inputs, more);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.json()["plan"]["composition"], composition);
    EXPECT_EQ(outcome.json()["method"], "multigrid");
    EXPECT_LT(residual_of_files(), 1.01e-8);
  }

  ScratchFolder folder;
};

TEST_F(BlockFiles, ASaddlePointTakesItsFieldsAndTheMeshOfItsPrimalField) {
  write("stokes", "8");
  expect_solved({}, "saddle point");
  expect_solved({"fields", "schur"}, "saddle point");
  expect_solved({"elements"}, "saddle point");
  expect_solved(
      {"elements", "coordinates"}, "saddle point",
      {"--vtu", folder / "x.vtu", "--html", folder / "x.html", "--export", folder / "levels"});
}

TEST_F(BlockFiles, EdgeElementsTakeAGradientAndItsVertices) {
  write("curl", "5");
  expect_solved({"gradient", "coordinates"}, "edge elements");
  EXPECT_THAT(solve({"gradient"}).err, HasSubstr("--gradient needs --coordinates"));
  EXPECT_THAT(solve({}).err, HasSubstr("--gradient and --coordinates"));
}

TEST_F(BlockFiles, AComplexSystemGivesAComplexFile) {
  write("skin", "16");
  expect_solved({"elements", "coordinates"}, "complex parts", {"--vtu", folder / "x.vtu"});
  EXPECT_THAT(InputFile(folder / "x.mtx").text(),
              testing::StartsWith("%%MatrixMarket matrix array complex"));
  std::ostringstream picture;
  picture << std::ifstream(folder / "x.vtu").rdbuf();
  EXPECT_THAT(picture.str(), HasSubstr("solution_imaginary"));
  const Outcome composite = run_acmg({"composite", folder / "A.mtx", "--rhs", folder / "b.mtx",
                                      "--elements", folder / "elements.mtx"});
  EXPECT_THAT(composite.err, HasSubstr("the values are complex"));

  write("shifted", "16");
  EXPECT_EQ(solve({"elements", "coordinates"},
                  {"--html", folder / "x.html", "--export", folder / "levels"})
                .status,
            0);
  write("induction", "4");
  expect_solved({"gradient", "coordinates"}, "complex parts of edge elements");
}

TEST_F(BlockFiles, ARealMatrixTakesAComplexLoad) {
  write_text(folder / "A.mtx", "%%MatrixMarket matrix array real symmetric\n2 2\n2\n1\n3\n");
  write_text(folder / "b.mtx", "%%MatrixMarket matrix array complex general\n2 1\n3 2\n4 1\n");
  ASSERT_EQ(solve({}).status, 0);
  EXPECT_THAT(interleaved(parse_vector_parts(InputFile(folder / "x.mtx"), 2)).values,
              testing::Pointwise(testing::DoubleNear(1e-12), {1.0, 1.0, 1.0, 0.0}));
}

}  // namespace
}  // namespace acmg::test
