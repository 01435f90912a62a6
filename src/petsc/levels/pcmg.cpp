// Our levels under PCMG, for smoothers that are PETSc's.
#include <petsc/private/petscimpl.h>

#include "core/noise.hpp"
#include "linalg/block_diagonal.hpp"
#include "petsc/levels/shared_cycle.hpp"
#include "petsc/settings.hpp"
#include "petsc/shell.hpp"

namespace acmg::petsc {
namespace {

bool is_polynomial(const MethodOptions& options) {
  return !uses_smoother(options, "gauss-seidel") && !uses_smoother(options, "ilu");
}

/// PETSc's smoothers divide by every diagonal entry, so those of idle unknowns are made safe.
Owned<Mat> level_matrix(const Ranks& ranks, Csr rows, ConstVector magnitude, GlobalIndices numbers,
                        const Ownership& owners) {
  const int size = rows.block.height;
  parallel_for(rows.scalar_rows(), [&](Index i) {
    double& diagonal = rows.block_at(rows.start[i / size])[i % size * (size + 1)];
    const double terms = magnitude.empty() ? 0 : magnitude[i];
    if (is_lost_in_rounding(diagonal, terms)) diagonal = terms > 0 ? terms : 1;
  });
  return make_aij(ranks, rows, numbers, owners, Zeros::kept);
}

/// Of D^-1 A. Thirty steps of the power method come within 5% of it, from below.
double spectral_radius(Mat a) {
  Owned<Vec> x;
  Owned<Vec> product;
  Owned<Vec> diagonal;
  check(MatCreateVecs(a, x.address(), product.address()));
  check(VecDuplicate(x, diagonal.address()));
  check(MatGetDiagonal(a, diagonal));
  with_entries(diagonal, x, [](ConstVector, Vector start) {
    for (Index i = 0; i < count_of(start); ++i) start[i] = noise(i);
  });
  double growth = 1;
  for (int step = 0; step < 30; ++step) {
    check(MatMult(a, x, product));
    check(VecPointwiseDivide(x, product, diagonal));
    check(VecNormalize(x, &growth));
  }
  return 1.05 * growth;
}

class Pcmg final : public Operator {
 public:
  Pcmg(PC outer, SharedCycle& cycle)
      : cycle_(cycle),
        levels_(cycle.levels()),
        options_(levels_.plan.options),
        count_(count_of(levels_.shared) + (levels_.has_gathered_levels() ? 1 : 0)) {
    for (Index l = 0; l < count_; ++l) matrices_.push_back(matrix_of(l));
    const char* prefix = nullptr;
    levels_.ranks().meet();
    check(PCCreate(levels_.ranks().communicator(), pc_.address()));
    check(PCGetOptionsPrefix(outer, &prefix));
    check(PCSetOptionsPrefix(pc_, prefix));
    check(PCAppendOptionsPrefix(pc_, "pc_acmg_"));
    check(PCSetType(pc_, PCMG));
    check(PCSetOperators(pc_, matrices_.front(), matrices_.front()));
    check(PCMGSetLevels(pc_, count_, nullptr));
    check(PCMGSetGalerkin(pc_, PC_MG_GALERKIN_NONE));
    check(PCMGSetCycleType(pc_, options_.cycle == 1 ? PC_MG_CYCLE_V : PC_MG_CYCLE_W));
    for (Index l = 0; l + 1 < count_; ++l) set_level(l);

    KSP coarse = nullptr;
    check(PCMGGetCoarseSolve(pc_, &coarse));
    check(KSPSetOperators(coarse, matrices_.back(), matrices_.back()));
    check(KSPSetType(coarse, KSPPREONLY));
    const auto below = [this](ConstVector in, Vector out, bool transposed) {
      cycle_.apply_from(count_ - 1, in, out, transposed);
    };
    precondition_with(coarse, below, "acmg on the first rank");
    check(PCSetFromOptions(pc_));
    check(PCSetUp(pc_));
  }

  void apply(ConstVector in, Vector out) override { run(in, out, false); }
  void apply_transposed(ConstVector in, Vector out) override { run(in, out, true); }

 private:
  [[nodiscard]] Owned<Mat> matrix_of(Index l) const {
    if (l < count_of(levels_.shared)) {
      const RankLevel& part = levels_.shared[l].part;
      return level_matrix(levels_.ranks(), part.rows(), part.own().magnitude, part.team().numbers(),
                          part.team().owners());
    }
    const SharedDescent& above = *levels_.shared.back().descent;
    const int size = above.order->block_size;
    Csr none_here;
    none_here.block = {size, size};
    const bool is_here = !levels_.gathered.levels.empty();
    return level_matrix(
        levels_.ranks(), is_here ? levels_.gathered.levels.front().matrix.to_csr() : none_here,
        is_here ? ConstVector(levels_.gathered.levels.front().magnitude) : ConstVector(),
        above.next.own_numbers(), above.next);
  }

