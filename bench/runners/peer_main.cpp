// Times a peer under MPI. Arguments: reorder, tolerance, the peer's own, and cutoff: the seconds
// after which the run is given up.

#include <mpi.h>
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
  const std::unique_ptr<Peer> peer = make_peer(share, job);
  MemoryMeter::restart_peak();

  Timing timing;
  set_cutoff(job.number("cutoff", 0));
  timing.setup = collective_seconds([&] { peer->set_up(job.tolerance()); });
  timing.solve = collective_seconds([&] { timing.iterations = peer->solve(); });
  set_cutoff(0);
  const double memory = over_ranks(meter.peak_bytes(), MPI_SUM);
  timing.residual = job.sample.relative_residual(share.gather(peer->finish()));
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) return;
  report(timing);
  report("memory", memory);
  report("unknowns", job.sample.system.matrix.rows);
}

}  // namespace
}  // namespace acmg::bench

int main(int argc, char** argv) {
  const acmg::ThreadScope one_thread(1);
  MPI_Init(&argc, &argv);
  acmg::bench::start_library();
  const int status =
      acmg::bench::run_job(argc, argv, [](const auto& job) { acmg::bench::time_peer(job); });
  acmg::bench::stop_library();
  MPI_Finalize();
  return status;
}
