#pragma once

#include <optional>
#include <vector>

#include "core/lists.hpp"
#include "linalg/factorization.hpp"

namespace acmg {

/// Whether to work with a matrix or with its transpose.
enum class Side { plain, transposed };

inline void apply_on_side(Operator& m, ConstVector in, Vector out, Side side) {
  if (side == Side::plain) return m.apply(in, out);
  m.apply_transposed(in, out);
}

/// Exact solves with R_i A R_i^T on each subdomain i, those of one colour at the same time.
class LocalSolvers {
 public:
  enum class Order { forward, backward };

  /// Keeps a reference to `a`. `magnitude` is that of Factorization.
  LocalSolvers(const Csr& a, bool symmetric, const Lists& subdomains, ConstVector magnitude = {});

  /// z += weight times the sum of all subdomains' solutions for r.
  void add_solutions(double weight, ConstVector r, Vector z, Side side);

  /// Corrects x towards A x = b on one subdomain after another.
  void sweep(ConstVector b, Vector x, Order order, Side side);

  /// r = b - A x
  void residual(ConstVector b, ConstVector x, Vector r, Side side);

  [[nodiscard]] Index scalar_rows() const { return a_.scalar_rows(); }
  [[nodiscard]] Index colours() const { return count_of(colours_); }

  /// How many subdomains hold a node, on average.
  [[nodiscard]] double mean_cover() const;

 private:
  /// Subdomains of one colour, factored as one block-diagonal matrix: a factorisation of its own
  /// would cost a small subdomain more than its arithmetic.
  struct Batch {
    Buffer<Index> nodes;
    std::optional<Factorization> inverse;
    Buffer<double> work;

    void add_solution(double weight, Vector x, int block_size, Side side);
  };

  void make_batches(const Lists& subdomains);
  const Csr& matrix(Side side);

  const Csr& a_;
  bool symmetric_;
  std::optional<Csr> transposed_;
  std::vector<Batch> batches_;
  std::vector<Range> colours_;  ///< of batches
};

}  // namespace acmg
