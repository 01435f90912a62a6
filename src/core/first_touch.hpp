#pragma once

namespace acmg {

/// Has the system back these newly mapped addresses, which are whole huge pages, with memory.
void touch_new_pages(char* begin, const char* end) noexcept;

}  // namespace acmg
