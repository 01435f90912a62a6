#include <algorithm>
#include <array>
#include <string_view>

#include "arguments.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "linalg/from_arrays.hpp"
#include "tools/report/report.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

struct NamedStatistic {
  std::string_view name;
  bool needs_solve;
  double value;
};

auto named_statistics(const Statistics& s) {
  return std::to_array<NamedStatistic>({
      {"levels", false, static_cast<double>(s.levels.size())},
      {"operator_complexity", false, s.operator_complexity},
      {"grid_complexity", false, s.grid_complexity},
      {"cycle_bytes", false, s.cycle_bytes},
      {"peak_bytes", false, static_cast<double>(s.peak_bytes)},
      {"contraction", false, s.contraction},
      {"setup_seconds", false, s.setup_seconds},
      {"warnings", false, static_cast<double>(s.warnings.size())},
      {"iterations", true, static_cast<double>(s.iterations)},
      {"relative_residual", true, s.relative_residual},
      {"condition_number", true, s.condition_number},
      {"solve_seconds", true, s.solve_seconds},
      {"cycle_seconds", true, s.cycle_seconds},
  });
}

void require_solve(const Statistics& statistics) {
  if (!statistics.solved) fail(Fault::call_order, "nothing is solved yet; call acmg_solve first");
}

double statistic(const Statistics& statistics, std::string_view name) {
  std::string known;
  for (const NamedStatistic& entry : named_statistics(statistics)) {
    if (entry.name == name) {
      if (entry.needs_solve) require_solve(statistics);
      return entry.value;
    }
    known.append(known.empty() ? "" : ", ").append(entry.name);
  }
  fail(Fault::argument, "there is no statistic '{}'; the names are {}", name, known);
}

void hand_over(Indices indices, int64_t length, const char* length_name, int32_t* out,
               const char* name, int base) {
  check_length(length, length_name, count_of(indices), "as acmg_level_size gives");
  check_base(base);
  copy_with_base(indices, required_array(out, length, name).data(), base);
}

}  // namespace

acmg_status acmg_get_statistic(const acmg_solver* solver, const char* name, double* value) {
  return guarded(__func__, [&] {
    required(value, "value");
    *value = statistic(set_up(solver).statistics(), required_text(name, "name"));
  });
}

acmg_status acmg_get_residuals(const acmg_solver* solver, int64_t count, double* residuals) {
  return guarded(__func__, [&] {
    const Statistics& statistics = set_up(solver).statistics();
    require_solve(statistics);
    check_length(count, "count", count_of(statistics.residuals), "one more than the iterations");
    std::copy_n(statistics.residuals.begin(), count,
                required_array(residuals, count, "residuals").begin());
  });
}

acmg_status acmg_report(acmg_solver* solver, const char* format, const char** text) {
  return guarded(__func__, solver, [&] {
    const std::string_view name = required_text(format, "format");
    if (name != "text" && name != "json") {
      fail(Fault::argument, "format is '{}'; it must be 'text' or 'json'", name);
    }
    required(text, "text");
    const Statistics& statistics = set_up(solver).statistics();
    solver->text =
        name == "text" ? text_report(statistics, default_options()) : json_report(statistics);
    *text = solver->text.c_str();
  });
}

acmg_status acmg_level_matrix(const acmg_solver* solver, int32_t level, acmg_matrix** matrix) {
  return guarded(__func__, solver, [&] {
    const Solver& ready = set_up(solver);
    required(matrix, "matrix");
    *matrix = new_matrix(ready.level_matrix(level), ready.base());
  });
}

acmg_status acmg_level_prolongation(const acmg_solver* solver, int32_t level,
                                    acmg_matrix** prolongation) {
  return guarded(__func__, solver, [&] {
    const Solver& ready = set_up(solver);
    required(prolongation, "prolongation");
    *prolongation = new_matrix(ready.level_prolongation(level), ready.base());
  });
}

acmg_status acmg_level_size(const acmg_solver* solver, int32_t level, int64_t* elements,
                            int64_t* coarse_nodes) {
  return guarded(__func__, solver, [&] {
    const Solver& ready = set_up(solver);
    required(elements, "elements");
    required(coarse_nodes, "coarse_nodes");
    const Index element_count = count_of(ready.macroelements(level));
    *coarse_nodes = count_of(ready.coarse_nodes(level));
    *elements = element_count;
  });
}

acmg_status acmg_level_macroelements(const acmg_solver* solver, int32_t level, int64_t elements,
                                     int32_t* macroelements, int32_t base) {
  return guarded(__func__, solver, [&] {
    hand_over(set_up(solver).macroelements(level), elements, "elements", macroelements,
              "macroelements", base);
  });
}

acmg_status acmg_level_coarse_nodes(const acmg_solver* solver, int32_t level, int64_t coarse_nodes,
                                    int32_t* nodes, int32_t base) {
  return guarded(__func__, solver, [&] {
    hand_over(set_up(solver).coarse_nodes(level), coarse_nodes, "coarse_nodes", nodes, "nodes",
              base);
  });
}
