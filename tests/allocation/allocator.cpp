#include "allocator.hpp"

#include <malloc.h>

#include <cerrno>
#include <cstddef>
#include <cstdlib>
#include <new>

#include "core/sanitizer.hpp"

constinit acmg::test::Allocations acmg::test::allocations;

namespace {

using acmg::test::allocations;

template <class Allocate>
void* watched(const Allocate& allocate) {
  if (allocations.requests++ == allocations.failing_request) {
    errno = ENOMEM;
    return nullptr;
  }
  ++allocations.live;
  return allocate();
}

void* released(void* memory) {
  if (memory != nullptr) --allocations.live;
  return memory;
}

}  // namespace

#if ACMG_SANITIZED

void* operator new(std::size_t size, std::align_val_t alignment) {
  void* memory = watched([=] { return memalign(static_cast<std::size_t>(alignment), size); });
  return memory != nullptr ? memory : throw std::bad_alloc();
}
void* operator new(std::size_t size) {
  return operator new (size, std::align_val_t{alignof(std::max_align_t)});
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return watched([=] { return std::malloc(size); });
}
void operator delete(void* memory) noexcept {
  std::free(released(memory));
}
void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(released(memory));
}
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept {
  std::free(released(memory));
}
void operator delete(void* memory, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  std::free(released(memory));
}

#else

// Visible, so that they stand in for the C library's in every shared library.
#pragma GCC visibility push(default)
extern "C" {

void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t nmemb, std::size_t size);
void* __libc_realloc(void* ptr, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void __libc_free(void* ptr);

void* malloc(std::size_t size) noexcept {
  return watched([=] { return __libc_malloc(size); });
}
void* calloc(std::size_t nmemb, std::size_t size) noexcept {
  return watched([=] { return __libc_calloc(nmemb, size); });
}
void* realloc(void* ptr, std::size_t size) noexcept {
  return watched([=] { return __libc_realloc(released(ptr), size); });
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return watched([=] { return __libc_memalign(alignment, size); });
}
void* memalign(std::size_t alignment, std::size_t size) noexcept {
  return aligned_alloc(alignment, size);
}
int posix_memalign(void** memptr, std::size_t alignment, std::size_t size) noexcept {
  *memptr = aligned_alloc(alignment, size);
  return *memptr != nullptr ? 0 : ENOMEM;
}
void free(void* ptr) noexcept {
  __libc_free(released(ptr));
}
}
#pragma GCC visibility pop

#endif
