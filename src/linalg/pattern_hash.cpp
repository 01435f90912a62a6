#include "linalg/pattern_hash.hpp"

namespace acmg {

std::uint64_t pattern_hash(const CsrView& a) {
  return index_hash(a.start, 1) + index_hash(a.column, 0);
}

}  // namespace acmg
