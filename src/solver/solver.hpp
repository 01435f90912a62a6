#pragma once

#include <memory>

#include "core/log.hpp"
#include "solver/options.hpp"
#include "solver/statistics.hpp"
#include "solver/turned_rows.hpp"
#include "solver/wear.hpp"
#include "transform/problem.hpp"

namespace acmg {

class Preconditioner;
class Reserve;

/// Keeps the options, the order of calls and the statistics. A call that throws changes nothing.
/// Options of the Krylov iteration and `threads` hold from the next call, the rest from the next
/// setup.
class Solver {
 public:
  Options options;
  Log log;

  Solver();
  ~Solver();
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;

  /// Keeps nothing of the problem's arrays.
  void setup(const Problem& problem);

  /// Takes new values on the same pattern, and keeps the macroelements. Returns false if they took
  /// a new setup instead.
  bool update(const Held<CsrView>& matrix);

  /// After a setup with precision=double, has the effect of one with precision=auto.
  void lower_precision();

  /// z = M r, or M^T r. The two may be the same array, and the first takes any number of vectors.
  void apply(ConstVector r, Vector z);
  void apply_transposed(ConstVector r, Vector z);

  /// Solves for `count` right-hand sides stored one after another; x holds the guesses. Returns
  /// whether all converged; if not, statistics().advice says why.
  bool solve(ConstVector b, Vector x, Index count = 1);

  /// r = b - A x
  void residual(ConstVector b, ConstVector x, Vector r);

  [[nodiscard]] bool is_set_up() const { return preconditioner_ != nullptr; }
  /// Differs after each setup and update, and from any other solver's; 0 before the first.
  [[nodiscard]] std::uint64_t setup_number() const { return setup_number_; }
  /// Vectors of a complex system have twice as many numbers.
  [[nodiscard]] Index rows() const;
  [[nodiscard]] bool is_complex() const;
  [[nodiscard]] int base() const;
  [[nodiscard]] const Statistics& statistics() const { return statistics_; }
  Statistics& statistics() { return statistics_; }

  /// A level's operator and the prolongation to it, with rising columns. Level 0 is in the caller's
  /// numbering.
  [[nodiscard]] Csr level_matrix(Index level) const;
  [[nodiscard]] Csr level_prolongation(Index level) const;

  /// For each element of the mesh (without one, for each node), its macroelement on this level.
  [[nodiscard]] Buffer<Index> macroelements(Index level) const;

  /// For each node of the level below this one, the node of the mesh that it stands on.
  [[nodiscard]] Buffer<Index> coarse_nodes(Index level) const;

 private:
  bool take_values(const Held<CsrView>& matrix);
  void build(const Problem& problem, Options chosen, Buffer<Index> element_rows);
  void adopt(std::unique_ptr<Preconditioner> built, const Options& chosen, const Stopwatch& watch,
             const PhaseTimer& timer, std::unique_ptr<Reserve> new_reserve);
  [[nodiscard]] Preconditioner& ready(const char* call) const;

  std::unique_ptr<Preconditioner> preconditioner_;
  std::unique_ptr<Reserve> reserve_;
  Options options_at_setup_;
  Statistics statistics_;
  std::uint64_t setup_number_ = 0;
  TurnedRows turned_;
  Wear wear_;
  Ledger ledger_;
};

}  // namespace acmg
