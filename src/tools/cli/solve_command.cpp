#include "tools/cli/job.hpp"

namespace acmg::cli {
namespace {

ExitStatus run_solve(const Arguments& arguments, Console& console) {
  Job job(arguments, console);
  const Table& loads = job.inputs().loads;
  Solution solution{job.inputs().guesses};
  check(acmg_setup(job.solver(), job.matrix(), job.mesh()));
  check(acmg_solve_many(job.solver(), loads.columns, loads.rows, loads.values.data(),
                        solution.x.values.data()));
  return job.finish(solution);
}

}  // namespace

Command solve_command() {
  return {"solve", "Solve A x = b", Job::flags(), run_solve};
}

}  // namespace acmg::cli
