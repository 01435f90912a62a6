// Kernels are written once and compiled for each instruction set. AVX-512 measured slower than
// AVX2 on these memory-bound loops, so there is no set for it.
#pragma once

#include "core/parallel.hpp"
#include "core/sanitizer.hpp"
#include "core/x86.hpp"

namespace acmg {

enum class InstructionSet { baseline, avx2 };

InstructionSet widest_instruction_set();

/// The set that this thread's kernels use: the widest, unless an InstructionScope says otherwise.
InstructionSet instruction_set();

class InstructionScope {
 public:
  explicit InstructionScope(InstructionSet set);
  ~InstructionScope();
  InstructionScope(const InstructionScope&) = delete;
  InstructionScope& operator=(const InstructionScope&) = delete;

 private:
  InstructionSet previous_;
};

/// Calls body(), inlined with all that it calls into a function compiled for `set`.
template <class Body>
void run_with([[maybe_unused]] InstructionSet set, const Body& body) {
  if constexpr (ACMG_SANITIZED) {
    body();  // inlined, a kernel with all its checks takes twice as long to compile
  } else if constexpr (is_compiled_once) {
    run_with_avx2(body);
  } else {
    set == InstructionSet::avx2 ? run_with_avx2(body) : body();
  }
}

/// As parallel_ranges, with `body` compiled for each instruction set.
template <class Body>
void vectorized_ranges(Index size, const Body& body, Index grain = default_grain) {
  const InstructionSet set = instruction_set();
  parallel_ranges(
      size, [&](Range range) { run_with(set, [&] { body(range); }); }, grain);
}

/// As parallel_reduce, with `body` compiled for each instruction set.
template <class Body, class Combine>
auto vectorized_reduce(Index size, const Body& body, const Combine& combine,
                       Index grain = default_grain) {
  const InstructionSet set = instruction_set();
  const auto partial = [&](Range range) {
    decltype(body(range)) result;
    run_with(set, [&] { result = body(range); });
    return result;
  };
  return parallel_reduce(size, partial, combine, grain);
}

}  // namespace acmg
