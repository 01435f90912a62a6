#include "solver/reserve.hpp"

namespace acmg {
namespace {

Problem with_matrix(Problem problem, const Preconditioner& own) {
  problem.matrix = std::make_shared<Csr>(own.user_matrix().to_csr());
  return problem;
}

MethodOptions direct_options(const MethodOptions& asked) {
  MethodOptions options;
  options.max_levels = 1;
  options.allows_triangle = true;
  options.dirichlet_rows = asked.dirichlet_rows;
  options.null_space_detection = asked.null_space_detection;
  return options;
}

}  // namespace

Preconditioner& Reserve::choose(Preconditioner& own, const Options& options) const {
  if (direct_ && options.direct_fallback) return *direct_;
  return rung() != nullptr && options.krylov == KrylovMethod::automatic ? *rung() : own;
}

void Reserve::consider(Preconditioner& own, const Options& options, const Log& log, int done,
                       double to_go, bool is_last_chance) {
  using namespace threshold;
  const Preconditioner& current = choose(own, options);
  if (current.is_direct() || options.max_iterations < fewest_iterations_to_judge) return;
  // A method that the caller has named runs to its end.
  const bool is_free = options.krylov == KrylovMethod::automatic && own.is_multigrid();
  const Stake stake{solve_stake, std::isinf(to_go) ? to_go : trusted_outlook * done, false};
  // A slow start says less than a probe has.
  const bool is_overdue =
      std::isinf(to_go) || done > std::min(2 * ladder.forecast(), most_patience);
  if (is_free && done >= first_look && is_overdue && ladder.is_worth_climbing(to_go, stake) &&
      options.max_iterations - done > fewest_iterations_to_judge) {
    if (ladder.tried().empty()) ladder.note_iterations("the first plan", done + to_go);
    std::unique_ptr<Preconditioner> better = ladder.climb(
        with_matrix(own.settled().problem, own), current, to_go, stake, log.within("solve", 0));
    if (better) return rungs_.push_back(std::move(better));
  }
  if (!options.direct_fallback) return;
  if (is_last_chance) {
    const double patience = static_cast<double>(options.max_iterations) / Options().max_iterations;
    factor_if_within(patience * affordable_flops(own.user_matrix().remainder.nonzeros), own, log);
  } else if (const double spare = std::min(to_go, trusted_outlook * done) - direct_overhead;
             is_free && is_overdue && spare > direct_overhead) {
    factor_if_within(spare * flops_a_byte * current.iteration_bytes(), own, log);
  }
}

void Reserve::factor_if_within(double flops, const Preconditioner& own, const Log& log) {
  if (has_failed_) return;
  try {
    const Traits& traits = own.traits();
    if (!cost_) {
      cost_ = estimate_factor_cost(own.user_matrix().to_csr(),
                                   traits.symmetric && traits.diagonal.negative == 0 &&
                                       own.composition().kind != Composition::saddle_point);
    }
    refusal_ = fmt::format("a factorization would take {:.0e} operations and {:.1f} GB",
                           cost_->flops, cost_->bytes / 1e9);
    if (cost_->flops > flops) return;
    if (cost_->fits()) {
      Problem alone;
      alone.base = own.settled().problem.base;
      alone.is_complex = own.settled().problem.is_complex;
      PhaseTimer unused;
      direct_ = std::make_unique<Preconditioner>(
          with_matrix(alone, own), direct_options(own.options()), log.within("solve", 0), unused);
      refusal_.clear();
      return ladder.note("took a sparse factorization");
    }
  } catch (const Error& error) {
    if (error.fault() == Fault::cancelled) throw;
    refusal_ = fmt::format("a factorization failed ({})", error.what());
  } catch (const std::bad_alloc&) {
    refusal_ = "a factorization ran out of memory";
  }
  has_failed_ = true;
}

void Reserve::drop_outdone() {
  if (rungs_.size() > 1) rungs_.erase(rungs_.begin(), rungs_.end() - 1);
}

void Reserve::forget_values() {
  rungs_.clear();
  direct_.reset();
  has_failed_ = false;
  refusal_.clear();
}

}  // namespace acmg
