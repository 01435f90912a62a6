#include "composite/recovered/load_mender.hpp"

#include <fmt/format.h>

#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

/// Row v of A times one channel of a table with `width` values a vertex.
double row_times(const Csr& a, Index v, const double* channel, std::size_t width) {
  double sum = 0;
  for (Offset k = a.start[v]; k < a.start[v + 1]; ++k)
    sum += a.value[k] * channel[a.column[k] * width];
  return sum;
}

}  // namespace

void LoadMender::use_vertices(Buffer<char> is_plain, Buffer<char> has_row) {
  if (is_plain != is_plain_ || has_row != has_row_) mended_rule_ = LoadRule::consistent;
  is_plain_ = std::move(is_plain);
  has_row_ = std::move(has_row);
}

void LoadMender::examine(const ElementMesh& mesh, ConstVector load, int components, LoadRule stated,
                         LoadRule likeliest) {
  has_source_ = false;
  findings_ = {};
  rule_ = stated;
  if (stated == LoadRule::automatic) {
    // A load that shows only the consistent rule may just be too simple to show another.
    const bool is_shown = possible_rules_.size() == 1 && possible_rules_[0] != LoadRule::consistent;
    possible_rules_ = possible_rules({mesh, is_plain_, components, load},
                                     is_shown ? possible_rules_[0] : LoadRule::automatic);
    const auto is_possible = [&](LoadRule rule) {
      return std::ranges::count(possible_rules_, rule) > 0;
    };
    rule_ = is_possible(likeliest)              ? likeliest
            : is_possible(LoadRule::consistent) ? LoadRule::consistent
                                                : possible_rules_.front();
    if (possible_rules_.size() > 1) {
      findings_.warnings.push_back(fmt::format(
          "the mesh is too regular or too coarse to show how the load was integrated; assumed: by "
          "{}. If not, accuracy may be lost; set load_rule, or give the nodal source",
          rule_in_words(rule_)));
    }
  }
  findings_.facts.emplace_back("load", rule_in_words(rule_));
  missing_ = {};
  if (rule_ == LoadRule::consistent) return;
  if (mended_rule_ != rule_) mending_ = load_mending(mesh, is_plain_, has_row_, rule_);
  mended_rule_ = rule_;
  missing_[best] = missing_[cruder] = tabulate<double>(count_of(load), [&](Index k) {
    return row_times(mending_, k / components, &load[k % components], components);
  });
}

void LoadMender::compare(const ElementMesh& mesh, ConstVector load,
                         const std::array<Field, 2>& sources, const BubbleMask& mask,
                         LoadRule stated) {
  const RuleMatch match =
      match_rule({mesh, is_plain_, sources[best].components, load}, sources[best], mask, stated);
  has_source_ = true;
  rule_ = match.rule;
  missing_ = {};
  if (rule_ != LoadRule::consistent) {
    for (const Estimate k : {best, cruder}) {
      missing_[k] = load_by(LoadRule::consistent, mesh, sources[k], mask);
      add_scaled(-1, load_by(rule_, mesh, sources[k], mask), missing_[k]);
    }
  }
  findings_ = {{{"load", rule_in_words(rule_)}}, {}};
  if (match.is_close) return;
  findings_.warnings.emplace_back(
      "no usual quadrature of the given source matches the load, so a quadrature error may remain "
      "in the answer");
}

void LoadMender::subtract_missing(const BubbleForm& form, Vector defects) const {
  const int components = form.fitted.components;
  const int channels = form.channels();
  const Buffer<double>& missing = missing_[form.estimate];
  const auto subtract = [&](Index k) {
    const Index v = k / components;
    const int c = k % components;
    const double of_reaction =
        channels > components ? row_times(mending_, v, &defects[components + c], channels) : 0;
    defects[v * channels + c] -= missing[k] - of_reaction;
  };
  parallel_for(count_of(missing), subtract, vertex_grain);
}

}  // namespace acmg::composite
