// Read-only access to arrays that may be the caller's own, and so count from 0 or from 1.
#pragma once

#include <memory>

#include "core/types.hpp"

namespace acmg {

/// Integers that count from `base`, read as if from 0.
template <class T>
struct BasedSpan {
  std::span<const T> raw;
  T base = 0;

  [[nodiscard]] std::size_t size() const { return raw.size(); }
  T operator[](std::size_t k) const { return raw.data()[k] - base; }

  struct Iterator {
    const T* at;
    T base;

    T operator*() const { return *at - base; }
    void operator++() { ++at; }
    bool operator==(const Iterator& other) const { return at == other.at; }
  };
  [[nodiscard]] Iterator begin() const { return {raw.data(), base}; }
  [[nodiscard]] Iterator end() const { return {raw.data() + raw.size(), base}; }
};

/// A view with what keeps its arrays alive, which is nothing if they are the caller's.
template <class View>
class Held {
 public:
  Held() = default;
  explicit Held(View view, std::shared_ptr<const void> owner = {})
      : view_(std::move(view)), owner_(std::move(owner)), exists_(true) {}
  template <class Owner>
  Held(const std::shared_ptr<Owner>& owner)  // NOLINT(google-explicit-constructor)
      : view_(owner ? View(*owner) : View()), owner_(owner), exists_(owner != nullptr) {}

  explicit operator bool() const { return exists_; }
  const View& operator*() const { return view_; }
  const View* operator->() const { return &view_; }

 private:
  View view_;
  std::shared_ptr<const void> owner_;
  bool exists_ = false;
};

}  // namespace acmg
