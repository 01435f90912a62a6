#include "tools/cli/job.hpp"

#include "tools/io/numbers.hpp"
#include "tools/report/report.hpp"

namespace acmg::cli {
namespace {

std::int32_t show_progress(void* console, const char* stage, double fraction) {
  static_cast<Console*>(console)->stage(stage, fraction);
  return 0;
}

Facts option_defaults() {
  Facts defaults;
  for (const OptionInfo& option : all_options()) defaults.emplace_back(option.name, option.usual);
  return defaults;
}

int threads_of(acmg_solver* solver) {
  const char* value = nullptr;
  check(acmg_get_option(solver, "threads", &value));
  return static_cast<int>(parse_real(value).value_or(0));
}

ExitStatus run_solve(const Arguments& arguments, Console& console) {
  Job job(arguments, console);
  const Table& loads = job.inputs().loads;
  Solution solution{job.inputs().guesses};
  check(acmg_setup(job.solver(), job.matrix(), job.mesh()));
  const auto solve = job.inputs().is_complex ? acmg_solve_many_complex : acmg_solve_many;
  check(solve(job.solver(), job.inputs().rows(), loads.rows, loads.values.data(),
              solution.x.values.data()));
  return job.finish(solution);
}

}  // namespace

SolverHandle make_solver(const Arguments& arguments, Console& console) {
  SolverHandle solver;
  check(acmg_create(solver.out()));
  check(acmg_set_progress(solver.get(), show_progress, &console));
  for (const std::string& setting : arguments.values(set_flag.name)) {
    const std::size_t equals = setting.find('=');
    if (equals == std::string::npos) {
      fail(Fault::option, "--set takes NAME=VALUE, not '{}'; 'acmg options' lists the names",
           setting);
    }
    check(acmg_set_option(solver.get(), setting.substr(0, equals).c_str(),
                          setting.substr(equals + 1).c_str()));
  }
  return solver;
}

Statistics statistics_of(acmg_solver* solver) {
  const char* json = nullptr;
  check(acmg_report(solver, "json", &json));
  return statistics_from_json(json);
}

std::vector<Flag> Job::flags() {
  std::vector<Flag> all = input_flags();
  all.push_back(set_flag);
  for (const Flag& flag : output_flags()) all.push_back(flag);
  all.push_back(json_flag);
  return all;
}

Job::Job(const Arguments& arguments, Console& console)
    : arguments_(arguments),
      console_(console),
      solver_(make_solver(arguments, console)),
      threads_(threads_of(solver_.get())) {
  check_output_paths(arguments, input_flags());
  inputs_ = read_inputs(arguments, console);
  check_outputs_possible();
  console.stage("setup");
  make_handles();
}

void Job::make_handles() {
  matrix_ = inputs_.is_complex ? make_complex_handle({inputs_.matrix}, &handle_seconds_)
                               : make_handle(inputs_.matrix, &handle_seconds_);
  const MatrixHandle schur =
      inputs_.schur ? make_handle(*inputs_.schur, &handle_seconds_) : MatrixHandle();
  const MatrixHandle gradient =
      inputs_.gradient ? make_handle(*inputs_.gradient, &handle_seconds_) : MatrixHandle();
  if (inputs_.mesh) mesh_ = make_handle(*inputs_.mesh, inputs_.unknowns, &handle_seconds_);
  std::vector<MatrixHandle> handles;
  std::vector<const acmg_matrix*> prolongations;
  for (Csr& p : inputs_.prolongations) {
    prolongations.push_back(handles.emplace_back(make_handle(p, &handle_seconds_)).get());
  }

  const Stopwatch watch;
  if (const Table& modes = inputs_.near_nullspace; !modes.empty()) {
    check(acmg_set_near_nullspace(solver(), modes.columns, modes.rows, modes.values.data()));
  }
  if (const Lists& subdomains = inputs_.subdomains; subdomains.size() > 0) {
    check(acmg_set_subdomains(solver(), subdomains.size(), subdomains.start.data(),
                              subdomains.items.data(), 0));
  }
  check(acmg_set_prolongations(solver(), count_of(prolongations), prolongations.data()));
  check(acmg_set_fields(solver(), count_of(inputs_.fields), inputs_.fields.data()));
  check(acmg_set_schur_approximation(solver(), schur.get()));
  check(acmg_set_discrete_gradient(solver(), gradient.get(), inputs_.vertices.columns,
                                   inputs_.vertices.values.data()));
  handle_seconds_ += watch.seconds();
}

ExitStatus Job::finish(const Solution& solution) {
  Statistics statistics = statistics_of(solver());
  statistics.setup_seconds += handle_seconds_;
  statistics.setup_phases.insert(statistics.setup_phases.begin(),
                                 {"input arrays", handle_seconds_});
  for (const std::string& warning : statistics.warnings) console_.warn(warning);
  statistics.warnings = console_.warnings();
  write_outputs(statistics, solution);
  statistics.warnings = console_.warnings();

  const std::string advice = statistics.advice;
  if (arguments_.has(json_flag.name)) {
    console_.print(json_report(statistics) + '\n');
  } else {
    // These go to standard error instead.
    statistics.warnings.clear();
    statistics.advice.clear();
    console_.print(text_report(statistics, option_defaults()));
  }
  if (statistics.converged) return exit_done;
  console_.tell(fmt::format("not converged: {}", advice));
  return exit_not_converged;
}

Command solve_command() {
  return {"solve", "Solve A x = b", Job::flags(), run_solve};
}

}  // namespace acmg::cli
