// A fit that straddles a jump has a large misfit. A row on the jump is in no good fit at all,
// while a row beside it is in the good fit of a neighbour farther off. Elements take their
// coefficients from a corner that is off the jump; the few with no such corner are then settled
// by the entries that they contribute to.
#include "composite/materials.hpp"

#include <algorithm>
#include <optional>

#include "composite/coefficient_fit.hpp"
#include "composite/entry_balance.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

/// Smooth coefficients that the mesh resolves stay below this misfit.
constexpr double largest_smooth_misfit = 0.05;

/// A misfit this many times a neighbour's marks a jump, however small, down to a harmless size.
constexpr double jump_in_misfit = 10;

bool agree(const Model& a, const Model& b, const Point& x) {
  const Coefficients at_a = a.at(x);
  Coefficients difference = b.at(x);
  difference.add(-1, at_a);
  return difference.strength(a.radius) <=
         (a.uncertainty() + b.uncertainty()) * at_a.strength(a.radius);
}

/// For each vertex, whose model serves it: its own, unless a neighbour's fits far better.
Buffer<Index> choose_models(const Simplices& simplices, const AssembledEntries& entries,
                            const std::vector<Model>& models) {
  return tabulate<Index>(simplices.vertices(), [&](Index v) {
    Index best = v;
    double to_beat = models[v].misfit / 3;
    for (const Index w : simplices.neighbours[v]) {
      if (!entries.is_interior(w) || models[w].misfit >= to_beat) continue;
      best = w;
      to_beat = models[w].misfit;
    }
    return best;
  });
}

class ElementSettler {
 public:
  ElementSettler(const Simplices& simplices, const AssembledEntries& entries, Materials& materials)
      : simplices_(simplices),
        entries_(entries),
        materials_(materials),
        balance_(simplices, entries, materials) {}

  /// Settles what it can, since each settled element may decide its neighbours.
  void settle_all(std::vector<Index> open) {
    Buffer<Index>& model_of = materials_.model_of;
    const auto close = [&] {
      return std::erase_if(open, [&](Index e) { return model_of[e] != none; }) > 0;
    };
    const auto deduce = [&] {
      constexpr int most_passes = 6;
      for (int pass = 0; pass < most_passes; ++pass) {
        for (const Index e : open) model_of[e] = settle(e);
        if (!close()) break;
      }
    };
    deduce();
    // Beside a Dirichlet boundary the entries are too few. A wrong guess shows in contradicts().
    for (const Index least_support : {6, 3, 1}) {
      const auto guesses =
          tabulate<Index>(count_of(open), [&](Index k) { return guess(open[k], least_support); });
      for (Index k = 0; k < count_of(open); ++k) model_of[open[k]] = guesses[k];
      close();
      deduce();
    }
  }

 private:
  /// One model for each material among the settled elements at some corners of this one.
  [[nodiscard]] std::vector<Index> candidates(Index element, Indices corners) const {
    const Point centroid = simplices_.shape(element).centroid;
    std::vector<Index> found;
    for (const Index v : corners) {
      for (const Index e : simplices_.stars[v]) {
        if (materials_.model_of[e] == none) continue;
        const auto same = [&](Index m) {
          return agree(materials_.models[m], materials_.on(e), centroid);
        };
        if (std::ranges::none_of(found, same)) found.push_back(materials_.model_of[e]);
      }
    }
    return found;
  }

  /// The material of the corner that has the most settled elements, all of one material.
  [[nodiscard]] Index guess(Index element, Index least_support) const {
    Index best = none;
    for (const Index v : simplices_.elements[element]) {
      const std::vector<Index> seen = candidates(element, {&v, 1});
      const auto support = static_cast<Index>(std::ranges::count_if(
          simplices_.stars[v], [&](Index e) { return materials_.model_of[e] != none; }));
      if (entries_.is_interior(v) || seen.size() != 1 || support < least_support) continue;
      best = seen.front();
      least_support = support + 1;
    }
    return best;
  }

  [[nodiscard]] Index settle(Index element) const {
    const Indices corners = simplices_.elements[element];
    std::vector<Index> possible = candidates(element, corners);
    if (possible.empty()) return none;
    const auto is_calm = [&](Index v) { return materials_.near_jump[v] == 0; };
    if (std::ranges::all_of(corners, is_calm)) return possible.front();

    bool tested = std::ranges::none_of(corners, [&](Index v) { return entries_.is_interior(v); });
    for (const Index v : corners) {
      for (const Index w : corners) {
        const std::optional<EntryPart> left =
            v <= w ? balance_.remainder(v, w, element) : std::nullopt;
        if (!left) continue;
        tested = true;
        std::erase_if(possible, [&](Index m) {
          const EntryPart part = balance_.share(materials_.models[m], element, v, w);
          return std::abs(left->value - part.value) > left->noise + part.noise;
        });
      }
    }
    return tested && possible.size() == 1 ? possible.front() : none;
  }

