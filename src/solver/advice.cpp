#include "solver/advice.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/block_thresholds.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

std::string inconsistent_load(const Preconditioner& preconditioner, const Options& options,
                              const DefectCorrection& system) {
  const ConstVector b = system.rhs();
  const Buffer<Index>& empty = preconditioner.transform().reduction().dirichlet.empty;
  const auto heaviest =
      std::ranges::max_element(empty, {}, [&](Index row) { return std::abs(b[row]); });
  const Index nullity = preconditioner.transform().nullity();
  if (heaviest != empty.end() && (b[*heaviest] != 0 || nullity == 0)) {
    return fmt::format(
        "the system is singular and the load inconsistent: row {} of the matrix is empty, but b is "
        "{:g} there; zero b on empty rows, or put 1 on their diagonal",
        *heaviest / (preconditioner.settled().problem.is_complex ? 2 : 1) +
            preconditioner.settled().problem.base,
        b[*heaviest]);
  }
  return fmt::format(
      "the matrix is singular, with {} null vector{}, and the load is inconsistent: {:.1e} of b is "
      "out of range, more than the tolerance of {:.1e}, and x solves for the rest; balance the "
      "load on each free body, add the missing boundary conditions, or set project_rhs=true",
      nullity, nullity == 1 ? "" : "s", system.history().back(), options.tolerance);
}

std::string rounding_limit(const Options& options, const DefectCorrection& system) {
  const double reached = std::max(system.history().back(), system.equilibrated_residual());
  return fmt::format(
      "rounding stopped the {} residual at {:.1e}, above the tolerance of {:.1e}; the solution is "
      "as good as double precision allows, so ask for {:.0e} or more",
      reached > system.history().back() ? "equilibrated" : "relative", reached, options.tolerance,
      3 * reached);
}

/// Whether the columns sum to zero, as those of a conservation law do, and b does not.
bool breaks_conservation(const UserMatrix& a, ConstVector b, double tolerance) {
  const Buffer<double> ones(a.rows(), 1.0);
  Buffer<double> terms;
  const Buffer<double> sums = a.transposed_product(ones, terms);
  return norm(terms) > 0 && is_lost_in_rounding(norm(sums), norm(terms)) &&
         std::abs(dot(ones, b)) > tolerance * norm(ones) * norm(b);
}

/// Whether G'b is not zero at a vertex of edge elements whose gradient the matrix does not feel.
bool has_divergence_in_the_air(const Preconditioner& preconditioner, ConstVector b,
                               double tolerance) {
  const Problem& problem = preconditioner.settled().problem;
  if (!problem.gradient) return false;
  const Csr& real = problem.gradient->matrix;
  const Csr g =
      problem.is_complex ? real_form(real, csr_from_triplets(real.rows, real.columns, {})) : real;
  const Csr a = preconditioner.user_matrix().to_csr();
  const Csr edges_of = transpose(g);
  const auto feels = [&](Index edge, Index vertex) {
    double sum = 0;
    double terms = 0;
    for (Offset k = a.start[edge]; k < a.start[edge + 1]; ++k) {
      const double term = a.value[k] * CsrView(g).at(a.column[k], vertex);
      sum += term;
      terms += std::abs(term);
    }
    return std::abs(sum) > threshold::cancelled_diagonal * terms;
  };
  const double largest = parallel_max(g.columns, [&](Index vertex) {
    const bool is_air = std::ranges::none_of(edges_of.columns_of(vertex), [&](Index edge) {
      return feels(edge, vertex) || (problem.is_complex && feels(edge ^ 1, vertex));
    });
    double sum = 0;
    for (Offset k = edges_of.start[vertex]; is_air && k < edges_of.start[vertex + 1]; ++k)
      sum += edges_of.value[k] * b[edges_of.column[k]];
    return std::abs(sum);
  });
  return largest > tolerance * max_norm(b) * max_norm(g.value);
}

bool lacks_gradient(const Preconditioner& preconditioner) {
  return preconditioner.settled().findings.lacks_gradient ||
         std::ranges::any_of(preconditioner.blocks().all(),
                             [](const auto& block) { return lacks_gradient(*block.second); });
}

/// What was seen that holds the iteration back, and what may help.
std::string observations(const Preconditioner& preconditioner, const Attempt& attempt,
                         const DefectCorrection& system) {
  if (lacks_gradient(preconditioner)) return missing_gradient;
  const Problem& problem = preconditioner.settled().problem;
  if (problem.gradient) {
    return "check that the gradient orients the edges as the matrix does, and that b puts no net "
           "current into a conductor; waves of a high frequency are out of multigrid's reach";
  }
  if (problem.is_complex) {
    return "no rotation makes the real part of the matrix definite, as with waves of a high "
           "frequency and little damping, which are out of multigrid's reach";
  }
  if (preconditioner.composition()) {
    return "the Schur complement of the saddle point is poorly approximated; give a better one, "
           "such as a pressure mass matrix over the viscosity, or try a larger restart";
  }
  if (preconditioner.traits().diagonal.mixes_signs()) {
    return "the diagonal has both signs, so the matrix is indefinite, which multigrid does not "
           "suit; precondition a definite block alone";
  }
  if (attempt.found_indefinite) {
    return fmt::format(
        "the matrix is indefinite (not positive definite), which CG cannot solve and multigrid "
        "does not suit; {}",
        attempt.krylov == KrylovMethod::cg ? "try krylov=gmres"
                                           : "precondition with a definite part");
  }
  if (attempt.krylov == KrylovMethod::stationary)
    return "the preconditioner alone need not converge; set krylov=auto";
  if (!preconditioner.hierarchy().symmetric)
    return "the matrix is nonsymmetric; try smoother=schwarz or a larger restart";
  const std::string condition =
      std::isfinite(system.condition_number())
          ? fmt::format("the preconditioned matrix has a condition number of {:.0e} or more",
                        system.condition_number())
          : "the preconditioner is too weak";
  return condition + (preconditioner.traits().guesses_modes()
                          ? ", and the smooth modes had to be guessed; give coordinates or a "
                            "near-nullspace"
                          : "; try cycle=W or smoother=schwarz");
}

