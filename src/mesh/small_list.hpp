#pragma once

#include <algorithm>
#include <array>

#include "core/types.hpp"

namespace acmg {

/// Up to Capacity indices, without an allocation. The user keeps within the capacity.
template <int Capacity>
class SmallList {
 public:
  void push_back(Index item) { items_[size_++] = item; }
  /// Adds an item to a rising list.
  void insert_in_order(Index item) {
    Index place = size_++;
    for (; place > 0 && items_[place - 1] > item; --place) items_[place] = items_[place - 1];
    items_[place] = item;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool contains(Index item) const { return std::find(begin(), end(), item) != end(); }
  [[nodiscard]] const Index* begin() const { return items_.data(); }
  [[nodiscard]] const Index* end() const { return items_.data() + size_; }
  Index operator[](Index place) const { return items_[place]; }
  bool operator==(const SmallList& other) const { return std::ranges::equal(*this, other); }

 private:
  std::array<Index, Capacity> items_{};
  Index size_ = 0;
};

}  // namespace acmg
