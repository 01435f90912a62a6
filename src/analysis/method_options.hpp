#pragma once

namespace acmg {

enum class Choice { automatic, yes, no };
enum class Precision { automatic, single, full };
enum class Agglomeration { automatic, seeded, corner, refined };
enum class DirichletTest { automatic, identity, off };
enum class BlockLayout { automatic, by_node, by_component };
enum class ScalingKind { automatic, off, diagonal, balance };
enum class SchurKind { automatic, diagonal, product };
enum class ComplexMethod { automatic, parts, pairs };
enum class ProlongationKind {
  automatic,
  tentative,
  smoothed,
  anisotropic,
  advective,
  fourth_order,
  pressure,
  ideal
};
enum class PreconditionerKind {
  multigrid,
  additive_schwarz,
  multiplicative_schwarz,
  multilevel_schwarz,
  interface_schwarz
};

/// What the caller asks of a setup. The table in solver/options.cpp gives each member its name,
/// range and meaning.
struct MethodOptions {
  Precision precision = Precision::automatic;
  PreconditionerKind preconditioner = PreconditionerKind::multigrid;
  Agglomeration agglomeration = Agglomeration::automatic;
  int block_size = 0;
  int coarse_size = 500;
  int max_levels = 25;
  bool relax_prolongation = true;
  bool sigma_scaling = false;
  bool direct_fallback = true;
  Choice ladder = Choice::automatic;

  int cycle = 1;     ///< gamma, the corrections from the next level; 0 for the F-cycle
  int smoother = 0;  ///< a row of smoother_table()
  bool smoother_is_named = false;
  int pre_sweeps = 1;
  int post_sweeps = 1;
  bool extra_sweeps = true;
  double damping = 0;  ///< of Jacobi; 0 takes it from the largest eigenvalue

  int overlap = 1;
  int subdomain_size = 0;
  bool coarse_space = true;
  bool symmetric_schwarz = true;

  // Each of these overrules a detector.
  double strength_threshold = -1;  ///< negative to choose
  ProlongationKind prolongation = ProlongationKind::automatic;
  Choice symmetry = Choice::automatic;
  ScalingKind scaling = ScalingKind::automatic;
  bool block_detection = true;
  BlockLayout block_layout = BlockLayout::automatic;
  Choice near_nullspace_search = Choice::automatic;
  DirichletTest dirichlet_rows = DirichletTest::automatic;
  bool border_detection = true;
  bool null_space_detection = true;
  bool allows_triangle = false;  ///< follows from krylov=gmres
  Choice discontinuous = Choice::automatic;
  Choice hierarchical_basis = Choice::automatic;
  bool vertex_detection = true;
  bool line_detection = true;
  bool mode_mending = true;
  Choice patches = Choice::automatic;
  bool constraint_detection = true;
  Choice reordering = Choice::automatic;
  Choice rebuild = Choice::automatic;

  Choice saddle_point = Choice::automatic;
  SchurKind schur = SchurKind::automatic;
  Choice augmentation = Choice::automatic;
  Choice definite_blocks = Choice::automatic;  ///< follows from krylov
  bool edge_detection = true;
  ComplexMethod complex_method = ComplexMethod::automatic;

  [[nodiscard]] bool is_seeded() const {
    return agglomeration == Agglomeration::automatic || agglomeration == Agglomeration::seeded;
  }
};

/// What the caller chose, or else what detect() finds.
template <class Detect>
bool decide(Choice choice, const Detect& detect) {
  return choice == Choice::automatic ? detect() : choice == Choice::yes;
}

}  // namespace acmg
