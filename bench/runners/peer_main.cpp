// Times BoomerAMG or GAMG under MPI. Arguments: peer=boomeramg|gamg, aggressive, strength, reorder,
// tolerance, those of best_of(), and cutoff: the seconds after which a first run is given up.

#include <petscsys.h>
#include <sys/time.h>
#include <unistd.h>

#include <cmath>
#include <csignal>

#include "common/memory.hpp"
#include "common/protocol.hpp"
#include "core/parallel.hpp"
#include "runners/peer.hpp"

namespace acmg::bench {
namespace {

/// Ends the process, with nothing reported, if it is still there after so many seconds; 0 for
/// never.
void set_cutoff(double seconds) {
  std::signal(SIGALRM, [](int) { _exit(0); });
  itimerval timer{};
  timer.it_value.tv_sec = static_cast<time_t>(seconds);
  timer.it_value.tv_usec = static_cast<suseconds_t>(1e6 * (seconds - std::floor(seconds)));
  setitimer(ITIMER_REAL, &timer, nullptr);
}

double over_ranks(double value, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
  return value;
}

double collective_seconds(FunctionRef<void()> call) {
  MPI_Barrier(MPI_COMM_WORLD);
  return over_ranks(shortest_time(1, call), MPI_MAX);
}

void time_peer(const Job& job) {
  Share share = take_share(job.sample, job.number("reorder", 0) != 0);
  const MemoryMeter meter;
  const std::unique_ptr<Peer> peer =
      job.text("peer") == "gamg"
          ? make_gamg(share)
          : make_boomeramg(share, static_cast<int>(job.number("aggressive", 0)),
                           job.number("strength", 0));
  MemoryMeter::restart_peak();

  double memory = 0;
  double tolerance = job.tolerance();
  const auto run_once = [&] {
    Timing timing;
    if (memory == 0) set_cutoff(job.number("cutoff", 0));
    timing.setup = collective_seconds([&] { peer->set_up(tolerance); });
    timing.solve = collective_seconds([&] { timing.iterations = peer->solve(); });
    set_cutoff(0);
    if (memory == 0) memory = over_ranks(meter.peak_bytes(), MPI_SUM);
    timing.residual = job.sample.relative_residual(share.gather(peer->finish()));
    return timing;
  };
  // Where the iteration's own residual drifts from the true one, the peer may ask for a little
  // more, and is not charged for the run that fell short.
  const auto run = [&] {
    Timing timing = run_once();
    while (timing.residual > job.tolerance() && timing.residual < 2 * job.tolerance() &&
           tolerance > job.tolerance() / 4) {
      tolerance /= 2;
      timing = run_once();
    }
    return timing;
  };
  const Timing best = best_of(job, run);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) return;
  report(best);
  report("memory", memory);
}

}  // namespace
}  // namespace acmg::bench

int main(int argc, char** argv) {
  const acmg::ThreadScope one_thread(1);
  PetscInitializeNoArguments();
  PetscPushErrorHandler(PetscAbortErrorHandler, nullptr);
  const int status =
      acmg::bench::run_job(argc, argv, [](const auto& job) { acmg::bench::time_peer(job); });
  PetscFinalize();
  return status;
}
