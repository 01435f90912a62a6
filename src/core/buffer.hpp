#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace acmg {

void* allocate_bytes(std::size_t bytes);
void release_bytes(void* memory, std::size_t bytes) noexcept;

/// Gives back what it can of a block beyond `wanted` bytes, and returns the block's new size.
std::size_t shrink_bytes(void* memory, std::size_t bytes, std::size_t wanted) noexcept;

/// The bytes of Buffers that one owner holds, and the most that it has held.
struct Ledger {
  std::ptrdiff_t held = 0;
  std::ptrdiff_t peak = 0;
};

/// Where this thread's Buffers are counted, or null. Parallel loops hand it on to their threads.
Ledger*& current_ledger();

/// For its lifetime, counts Buffers in `ledger`, and lets freed ones hand their pages to the next,
/// which saves the system clearing new pages. The last scope to end gives the spare pages back.
class MemoryScope {
 public:
  explicit MemoryScope(Ledger* ledger);
  ~MemoryScope();
  MemoryScope(const MemoryScope&) = delete;
  MemoryScope& operator=(const MemoryScope&) = delete;

 private:
  Ledger* previous_;
};

/// For its lifetime, so many more bytes of spare pages outlast the last MemoryScope.
class KeptPages {
 public:
  explicit KeptPages(std::size_t bytes);
  ~KeptPages();
  KeptPages(const KeptPages&) = delete;
  KeptPages& operator=(const KeptPages&) = delete;

 private:
  std::ptrdiff_t bytes_;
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

/// Frees a buffer's memory, which clear() and `= {}` keep.
template <class T>
void release(Buffer<T>& buffer) {
  Buffer<T>().swap(buffer);
}

/// Takes over a buffer's memory, to give it back from the end while the rest is still being read.
template <class T>
class DrainingBuffer {
 public:
  explicit DrainingBuffer(Buffer<T>& buffer)
      : memory_(buffer.data()), bytes_(buffer.capacity() * sizeof(T)) {
    std::construct_at(&buffer);  // a vector has no other way to let go
  }
  ~DrainingBuffer() {
    if (memory_ != nullptr) release_bytes(memory_, bytes_);
  }
  DrainingBuffer(const DrainingBuffer&) = delete;
  DrainingBuffer& operator=(const DrainingBuffer&) = delete;

  void keep_first(std::size_t count) { bytes_ = shrink_bytes(memory_, bytes_, count * sizeof(T)); }

 private:
  void* memory_;
  std::size_t bytes_;
};

}  // namespace acmg
