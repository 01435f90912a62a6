#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace acmg {

void* allocate_bytes(std::size_t bytes);
void release_bytes(void* memory, std::size_t bytes) noexcept;

/// While one exists, large buffers that are freed hand their pages to the next ones, which saves
/// the system clearing new pages. The last one to end gives the spare pages back.
class PageRecycling {
 public:
  PageRecycling();
  ~PageRecycling();
  PageRecycling(const PageRecycling&) = delete;
  PageRecycling& operator=(const PageRecycling&) = delete;
};

/// Leaves new elements uninitialised and puts large arrays on huge pages: setup would otherwise
/// spend more time clearing and faulting memory than filling it.
template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_bytes(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) { release_bytes(memory, count * sizeof(T)); }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const BufferAllocator&) const = default;
};

/// A vector for bulk data. Buffer<double>(n) and resize(n) do NOT zero; Buffer<double>(n, 0) does.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace acmg
