#include "composite/bubble_form.hpp"

#include <algorithm>

#include "core/build_lists.hpp"

namespace acmg::composite {
namespace {

double face_area(const Simplices& simplices, const ShapeFunctions& shape, int opposite) {
  return simplices.dimension * shape.volume * norm(shape.gradient[opposite]);
}

/// One element's form of each bubble against the test function of its corner i.
class ElementRow {
 public:
  ElementRow(const Simplices& simplices, const FormTerms& terms, Index element, int i)
      : simplices_(simplices),
        terms_(terms),
        element_(element),
        i_(i),
        shape_(simplices.shape(element)) {
    const Model& model = terms.materials.on(element);
    Point flux_sum{};
    for (int a = 0; a < simplices.corners(); ++a) {
      at_[a] = model.at(simplices.points[simplices.elements[element][a]]);
      weighted_flux_[a] = at_[a].flux(shape_.gradient[i]);
      flux_sum = flux_sum + weighted_flux_[a];
    }
    for (int j = 0; j < simplices.corners(); ++j) {
      weighted_flux_[j] = simplices.mean_product(0, 1) * (flux_sum + weighted_flux_[j]);
      for (int a = 0; a < simplices.corners() && terms.advection; ++a) {
        weighted_flux_[j] =
            weighted_flux_[j] + simplices.mean_product(a, i, j) * at_[a].advection();
      }
    }
    if (terms.reaction) reaction_ = model.at(shape_.centroid).reaction();
    if (!terms.supg.empty()) add_supg(model.at(shape_.centroid));
  }

  [[nodiscard]] double against_bubble(int j, int k) const {
    const std::array<Point, 4>& gradient = shape_.gradient;
    double mean = dot(weighted_flux_[j], gradient[k]) + dot(weighted_flux_[k], gradient[j]);
    mean += reaction_ * simplices_.mean_product(i_, j, k);
    mean += laplacian_factor_ * 2 * dot(gradient[j], gradient[k]);
    return 4 * (shape_.volume * mean + robin_part(j, k));
  }

  /// What lumping took from the entry of each other corner, and put on the diagonal.
  [[nodiscard]] double lumped_entry() const {
    return reaction_ * shape_.volume * simplices_.mean_product(0, 1);
  }

 private:
  /// Puts the element's own tau in place of the model's. Linear elements have no Laplacian, so the
  /// matrix also lacks SUPG's term -tau k lap(u) b . grad v.
  void add_supg(const Coefficients& mean) {
    const Point b = mean.advection();
    const StreamlineSplit split = split_along_stream(mean, simplices_.dimension);
    if (split.excess == 0) return;
    const double excess = terms_.supg[element_];
    const double slope = dot(unit(b), shape_.gradient[i_]);
    for (Point& flux : weighted_flux_) {
      flux += ((excess - split.excess) * slope / simplices_.corners()) * unit(b);
    }
    laplacian_factor_ = -(excess / norm(b)) * split.isotropic * slope;
  }

  [[nodiscard]] double robin_part(int j, int k) const {
    const int faces = simplices_.boundary_faces[element_] & ~(1 << i_ | 1 << j | 1 << k);
    if (terms_.robin.empty() || faces == 0) return 0;
    const double repeats = i_ == j || i_ == k ? 2 : 1;
    const double mean_product = repeats / (simplices_.dimension == 2 ? 24 : 60);
    double sum = 0;
    for (int face = 0; face < simplices_.corners(); ++face) {
      if ((faces >> face & 1) != 0) sum += face_robin(face) * face_area(simplices_, shape_, face);
    }
    return sum * mean_product;
  }

  [[nodiscard]] double face_robin(int face) const {
    double sum = 0;
    int known = 0;
    for (int a = 0; a < simplices_.corners(); ++a) {
      const double robin = terms_.robin[simplices_.node_of[simplices_.elements[element_][a]]];
      if (a == face || std::isnan(robin)) continue;
      sum += robin;
      ++known;
    }
    return sum / std::max(known, 1);
  }

