#include "core/instructions.hpp"

namespace acmg {
namespace {

thread_local InstructionSet chosen_set = widest_instruction_set();

}  // namespace

InstructionSet widest_instruction_set() {
  return has_avx2() ? InstructionSet::avx2 : InstructionSet::baseline;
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
