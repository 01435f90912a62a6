#include <queue>
#include <utility>

#include "coarsening/corner/cell_graph.hpp"
#include "coarsening/corner/thresholds.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

/// The most enclosed seed comes first, which leaves few gaps and lines up the blocks of a
/// structured mesh; then the oldest.
struct QueuedSeed {
  Index free_neighbours;
  Index earlier_macroelements;
  Index cell;

  auto operator<=>(const QueuedSeed&) const = default;
};

/// The faces between a free cell and a macroelement.
struct Contact {
  Index cell = none;
  Index macroelement = none;
  Index faces = 0;
  double area = 0;
};

struct Macroelement {
  Extent shape;
  Index cells = 0;
};

class SkewGrowth {
 public:
  SkewGrowth(const Cells& cells, const CellGraph& graph, Index target_size)
      : cells_(cells),
        graph_(graph),
        target_size_(target_size),
        macroelement_of_(cells.size(), none),
        may_seed_(cells.size(), 1),
        members_at_(cells.at_node.size(), 0),
        is_finished_(cells.at_node.size(), 0) {}

  CellPartition run() && {
    for (const Index start : starting_order()) {
      grow_from(start);
      while (!seeds_.empty()) {
        const Index seed = seeds_.top().cell;
        seeds_.pop();
        grow_from(seed);
      }
    }
    place_leftovers();
    return {count_of(macroelements_), std::move(macroelement_of_)};
  }

 private:
  /// Cells with few neighbours first, so that each body starts from a corner.
  [[nodiscard]] Buffer<Index> starting_order() const {
    constexpr Index most_faces = 6;
    const auto faces = tabulate<Index>(cells_.size(), [&](Index cell) {
      return std::min(count_of(graph_.neighbours[cell]), most_faces);
    });
    return group_by_label(faces, most_faces + 1).items;
  }

  [[nodiscard]] bool is_free(Index cell) const { return macroelement_of_[cell] == none; }

  [[nodiscard]] Extent merged(const Contact& contact) const {
    const Extent& shape = macroelements_[contact.macroelement].shape;
    const Extent& added = graph_.shapes[contact.cell];
    return {shape.volume + added.volume, shape.surface + added.surface - 2 * contact.area,
            shape.sides + added.sides - 2 * contact.faces};
  }

  [[nodiscard]] double merged_skew(const Contact& contact) const {
    return skew(merged(contact), cells_.dimension);
  }

  void merge(const Contact& contact) {
    macroelements_[contact.macroelement].shape = merged(contact);
    ++macroelements_[contact.macroelement].cells;
    macroelement_of_[contact.cell] = contact.macroelement;
  }

  Contact start_macroelement(Index seed) {
    macroelements_.emplace_back();
    return {seed, count_of(macroelements_) - 1};
  }

  void add_face(Index cell, Index macroelement, Index face) {
    auto contact = std::ranges::find_if(contacts_, [=](const Contact& known) {
      return known.cell == cell && known.macroelement == macroelement;
    });
    if (contact == contacts_.end()) contact = contacts_.insert(contact, {cell, macroelement});
    ++contact->faces;
    contact->area += graph_.face_area[face];
  }

  void grow_from(Index seed) {
    if (!is_free(seed) || may_seed_[seed] == 0) return;
    // A flat seed sets its own standard, or stretched cells would never merge.
    const double usual_skew = skew_sum_ / std::max(mergers_, 1);
    const double least_skew = corner_threshold::kept_skew *
                              std::min(usual_skew, skew(graph_.shapes[seed], cells_.dimension));
    members_.clear();
    contacts_.clear();
    for (Contact next = start_macroelement(seed); next.cell != none;) {
      add_member(next);
      next = count_of(members_) < target_size_ ? take_closest(least_skew) : Contact{};
    }
    for (const Index cell : members_) {
      for (const Index node : cells_.nodes[cell]) members_at_[node] = 0;
    }
    if (2 * count_of(members_) > target_size_) {
      keep_members();
    } else {
      leave_members_over();
    }
  }

  void add_member(const Contact& contact) {
    merge(contact);
    if (!members_.empty()) {
      skew_sum_ += skew(macroelements_.back().shape, cells_.dimension);
      ++mergers_;
    }
    members_.push_back(contact.cell);
    for (const Index node : cells_.nodes[contact.cell]) ++members_at_[node];
    const Lists& neighbours = graph_.neighbours;
    for (Offset k = neighbours.start[contact.cell]; k < neighbours.start[contact.cell + 1]; ++k) {
      if (is_free(neighbours.items[k])) add_face(neighbours.items[k], contact.macroelement, k);
    }
  }

