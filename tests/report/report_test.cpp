#include "tools/report/report.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "tools/report/mesh_scene.hpp"

namespace acmg {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

Statistics failed_solve() {
  Statistics statistics;
  statistics.options = {{"tolerance", "1e-08"}, {"cycle", "V"}};
  statistics.detected = {{"symmetry", "symmetric"}, {"constrained_rows", "40"}};
  statistics.levels = {{1234567, 8641969, 1, 900, 2469134}, {900, 9000, 1, 0, 0}};
  statistics.operator_complexity = 1.25;
  statistics.setup_seconds = 0.1 + 0.2;
  statistics.setup_phases = {{"products", 0.25}};
  statistics.solved = true;
  statistics.iterations = 2;
  statistics.residuals = {1, 0.5, 0.25};
  statistics.relative_residual = 0.25;
  statistics.composite = {{"form", "algebraic"}};
  statistics.warnings = {"a first warning"};
  statistics.advice = "raise max_iterations";
  return statistics;
}

TEST(TextReport, ShowsLevelsFindingsAndAdvice) {
  const std::string text = text_report(failed_solve(), {});
  EXPECT_THAT(text, HasSubstr(R"(
  level       rows   nonzeros  per row  block  macroelements  P per row
      0  1,234,567  8,641,969      7.0      1            900        2.0
      1        900      9,000     10.0      1              -          -
)"));
  for (const char* part :
       {"constrained rows  40", "Not converged after 2 iterations", "2.50e-01", "300 ms",
        "form  algebraic", "a first warning", "raise max_iterations"}) {
    EXPECT_THAT(text, HasSubstr(part));
  }
  EXPECT_THAT(text, Not(HasSubstr("nan")));
}

TEST(TextReport, LeadsWithTheResultAndListsOnlyOptionsThatMatter) {
  Statistics statistics = failed_solve();
  statistics.options.insert(statistics.options.end(),
                            {{"discontinuous", "false"}, {"pre_sweeps", "3"}, {"krylov", "cg"}});
  const std::string text = text_report(statistics, {{"tolerance", "1e-08"},
                                                    {"cycle", "V"},
                                                    {"discontinuous", "auto"},
                                                    {"pre_sweeps", "1"},
                                                    {"krylov", "auto"}});
  EXPECT_THAT(text, testing::StartsWith("Not converged after 2 iterations\n"));
  EXPECT_LT(text.find("raise max_iterations"), text.find("Levels"));
  EXPECT_THAT(text, HasSubstr("\n  tolerance=1e-08 pre_sweeps=3 krylov=cg\n"));
}

TEST(TextReport, NamesNoSmootherForAFactoredMatrix) {
  Statistics statistics = failed_solve();
  statistics.plan = {{"smoother", "gauss-seidel"}};
  statistics.levels.resize(1);
  EXPECT_THAT(text_report(statistics, {}), HasSubstr("gauss-seidel"));
  statistics.direct = true;
  EXPECT_THAT(text_report(statistics, {}), HasSubstr("Plan\n  method  a sparse factorization\n\n"));
}

TEST(JsonReport, HasThePromisedKeys) {
  Statistics statistics = failed_solve();
  const auto report = nlohmann::json::parse(json_report(statistics));
  EXPECT_EQ(report["status"], "not_converged");
  EXPECT_EQ(report["iterations"], 2);
  EXPECT_EQ(report["relative_residual"], 0.25);
  EXPECT_EQ(report["setup_seconds"], 0.1 + 0.2);
  EXPECT_EQ(report["solve_seconds"], 0);
  EXPECT_EQ(report["operator_complexity"], 1.25);
  EXPECT_EQ(report["levels"][1]["rows"], 900);
  EXPECT_EQ(report["residuals"].size(), 3);
  EXPECT_EQ(report["options"]["cycle"], "V");
  EXPECT_EQ(report["warnings"][0], "a first warning");
  statistics.converged = true;
  EXPECT_THAT(json_report(statistics), HasSubstr(R"("status":"converged")"));
  EXPECT_THAT(json_report({}), HasSubstr(R"("status":"set_up")"));
}

TEST(JsonReport, StaysValidForAnyBytesAndNumbers) {
  Statistics statistics = failed_solve();
  statistics.warnings = {"\"quoted\"\n\\ \xFF\xC3"};
  statistics.residuals = {std::nan(""), HUGE_VAL};
  const auto report = nlohmann::json::parse(json_report(statistics));
  EXPECT_EQ(report["warnings"][0], "\"quoted\"\n\\ \uFFFD\uFFFD");
  EXPECT_TRUE(report["residuals"][0].is_null() && report["residuals"][1].is_null());
}

TEST(JsonReport, ReadsBackWhole) {
  const Statistics back = statistics_from_json(json_report(failed_solve()));
  EXPECT_EQ(json_report(back), json_report(failed_solve()));
  EXPECT_EQ(text_report(back, {}), text_report(failed_solve(), {}));
}

TEST(HtmlReport, KeepsTheUsersTextAsText) {
  const std::string markup = "<script>\"&'\xFF</title>";
  Statistics statistics = failed_solve();
  statistics.warnings = {markup};
  statistics.advice = markup;
  statistics.detected = statistics.options = statistics.composite = {{markup, markup}};
  statistics.setup_phases = {{markup, 1}};
  const std::string page = html_report(statistics, {{"matrix", markup}}, {});
  EXPECT_THAT(page, Not(HasSubstr("<script")));
  EXPECT_THAT(page, HasSubstr("&lt;script&gt;&quot;&amp;&#39;\uFFFD&lt;/title&gt;"));
}

TEST(HtmlReport, ChartsAnyResidualHistory) {
  Statistics statistics = failed_solve();
  for (const std::vector<double>& residuals :
       {std::vector<double>{}, {0}, {1, 1e300, HUGE_VAL, std::nan("")}, std::vector(100000, 0.5)}) {
    statistics.residuals = residuals;
    const std::string page = html_report(statistics, {}, {});
    EXPECT_THAT(page, HasSubstr("<polyline"));
    EXPECT_THAT(page, Not(HasSubstr("nan")));
    EXPECT_THAT(page, Not(HasSubstr("inf")));
    EXPECT_LT(page.size(), 50000);
  }
}

}  // namespace
}  // namespace acmg
