#pragma once

#include <vector>

#include "solver/statistics.hpp"
#include "tools/cli/command.hpp"
#include "tools/cli/handles.hpp"
#include "tools/cli/inputs.hpp"

namespace acmg::cli {

struct Solution {
  Table x;                          ///< [right-hand sides][rows]
  Buffer<double> error_estimate{};  ///< [rows], or empty
};

/// The flags that write_outputs() reads.
std::vector<Flag> output_flags();

/// Refuses an output that cannot be written, or would replace an input or another output.
void check_output_paths(const Arguments& arguments, const std::vector<Flag>& inputs,
                        const std::vector<Flag>& more_outputs = {});

/// Refuses an output that these inputs cannot give.
void check_outputs_possible(const Arguments& arguments, const Inputs& inputs);

void write_outputs(const Arguments& arguments, const Inputs& inputs, const acmg_solver* solver,
                   const Statistics& statistics, const Solution& solution, Console& console);

}  // namespace acmg::cli
