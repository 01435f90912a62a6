#pragma once

#include "petsc/levels/seam.hpp"

namespace acmg::petsc {

/// One rank's part of a level, ready for a cycle: the couplings among its own nodes as a level of
/// the serial library, and beside it those to other ranks. Every call is collective.
class RankLevel {
 public:
  /// `order` is null the first time, and that level's own for new values.
  RankLevel(LevelPart part, const Patches& seam, std::shared_ptr<const SweepOrder> order);

  [[nodiscard]] const RankTeam& team() const { return *team_; }
  [[nodiscard]] const Level& own() const { return forward_.level; }
  Level& own() { return forward_.level; }
  [[nodiscard]] const SweepOrder& order() const { return own().matrix.order(); }
  [[nodiscard]] const Exponents& exponents(bool transposed) {
    return side(transposed).level.matrix.exponents();
  }
  [[nodiscard]] double nonzeros() const;
  [[nodiscard]] Traffic traffic() const { return halo_->traffic(); }

  /// Makes the vectors too.
  void attach_smoother(const MethodOptions& options, bool symmetric, bool in_float,
                       int sweep_factor);

  /// Sets b to `in`, which goes node by node, over a power of two. Returns that.
  double load(ConstVector in, bool transposed);
  void unload(double scale, Vector out);

  /// The sweeps before a coarse correction, and those after it. The first returns whether it has
  /// left the residual too.
  bool smooth_down(bool from_zero, bool transposed);
  void smooth_up(bool transposed);
  void sweep(Direction direction, bool transposed);
  void find_residual(bool transposed);

  /// The own rows, in the columns of the team's nodes.
  [[nodiscard]] Csr rows() const;

 private:
  struct Side {
    Level level;
    Buffer<double> load_weights;  ///< for each unknown; 0 where its row is
  };

  Side& side(bool transposed);
  void cut_off_ghosts(Csr& a);
  void subtract_outside(SlicedVector& from, bool transposed);

  SharedTeam team_;
  Side forward_;
  std::optional<Side> adjoint_;  ///< made on first use, and with no vectors
  Seam seam_;
  bool has_seam_ = false;    ///< on any rank, with the present smoother
  bool is_covered_ = false;  ///< by patches, so that only the seam relaxes the border

  Buffer<Index> border_;  ///< the own nodes that are coupled to ghosts
  Buffer<Index> border_places_;
  Csr outside_;                       ///< those couplings, in the columns of the ghosts
  Buffer<double> outside_couplings_;  ///< as in SmootherInputs
  std::optional<Link> halo_;
  Buffer<double> work_;
};

}  // namespace acmg::petsc
