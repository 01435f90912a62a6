// The ways in which codes integrate a source f against the shape functions.
#pragma once

#include "composite/given_system.hpp"
#include "composite/recovered/bubbles.hpp"
#include "solver/options.hpp"

namespace acmg::composite {

inline constexpr std::array load_rules{LoadRule::consistent, LoadRule::interpolated,
                                       LoadRule::lumped, LoadRule::one_point};

inline const char* rule_in_words(LoadRule rule) {
  return rule == LoadRule::interpolated ? "the mass matrix times nodal values"
         : rule == LoadRule::lumped     ? "lumped nodal values"
         : rule == LoadRule::one_point  ? "one value for each element"
                                        : "accurate quadrature";
}

/// Adds an element's load for the source factor(x) f. For the one-point rule `at` has one point.
template <class Factor>
void add_load(LoadRule rule, const ElementValues& at, const CornerField& f, const Factor& factor,
              CornerValues& load) {
  const bool is_nodal = rule == LoadRule::interpolated || rule == LoadRule::lumped;
  CornerValues nodal{};
  for (int k = 0; k < at.nodes() && is_nodal; ++k) nodal[k] = factor(at.node(k)) * f.values[k];
  for (int q = 0; q < at.points(); ++q) {
    const ConstVector phi = at.values(q);
    double here = 0;
    for (int k = 0; k < at.nodes(); ++k) here += phi[k] * nodal[k];
    if (!is_nodal) here = factor(at.point(q)) * (f.interpolant(at, q) + f.bubbles.at(at, q).value);
    for (int i = 0; i < at.nodes(); ++i)
      load[i] += at.weight(q) * phi[i] * (rule == LoadRule::lumped ? nodal[i] : here);
  }
}

/// A load at the vertices. It also holds boundary terms, so it cannot be replaced, only mended.
struct VertexLoad {
  const ElementMesh& mesh;
  /// [vertices]: whose load holds the source over their own elements, and nothing else.
  const Buffer<char>& is_plain;
  int components;
  ConstVector values;  ///< [vertices][components]
};

/// The load that a rule makes of a nodal source.
Buffer<double> load_by(LoadRule rule, const ElementMesh& mesh, const Field& source,
                       const BubbleMask& mask);

struct RuleMatch {
  LoadRule rule;
  bool is_close;
};

/// The `stated` rule, or else the one that gives the load from the source. Refuses a source that is
/// far from giving it.
RuleMatch match_rule(const VertexLoad& load, const Field& source, const BubbleMask& mask,
                     LoadRule stated);

/// Without a source: the rules under which local polynomials explain the load about equally well,
/// the best first. Those that differ from the consistent rule in nothing that shows count as it.
/// A rule that an earlier load has `shown` stands unless this one plainly denies it.
std::vector<LoadRule> possible_rules(const VertexLoad& load, LoadRule shown);

/// The matrix, [vertices][vertices], that takes a load made by `rule` to what it lacks, by way of
/// local polynomials for the source. Only the vertices in `has_row` are served.
Csr load_mending(const ElementMesh& mesh, const Buffer<char>& is_plain, const Buffer<char>& has_row,
                 LoadRule rule);

}  // namespace acmg::composite
