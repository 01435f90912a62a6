// Hiptmair and Xu (2007): Gauss-Seidel on the edges, around corrections in nodal spaces. One holds
// the gradients, which the curl does not feel, and one for each axis the vector fields along it.
#include "analysis/block_thresholds.hpp"
#include "blocks/composed.hpp"
#include "linalg/galerkin.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"
#include "relaxation/gauss_seidel.hpp"

namespace acmg {
namespace {

constexpr const char* space_names[] = {"gradients", "fields along x", "fields along y",
                                       "fields along z"};

/// The gradient's rows for these edges, with the vertices numbered as they are first met, which is
/// as local as the edges are.
Gradient in_order_of(Indices edges, const Gradient& given) {
  Buffer<Index> number = filled(given.matrix.columns, none);
  Buffer<Index> vertices;
  for (const Index edge : edges) {
    for (const Index vertex : given.matrix.columns_of(edge)) {
      if (number[vertex] != none) continue;
      number[vertex] = count_of(vertices);
      vertices.push_back(vertex);
    }
  }
  return {submatrix(given.matrix, edges, number, count_of(vertices)),
          rows_of(given.vertices, vertices)};
}

/// diag(G x / 2) |G|: the line integrals of a field along one axis, from its values at vertices.
Csr interpolation_along(const Gradient& gradient, int axis) {
  const Csr& g = gradient.matrix;
  return collect_rows(g.rows, g.columns, [&](Index edge, const auto& visit) {
    const Indices ends = g.columns_of(edge);
    if (ends.size() != 2) return;
    const double extent = g.value[g.start[edge]] *
                          (gradient.vertices[ends[0]][axis] - gradient.vertices[ends[1]][axis]);
    for (std::size_t end = 0; end < 2 && extent != 0; ++end) visit(ends[end], extent / 2);
  });
}

struct NodalSpace {
  Csr interpolation;
  Csr matrix;
};

/// P'AP, without the vertices where all of it cancels, and shifted by a little of that rounding so
/// that it stays semidefinite.
NodalSpace nodal_space(const Csr& a, ConstVector edge_magnitude, const Csr& p) {
  TransposedView restriction(p);
  const Buffer<double> magnitude = coarse_magnitude(restriction, edge_magnitude);
  Csr whole = galerkin_product(std::move(restriction), a, p);
  const double sign = std::copysign(1.0, a.leading_diagonal(0));
  const auto share = [&](Index i) {
    return magnitude[i] > 0 ? sign * whole.leading_diagonal(i) / magnitude[i] : 0;
  };
  const double most_negative = parallel_max(whole.rows, [&](Index i) {
    return -share(i) < threshold::coarsest_rounding ? -share(i) : 0;
  });
  const double rounding = std::max(threshold::cancelled_diagonal, 10 * most_negative);
  const Buffer<Index> kept =
      indices_where(whole.rows, [&](Index i) { return std::abs(share(i)) > rounding; });
  parallel_for(whole.rows, [&](Index i) {
    whole.value[whole.start[i]] += sign * rounding / 100 * magnitude[i];
  });
  const Buffer<Index> number = positions_in(kept, whole.rows);
  NodalSpace space{submatrix(p, all_indices(p.rows), number, count_of(kept)),
                   submatrix(whole, kept, number, count_of(kept))};
  sort_rows(space.matrix);
  return space;
}

/// All nodal spaces side by side.
struct Corrections {
  Csr prolongation;  ///< to the places of the level
  Csr restriction;
  std::vector<Index> first{0};  ///< each space's first column, and the end
  std::vector<std::shared_ptr<BlockInverse>> inverses;
};

Corrections make_corrections(const ComposerInputs& in) {
  const SweepOrder& order = in.finest.order();
  const Csr a = in.finest.to_csr();
  const Buffer<double> magnitude = diagonal_magnitude(a);
  const Gradient gradient =
      in_order_of(order.to_nodes(in.space.numbering.user_row), *in.problem.gradient);
  MethodOptions options = scalar_options(in.options);
  options.scaling = ScalingKind::off;
  options.extra_sweeps = false;
  // The terms that cancel leave more asymmetry than the test allows.
  if (in.symmetric) options.symmetry = Choice::yes;

  Corrections made;
  std::vector<Csr> interpolations;
  for (int s = 0; s <= gradient.vertices.columns; ++s) {
    NodalSpace space =
        nodal_space(a, magnitude, s == 0 ? gradient.matrix : interpolation_along(gradient, s - 1));
    if (space.matrix.rows == 0) continue;
    made.first.push_back(made.first.back() + space.matrix.rows);
    interpolations.push_back(std::move(space.interpolation));
    Problem nodal;
    nodal.matrix = std::make_shared<Csr>(std::move(space.matrix));
    made.inverses.push_back(in.make_inverse(space_names[s], nodal, options));
  }
  made.prolongation =
      collect_rows(order.vector_length(), made.first.back(), [&](Index place, const auto& visit) {
        const Index edge = order.node_at[place];
        for (std::size_t s = 0; s < interpolations.size() && edge != none; ++s) {
          const Csr& p = interpolations[s];
          for (Offset k = p.start[edge]; k < p.start[edge + 1]; ++k)
            visit(made.first[s] + p.column[k], p.value[k]);
        }
      });
  made.restriction = transpose(made.prolongation);
  return made;
}

class AuxiliarySpaces final : public WholeLevelSmoother<AuxiliarySpaces> {
 public:
  explicit AuxiliarySpaces(const ComposerInputs& in)
      : corrections_(std::make_shared<Corrections>(make_corrections(in))),
        sweeps_(make_gauss_seidel({in.finest, {}, in.symmetric, false, in.options, {}, {}})),
        count_(std::max({in.options.pre_sweeps, in.options.post_sweeps, 1})),
        nodal_(corrections_->first.back()) {}

  void sweep(const SlicedMatrix& a, LevelVectors& v) {
    if (!sweeps_->smooth_from_zero(a, v, count_)) a.run({.out = &v.residual, .b = &v.b, .x = &v.x});
    const Vector r(v.residual.data<double>(), a.order().vector_length());
    parallel_for(count_of(r), [r, exponent = a.exponents().data()](Index i) {
      r[i] *= power_of_two(exponent[i]);
    });
    const Corrections& all = *corrections_;
    multiply(all.restriction, r, nodal_);
    for (std::size_t s = 0; s < all.inverses.size(); ++s)
      invert(*all.inverses[s],
             Vector(nodal_).subspan(all.first[s], all.first[s + 1] - all.first[s]));
    multiply(all.prolongation, nodal_, r);
    add_scaled(1, r, {v.x.data<double>(), r.size()});
    for (int s = 0; s < count_; ++s) sweeps_->smooth(a, v, Direction::backward);
  }

  void transpose(const SlicedMatrix& a, const SlicedMatrix& transposed) {
    sweeps_ = sweeps_->adjoint(a, transposed);
  }

  [[nodiscard]] double own_bytes() const override {
    double bytes = 24.0 * corrections_->prolongation.entries();
    for (const auto& inverse : corrections_->inverses) bytes += inverse->bytes();
    return bytes;
  }

 private:
  std::shared_ptr<const Corrections> corrections_;
  std::shared_ptr<Smoother> sweeps_;
  int count_;  ///< of sweeps, before and after
  Buffer<double> nodal_;
};

}  // namespace

Composed compose_edge_elements(const ComposerInputs& inputs) {
  return {std::make_shared<AuxiliarySpaces>(inputs), true};
}

}  // namespace acmg
