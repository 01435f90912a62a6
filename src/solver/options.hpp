#pragma once

#include <span>
#include <string>
#include <string_view>

#include "analysis/method_options.hpp"
#include "core/facts.hpp"

namespace acmg {

enum class KrylovMethod { automatic, cg, gmres, bicgstab, stationary, minres };
enum class InstructionChoice { automatic, baseline, avx2, avx512 };
enum class CompositeForm { automatic, algebraic, geometric, recovered };
enum class LoadRule { automatic, consistent, interpolated, lumped, one_point };

/// Adds the options of a solve, of the machine and of the composite mesh to those of a setup.
struct Options : MethodOptions {
  double tolerance = 1e-8;
  double absolute_tolerance = 0;
  bool project_rhs = false;
  int max_iterations = 500;
  KrylovMethod krylov = KrylovMethod::automatic;
  int restart = 50;
  bool full_multigrid = false;
  bool measure_contraction = false;

  int threads = 0;
  InstructionChoice instructions = InstructionChoice::automatic;

  CompositeForm composite_form = CompositeForm::automatic;
  double alpha = 4.0 / 3.0;  ///< 0 asks for an estimate from three levels
  double regularity = 0;     ///< s of a singularity r^s, which then sets alpha; 0 for none
  int mixed_levels = 1;
  int corrections = 0;  ///< of the recovered form; 0 to choose
  LoadRule load_rule = LoadRule::automatic;
  bool curved_boundaries = true;
};

inline Choice definite_blocks_for(KrylovMethod krylov) {
  return krylov == KrylovMethod::automatic ? Choice::automatic
         : krylov == KrylovMethod::minres  ? Choice::yes
                                           : Choice::no;
}

struct OptionInfo {
  const char* name;
  std::string values;  ///< what it accepts, in words
  std::string default_value;
  const char* help;
};

/// Every option, in the order of the manual.
std::span<const OptionInfo> option_table();

Facts default_options();

/// Refuses an unknown name or a bad value, and then leaves `options` as it was.
void set_option(Options& options, std::string_view name, std::string_view value);

std::string get_option(const Options& options, std::string_view name);

}  // namespace acmg
