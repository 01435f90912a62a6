#pragma once

namespace acmg {

/// `Count` values that arithmetic treats at once, in whatever registers the target has.
template <class Real, int Count>
struct LanesOf {
  // Element alignment, so that any address in an array of Real will do.
  using Type
      [[gnu::vector_size(Count * sizeof(Real)), gnu::aligned(sizeof(Real)), gnu::may_alias]] = Real;
};

}  // namespace acmg
