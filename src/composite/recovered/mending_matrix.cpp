#include "composite/recovered/load_rules.hpp"
#include "composite/recovered/source_fit.hpp"
#include "core/build_lists.hpp"

namespace acmg::composite {
namespace {

/// Makes the rows of load_mending, patch by patch.
class PatchMender {
 public:
  PatchMender(const ElementMesh& mesh, const Buffer<char>& is_plain,
              std::span<const PointRule> rules)
      : mesh_(mesh), is_plain_(is_plain), rules_(rules), fit_(mesh, is_plain) {}

  /// That of served[k]. It stays empty where nothing fits.
  void fill_row(Index centre, Indices served, Index k, std::vector<Index>& columns,
                std::vector<double>& values) {
    if (std::exchange(centre_, centre) != centre) {
      exact_rules_.clear();
      for (const Index v : served)
        exact_rules_.push_back(point_rule(mesh_, v, LoadRule::consistent, at_));
      rows_.resize(served.size());
      is_fitted_ = fit_.surround(
          centre, mesh_.dimension == 2 ? 5 : 4,
          [&](Index v) -> const PointRule& { return rules_[v]; },
          [&] { return make_rows(served); });
    }
    if (!is_fitted_) return;
    columns.assign(fit_.samples().begin(), fit_.samples().end());
    values = rows_[k];
  }

 private:
  /// In a time step the mending acts on the mass matrix, which rows that magnified their samples
  /// more could make indefinite, and the march unstable. A row that is no sample itself matters
  /// less.
  static constexpr double largest_amplification = 1.2;
  static constexpr double largest_extrapolating_amplification = 4;

  bool make_rows(Indices served) {
    for (Index k = 0; k < count_of(served); ++k) {
      LeastSquares::Unknowns lack = fit_.loads_of_monomials(exact_rules_[k]);
      const LeastSquares::Unknowns given = fit_.loads_of_monomials(rules_[served[k]]);
      for (int m = 0; m < fit_.unknowns(); ++m) lack[m] -= given[m];
      const ConstVector of_weighted = fit_.system().weights_for({&lack, 1});
      rows_[k].resize(of_weighted.size());
      double amplification = 0;
      for (Index j = 0; j < count_of(of_weighted); ++j) {
        rows_[k][j] = of_weighted[j] * fit_.weights()[j];
        amplification += std::abs(rows_[k][j]) * fit_.masses()[j] / given[0];
      }
      if (amplification >
          (is_plain_[served[k]] != 0 ? largest_amplification : largest_extrapolating_amplification))
        return false;
    }
    return true;
  }

  const ElementMesh& mesh_;
  const Buffer<char>& is_plain_;
  std::span<const PointRule> rules_;
  SourceFit fit_;
  ElementValues at_;
  Index centre_ = none;
  bool is_fitted_ = false;
  std::vector<PointRule> exact_rules_;
  std::vector<std::vector<double>> rows_;
};

}  // namespace

Csr load_mending(const ElementMesh& mesh, const Buffer<char>& is_plain, const Buffer<char>& has_row,
                 LoadRule rule) {
  PerThread<ElementValues> workspaces;
  std::vector<PointRule> rules(mesh.vertices());
  parallel_for(
      mesh.vertices(), [&](Index v) { rules[v] = point_rule(mesh, v, rule, workspaces.local()); },
      vertex_grain);

  // One polynomial serves a vertex and those of its neighbours that have none yet.
  Buffer<Index> centre_of(mesh.vertices(), none);
  for (Index v = 0; v < mesh.vertices(); ++v) {
    if (centre_of[v] != none || has_row[v] == 0) continue;
    centre_of[v] = v;
    for (const Index w : mesh.neighbours[v]) {
      if (centre_of[w] == none && has_row[w] != 0) centre_of[w] = v;
    }
  }
  const Lists served = group_by_label(centre_of, mesh.vertices());
  PerThread<std::optional<PatchMender>> menders;
  const auto fill_row = [&](Index place, std::vector<Index>& columns, std::vector<double>& values) {
    const Index centre = centre_of[served.items[place]];
    std::optional<PatchMender>& mender = menders.local();
    if (!mender) mender.emplace(mesh, is_plain, rules);
    mender->fill_row(centre, served[centre], place - served.start[centre], columns, values);
  };
  const Csr in_order =
      build_valued_lists(count_of(served.items), fill_row, vertex_grain, "matrix entries")
          .as_rows<Csr>(mesh.vertices());
  return submatrix(in_order, positions_in(served.items, mesh.vertices()),
                   all_indices(mesh.vertices()), mesh.vertices());
}

}  // namespace acmg::composite
