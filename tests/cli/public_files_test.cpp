// Other people's files, in the folder that ACMG_TEST_DATA names.
#include <cstdlib>
#include <fstream>

#include "linalg/vectors.hpp"
#include "program.hpp"

namespace acmg::test {
namespace {

class PublicFiles : public testing::Test {
 protected:
  void SetUp() override {
    const char* folder = std::getenv("ACMG_TEST_DATA");
    if (folder == nullptr) GTEST_SKIP() << "ACMG_TEST_DATA is not set";
    data = folder;
  }
  std::filesystem::path data;
};

Words tab_fields(const std::string& line) {
  std::istringstream stream(line);
  Words fields;
  for (std::string field; std::getline(stream, field, '\t');) fields.push_back(field);
  return fields;
}

TEST_F(PublicFiles, InfoSaysWhatIsExpected) {
  std::ifstream table(data / "expected.tsv");
  std::string line;
  ASSERT_TRUE(std::getline(table, line));
  const Words keys = tab_fields(line);
  while (std::getline(table, line)) {
    SCOPED_TRACE(line);
    const Words fields = tab_fields(line);
    ASSERT_TRUE(std::filesystem::exists(data / fields[0]));
    const Outcome outcome = run_acmg({"info", data / fields[0], "--json"});
    EXPECT_EQ(outcome.status, fields[1] == "read" ? 0 : 2) << outcome.err;
    for (std::size_t k = 2; k < fields.size() && outcome.status == 0; ++k) {
      if (fields[k].empty()) continue;
      const double expected = std::stod(fields[k]);
      EXPECT_NEAR(outcome.json()[keys[k]], expected, 1e-11 * expected) << keys[k];
    }
  }
}

TEST_F(PublicFiles, MatricesOfOtherSolversAreReadAndSolved) {
  // The counts of the first three are those that their collections publish.
  for (const auto& [name, rows, nonzeros] : {std::tuple{"bcsstk01.rb", 48, 400},
                                             {"bcsstk02.rsa", 66, 4356},
                                             {"steam2.mtx", 600, 5660},
                                             {"spd-real-int32-float64", 12, 46},
                                             {"A.00000", 966, 0},
                                             {"model_STIF1.mtx", 14, 2 * 33 - 14}}) {
    SCOPED_TRACE(name);
    const std::string path = data / "more" / name;
    const nlohmann::json info = run_acmg({"info", path, "--json"}).json();
    EXPECT_EQ(info["rows"], rows);
    EXPECT_TRUE(nonzeros == 0 || info["nonzeros"] == nonzeros);
    EXPECT_EQ(run_acmg({"solve", path, "--set", "project_rhs=true"}).status, 0);
  }
}

TEST_F(PublicFiles, PoissonSolvesOnEveryMesh) {
  int meshes = 0;
  for (const auto& entry : std::filesystem::directory_iterator(data / "meshes")) {
    if (entry.path().extension() != ".msh") continue;
    SCOPED_TRACE(entry.path());
    ++meshes;
    const ScratchFolder folder;
    const Outcome made =
        run_acmg({"gallery", "poisson", "--mesh", entry.path(), "--output", folder / ""});
    ASSERT_EQ(made.status, 0) << made.err;
    const auto solve = [&](const std::string& elements, const char* output, const char* setting) {
      const Outcome outcome =
          run_acmg({"solve", folder / "A.mtx", "--rhs", folder / "b.mtx", "--elements", elements,
                    "--output", folder / output, "--set", setting, "--set", "max_iterations=30"});
      EXPECT_EQ(outcome.status, 0) << outcome.err;
      return table_in(folder / output).values;
    };
    const auto direct = solve(folder / "elements.mtx", "direct.mtx", "coarse_size=100000");
    EXPECT_THAT(solve(entry.path(), "multigrid.mtx", "coarse_size=10"),
                testing::Pointwise(testing::DoubleNear(1e-5 * max_norm(direct)), direct));
  }
  EXPECT_GT(meshes, 0);
}

}  // namespace
}  // namespace acmg::test