  const Simplices& simplices_;
  const AssembledEntries& entries_;
  Materials& materials_;
  EntryBalance balance_;
};

/// The interior vertices whose rows no smooth coefficients explain.
Buffer<char> find_jumps(const Simplices& simplices, const AssembledEntries& entries,
                        ConstVector misfit) {
  return tabulate<char>(simplices.vertices(), [&](Index v) {
    if (!entries.is_interior(v) || misfit[v] <= harmless_misfit) return false;
    return misfit[v] > largest_smooth_misfit ||
           std::ranges::any_of(simplices.neighbours[v], [&](Index w) {
             return entries.is_interior(w) && misfit[v] > jump_in_misfit * misfit[w];
           });
  });
}

/// The entries beside an unexplained element cannot confirm a settled one. Left in, a wrong one
/// would join the two sides of a thin layer.
void drop_unconfirmed(const Simplices& simplices, std::vector<Index> settled,
                      Buffer<Index>& model_of) {
  const auto touches_unexplained = [&](Index v) {
    return std::ranges::any_of(simplices.stars[v], [&](Index e) { return model_of[e] == none; });
  };
  constexpr int passes = 2;
  for (int pass = 0; pass < passes; ++pass) {
    const auto dropped = std::partition(settled.begin(), settled.end(), [&](Index e) {
      return std::ranges::none_of(simplices.elements[e], touches_unexplained);
    });
    for (auto e = dropped; e != settled.end(); ++e) model_of[*e] = none;
    settled.erase(dropped, settled.end());
  }
}

void assign_fitted_models(const Simplices& simplices, const AssembledEntries& entries,
                          Materials& materials) {
  const Buffer<Index> chosen = choose_models(simplices, entries, materials.models);
  const Buffer<double> misfit = tabulate<double>(
      simplices.vertices(), [&](Index v) { return materials.models[chosen[v]].misfit; });
  const Buffer<char> on_jump = find_jumps(simplices, entries, misfit);
  materials.near_jump = tabulate<char>(simplices.vertices(), [&](Index v) {
    if (entries.is_interior(v)) return on_jump[v] != 0;
    return std::ranges::any_of(simplices.neighbours[v], [&](Index w) { return on_jump[w] != 0; });
  });
  materials.model_of = tabulate<Index>(simplices.elements.size(), [&](Index e) {
    Index best = none;
    for (const Index v : simplices.elements[e]) {
      if (!entries.is_interior(v) || on_jump[v] != 0) continue;
      if (best == none || (chosen[best] != best && chosen[v] == v)) best = v;
    }
    return best == none ? none : chosen[best];
  });

  std::vector<Index> open;
  for (Index e = 0; e < simplices.elements.size(); ++e) {
    if (materials.model_of[e] == none) open.push_back(e);
  }
  ElementSettler(simplices, entries, materials).settle_all(open);
  const EntryBalance balance(simplices, entries, materials);
  const Buffer<char> contradicted = tabulate<char>(
      simplices.vertices(), [&](Index v) { return on_jump[v] != 0 && balance.contradicts(v); });
  for (Index v = 0; v < simplices.vertices(); ++v) {
    if (contradicted[v] == 0) continue;
    for (const Index e : simplices.stars[v]) materials.model_of[e] = none;
  }
  drop_unconfirmed(simplices, std::move(open), materials.model_of);
  if (std::ranges::count(on_jump, 1) == 0) materials.near_jump.clear();
}

}  // namespace

bool Materials::continuous(const Simplices& simplices, Index vertex, Index element,
                           Index other) const {
  return near_jump.empty() || near_jump[vertex] == 0 || model_of[element] == model_of[other] ||
         agree(on(element), on(other), simplices.points[vertex]);
}

Materials find_materials(const Simplices& simplices, const AssembledEntries& entries) {
  Materials materials;
  materials.models = fit_models(simplices, entries);
  if (materials.models.size() == 1) {
    materials.model_of = filled<Index>(simplices.elements.size(), 0);
  } else {
    assign_fitted_models(simplices, entries, materials);
  }
  for (Index v = 0; v < simplices.vertices(); ++v) {
    if (!entries.reaches_outside(v)) continue;
    for (const Index e : simplices.stars[v]) materials.model_of[e] = none;
  }
  return materials;
}

}  // namespace acmg::composite
