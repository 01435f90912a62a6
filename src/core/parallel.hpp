// Parallel loops whose results do not depend on the number of threads: work is cut into parts by
// its size alone, and partial results are combined in the order of the parts.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "core/buffer.hpp"
#include "core/function_ref.hpp"
#include "core/types.hpp"

namespace acmg {

/// Sets the number of threads for the loops that this thread starts; 0 takes OpenMP's default.
class ThreadScope {
 public:
  explicit ThreadScope(int threads);
  ~ThreadScope();
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;

 private:
  int previous_;
};

int thread_count();

/// Within a task, which of the thread_count() threads runs it.
int thread_index();

/// Runs task(0), ..., task(count - 1) in any order. Of several exceptions, the lowest task's is
/// rethrown. A loop inside a task runs serially. Each thread starts on its own share, whose data
/// the last loop left in its cache, and then helps the others.
void run_tasks(Index count, FunctionRef<void(Index)> task);

/// 0, ..., size - 1 cut into even parts of at least `grain` indices.
class Partition {
 public:
  static constexpr Index most_parts = 256;

  Partition(Index size, Index grain)
      : size_(size), parts_(std::clamp<Index>(size / grain, 1, most_parts)) {
    // An odd count would leave one of two threads idle for a whole part.
    if (parts_ > 1) parts_ &= ~Index{1};
  }
  [[nodiscard]] Index parts() const { return parts_; }
  Range operator[](Index part) const { return {boundary(part), boundary(part + 1)}; }

 private:
  [[nodiscard]] Index boundary(Index part) const {
    return static_cast<Index>(std::int64_t{size_} * part / parts_);
  }
  Index size_;
  Index parts_;
};

inline constexpr Index default_grain = 2048;

/// Calls body(range) on parts that cover 0, ..., size - 1.
template <class Body>
void parallel_ranges(Index size, const Body& body, Index grain = default_grain) {
  const Partition partition(size, grain);
  run_tasks(partition.parts(), [&](Index part) { body(partition[part]); });
}

/// Calls body(i) for i = 0, ..., size - 1.
template <class Body>
void parallel_for(Index size, const Body& body, Index grain = default_grain) {
  const auto each = [&](Range range) {
    for (Index i = range.begin; i < range.end; ++i) body(i);
  };
  parallel_ranges(size, each, grain);
}

/// Folds the values of body(range) with `combine`, in a fixed order.
template <class Body, class Combine>
auto parallel_reduce(Index size, const Body& body, const Combine& combine,
                     Index grain = default_grain) {
  const Partition partition(size, grain);
  std::array<decltype(body(Range{})), Partition::most_parts> partial;
  run_tasks(partition.parts(), [&](Index part) { partial[part] = body(partition[part]); });
  auto total = partial[0];
  for (Index part = 1; part < partition.parts(); ++part) total = combine(total, partial[part]);
  return total;
}

/// The sum of term(i) for i = 0, ..., size - 1.
template <class Term>
auto parallel_sum(Index size, const Term& term, Index grain = default_grain) {
  using Sum = decltype(term(Index{}));
  const auto sum_range = [&](Range range) {
    Sum sum{};
    for (Index i = range.begin; i < range.end; ++i) sum += term(i);
    return sum;
  };
  return parallel_reduce(
      size, sum_range, [](Sum a, const Sum& b) { return a += b; }, grain);
}

/// The largest of 0 and term(i) for i = 0, ..., size - 1.
template <class Term>
auto parallel_max(Index size, const Term& term) {
  using Value = decltype(term(Index{}));
  const auto largest = [&](Range range) {
    Value most{};
    for (Index i = range.begin; i < range.end; ++i) most = std::max(most, term(i));
    return most;
  };
  return parallel_reduce(size, largest, [](Value a, Value b) { return std::max(a, b); });
}

/// The buffer of value(0), ..., value(size - 1).
template <class T, class Value>
Buffer<T> tabulate(Index size, const Value& value) {
  Buffer<T> result(size);
  parallel_for(size, [&](Index i) { result[i] = value(i); });
  return result;
}

template <class T>
Buffer<T> filled(Index size, T value) {
  return tabulate<T>(size, [value](Index) { return value; });
}

/// 0, ..., size - 1
inline Buffer<Index> all_indices(Index size) {
  return tabulate<Index>(size, [](Index i) { return i; });
}

/// map[i] for each of the indices, among which `none` stays so.
inline Buffer<Index> follow(Indices indices, Indices map) {
  return tabulate<Index>(count_of(indices),
                         [&](Index k) { return indices[k] == none ? none : map[indices[k]]; });
}

/// For each index below `size`, its position in `order`, or `none`.
inline Buffer<Index> positions_in(Indices order, Index size) {
  Buffer<Index> position = filled(size, none);
  parallel_for(count_of(order), [&](Index place) {
    if (order[place] != none) position[order[place]] = place;
  });
  return position;
}

/// The indices below `size` for which keep(i) holds, rising.
template <class Keep>
Buffer<Index> indices_where(Index size, const Keep& keep) {
  const Partition partition(size, default_grain);
  std::array<Index, Partition::most_parts + 1> start{};
  run_tasks(partition.parts(), [&](Index part) {
    const Range range = partition[part];
    Index kept = 0;
    for (Index i = range.begin; i < range.end; ++i) kept += keep(i) ? 1 : 0;
    start[part + 1] = kept;
  });
  for (Index part = 0; part < partition.parts(); ++part) start[part + 1] += start[part];
  Buffer<Index> result(start[partition.parts()]);
  run_tasks(partition.parts(), [&](Index part) {
    const Index end = start[part + 1];
    for (Index i = partition[part].begin, out = start[part]; out < end; ++i) {
      result[out] = i;
      out += keep(i) ? 1 : 0;
    }
  });
  return result;
}

/// One workspace for each thread of the next loop.
template <class T>
class PerThread {
 public:
  PerThread() : slots_(thread_count()) {}
  T& local() { return slots_[slots_.size() == 1 ? 0 : thread_index()].value; }

 private:
  struct alignas(128) Slot {
    T value;
  };
  std::vector<Slot> slots_;
};

/// Turns counts in start[1..] into offsets in place, and returns the total. `what` names the things
/// counted, for the refusal of a total that does not fit a Count.
template <class Count>
Count counts_to_offsets(Buffer<Count>& start, const char* what);

}  // namespace acmg
