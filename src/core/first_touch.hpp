#pragma once

#include <cstddef>

namespace acmg {

inline constexpr std::size_t huge_page = std::size_t{2} << 20;

/// Has the system back these newly mapped addresses, which are whole huge pages, with memory.
void touch_new_pages(char* begin, const char* end) noexcept;

}  // namespace acmg
