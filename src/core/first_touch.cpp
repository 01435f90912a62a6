// A huge page is a third as costly as the small pages that it replaces, where the system has one
// at hand. Where it must first compact memory, or get it back from a hypervisor, it is five times
// as costly. That changes within seconds, so both kinds are timed as they are used.
#include "core/first_touch.hpp"

#include <atomic>

#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "core/system.hpp"

namespace acmg {
namespace {

/// Seconds by which a huge page may be slower to get, for being quicker to use.
constexpr double huge_page_bonus = 6e-4;
/// The least that small pages take to cover as much.
constexpr double quick_small_pages = 3e-4;
/// With each page, the other kind's time shrinks by this, so that it is tried again in the end.
constexpr double fading = 0.99;

/// What a huge page's worth took last, in small pages and as a huge one.
std::atomic<double> seconds_of[2];

bool are_huge_pages_quicker() {
  return seconds_of[1] < std::max<double>(seconds_of[0], quick_small_pages) + huge_page_bonus;
}

void note_time(bool huge, double seconds) {
  seconds_of[huge] = (seconds_of[huge] + seconds) / 2;
  seconds_of[!huge] = seconds_of[!huge] * fading;
}

}  // namespace

void touch_new_pages(char* begin, const char* end) noexcept {
  while (begin < end) {
    const bool huge = are_huge_pages_quicker();
    const auto pages = static_cast<Index>((end - begin) / huge_page);
    // This would wait for any thread that is touching, so all stop when the choice changes.
    choose_page_size(begin, pages * huge_page, huge);
    // Most requests are for a single page's worth, which the threads can share if it is not huge.
    const Index parts = huge ? 1 : 4;
    const std::size_t bytes = huge_page / parts;
    std::atomic<Index> next = 0;
    run_tasks(std::min(thread_count(), pages * parts), [&](Index) {
      for (Index part = 0; (part = next++) < pages * parts;) {
        const Stopwatch watch;
        populate_pages(begin + part * bytes, bytes);
        if (part % parts == 0) note_time(huge, parts * watch.seconds());
        if (next % parts == 0 && are_huge_pages_quicker() != huge) return;
      }
    });
    begin += std::min<Index>(next / parts, pages) * huge_page;
  }
}

}  // namespace acmg
