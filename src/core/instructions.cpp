#include "core/instructions.hpp"

namespace acmg {
namespace {

thread_local InstructionSet chosen_set = widest_instruction_set();

}  // namespace

InstructionSet widest_instruction_set() {
#if defined(__x86_64__)
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi2");
  if (avx2) return InstructionSet::avx2;
#endif
  return InstructionSet::baseline;
}

InstructionSet instruction_set() {
  return chosen_set;
}

InstructionScope::InstructionScope(InstructionSet set) : previous_(chosen_set) {
  chosen_set = std::min(set, widest_instruction_set());
}

InstructionScope::~InstructionScope() {
  chosen_set = previous_;
}

}  // namespace acmg
