#pragma once

#include "core/lists.hpp"
#include "core/table.hpp"
#include "linalg/sliced_matrix.hpp"

namespace acmg {

/// Weights that are all multiples of this, from 0 to under 2, are stored in 16 bits.
inline constexpr float short_weight_unit = 0x1p-15F;

/// A prolongation, as a coarsening makes it. With one component it is just `weights`, which may
/// have blocks. Otherwise block (i, J) is the scalar w_iJ times modes_i basis_J, or with no modes
/// times the identity: in 3D elasticity one number stands for 18.
struct Prolongation {
  Csr weights;
  int components = 1;  ///< of a coarse node
  Table modes;         ///< [fine unknowns][components]
  Table basis;         ///< [coarse unknowns][components]

  [[nodiscard]] bool is_factored() const { return components > 1 || !modes.empty(); }

  /// Multiplies the factors out.
  [[nodiscard]] Csr blocks() const;
};

/// A prolongation in the sweep orders of its two levels, stored once for both directions. Each
/// fine stretch works on its own copies of the coarse nodes that it touches, and a restriction adds
/// up these copies in a fixed order, whatever the number of threads.
class Transfer {
 public:
  Transfer(Prolongation p, std::shared_ptr<const SweepOrder> fine,
           std::shared_ptr<const SweepOrder> coarse);

  /// fine += P coarse
  void add_prolonged(SlicedVector& coarse, SlicedVector& fine);

  /// coarse = factor P^T fine, each being a right-hand side of the scaled equations of its matrix.
  void restrict_to(const Exponents& coarse_exponents, SlicedVector& coarse,
                   const Exponents& fine_exponents, SlicedVector& fine, double factor = 1);

  /// P with its blocks, in the numbering of the nodes, exactly as Prolongation::blocks gave it.
  [[nodiscard]] Csr to_csr() const;

  [[nodiscard]] std::int64_t nonzeros() const { return nonzeros_; }
  [[nodiscard]] double bytes() const;

  /// The rows of one fine stretch.
  struct Piece {
    Buffer<Index> start;  ///< [slices + 1], in steps
    /// [step][lane]: a copy times the coarse block size; below 8, padding. Where `value` is empty
    /// that is only the lower half, and the upper is the weight over `scale_`.
    Buffer<Index> column;
    SplitValues value;  ///< [step][row of the block][column of the block][lane], over `scale_`
    Buffer<Index> coarse_place;  ///< of each copy
    Index first_copy = 0;        ///< among those of all pieces

    [[nodiscard]] bool is_short() const { return value.high.empty(); }
    [[nodiscard]] Index column_bits() const { return is_short() ? 0xffff : -1; }
  };

 private:
  void use_width(int width);
  template <class Body>
  void for_each_piece(SlicedVector& fine, const Body& body);

  std::shared_ptr<const SweepOrder> fine_;
  std::shared_ptr<const SweepOrder> coarse_;
  bool is_factored_;
  std::int64_t nonzeros_;
  double scale_;  ///< a power of two
  std::vector<Piece> pieces_;
  Lists copies_of_;        ///< for each lane of each coarse slice
  Buffer<double> modes_;   ///< [fine place / 8][component][lane]
  Table basis_;            ///< as in Prolongation
  Buffer<double> copies_;  ///< workspace: [copy][component][vector]
};

}  // namespace acmg
