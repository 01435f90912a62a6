// A Solver on a gallery system, with options written as on the command line.
#pragma once

#include <gtest/gtest.h>

#include <sstream>
#include <string>

#include "solver/options.hpp"
#include "solver/solver.hpp"
#include "tools/gallery/gallery.hpp"

namespace acmg::runs {

inline Problem problem_of(const gallery::System& system) {
  Problem problem;
  problem.matrix = std::make_shared<Csr>(system.matrix);
  if (system.mesh.nodes > 0) problem.mesh = std::make_shared<Mesh>(system.mesh);
  problem.unknowns = system.unknowns;
  if (!system.near_nullspace.empty())
    problem.near_nullspace = std::make_shared<Table>(system.near_nullspace);
  for (const Csr& p : system.prolongations) problem.coarsenings.emplace_back().prolongation = p;
  return problem;
}

/// `options` holds NAME=VALUE pairs, separated by spaces.
inline Solver set_up(const Problem& problem, const std::string& options) {
  Solver solver;
  std::istringstream words("threads=1 " + options);
  for (std::string word; words >> word;) {
    set_option(solver.options, word.substr(0, word.find('=')), word.substr(word.find('=') + 1));
  }
  solver.setup(problem);
  return solver;
}

inline double contraction(const Problem& problem, const std::string& options) {
  return set_up(problem, "measure_contraction=true precision=double " + options)
      .statistics()
      .contraction;
}

inline std::string sweeps(int before, int after) {
  return " pre_sweeps=" + std::to_string(before) + " post_sweeps=" + std::to_string(after) + " ";
}

struct Run {
  Buffer<double> x;
  Statistics statistics;
};

/// Fails the test unless the solve converges.
inline Run solve(const Problem& problem, ConstVector b, const std::string& options) {
  Solver solver = set_up(problem, options);
  Buffer<double> x(b.size(), 0.0);
  EXPECT_TRUE(solver.solve(b, x)) << options << ": " << solver.statistics().advice;
  return {std::move(x), solver.statistics()};
}

inline std::string option_used(const Statistics& statistics, std::string_view name) {
  for (const auto& [option, value] : statistics.options) {
    if (option == name) return value;
  }
  return {};
}

}  // namespace acmg::runs
