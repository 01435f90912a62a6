// A fit that straddles a jump has a large misfit. A row on the jump is in no good fit at all,
// while a row beside it is in the good fit of a neighbour farther off. Elements take their
// coefficients from a corner that is off the jump; the few with no such corner are then settled
// by the entries that they contribute to.
#include "composite/materials.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

/// Smooth coefficients that the mesh resolves stay below this misfit.
constexpr double largest_smooth_misfit = 0.05;

/// A misfit this many times a neighbour's marks a jump, however small, down to a harmless size.
constexpr double jump_in_misfit = 10;

/// Whether |a - b| <= (the sum of their uncertainties) |a| at x, in the norm of strength().
bool agree(const Model& a, const Model& b, const Point& x) {
  const Coefficients at_a = a.at(x);
  Coefficients difference = b.at(x);
  difference.add(-1, at_a);
  return difference.strength(a.radius) <=
         (a.uncertainty() + b.uncertainty()) * at_a.strength(a.radius);
}

/// What an element would add to the entry between two of its vertices, if it had this model.
EntryPart modelled_part(const Simplices& simplices, const Model& model, Index element, Index v,
                        Index w) {
  const ShapeFunctions shape = simplices.shape(element);
  const int i = simplices.corner_of(element, v);
  const int j = simplices.corner_of(element, w);
  const Coefficients mean = model.at(shape.centroid);
  double mass = model.symmetric_reaction(shape.centroid) * simplices.mean_product(i, j);
  if (model.lumped && i == j) mass += mean.reaction() / simplices.corners();
  const double size =
      mean.strength(model.radius) * norm(shape.gradient[i]) * norm(shape.gradient[j]);
  return {shape.volume * (dot(shape.gradient[i], mean.flux(shape.gradient[j])) + mass),
          shape.volume * size * model.uncertainty()};
}

/// For each vertex, whose model serves it: its own, unless a neighbour's misfit is under a third.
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

struct ElementSettler {
  const Simplices& simplices;
  const AssembledEntries& entries;
  Materials& materials;

  /// Settles what it can, since each settled element may decide its neighbours.
  void settle_all(Buffer<Index> open) {
    Buffer<Index>& model_of = materials.model_of;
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
    // Beside a Dirichlet boundary the entries are too few. A wrong guess contradicts some later.
    for (const Index least_support : {6, 3, 1}) {
      const auto guesses =
          tabulate<Index>(count_of(open), [&](Index k) { return guess(open[k], least_support); });
      for (Index k = 0; k < count_of(open); ++k) model_of[open[k]] = guesses[k];
      close();
      deduce();
    }
  }

  /// One model for each material among the settled elements at some corners of this one.
  [[nodiscard]] std::vector<Index> candidates(Index element, Indices corners) const {
    const Point centroid = simplices.shape(element).centroid;
    std::vector<Index> found;
    for (const Index v : corners) {
      for (const Index e : simplices.stars[v]) {
        if (materials.model_of[e] == none) continue;
        const auto same = [&](Index m) {
          return agree(materials.models[m], materials.on(e), centroid);
        };
        if (std::ranges::none_of(found, same)) found.push_back(materials.model_of[e]);
      }
    }
    return found;
  }

  /// The material of the corner that has the most settled elements, all of one material.
  [[nodiscard]] Index guess(Index element, Index least_support) const {
    Index best = none;
    for (const Index v : simplices.elements[element]) {
      const std::vector<Index> seen = candidates(element, {&v, 1});
      const auto support = static_cast<Index>(std::ranges::count_if(
          simplices.stars[v], [&](Index e) { return materials.model_of[e] != none; }));
      if (entries.is_interior(v) || seen.size() != 1 || support < least_support) continue;
      best = seen.front();
      least_support = support + 1;
    }
    return best;
  }

  [[nodiscard]] Index settle(Index element) const {
    const Indices corners = simplices.elements[element];
    std::vector<Index> possible = candidates(element, corners);
    if (possible.empty()) return none;
    const auto is_calm = [&](Index v) { return materials.near_jump[v] == 0; };
    if (std::ranges::all_of(corners, is_calm)) return possible.front();

    bool tested = std::ranges::none_of(corners, [&](Index v) { return entries.is_interior(v); });
    for (const Index v : corners) {
      for (const Index w : corners) {
        const std::optional<EntryPart> left =
            v <= w ? unexplained_part(simplices, entries, materials, v, w, element) : std::nullopt;
        if (!left) continue;
        tested = true;
        std::erase_if(possible, [&](Index m) {
          const EntryPart part = modelled_part(simplices, materials.models[m], element, v, w);
          return std::abs(left->value - part.value) > left->noise + part.noise;
        });
      }
    }
    return tested && possible.size() == 1 ? possible.front() : none;
  }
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
void drop_unconfirmed(const Simplices& simplices, Buffer<Index> settled, Buffer<Index>& model_of) {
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

  const Buffer<Index> open = indices_where(simplices.elements.size(),
                                           [&](Index e) { return materials.model_of[e] == none; });
  ElementSettler{simplices, entries, materials}.settle_all(open);
  const Buffer<char> contradicted = tabulate<char>(simplices.vertices(), [&](Index v) {
    const auto wrong = [&](Index w) {
      const std::optional<EntryPart> left = unexplained_part(simplices, entries, materials, v, w);
      return left && std::abs(left->value) > left->noise;
    };
    return on_jump[v] != 0 && (wrong(v) || std::ranges::any_of(simplices.neighbours[v], wrong));
  });
  for (Index v = 0; v < simplices.vertices(); ++v) {
    if (contradicted[v] == 0) continue;
    for (const Index e : simplices.stars[v]) materials.model_of[e] = none;
  }
  drop_unconfirmed(simplices, open, materials.model_of);
  if (std::ranges::count(on_jump, 1) == 0) materials.near_jump.clear();
}

}  // namespace

bool Materials::continuous(const Simplices& simplices, Index vertex, Index element,
                           Index other) const {
  return near_jump.empty() || near_jump[vertex] == 0 || model_of[element] == model_of[other] ||
         agree(on(element), on(other), simplices.points[vertex]);
}

std::optional<EntryPart> unexplained_part(const Simplices& simplices,
                                          const AssembledEntries& entries,
                                          const Materials& materials, Index v, Index w,
                                          Index except) {
  if (!entries.is_pure(v, w)) return std::nullopt;
  EntryPart left{(entries(v, w) + entries(w, v)) / 2};
  for (const Index e : simplices.stars[v]) {
    if (e == except || simplices.corner_of(e, w) == simplices.corners()) continue;
    if (materials.model_of[e] == none) return std::nullopt;
    const EntryPart part = modelled_part(simplices, materials.on(e), e, v, w);
    left.value -= part.value;
    left.noise += part.noise;
  }
  return left;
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
