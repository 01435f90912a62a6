#include "hierarchy/schwarz_methods.hpp"

namespace acmg {

std::unique_ptr<Operator> make_schwarz_method(const Hierarchy&, const Options&, const Lists&) {
  fail(Fault::option, "the Schwarz preconditioners are not connected yet");
}

void attach_schwarz_smoother(Hierarchy&, Index, const Options&) {
  fail(Fault::option, "the Schwarz smoother is not connected yet");
}

}  // namespace acmg
