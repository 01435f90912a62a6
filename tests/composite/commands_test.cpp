// The composite commands, which go through the C interface.
#include "cli/program.hpp"
#include "support/direct_solution.hpp"
#include "tools/io/matrices.hpp"

namespace acmg::test {
namespace {

class CompositeCommand : public testing::Test {
 protected:
  void make(const Words& problem, const std::string& name = "p") {
    ASSERT_EQ(run_acmg({"gallery", "--output", folder_ / name}, problem).status, 0);
  }
  [[nodiscard]] Outcome run(const Words& more) const {
    return run_acmg(
        {"composite", folder_ / "p/A.mtx", "--rhs", folder_ / "p/b.mtx", "--elements",
         folder_ / "p/elements.mtx", "--output", folder_ / "x.mtx", "--json", "--set", "threads=1"},
        more);
  }
  [[nodiscard]] Buffer<double> values(const std::string& name) const {
    return table_in(folder_ / name).values;
  }
  [[nodiscard]] Buffer<double> direct(const std::string& a, const std::string& b) const {
    return direct_solution(parse_matrix(InputFile(folder_ / a)), values(b));
  }
  [[nodiscard]] double gain() const {
    const Buffer<double> exact = values("p/exact.mtx");
    return largest_difference(direct("p/A.mtx", "p/b.mtx"), exact) /
           largest_difference(values("x.mtx"), exact);
  }

  ScratchFolder folder_;
};

TEST_F(CompositeCommand, ExportsASystemThatTheAnswerSolvesAndWritesTheEstimate) {
  make({"exponential", "--size", "30"});
  for (const std::string form : {"algebraic", "recovered"}) {
    const Outcome outcome =
        run({"--coordinates", folder_ / "p/coordinates.mtx", "--export", folder_ / "out",
             "--error-estimate", folder_ / "e.mtx", "--set", "composite_form=" + form});
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_EQ(outcome.json()["composite"]["form"], form);
    EXPECT_THAT(outcome.json()["composite"]["reason"], HasSubstr("asked for"));
    EXPECT_FALSE(outcome.json()["warnings"].empty());
    EXPECT_GT(gain(), 40);

    Buffer<double> x = values("x.mtx");
    EXPECT_LT(largest_difference(x, direct("out/composite_A.mtx", "out/composite_b.mtx")), 1e-8);
    const Buffer<double> estimate = values("e.mtx");
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += estimate[i];
    EXPECT_LT(largest_difference(x, direct("p/A.mtx", "p/b.mtx")), 1e-9);
  }
}

TEST_F(CompositeCommand, RefusesWithStatus2AndWritesNothing) {
  make({"exponential", "--size", "30", "--eliminate"});
  const Outcome outcome = run({});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("eliminated"));
  EXPECT_FALSE(std::filesystem::exists(folder_ / "x.mtx"));
  EXPECT_THAT(run({"--coarse-rhs", folder_ / "p/b.mtx"}).err, HasSubstr("--coarse-matrix"));
  EXPECT_THAT(run({"--error-estimate", folder_ / "p/b.mtx"}).err, HasSubstr("overwrite"));
  EXPECT_THAT(run({"--groups"}).err, HasSubstr("Gmsh"));
}

TEST_F(CompositeCommand, TakesTheCoarseSystemOrTheSourceForALumpedLoad) {
  make({"poisson", "--size", "30", "--load", "lumped"});
  make({"poisson", "--size", "15", "--load", "lumped"}, "c");
  const Outcome geometric =
      run({"--coarse-matrix", folder_ / "c/A.mtx", "--coarse-rhs", folder_ / "c/b.mtx"});
  EXPECT_EQ(geometric.json()["composite"]["form"], "geometric");
  EXPECT_GT(gain(), 10);
  const Outcome mended =
      run({"--coordinates", folder_ / "p/coordinates.mtx", "--source", folder_ / "p/source.mtx"});
  EXPECT_EQ(mended.json()["composite"]["load"], "lumped nodal values");
  EXPECT_GT(gain(), 50);
}

TEST_F(CompositeCommand, ReadsAlphaAndRegions) {
  make({"exponential", "--size", "10"});
  const auto column = [&](const char* name, int count, const std::string& value) {
    std::string text;
    for (int k = 0; k < count; ++k) text += value + '\n';
    return folder_.write(name, text);
  };
  ASSERT_EQ(run({"--alpha", column("alpha.txt", 121, "1")}).status, 0);
  EXPECT_NEAR(gain(), 1, 1e-4);
  EXPECT_THAT(run({"--alpha", column("alpha.txt", 121, "0.5")}).err, HasSubstr("at least 1"));
  const Outcome outcome = run({"--coordinates", folder_ / "p/coordinates.mtx", "--regions",
                               column("regions.txt", 200, "4")});
  EXPECT_THAT(outcome.json()["composite"]["reason"], HasSubstr("regions"));
}

TEST_F(CompositeCommand, ImprovesAnElasticSolidWithOrWithoutItsBodyForce) {
  make({"strain", "--size", "15", "--shape", "quadrilaterals"});
  const Words coordinates{"--coordinates", folder_ / "p/coordinates.mtx"};
  EXPECT_EQ(run(coordinates).json()["composite"]["operator"], "constant elasticity");
  EXPECT_GT(gain(), 20);
  ASSERT_EQ(run({coordinates[0], coordinates[1], "--vtu", folder_ / "x.vtu"}).status, 0);
  EXPECT_THAT(folder_.read("x.vtu"), HasSubstr(R"("error_estimate" NumberOfComponents="3")"));
  // At the nodes of this grid, b is h^2 times the force to within a few per cent.
  const Buffer<double> b = values("p/b.mtx");
  const auto inner = [](int i) { return std::clamp(i, 1, 14); };
  std::string force;
  for (int node = 0; node < 16 * 16; ++node) {
    const int row = 2 * (inner(node / 16) * 16 + inner(node % 16));
    force += fmt::format("{} {}\n", 225 * b[row], 225 * b[row + 1]);
  }
  const Outcome outcome =
      run({coordinates[0], coordinates[1], "--source", folder_.write("f.txt", force)});
  EXPECT_EQ(outcome.json()["composite"]["load"], "lumped nodal values");
}

TEST(SeriesCommand, ShowsOrdersTwoAndFour) {
  const auto last = run_acmg({"series", "exponential", "--json"}).json()["meshes"][2];
  EXPECT_EQ(last["nodes"], 41 * 41);
  EXPECT_NEAR(last["plain"]["order"], 2, 0.05);
  EXPECT_NEAR(last["composite"]["order"], 4, 0.2);
  const Outcome table = run_acmg({"series", "polynomial", "--size", "20", "--meshes", "1", "--load",
                                  "interpolated", "--set", "composite_form=geometric"});
  EXPECT_THAT(table.out, HasSubstr("1.0777e-01"));
  EXPECT_THAT(run_acmg({"series", "wall"}).err, HasSubstr("no exact solution"));
  EXPECT_EQ(run_acmg({"series", "quadratic", "--size", "2", "--meshes", "1"}).status, 2);
}

}  // namespace
}  // namespace acmg::test