  /// How much a cell touches the members and then, to leave no gaps, the earlier macroelements.
  [[nodiscard]] std::pair<Index, Index> closeness(Index cell) const {
    std::pair<Index, Index> touches;
    for (const Index node : cells_.nodes[cell]) {
      touches.first += members_at_[node];
      touches.second += is_finished_[node];
    }
    return touches;
  }

  /// The closest of the free face neighbours that pass the skew rule. The first found wins a tie.
  Contact take_closest(double least_skew) {
    auto best = contacts_.end();
    std::pair<Index, Index> best_closeness{-1, -1};
    for (auto contact = contacts_.begin(); contact != contacts_.end(); ++contact) {
      const auto own_closeness = closeness(contact->cell);
      if (own_closeness > best_closeness && merged_skew(*contact) >= least_skew) {
        best = contact;
        best_closeness = own_closeness;
      }
    }
    if (best == contacts_.end()) return {};
    const Contact closest = *best;
    contacts_.erase(best);
    return closest;
  }

  /// The free cells beside the new macroelement become seeds.
  void keep_members() {
    for (const Index cell : members_) {
      for (const Index node : cells_.nodes[cell]) is_finished_[node] = 1;
    }
    for (const Contact& contact : contacts_) {
      const auto free_neighbours = std::ranges::count_if(graph_.neighbours[contact.cell],
                                                         [&](Index cell) { return is_free(cell); });
      seeds_.push({static_cast<Index>(free_neighbours), contact.macroelement, contact.cell});
    }
  }

  void leave_members_over() {
    macroelements_.pop_back();
    for (const Index cell : members_) {
      macroelement_of_[cell] = none;
      may_seed_[cell] = 0;
    }
  }

  /// Works inward from the macroelements, and then takes the parts of the mesh that have none.
  void place_leftovers() {
    const auto is_taken = [&](Index cell) { return !is_free(cell); };
    for (Index cell = 0; cell < cells_.size(); ++cell) {
      if (is_free(cell) && std::ranges::any_of(graph_.neighbours[cell], is_taken)) {
        leftovers_.push_back(cell);
      }
    }
    for (Index cell = 0; cell <= cells_.size(); ++cell) {
      for (std::size_t next = 0; next < leftovers_.size(); ++next) place_leftover(leftovers_[next]);
      leftovers_.assign(1, cell);
    }
  }

  /// Joins a cell to the neighbour with which it has the best skew, and queues the leftovers
  /// beyond.
  void place_leftover(Index cell) {
    if (!is_free(cell)) return;
    contacts_.clear();
    for (Index k = graph_.neighbours.start[cell]; k < graph_.neighbours.start[cell + 1]; ++k) {
      const Index macroelement = macroelement_of_[graph_.neighbours.items[k]];
      if (macroelement == none) {
        leftovers_.push_back(graph_.neighbours.items[k]);
      } else if (macroelements_[macroelement].cells < corner_threshold::overgrowth * target_size_) {
        add_face(cell, macroelement, k);
      }
    }
    const auto by_skew = [&](const Contact& contact) { return merged_skew(contact); };
    merge(contacts_.empty() ? start_macroelement(cell) : std::ranges::max(contacts_, {}, by_skew));
  }

  const Cells& cells_;
  const CellGraph& graph_;
  Index target_size_;

  Buffer<Index> macroelement_of_;
  std::vector<Macroelement> macroelements_;
  double skew_sum_ = 0;  ///< over the shapes that all mergers so far have made
  Index mergers_ = 0;
  std::priority_queue<QueuedSeed, std::vector<QueuedSeed>, std::greater<>> seeds_;
  std::vector<Index> leftovers_;
  Buffer<std::uint8_t> may_seed_;  ///< not where growth has failed before

  std::vector<Index> members_;  ///< of the growing macroelement
  std::vector<Contact> contacts_;
  Buffer<Index> members_at_;          ///< how many members hold each node
  Buffer<std::uint8_t> is_finished_;  ///< whether an earlier macroelement holds it
};

}  // namespace

CellPartition grow_by_skew(const Cells& cells, const CellGraph& graph, Index target_size) {
  return SkewGrowth(cells, graph, target_size).run();
}

}  // namespace acmg
