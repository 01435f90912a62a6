#include "transform/null_space.hpp"

#include <cmath>

#include "analysis/entries.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"
#include "transform/accurate_solve.hpp"

namespace acmg {
namespace {

class Transposed : public Operator {
 public:
  explicit Transposed(Operator& map) : map_(map) {}
  void apply(ConstVector in, Vector out) override { map_.apply_transposed(in, out); }
  void apply_transposed(ConstVector in, Vector out) override { map_.apply(in, out); }

 private:
  Operator& map_;
};

void end_row(Csr& vectors) {
  vectors.start.push_back(checked_count(std::ssize(vectors.column), "entries of null vectors"));
  ++vectors.rows;
}

void append_dense(Csr& vectors, ConstVector dense) {
  for (Index i = 0; i < count_of(dense); ++i) {
    if (dense[i] == 0) continue;
    vectors.column.push_back(i);
    vectors.value.push_back(dense[i]);
  }
  end_row(vectors);
}

/// A small free body shrinks to one coarse node, whose diagonal then cancels.
void append_lost_unknowns(Csr& vectors, const Level& level) {
  const int size = level.matrix.block.height;
  const auto is_lost = [&](Index i) {
    return level.inverse_diagonal[static_cast<std::size_t>(i) * size + i % size] == 0 &&
           level.magnitude[i] > 0;
  };
  for (const Index i : indices_where(count_of(level.magnitude), is_lost)) {
    vectors.column.push_back(i);
    vectors.value.push_back(1);
    end_row(vectors);
  }
}

/// The coarse levels' null vectors, brought to the finest.
Csr coarse_null_vectors(const Hierarchy& hierarchy, bool left) {
  Csr vectors;
  if (hierarchy.coarsest) {
    const Factorization& coarsest = *hierarchy.coarsest;
    for (const auto& v : left ? coarsest.left_null_vectors() : coarsest.null_vectors())
      append_dense(vectors, v);
  }
  for (Index l = count_of(hierarchy.levels) - 1; l > 0; --l) {
    append_lost_unknowns(vectors, hierarchy.levels[l]);
    const Level& fine = hierarchy.levels[l - 1];
    if (vectors.rows == 0) continue;
    vectors = multiply(vectors, to_scalar(left ? fine.restriction : transpose(fine.prolongation)));
  }
  vectors.columns = hierarchy.levels.front().matrix.scalar_rows();
  return vectors;
}

/// The rows v of `vectors` with v A = 0, to rounding.
Csr confirmed(const Csr& vectors, const Csr& a) {
  constexpr double rounding = 1e-11;
  Csr magnitudes = a;
  for (double& value : magnitudes.value) value = std::abs(value);
  Csr sizes = vectors;
  for (double& value : sizes.value) value = std::abs(value);
  const Csr product = multiply(vectors, a);
  const Csr terms = multiply(sizes, magnitudes);
  const Buffer<double> own = diagonal(a);
  const auto equilibrated_norm = [&](const Csr& m, Index v) {
    double largest = 0;
    for (Offset k = m.start[v]; k < m.start[v + 1]; ++k) {
      const double diagonal = std::abs(own[m.column[k]]);
      largest = std::max(largest, std::abs(m.value[k]) / std::sqrt(diagonal > 0 ? diagonal : 1));
    }
    return largest;
  };
  const Buffer<Index> kept = indices_where(vectors.rows, [&](Index v) {
    return equilibrated_norm(product, v) < rounding * equilibrated_norm(terms, v);
  });
  return submatrix(vectors, kept, tabulate<Index>(a.rows, [](Index i) { return i; }), a.rows);
}

/// The prolongation may hold a null vector only roughly, as it does on one side of a nonsymmetric
/// matrix. A solve with A takes away the rest.
Csr refined(const Csr& vectors, const Csr& a, Operator& method) {
  Csr result;
  result.columns = a.rows;
  Buffer<double> load(a.rows);
  for (Index v = 0; v < vectors.rows; ++v) {
    Buffer<double> dense = dense_row(vectors, v);
    multiply(a, dense, load);
    add_scaled(-1, solve_accurately(a, method, false, load), dense);
    append_dense(result, dense);
  }
  return result;
}

Subspace null_vectors_of(const Hierarchy& hierarchy, Operator& method, bool left) {
  constexpr Index most_refined = 16;
  const Csr rough = coarse_null_vectors(hierarchy, left);
  if (rough.rows == 0) return {};
  const Csr a = to_scalar(hierarchy.levels.front().matrix);
  const Csr transposed = transpose(a);
  Csr found = confirmed(rough, left ? a : transposed);
  if (found.rows < rough.rows && rough.rows <= most_refined) {
    Transposed transposed_method(method);
    found = left ? confirmed(refined(rough, transposed, transposed_method), a)
                 : confirmed(refined(rough, a, method), transposed);
  }
  return Subspace(std::move(found));
}

}  // namespace

Subspace::Subspace(Csr vectors) : vectors_(std::move(vectors)), coefficients_(vectors_.rows) {
  if (vectors_.rows == 0) return;
  for (Index v = 0; v < vectors_.rows; ++v) {
    const Vector values(vectors_.block_at(vectors_.start[v]),
                        vectors_.block_at(vectors_.start[v + 1]));
    assign_scaled(1 / norm(values), values, values);
  }
  transposed_ = transpose(vectors_);
  // Each product is a sum of many terms, whose rounding must not pass for independence.
  const Buffer<double> magnitude = filled(vectors_.rows, 1e3);
  gram_ = std::make_unique<Factorization>(multiply(vectors_, transposed_), true, magnitude);
}

Index Subspace::dimension() const {
  return gram_ ? vectors_.rows - count_of(gram_->null_vectors()) : 0;
}

void Subspace::remove_from(Vector x) {
  // The second time takes what rounding left of a large part.
  for (int time = 0; gram_ && time < 2; ++time) {
    multiply(vectors_, x, coefficients_);
    gram_->apply(coefficients_, coefficients_);
    parallel_for(transposed_.rows, [&](Index i) {
      for (Offset k = transposed_.start[i]; k < transposed_.start[i + 1]; ++k)
        x[i] -= transposed_.value[k] * coefficients_[transposed_.column[k]];
    });
  }
}

NullSpace find_null_space(const Hierarchy& hierarchy, Operator& method) {
  NullSpace found{null_vectors_of(hierarchy, method, false), {}};
  found.left = hierarchy.symmetric ? Subspace(found.right.vectors())
                                   : null_vectors_of(hierarchy, method, true);
  return found;
}

}  // namespace acmg
