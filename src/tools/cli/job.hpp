#pragma once

#include <vector>

#include "core/parallel.hpp"
#include "solver/statistics.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/handles.hpp"
#include "tools/cli/inputs.hpp"

namespace acmg::cli {

inline const Flag set_flag{"--set", "NAME=VALUE", "Set an option; 'acmg options' lists them",
                           Flag::Use::repeated};

/// A solver with the options of --set, which reports its progress on the console.
SolverHandle make_solver(const Arguments& arguments, Console& console);

/// What the solver's report says.
Statistics statistics_of(acmg_solver* solver);

struct Solution {
  Table x;                          ///< [right-hand sides][rows]
  Buffer<double> error_estimate{};  ///< [rows], or empty
};

/// The flags that name what a Job writes.
std::vector<Flag> output_flags();

/// Refuses an output that cannot be written, or would replace an input or another output.
void check_output_paths(const Arguments& arguments, const std::vector<Flag>& inputs,
                        const std::vector<Flag>& more_outputs = {});

/// What the commands that solve a system from files share: all before the setup, and all after
/// the solve.
class Job {
 public:
  /// The inputs, --set, the outputs and --json.
  static std::vector<Flag> flags();

  /// Checks the options and outputs first, then reads the files and makes the handles.
  Job(const Arguments& arguments, Console& console);

  [[nodiscard]] const Inputs& inputs() const { return inputs_; }
  [[nodiscard]] acmg_solver* solver() const { return solver_.get(); }
  [[nodiscard]] const acmg_matrix* matrix() const { return matrix_.get(); }
  [[nodiscard]] const acmg_mesh* mesh() const { return mesh_.get(); }  ///< null without one

  /// Writes the outputs and prints the report.
  ExitStatus finish(const Solution& solution);

 private:
  void make_handles();

  /// Refuses an output that these inputs cannot give.
  void check_outputs_possible() const;
  void write_outputs(const Statistics& statistics, const Solution& solution);

  const Arguments& arguments_;
  Console& console_;
  SolverHandle solver_;
  ThreadScope threads_;
  Inputs inputs_;
  MatrixHandle matrix_;
  MeshHandle mesh_;
  double handle_seconds_ = 0;
};

}  // namespace acmg::cli
