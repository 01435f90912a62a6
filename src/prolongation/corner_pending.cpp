#include "core/error.hpp"
#include "prolongation/mesh_coarsenings.hpp"

namespace acmg {

[[gnu::weak]] std::vector<Coarsening> corner_coarsenings(const Mesh&, const Csr&, CoarseningLimits,
                                                         bool) {
  fail(Fault::option, "corner agglomeration is not connected yet");
}

}  // namespace acmg