  const Simplices& simplices_;
  const FormTerms& terms_;
  Index element_;
  int i_;
  ShapeFunctions shape_;
  std::array<Coefficients, 4> at_;
  double reaction_ = 0;
  /// For corner j, the mean of l_j (K grad l_i + b l_i).
  std::array<Point, 4> weighted_flux_{};
  double laplacian_factor_ = 0;
};

}  // namespace

Csr bubble_form(const Simplices& simplices, const BubbleMask& mask, const FormTerms& terms) {
  const bool lumped = terms.materials.has_lumped_mass();
  const auto add_element = [&](Index v, Index e, Indices columns, Vector values) {
    const Indices corner = simplices.elements[e];
    const int i = simplices.corner_of(e, v);
    const ElementRow row(simplices, terms, e, i);
    std::array<Point, 4> on_gradient{};
    for (int j = 0; j < simplices.corners(); ++j) {
      for (int k = 0; k < j; ++k) {
        if (!mask.allows(simplices.node_of[corner[j]], simplices.node_of[corner[k]])) continue;
        const Point edge = simplices.points[corner[k]] - simplices.points[corner[j]];
        const Point part = (row.against_bubble(j, k) / 8) * edge;
        // The difference of u along an edge is the edge times the mean of the two gradients.
        const int outward = static_cast<int>(i == j) - static_cast<int>(i == k);
        const Point unlumping = (lumped ? outward * row.lumped_entry() / 2 : 0) * edge;
        on_gradient[j] += unlumping + part;
        on_gradient[k] += unlumping - part;
      }
    }
    for (int j = 0; j < simplices.corners(); ++j) {
      const auto entry = std::ranges::find(columns, corner[j]) - columns.begin();
      for (int axis = 0; axis < simplices.dimension; ++axis) {
        values[entry * simplices.dimension + axis] += on_gradient[j][axis];
      }
    }
  };
  const auto fill_row = [&](Index v, std::vector<Index>& columns, std::vector<double>& values) {
    columns.assign(simplices.neighbours[v].begin(), simplices.neighbours[v].end());
    columns.push_back(v);
    values.assign(columns.size() * simplices.dimension, 0.0);
    for (const Index e : simplices.stars[v]) add_element(v, e, columns, values);
  };
  return build_valued_lists(simplices.vertices(), fill_row, 256, "matrix entries")
      .as_rows<Csr>(simplices.vertices(), {1, simplices.dimension});
}

Buffer<double> robin_coefficients(const Simplices& simplices, const AssembledEntries& entries,
                                  const Materials& materials, Index nodes) {
  Buffer<double> robin = filled(nodes, std::numeric_limits<double>::quiet_NaN());
  const Index significant = parallel_sum(simplices.vertices(), [&](Index v) -> Index {
    if (entries.is_interior(v) || !entries.is_whole(v)) return 0;
    double left = entries.row_sum(v);
    double area = 0;
    for (const Index e : simplices.stars[v]) {
      if (materials.model_of[e] == none) return 0;
      const ShapeFunctions shape = simplices.shape(e);
      const Coefficients at = materials.on(e).at(simplices.weight_centre(shape, v));
      left -= at.reaction() * shape.volume / simplices.corners();
      const int faces = simplices.boundary_faces[e] & ~(1 << simplices.corner_of(e, v));
      for (int face = 0; face < simplices.corners(); ++face) {
        if ((faces >> face & 1) != 0) area += face_area(simplices, shape, face);
      }
    }
    robin[simplices.node_of[v]] = left * simplices.dimension / area;
    return std::abs(left) > 1e-5 * std::abs(entries(v, v)) ? 1 : 0;
  });
  if (significant == 0) robin.clear();
  return robin;
}

}  // namespace acmg::composite