  void set_level(Index l) {
    // PETSc counts levels from the coarsest.
    const PetscInt place = count_ - 1 - l;
    const SharedLevel& level = levels_.shared[l];
    KSP down = nullptr;
    KSP up = nullptr;
    check(PCMGGetSmootherUp(pc_, place, &up));
    check(PCMGGetSmootherDown(pc_, place, &down));
    const double damping = polynomial_damping(matrices_[l]);
    set_smoother(down, l, Direction::forward, level.part.own().pre_sweeps, damping);
    set_smoother(up, l, Direction::backward, level.part.own().post_sweeps, damping);

    const SharedDescent& descent = *level.descent;
    const auto as_mat = [&](const Transfer& transfer) {
      // A third of the entries that rigid-body modes give are zero.
      return make_aij(levels_.ranks(), transfer.to_csr(), descent.used_columns, descent.next,
                      Zeros::dropped);
    };
    check(PCMGSetInterpolation(pc_, place, as_mat(descent.own->prolongation)));
    if (descent.own->restriction)
      check(PCMGSetRestriction(pc_, place, as_mat(*descent.own->restriction)));
  }

  /// As in the serial library.
  [[nodiscard]] double polynomial_damping(Mat a) const {
    if (uses_smoother(options_, "richardson")) return 1 / spectral_radius(a);
    if (!uses_smoother(options_, "jacobi")) return 1;
    return options_.damping > 0 ? options_.damping : 4 / (3 * spectral_radius(a));
  }

  void set_smoother(KSP smoother, Index l, Direction direction, int sweeps, double damping) {
    check(KSPSetOperators(smoother, matrices_[l], matrices_[l]));
    if (uses_smoother(options_, "chebyshev") && sweeps > 0) {
      // The serial library's degree.
      sweeps *= 2;
      check(KSPSetType(smoother, KSPCHEBYSHEV));
      check(KSPChebyshevEstEigSet(smoother, 0, 0.1, 0, 1.15));
    } else {
      check(KSPSetType(smoother, KSPRICHARDSON));
      check(KSPRichardsonSetScale(smoother, damping));
    }
    const auto sweep = [this, l, direction](ConstVector in, Vector out, bool transposed) {
      cycle_.sweep(l, direction, in, out, transposed);
    };
    is_polynomial(options_) ? void(preconditioner_of(smoother, PCJACOBI))
                            : precondition_with(smoother, sweep, "acmg's sweep");
    check(KSPSetNormType(smoother, KSP_NORM_NONE));
    check(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, sweeps));
  }

  void run(ConstVector in, Vector out, bool transposed) {
    // In the transposed cycle the down smoothers come last.
    const bool from_zero = options_.cycle == 1 && !transposed;
    for (PetscInt l = 1; l < count_; ++l) {
      KSP down = nullptr;
      check(PCMGGetSmootherDown(pc_, l, &down));
      check(KSPSetInitialGuessNonzero(down, from_zero ? PETSC_FALSE : PETSC_TRUE));
    }
    with_vectors(matrices_.front(), in, out, [&](Vec r, Vec z) {
      check(transposed ? PCApplyTranspose(pc_, r, z) : PCApply(pc_, r, z));
    });
  }

  SharedCycle& cycle_;
  const SharedLevels& levels_;
  const MethodOptions& options_;
  Index count_;
  std::vector<Owned<Mat>> matrices_;  ///< finest first
  Owned<PC> pc_;
};

}  // namespace

bool needs_pcmg(PC outer, const MethodOptions& options) {
  const char* prefix = nullptr;
  char* all = nullptr;
  check(PCGetOptionsPrefix(outer, &prefix));
  check(PetscOptionsGetAll(as_object(outer)->options, &all));
  const std::string given = all;
  check(PetscFree(all));
  const auto has = [&](const char* name) {
    return given.find(fmt::format("-{}pc_acmg_{}", prefix != nullptr ? prefix : "", name)) !=
           std::string::npos;
  };
  return is_polynomial(options) || has("mg_") || has("pc_mg_");
}

std::unique_ptr<Operator> make_pcmg(PC outer, SharedCycle& cycle) {
  return std::make_unique<Pcmg>(outer, cycle);
}

}  // namespace acmg::petsc
