#include "core/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>

namespace acmg {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20;

bool is_large([[maybe_unused]] std::size_t bytes) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  return false;  // A sanitizer watches only what operator new gives.
#else
  return bytes >= huge_page / 2;
#endif
}

struct Pages {
  char* begin;
  std::size_t bytes;
};

std::size_t whole_pages(std::size_t bytes) {
  return (bytes + huge_page - 1) / huge_page * huge_page;
}

Pages map_pages(std::size_t bytes) {
  void* mapped =
      mmap(nullptr, bytes + huge_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(mapped) % huge_page;
  char* const begin = static_cast<char*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(begin + bytes, huge_page - before);
  madvise(begin, bytes, MADV_HUGEPAGE);
  return {begin, bytes};
}

/// Freed pages, which a new buffer takes whole or has moved into its own range.
class SparePages {
 public:
  void open() {
    const std::lock_guard lock(mutex_);
    ++users_;
  }

  void close() {
    const std::lock_guard lock(mutex_);
    if (--users_ > 0) return;
    for (; count_ > 0; --count_) munmap(spare_[count_ - 1].begin, spare_[count_ - 1].bytes);
  }

  void give(Pages pages) {
    const std::lock_guard lock(mutex_);
    if (users_ > 0 && count_ < spare_.size()) {
      spare_[count_++] = pages;
    } else {
      munmap(pages.begin, pages.bytes);
    }
  }

  char* take(std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    for (std::size_t s = count_; s-- > 0;) {
      if (spare_[s].bytes >= bytes) return cut(s, bytes);
    }
    const Pages pages = map_pages(bytes);
    for (std::size_t filled = 0; filled < bytes && count_ > 0;) {
      // A page at a time, since one call cannot move a range that was itself pieced together.
      char* const page = cut(count_ - 1, huge_page);
      if (mremap(page, huge_page, huge_page, MREMAP_MAYMOVE | MREMAP_FIXED, pages.begin + filled) ==
          MAP_FAILED) {
        munmap(page, huge_page);
        munmap(pages.begin, pages.bytes);
        return map_pages(bytes).begin;
      }
      filled += huge_page;
    }
    return pages.begin;
  }

 private:
  char* cut(std::size_t s, std::size_t bytes) {
    char* const begin = spare_[s].begin;
    spare_[s] = {begin + bytes, spare_[s].bytes - bytes};
    if (spare_[s].bytes == 0) spare_[s] = spare_[--count_];
    return begin;
  }

  std::mutex mutex_;
  int users_ = 0;
  std::array<Pages, 64> spare_{};
  std::size_t count_ = 0;
};

constinit SparePages spare_pages;

}  // namespace

void* allocate_bytes(std::size_t bytes) {
  if (is_large(bytes)) return spare_pages.take(whole_pages(bytes));
  return ::operator new (bytes, std::align_val_t{cache_line});
}

void release_bytes(void* memory, std::size_t bytes) noexcept {
  if (is_large(bytes)) return spare_pages.give({static_cast<char*>(memory), whole_pages(bytes)});
  ::operator delete (memory, std::align_val_t{cache_line});
}

PageRecycling::PageRecycling() {
  spare_pages.open();
}

PageRecycling::~PageRecycling() {
  spare_pages.close();
}

}  // namespace acmg
