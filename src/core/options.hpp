#pragma once

namespace acmg {

enum class Precision { automatic, single, full };
enum class KrylovMethod { automatic, cg, gmres, bicgstab, stationary };
enum class Agglomeration { automatic, seeded, corner, refined };
enum class SmootherKind { gauss_seidel, jacobi, richardson, chebyshev, schwarz };
enum class PreconditionerKind {
  multigrid,
  additive_schwarz,
  multiplicative_schwarz,
  multilevel_schwarz,
  interface_schwarz
};
enum class InstructionChoice { automatic, baseline, avx2, avx512 };
enum class CompositeForm { automatic, algebraic, geometric, recovered };

/// The table in solver/options.cpp gives each member its name, range and meaning.
struct Options {
  double tolerance = 1e-8;
  int max_iterations = 500;
  KrylovMethod krylov = KrylovMethod::automatic;
  int restart = 50;

  int threads = 0;
  Precision precision = Precision::automatic;
  InstructionChoice instructions = InstructionChoice::automatic;

  PreconditionerKind preconditioner = PreconditionerKind::multigrid;
  Agglomeration agglomeration = Agglomeration::automatic;
  int block_size = 0;
  int coarse_size = 500;
  int max_levels = 25;
  bool relax_prolongation = true;
  bool sigma_scaling = false;

  int cycle = 1;  ///< gamma, the corrections from the next level; 0 for the F-cycle
  bool full_multigrid = false;
  SmootherKind smoother = SmootherKind::gauss_seidel;
  int pre_sweeps = 1;
  int post_sweeps = 1;
  bool extra_sweeps = true;
  double damping = 0;  ///< of Jacobi; 0 takes it from the largest eigenvalue
  bool measure_contraction = false;

  int overlap = 1;
  int subdomain_size = 0;
  bool coarse_space = true;
  bool symmetric_schwarz = true;

  CompositeForm composite_form = CompositeForm::automatic;
  double alpha = 4.0 / 3.0;  ///< 0 asks for an estimate from three levels
  double regularity = 0;     ///< s of a singularity r^s, which then sets alpha; 0 for none
  int mixed_levels = 1;
  int corrections = 0;  ///< of the recovered form; 0 to choose
};

}  // namespace acmg
