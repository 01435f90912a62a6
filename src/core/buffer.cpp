#include "core/buffer.hpp"

#include <sys/mman.h>

namespace acmg {
namespace {

constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20;

bool is_large(std::size_t bytes) {
  return bytes >= huge_page / 2;
}

}  // namespace

void* allocate_bytes(std::size_t bytes) {
  if (!is_large(bytes)) return ::operator new (bytes, std::align_val_t{cache_line});
  const std::size_t whole_pages = (bytes + huge_page - 1) / huge_page * huge_page;
  void* memory = ::operator new (whole_pages, std::align_val_t{huge_page});
  madvise(memory, whole_pages, MADV_HUGEPAGE);
  return memory;
}

void release_bytes(void* memory, std::size_t bytes) noexcept {
  ::operator delete (memory, std::align_val_t{is_large(bytes) ? huge_page : cache_line});
}

}  // namespace acmg
