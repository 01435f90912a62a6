#include "transform/jacobi_cg.hpp"

#include "krylov/krylov.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

struct SymmetricMatrix final : Operator {
  explicit SymmetricMatrix(const Csr& entries) : a(entries) {}
  void apply(ConstVector in, Vector out) override { multiply(a, in, out); }
  void apply_transposed(ConstVector in, Vector out) override { apply(in, out); }
  const Csr& a;
};

}  // namespace

Buffer<double> solve_by_jacobi_cg(const Csr& a, ConstVector b, double reduction, int iterations) {
  Buffer<double> x = filled(count_of(b), 0.0);
  const double length = norm(b);
  if (!std::isnormal(length)) return x;
  Buffer<double> rhs(b.size());
  assign_scaled(1 / length, b, rhs);
  const Csr inverse{a.rows,
                    a.rows,
                    all_indices(a.rows + 1),
                    all_indices(a.rows),
                    invert_blocks(diagonal_blocks(a), a.block.height, {}),
                    a.block};
  SymmetricMatrix matrix(a);
  SymmetricMatrix jacobi(inverse);
  const KrylovControl control{reduction, iterations, 0, {}};
  cg(matrix, jacobi, rhs, x, {&control, 1});
  assign_scaled(length, x, x);
  return x;
}

}  // namespace acmg
