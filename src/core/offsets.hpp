// Checks of a caller's offsets, such as row_start. Messages count from the caller's base.
#pragma once

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg {

inline void check_base(int base) {
  if (base != 0 && base != 1) fail(Fault::argument, "base is {}; it must be 0 or 1", base);
}

/// Checks the count + 1 offsets of the array called `name`, and returns the last, from 0.
template <class Count = Index, class Integer>
Count check_offsets(const char* name, const Integer* start, Index count, int base, Fault fault) {
  check_base(base);
  if (start == nullptr && count == 0) return 0;
  if (start == nullptr) fail(Fault::argument, "{} is NULL", name);
  if (start[0] != base) {
    fail(fault, "{0}[{1}] is {2}, but with base {1} it must be {1}{3}", name, base, start[0],
         start[0] == 1 - base ? fmt::format("; this looks like base {}", 1 - base) : "");
  }
  parallel_for(count, [=](Index i) {
    if (start[i + 1] >= start[i]) return;
    fail(fault, "{}[{}] is {}, below the {} before it{}", name, i + 1 + base, start[i + 1],
         start[i], start[i + 1] < INT32_MIN / 2 ? "; a count past 2^31 may have overflowed" : "");
  });
  return checked_count<Count>(start[count] - base, "entries");
}

/// The same, and returns them all.
template <class Count = Index, class Integer>
Buffer<Count> checked_offsets(const char* name, const Integer* start, Index count, int base,
                              Fault fault) {
  check_offsets<Count>(name, start, count, base, fault);
  return tabulate<Count>(count + 1,
                         [=](Index i) { return i == 0 ? 0 : static_cast<Count>(start[i] - base); });
}

}  // namespace acmg
