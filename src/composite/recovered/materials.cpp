// A fit that straddles a jump has a large misfit. A row on the jump is in no good fit at all,
// while a row beside it is in the good fit of a neighbour farther off. Elements take their
// coefficients from a corner that is off the jump; the few with no such corner are then settled
// by the entries that they contribute to.
#include "composite/recovered/materials.hpp"

#include <algorithm>

#include "core/build_lists.hpp"

namespace acmg::composite {
namespace {

/// Smooth coefficients that the mesh resolves stay below this misfit.
constexpr double largest_smooth_misfit = 0.05;

/// Solids with reduced integration or incompatible modes miss Hooke's law by little more than this.
constexpr double largest_elastic_misfit = 0.01;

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

/// For each vertex, whose model serves it: its own, unless a neighbour's misfit is under a third.
Buffer<Index> choose_models(const ElementMesh& mesh, const AssembledEntries& entries,
                            const std::vector<Model>& models) {
  return tabulate<Index>(mesh.vertices(), [&](Index v) {
    Index best = v;
    double to_beat = models[v].misfit / 3;
    for (const Index w : mesh.neighbours[v]) {
      if (!entries.is_interior(w) || models[w].misfit >= to_beat) continue;
      best = w;
      to_beat = models[w].misfit;
    }
    return best;
  });
}

struct ElementSettler {
  const ElementMesh& mesh;
  const AssembledEntries& entries;
  Materials& materials;
  EntryCheck check{mesh, entries, materials};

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
    const Point centroid = mesh.centre(element);
    std::vector<Index> found;
    for (const Index v : corners) {
      for (const Index e : mesh.stars[v]) {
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
    for (const Index v : mesh.elements[element]) {
      const std::vector<Index> seen = candidates(element, {&v, 1});
      const auto support = static_cast<Index>(std::ranges::count_if(
          mesh.stars[v], [&](Index e) { return materials.model_of[e] != none; }));
      if (entries.is_interior(v) || seen.size() != 1 || support < least_support) continue;
      best = seen.front();
      least_support = support + 1;
    }
    return best;
  }

  Index settle(Index element) {
    const Indices corners = mesh.elements[element];
    std::vector<Index> possible = candidates(element, corners);
    if (possible.empty()) return none;
    const auto is_calm = [&](Index v) { return materials.near_jump[v] == 0; };
    if (std::ranges::all_of(corners, is_calm)) return possible.front();

    bool tested = std::ranges::none_of(corners, [&](Index v) { return entries.is_interior(v); });
    for (const Index v : corners) {
      for (const Index w : corners) {
        const std::optional<EntryPart> left =
            v <= w ? check.unexplained_part(v, w, element) : std::nullopt;
        if (!left) continue;
        tested = true;
        std::erase_if(possible, [&](Index m) {
          const EntryPart part = check.modelled_part(materials.models[m], element, v, w);
          return std::abs(left->value - part.value) > left->noise + part.noise;
        });
      }
    }
    return tested && possible.size() == 1 ? possible.front() : none;
  }
};

/// The interior vertices whose rows no smooth coefficients explain.
Buffer<char> find_jumps(const ElementMesh& mesh, const AssembledEntries& entries,
                        ConstVector misfit) {
  return tabulate<char>(mesh.vertices(), [&](Index v) {
    if (!entries.is_interior(v) || misfit[v] <= harmless_misfit) return false;
    return misfit[v] >
               (entries.components() > 1 ? largest_elastic_misfit : largest_smooth_misfit) ||
           std::ranges::any_of(mesh.neighbours[v], [&](Index w) {
             return entries.is_interior(w) && misfit[v] > jump_in_misfit * misfit[w];
           });
  });
}

/// The entries beside an unexplained element cannot confirm a settled one. Left in, a wrong one
/// would join the two sides of a thin layer.
void drop_unconfirmed(const ElementMesh& mesh, Buffer<Index> settled, Buffer<Index>& model_of) {
  const auto touches_unexplained = [&](Index v) {
    return std::ranges::any_of(mesh.stars[v], [&](Index e) { return model_of[e] == none; });
  };
  constexpr int passes = 2;
  for (int pass = 0; pass < passes; ++pass) {
    const auto dropped = std::partition(settled.begin(), settled.end(), [&](Index e) {
      return std::ranges::none_of(mesh.elements[e], touches_unexplained);
    });
    for (auto e = dropped; e != settled.end(); ++e) model_of[*e] = none;
    settled.erase(dropped, settled.end());
  }
}

void assign_fitted_models(const ElementMesh& mesh, const AssembledEntries& entries,
                          Materials& materials) {
  const Buffer<Index> chosen = choose_models(mesh, entries, materials.models);
  const Buffer<double> misfit = tabulate<double>(
      mesh.vertices(), [&](Index v) { return materials.models[chosen[v]].misfit; });
  const Buffer<char> on_jump = find_jumps(mesh, entries, misfit);
  materials.near_jump = tabulate<char>(mesh.vertices(), [&](Index v) {
    if (entries.is_interior(v)) return on_jump[v] != 0;
    return std::ranges::any_of(mesh.neighbours[v], [&](Index w) { return on_jump[w] != 0; });
  });
  materials.model_of = tabulate<Index>(mesh.elements.size(), [&](Index e) {
    Index best = none;
    for (const Index v : mesh.elements[e]) {
      if (!entries.is_interior(v) || on_jump[v] != 0) continue;
      if (best == none || (chosen[best] != best && chosen[v] == v)) best = v;
    }
    return best == none ? none : chosen[best];
  });

  const Buffer<Index> open =
      indices_where(mesh.elements.size(), [&](Index e) { return materials.model_of[e] == none; });
  ElementSettler{mesh, entries, materials}.settle_all(open);
  PerThread<std::optional<EntryCheck>> checks;
  const Buffer<char> contradicted = tabulate<char>(mesh.vertices(), [&](Index v) {
    std::optional<EntryCheck>& check = checks.local();
    if (!check) check.emplace(mesh, entries, materials);
    const auto wrong = [&](Index w) {
      const std::optional<EntryPart> left = check->unexplained_part(v, w);
      return left && std::abs(left->value) > left->noise;
    };
    return on_jump[v] != 0 && (wrong(v) || std::ranges::any_of(mesh.neighbours[v], wrong));
  });
  for (Index v = 0; v < mesh.vertices(); ++v) {
    if (contradicted[v] == 0) continue;
    for (const Index e : mesh.stars[v]) materials.model_of[e] = none;
  }
  drop_unconfirmed(mesh, open, materials.model_of);
  materials.models_around =
      build_lists(mesh.elements.size(), [&](Index e, std::vector<Index>& own) {
        for (const Index v : mesh.elements[e]) {
          if (entries.is_interior(v) && on_jump[v] == 0 && chosen[v] == v) own.push_back(v);
        }
      });
  if (std::ranges::count(on_jump, 1) == 0) materials.near_jump.clear();
}

}  // namespace

bool Materials::continuous(const ElementMesh& mesh, Index vertex, Index element,
                           Index other) const {
  return near_jump.empty() || near_jump[vertex] == 0 || model_of[element] == model_of[other] ||
         agree(on(element), on(other), mesh.points[vertex]);
}

Model Materials::blended(Index element) const {
  const Indices around = models_around[element];
  if (around.empty()) return on(element);
  Model mean;
  mean.centre = on(element).centre;
  for (const Index m : around) {
    mean.value.add(1.0 / count_of(around), models[m].at(mean.centre));
    for (int axis = 0; axis < 3; ++axis)
      mean.slope[axis].add(1.0 / count_of(around), models[m].slope[axis]);
  }
  return mean;
}

EntryPart EntryCheck::modelled_part(const Model& model, Index element, Index v, Index w) {
  mesh_.evaluate(element, mesh_.is_simplex(element) ? 2 : materials_.gauss_points, at_);
  const int i = mesh_.corner_of(element, v);
  const int j = mesh_.corner_of(element, w);
  const double strength = model.at(mesh_.centre(element)).strength(model.radius);
  EntryPart part;
  for (int q = 0; q < at_.points(); ++q) {
    const Coefficients here = model.at(at_.point(q));
    const std::span<const Point> gradient = at_.gradients(q);
    double mass = model.symmetric_reaction(at_.point(q)) * at_.values(q)[j];
    if (model.lumped && i == j) mass += here.reaction();
    part.value +=
        at_.weight(q) * (dot(gradient[i], here.flux(gradient[j])) + mass * at_.values(q)[i]);
    part.noise += at_.weight(q) * norm(gradient[i]) * norm(gradient[j]);
  }
  return {part.value, part.noise * strength * model.uncertainty()};
}

std::optional<EntryPart> EntryCheck::unexplained_part(Index v, Index w, Index except) {
  if (!entries_.is_pure(v, w)) return std::nullopt;
  EntryPart left{(entries_(v, w) + entries_(w, v)) / 2};
  for (const Index e : mesh_.stars[v]) {
    if (e == except || mesh_.corner_of(e, w) == none) continue;
    if (materials_.model_of[e] == none) return std::nullopt;
    const EntryPart part = modelled_part(materials_.on(e), e, v, w);
    left.value -= part.value;
    left.noise += part.noise;
  }
  return left;
}

void assign_models(const ElementMesh& mesh, const AssembledEntries& entries, Materials& materials) {
  if (materials.is_constant()) {
    materials.model_of = filled<Index>(mesh.elements.size(), 0);
  } else {
    assign_fitted_models(mesh, entries, materials);
  }
  for (Index v = 0; v < mesh.vertices(); ++v) {
    if (!entries.reaches_outside(v)) continue;
    for (const Index e : mesh.stars[v]) materials.model_of[e] = none;
  }
}

}  // namespace acmg::composite
