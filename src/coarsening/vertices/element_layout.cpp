#include "coarsening/vertices/element_layout.hpp"

#include <map>
#include <optional>

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "core/build_lists.hpp"

namespace acmg {
namespace {

/// The largest first-order elements of a dimension that is 3 or unknown, and of a lower one.
bool may_be_high_order(Index nodes, int dimension) {
  return nodes >= (dimension == 3 ? 10 : 6) && nodes <= threshold::most_element_nodes;
}

/// Some elements of each number of nodes.
std::map<Index, Buffer<Index>> sample_kinds(const MeshView& mesh) {
  const ElementsView& elements = mesh.elements;
  std::map<Index, Buffer<Index>> kinds;
  if (elements.start.size() == 0) {
    if (may_be_high_order(elements.nodes_per_element, mesh.dimension))
      kinds[elements.nodes_per_element] = sample_indices(elements.size(), threshold::small_sample);
    return kinds;
  }
  for (const Index e : indices_where(elements.size(), [&](Index e) {
         return may_be_high_order(elements.range(e).size(), mesh.dimension);
       }))
    kinds[elements.range(e).size()].push_back(e);
  for (auto& [nodes, all] : kinds)
    all = follow(sample_indices(count_of(all), threshold::small_sample), all);
  return kinds;
}

using Holders = std::map<Index, std::vector<Index>>;

/// The elements that hold each node of the sampled ones, rising.
Holders holders_of(const MeshView& mesh, const std::map<Index, Buffer<Index>>& kinds) {
  const ElementsView& elements = mesh.elements;
  Buffer<char> is_wanted = filled<char>(mesh.nodes + 1, 0);
  for (const auto& [nodes, sample] : kinds) {
    for (const Index e : sample) {
      for (Index k = elements.first(e); k < elements.first(e + 1); ++k)
        is_wanted[elements.node(k) + 1] = static_cast<char>(elements.node(k) != none);
    }
  }
  const Buffer<char> is_near = tabulate<char>(elements.size(), [&, elements](Index e) {
    char any = 0;
    for (Index k = elements.first(e), end = elements.first(e + 1); k < end; ++k)
      any |= is_wanted[elements.node(k) + 1];
    return any;
  });
  Holders holders;
  for (const Index e : indices_where(elements.size(), [&](Index e) { return is_near[e] != 0; })) {
    for (Index k = elements.first(e); k < elements.first(e + 1); ++k) {
      if (is_wanted[elements.node(k) + 1] != 0) holders[elements.node(k)].push_back(e);
    }
  }
  return holders;
}

class LayoutFinder {
 public:
  LayoutFinder(const MeshView& mesh, Index nodes, Indices sample, const Holders& holders)
      : mesh_(mesh),
        slots_(nodes),
        sample_(sample),
        within_(nodes, std::vector<bool>(nodes, true)) {
    for (const Index e : sample) {
      std::vector<const std::vector<Index>*> of_slot(slots_, nullptr);
      for (int s = 0; s < slots_; ++s) {
        if (node(e, s) != none) of_slot[s] = &holders.at(node(e, s));
      }
      for (int s = 0; s < slots_; ++s) {
        for (int v = 0; v < slots_ && of_slot[s] != nullptr; ++v) {
          if (within_[s][v] && of_slot[v] != nullptr)
            within_[s][v] = std::ranges::includes(*of_slot[v], *of_slot[s]);
        }
      }
    }
  }

  [[nodiscard]] std::optional<ElementLayout> find() const {
    ElementLayout layout;
    for (int s = 0; s < slots_; ++s) {
      if (is_vertex(s)) layout.vertices.push_back(s);
    }
    if (count_of(layout.vertices) > threshold::most_element_vertices ||
        count_of(layout.vertices) == slots_)
      return std::nullopt;
    for (int s = 0; s < slots_; ++s) {
      std::vector<int> parents;
      for (const int v : layout.vertices) {
        if (std::ranges::binary_search(layout.vertices, s) ? v == s : within_[s][v])
          parents.push_back(v);
      }
      if (parents.empty()) return std::nullopt;
      layout.is_crowded |= std::ranges::count(layout.parents, parents) > 0;
      layout.parents.push_back(std::move(parents));
    }
    if (layout.is_crowded && !has_coordinates()) return std::nullopt;
    return layout;
  }

 private:
  [[nodiscard]] Index node(Index e, int slot) const {
    return mesh_.elements.node(mesh_.elements.first(e) + slot);
  }
  [[nodiscard]] bool has_coordinates() const {
    return mesh_.coordinates != nullptr && !mesh_.coordinates->empty();
  }

  /// In a single layer of elements the nodes across it have the same holders, and only the outer
  /// ones are vertices.
  [[nodiscard]] bool is_vertex(int s) const {
    for (int v = 0; v < slots_; ++v) {
      if (!within_[s][v]) continue;
      if (!within_[v][s]) return false;
      for (int w = 0; w < v && has_coordinates(); ++w) {
        if (within_[s][w] && lies_between(s, v, w)) return false;
      }
    }
    return true;
  }

  [[nodiscard]] bool lies_between(int s, int v, int w) const {
    const Table& x = *mesh_.coordinates;
    double alignment = 0;
    for (const Index e : sample_) {
      if (node(e, s) == none || node(e, v) == none || node(e, w) == none) continue;
      for (int d = 0; d < x.columns; ++d)
        alignment += (x[node(e, v)][d] - x[node(e, s)][d]) * (x[node(e, w)][d] - x[node(e, s)][d]);
    }
    return alignment < 0;
  }

  const MeshView& mesh_;
  int slots_;
  Indices sample_;
  std::vector<std::vector<bool>> within_;  ///< whether all holders of one slot hold the other
};

}  // namespace

std::vector<ElementLayout> high_order_layouts(const MeshView& mesh) {
  const std::map<Index, Buffer<Index>> kinds = sample_kinds(mesh);
  std::vector<ElementLayout> layouts;
  if (kinds.empty()) return layouts;
  const Holders holders = holders_of(mesh, kinds);
  for (const auto& [nodes, sample] : kinds) {
    std::optional<ElementLayout> layout = LayoutFinder(mesh, nodes, sample, holders).find();
    if (!layout) continue;
    layouts.resize(nodes + 1);
    layouts.back() = std::move(*layout);
  }
  return layouts;
}

}  // namespace acmg
