#pragma once

#include "core/instructions.hpp"
#include "solver/options.hpp"

namespace acmg {

/// The threads, instructions and memory of one call.
class Machine {
 public:
  Machine(const Options& current, const Options& at_setup, Ledger* ledger)
      : threads_(current.threads),
        instructions_(at_setup.instructions == InstructionChoice::baseline
                          ? InstructionSet::baseline
                          : InstructionSet::avx2),
        memory_(ledger) {}

 private:
  ThreadScope threads_;
  InstructionScope instructions_;
  MemoryScope memory_;
};

}  // namespace acmg
