// What acmg asks of the operating system beyond POSIX. linux.cpp has it all, with plain fallbacks.
#pragma once

#include <cstddef>

namespace acmg {

inline constexpr std::size_t huge_page = std::size_t{2} << 20;

/// The bytes that this process can still take: the least that the system, its control group and its
/// limit on addresses allow. Infinite where none of them tells.
double free_memory();

/// Asks that these mapped addresses get huge pages, or small ones.
void choose_page_size(char* begin, std::size_t bytes, bool huge) noexcept;

/// Backs mapped addresses with memory at once, where the system would else do so page by page.
void populate_pages(char* begin, std::size_t bytes) noexcept;

/// Puts the memory of one huge page under other mapped addresses, if the system can.
bool move_huge_page(char* from, char* to) noexcept;

/// False only if the process is known never to have had a second thread.
bool may_have_had_threads() noexcept;

}  // namespace acmg