std::string direct_remedy(const Preconditioner& preconditioner, const Attempt& attempt) {
  if (preconditioner.is_direct()) return "";
  return ", or set max_levels=1 to solve it directly" +
         (attempt.direct_refusal.empty() ? "" : ", though " + attempt.direct_refusal);
}

}  // namespace

std::string caveat(const Options& options, const DefectCorrection& system) {
  if (system.is_judged_by_lifted_load()) {
    return "b is tiny beside the load that its Dirichlet values put on the free rows, and rounding "
           "hides it; the residual meets the tolerance beside that load";
  }
  if (!(system.estimated_error() > threshold::excessive_error * options.tolerance)) return "";
  return fmt::format(
      "the residual meets the tolerance, but the matrix is ill-conditioned, and the error may be "
      "1e{:.0f} times the solution",
      std::ceil(std::log10(system.estimated_error())) + 0.0);
}

std::string advise(const Preconditioner& preconditioner, const Options& options,
                   const Attempt& attempt, const DefectCorrection& system) {
  const double reached = system.history().back();
  if (system.outcome() == Outcome::overflow)
    return "the solution is too large for a double, so x is zero; scale b down";
  if (system.outcome() == Outcome::inconsistent)
    return inconsistent_load(preconditioner, options, system);
  if (preconditioner.transform().nullity() == 0 &&
      breaks_conservation(preconditioner.user_matrix(), system.rhs(), options.tolerance)) {
    return "the matrix is singular and the load inconsistent: its columns sum to zero, and b does "
           "not; balance the load, or add the missing boundary conditions";
  }
  const double balanced = system.equilibrated_residual();
  if (preconditioner.composition() && balanced > 0 && balanced <= options.tolerance &&
      system.is_at_rounding_floor()) {
    return fmt::format(
        "x is accurate, as the residual is {:.1e} once the fields are in like units, but in the "
        "given ones rounding in the larger field holds it at {:.1e}; scale the equations alike",
        balanced, reached);
  }
  if (has_divergence_in_the_air(preconditioner, system.rhs(), options.tolerance)) {
    return "the matrix is singular and the load inconsistent: b has a divergence where nothing "
           "conducts; make G'b zero at those vertices, or add a small conductivity";
  }
  if (system.rounding_floor() > 1e-3 && reached > 1e-4) {
    return fmt::format(
        "the terms of A x are {:.0e} times b, so rounding hides the residual: in these units the "
        "matrix is singular to working precision; check the boundary conditions, and that the load "
        "is not inconsistent",
        system.rounding_floor() * 0x1p53);
  }
  if (system.is_at_rounding_floor()) return rounding_limit(options, system);

  const bool at_limit = system.outcome() == Outcome::iteration_limit;
  const std::string symptom =
      at_limit
          ? fmt::format("the {} residual is {:.1e} after the limit of {} iterations",
                        reached > options.tolerance ? "relative" : "equilibrated",
                        reached > options.tolerance ? reached : system.equilibrated_residual(),
                        options.max_iterations)
          : fmt::format("the iteration {} at a relative residual of {:.1e}",
                        attempt.krylov == KrylovMethod::cg ? "broke down" : "stalled", reached);
  const bool symmetric = preconditioner.hierarchy().symmetric;
  const bool is_cg = attempt.krylov == KrylovMethod::cg;
  if (is_cg && preconditioner.composition().kind == Composition::saddle_point)
    return symptom + ": CG needs a definite matrix, and a saddle point is not; set krylov=auto";
  if ((is_cg || attempt.krylov == KrylovMethod::minres) &&
      !(symmetric && preconditioner.cycle().suits_cg())) {
    return fmt::format("{}: {} needs a symmetric {}, and this one is not; set krylov=auto{}",
                       symptom, is_cg ? "CG" : "MINRES", symmetric ? "preconditioner" : "matrix",
                       !is_cg && symmetric ? ", or krylov=minres before the setup" : "");
  }
  if (at_limit && !lacks_gradient(preconditioner) &&
      ((reached < 1 && system.iterations_to_go() < 4.0 * options.max_iterations) ||
       options.max_iterations < threshold::fewest_iterations_to_judge))
    return symptom + "; raise max_iterations";
  return fmt::format("{}{}: {}{}", symptom, at_limit ? " (max_iterations)" : "",
                     observations(preconditioner, attempt, system),
                     direct_remedy(preconditioner, attempt));
}

}  // namespace acmg
