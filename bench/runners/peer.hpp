#pragma once

#include <memory>

#include "common/protocol.hpp"
#include "runners/share.hpp"

namespace acmg::bench {

inline constexpr int peer_iteration_limit = 10000;
inline constexpr int peer_gmres_restart = 50;

/// Another library's preconditioned CG, or GMRES for a nonsymmetric matrix. Making one assembles
/// its matrix and vectors, which is not timed. Every call is collective.
class Peer {
 public:
  virtual ~Peer() = default;

  /// `tolerance` is for the 2-norm of the unpreconditioned residual, relative to b's.
  virtual void set_up(double tolerance) = 0;

  /// Starts from zero, and returns the iterations.
  virtual int solve() = 0;

  /// Frees what set_up() built, and returns this rank's part of the solution.
  virtual Buffer<double> finish() = 0;
};

// Each peer's program defines these. MPI runs from before the first until after the last.

void start_library();
std::unique_ptr<Peer> make_peer(Share& share, const Job& job);
void stop_library();

}  // namespace acmg::bench
