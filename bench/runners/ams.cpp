#include <deque>
#include <optional>

#include "core/parallel.hpp"
#include "runners/hypre_system.hpp"

namespace acmg::bench {
namespace {

class Ams final : public HyprePeer {
 public:
  /// Vertices are numbered as the edges first meet them, and belong to that edge's rank.
  Ams(const Share& share, const Job& job) : HyprePeer(share), job_(job) {
    const gallery::System& system = job.sample.system;
    Buffer<Index> number = filled(system.gradient.columns, none);
    Buffer<Index> vertices;
    Range own;
    for (Index place = 0; place < count_of(share.order); ++place) {
      if (place == share.rows.begin) own.begin = count_of(vertices);
      for (const Index vertex : system.gradient.columns_of(share.order[place])) {
        if (number[vertex] != none) continue;
        number[vertex] = count_of(vertices);
        vertices.push_back(vertex);
      }
      if (place + 1 == share.rows.end) own.end = count_of(vertices);
    }
    const Indices edges = Indices(share.order).subspan(share.rows.begin, share.rows.size());
    gradient_.emplace(submatrix(system.gradient, edges, number, count_of(vertices)), share.rows,
                      own);
    for (int axis = 0; axis < 3; ++axis) {
      axes_.emplace_back(
          tabulate<double>(
              own.size(),
              [&](Index k) { return system.mesh.coordinates[vertices[own.begin + k]][axis]; }),
          own);
    }
  }

 private:
  Preconditioner make_preconditioner() override {
    // HMIS, l1 Gauss-Seidel forward and back, and extended interpolation of at most 4 entries.
    constexpr int coarsening = 10;
    constexpr int relaxation = 8;
    constexpr int interpolation = 6;
    const auto aggressive = static_cast<int>(job_.number("aggressive", 0));
    HYPRE_Solver ams = nullptr;
    HYPRE_AMSCreate(&ams);
    HYPRE_AMSSetMaxIter(ams, 1);
    HYPRE_AMSSetTol(ams, 0);
    HYPRE_AMSSetPrintLevel(ams, 0);
    HYPRE_AMSSetCycleType(ams, static_cast<int>(job_.number("cycle", 1)));
    HYPRE_AMSSetDiscreteGradient(ams, gradient_->get());
    HYPRE_AMSSetCoordinateVectors(ams, axes_[0].get(), axes_[1].get(), axes_[2].get());
    HYPRE_AMSSetAlphaAMGOptions(ams, coarsening, aggressive, relaxation, 0.25, interpolation, 4);
    HYPRE_AMSSetBetaAMGOptions(ams, coarsening, aggressive, relaxation, 0.25, interpolation, 4);
    return {ams, HYPRE_AMSSolve, HYPRE_AMSSetup, HYPRE_AMSDestroy};
  }

  const Job& job_;
  std::optional<HypreMatrix> gradient_;
  std::deque<HypreVector> axes_;
};

}  // namespace

std::unique_ptr<Peer> make_ams(const Share& share, const Job& job) {
  return std::make_unique<Ams>(share, job);
}

}  // namespace acmg::bench
