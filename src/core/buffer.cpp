#include "core/buffer.hpp"

#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <new>

#include "core/first_touch.hpp"
#include "core/sanitizer.hpp"
#include "core/system.hpp"

namespace acmg {
namespace {

constexpr std::size_t cache_line = 64;
/// A smaller hole is not worth breaking up a huge page for.
constexpr std::size_t least_unmapped = 128 << 10;

/// A sanitizer watches only what operator new gives.
constexpr std::size_t least_pooled = ACMG_SANITIZED ? SIZE_MAX : 16384;

constexpr std::size_t rounded_up(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

char* next_page(char* address, std::size_t page = huge_page) {
  return address + -reinterpret_cast<std::uintptr_t>(address) % page;
}

/// A heap on huge pages. Blocks lie end to end, so that none is rounded up to a page, and a page
/// that has come free is moved under the next new block, so that holes cost no memory.
class PagePool {
 public:
  std::mutex& mutex() { return mutex_; }

  void open() {
    const std::lock_guard lock(mutex_);
    ++users_;
  }

  void close() {
    const std::lock_guard lock(mutex_);
    if (--users_ == 0) unmap_spare_pages();
  }

  void change_kept(std::ptrdiff_t bytes) {
    const std::lock_guard lock(mutex_);
    kept_ += bytes;
    if (users_ == 0) unmap_spare_pages();
  }

  void give(char* begin, std::size_t bytes) {
    const std::lock_guard lock(mutex_);
    insert(begin, bytes);
    if (users_ == 0) unmap_spare_pages();
  }

  char* take(std::size_t bytes) {
    std::unique_lock lock(mutex_);
    Hole** best = nullptr;
    for (Hole** link = &holes_; *link != nullptr; link = &(*link)->next) {
      if ((*link)->bytes >= bytes && (best == nullptr || (*link)->bytes < (*best)->bytes))
        best = link;
    }
    if (best != nullptr) return cut(best, (*best)->begin(), bytes);

    if (static_cast<std::size_t>(unused_end_ - unused_) < bytes) map_addresses(bytes);
    char* const begin = std::exchange(unused_, unused_ + bytes);
    char* page = next_page(begin);
    for (char* spare = nullptr; page < unused_ && (spare = take_spare_page()) != nullptr;
         page += huge_page) {
      if (!move_huge_page(spare, page)) munmap(spare, huge_page);
    }
    // New pages are touched only in exchange for the holes that were too small.
    if (page < unused_) unmap_holes(least_unmapped, unused_ - page, 0);
    lock.unlock();
    touch_new_pages(page, next_page(begin + bytes));
    return begin;
  }

 private:
  /// Lies in the free memory that it describes. The list is in the order of addresses.
  struct Hole {
    std::size_t bytes;
    Hole* next;

    char* begin() { return reinterpret_cast<char*>(this); }
    char* end() { return begin() + bytes; }
  };

  void insert(char* begin, std::size_t bytes) {
    if (bytes == 0) return;
    Hole** link = &holes_;
    while (*link != nullptr && (*link)->end() < begin) link = &(*link)->next;
    if (*link != nullptr && (*link)->end() == begin) {
      (*link)->bytes += bytes;
    } else {
      *link = new (begin) Hole{bytes, *link};
    }
    Hole& hole = **link;
    if (hole.next != nullptr && hole.end() == hole.next->begin())
      hole = {hole.bytes + hole.next->bytes, hole.next->next};
  }

  static char* cut(Hole** link, char* begin, std::size_t bytes) {
    Hole& hole = **link;
    const auto after = static_cast<std::size_t>(hole.end() - begin) - bytes;
    if (after > 0) hole.next = new (begin + bytes) Hole{after, hole.next};
    hole.bytes = begin - hole.begin();
    if (hole.bytes == 0) *link = hole.next;
    return begin;
  }

  char* take_spare_page() {
    for (Hole** link = &holes_; *link != nullptr; link = &(*link)->next) {
      char* const page = next_page((*link)->begin());
      if (page + huge_page <= (*link)->end()) return cut(link, page, huge_page);
    }
    return nullptr;
  }

  /// Gives the system the small pages in holes of at least `least` bytes, until `wanted` are gone.
  /// It spares the first `kept` bytes in large holes.
  void unmap_holes(std::size_t least, std::ptrdiff_t wanted, std::size_t kept) {
    const auto small_page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    for (Hole** link = &holes_; *link != nullptr && wanted > 0;) {
      const std::size_t spared = (*link)->bytes < huge_page ? 0 : std::min((*link)->bytes, kept);
      kept -= spared;
      char* const begin = next_page((*link)->begin() + spared, small_page);
      const std::ptrdiff_t bytes =
          ((*link)->end() - begin) / static_cast<std::ptrdiff_t>(small_page) * small_page;
      if (bytes > 0 && (*link)->bytes >= least) {
        munmap(cut(link, begin, bytes), bytes);
        wanted -= bytes;
        if (spared > 0) link = &(*link)->next;
      } else {
        link = &(*link)->next;
      }
    }
  }

  void unmap_spare_pages() { unmap_holes(0, PTRDIFF_MAX, kept_); }

  /// Addresses cost nothing until they are touched, so it maps enough for many blocks.
  void map_addresses(std::size_t least) {
    const std::size_t bytes = rounded_up(least, huge_page) + 16 * huge_page;
    void* const mapped = mmap(nullptr, bytes + huge_page, PROT_READ | PROT_WRITE,
                              MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    char* const untouched = next_page(unused_);
    insert(unused_, untouched - unused_);
    if (untouched < unused_end_) munmap(untouched, unused_end_ - untouched);
    unused_ = next_page(static_cast<char*>(mapped));
    unused_end_ = unused_ + bytes;
    const std::size_t before = unused_ - static_cast<char*>(mapped);
    if (before > 0) munmap(mapped, before);
    munmap(unused_end_, huge_page - before);
  }

  std::mutex mutex_;
  int users_ = 0;
  std::size_t kept_ = 0;
  Hole* holes_ = nullptr;
  char* unused_ = nullptr;
  char* unused_end_ = nullptr;
};

constinit PagePool page_pool;

/// A child must not inherit a list of holes that another thread was changing.
[[maybe_unused]] const int pool_is_held_across_forks =
    pthread_atfork([] { page_pool.mutex().lock(); }, [] { page_pool.mutex().unlock(); },
                   [] { page_pool.mutex().unlock(); });

void count_bytes(std::size_t added, std::size_t removed) {
  Ledger* const ledger = current_ledger();
  if (ledger == nullptr) return;
  const std::ptrdiff_t held = std::atomic_ref(ledger->held) +=
      static_cast<std::ptrdiff_t>(added - removed);
  const std::atomic_ref peak(ledger->peak);
  for (std::ptrdiff_t seen = peak; seen < held && !peak.compare_exchange_weak(seen, held);) {
  }
}

}  // namespace

void* allocate_bytes(std::size_t bytes) {
  void* const memory = bytes >= least_pooled ? page_pool.take(rounded_up(bytes, cache_line))
                                             : ::operator new (bytes, std::align_val_t{cache_line});
  count_bytes(bytes, 0);
  return memory;
}

void release_bytes(void* memory, std::size_t bytes) noexcept {
  count_bytes(0, bytes);
  if (bytes < least_pooled) return ::operator delete (memory, std::align_val_t{cache_line});
  page_pool.give(static_cast<char*>(memory), rounded_up(bytes, cache_line));
}

std::size_t shrink_bytes(void* memory, std::size_t bytes, std::size_t wanted) noexcept {
  const std::size_t kept = std::max(rounded_up(wanted, cache_line), least_pooled);
  if (kept >= bytes) return bytes;
  count_bytes(kept, bytes);
  page_pool.give(static_cast<char*>(memory) + kept, rounded_up(bytes, cache_line) - kept);
  return kept;
}

Ledger*& current_ledger() {
  thread_local Ledger* ledger = nullptr;
  return ledger;
}

KeptPages::KeptPages(std::size_t bytes) : bytes_(static_cast<std::ptrdiff_t>(bytes)) {
  page_pool.change_kept(bytes_);
}

KeptPages::~KeptPages() {
  page_pool.change_kept(-bytes_);
}

MemoryScope::MemoryScope(Ledger* ledger) : previous_(std::exchange(current_ledger(), ledger)) {
  page_pool.open();
}

MemoryScope::~MemoryScope() {
  page_pool.close();
  current_ledger() = previous_;
}

}  // namespace acmg
