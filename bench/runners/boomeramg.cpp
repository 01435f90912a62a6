#include "runners/hypre_system.hpp"

namespace acmg::bench {
namespace {

class BoomerAmg final : public HyprePeer {
 public:
  BoomerAmg(const Share& share, const Job& job)
      : HyprePeer(share), job_(job), block_size_(share.block_size) {}

 private:
  Preconditioner make_preconditioner() override {
    HYPRE_Solver amg = nullptr;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetNumFunctions(amg, block_size_);
    HYPRE_BoomerAMGSetAggNumLevels(amg, static_cast<int>(job_.number("aggressive", 0)));
    if (const double strength = job_.number("strength", 0); strength > 0)
      HYPRE_BoomerAMGSetStrongThreshold(amg, strength);
    return {amg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, HYPRE_BoomerAMGDestroy};
  }

  const Job& job_;
  int block_size_;
};

}  // namespace

std::unique_ptr<Peer> make_boomeramg(const Share& share, const Job& job) {
  return std::make_unique<BoomerAmg>(share, job);
}

}  // namespace acmg::bench
