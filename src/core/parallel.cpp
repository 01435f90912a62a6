#include "core/parallel.hpp"

#include <omp.h>

#include <atomic>
#include <exception>
#include <mutex>
#include <numeric>

#include "core/error.hpp"
#include "core/float_environment.hpp"
#include "core/host.hpp"
#include "core/instructions.hpp"

namespace acmg {
namespace {

thread_local int requested_threads = 0;
thread_local int worker = 0;

/// The tasks that one thread starts on.
struct alignas(128) Share {
  Index next;
  Index end;
};

}  // namespace

void run_tasks(Index count, FunctionRef<void(Index)> task) {
  const int threads = count > 1 ? thread_count() : 1;
  if (threads == 1) {
    for (Index t = 0; t < count; ++t) task(t);
    return;
  }
  std::mutex mutex;
  std::exception_ptr failure;
  Index failed_task = count;
  const auto run = [&](Index t) {
    try {
      task(t);
    } catch (...) {
      const std::lock_guard lock(mutex);
      if (t < failed_task) {
        failed_task = t;
        failure = std::current_exception();
      }
    }
  };
  std::array<Share, 128> shares;
  const int sharers = std::min({threads, count, count_of(shares)});
  for (int s = 0; s < sharers; ++s) {
    shares[s].next = s == 0 ? 0 : shares[s - 1].end;
    shares[s].end = static_cast<Index>(std::int64_t{count} * (s + 1) / sharers);
  }
  Ledger* const ledger = current_ledger();
  const InstructionSet instructions = instruction_set();
#pragma omp parallel num_threads(threads)
  {
    const DefaultFloatEnvironment environment;
    const InstructionScope same_instructions(instructions);
    worker = omp_get_thread_num();
    Ledger* const previous = std::exchange(current_ledger(), ledger);
    for (int s = 0; s < sharers; ++s) {
      Share& share = shares[(worker + s) % sharers];
      const std::atomic_ref next(share.next);
      for (Index t = 0; next < share.end && (t = next++) < share.end;) run(t);
    }
    current_ledger() = previous;
  }
  if (failure) std::rethrow_exception(failure);
}

ThreadScope::ThreadScope(int threads) : previous_(requested_threads) {
  requested_threads = threads;
}

ThreadScope::~ThreadScope() {
  requested_threads = previous_;
}

int thread_count() {
  if (omp_in_parallel() != 0 || has_lost_its_team()) return 1;
  return requested_threads > 0 ? requested_threads : omp_get_max_threads();
}

int thread_index() {
  return worker;
}

template <class Count>
Count counts_to_offsets(Buffer<Count>& start, const char* what) {
  start[0] = 0;
  Count* const counts = start.data() + 1;
  const Partition partition(count_of(start) - 1, 16 * default_grain);
  std::array<std::int64_t, Partition::most_parts + 1> before{};
  run_tasks(partition.parts(), [&](Index part) {
    const Range range = partition[part];
    before[part + 1] = std::accumulate(counts + range.begin, counts + range.end, std::int64_t{0});
  });
  std::partial_sum(before.begin(), before.end(), before.begin());
  const auto total = checked_count<Count>(before.back(), what);
  run_tasks(partition.parts(), [&](Index part) {
    const Range range = partition[part];
    std::inclusive_scan(counts + range.begin, counts + range.end, counts + range.begin,
                        std::plus<>(), static_cast<Count>(before[part]));
  });
  return total;
}

template std::int32_t counts_to_offsets(Buffer<std::int32_t>&, const char*);
template std::int64_t counts_to_offsets(Buffer<std::int64_t>&, const char*);

}  // namespace acmg
