#include "linalg/factors.hpp"

#include "core/instructions.hpp"
#include "linalg/lanes.hpp"

namespace acmg {
namespace {

/// Calls body(load, store, all) for the entries of one vector, or of an interleaved batch.
template <class Body>
void with_entries_of(Vector x, Index rows, const Body& body) {
  double* const at = x.data();
  if (count_of(x) == rows) {
    return body([at](Index i) { return at[i]; }, [at](Index i, double value) { at[i] = value; },
                std::identity());
  }
  using Values = Lanes<double, batch_width>;
  run_with(instruction_set(), [&] {
    body([at](std::size_t i) { return Values::load(at + i * batch_width); },
         [at](std::size_t i, const Values& values) { values.store(at + i * batch_width); },
         [](double value) { return Values::all(value); });
  });
}

}  // namespace

void substitute_forward(const Csr& triangle, Vector x) {
  with_entries_of(x, triangle.rows, [&](auto load, auto store, auto all) {
    for (Index i = 0; i < triangle.rows; ++i) {
      const auto known = load(i);
      for (Offset e = triangle.start[i], end = triangle.start[i + 1]; e < end; ++e) {
        auto rest = load(triangle.column[e]);
        rest -= all(triangle.value[e]) * known;
        store(triangle.column[e], rest);
      }
    }
  });
}

void substitute_backward(const Csr& triangle, Vector x) {
  with_entries_of(x, triangle.rows, [&](auto load, auto store, auto all) {
    for (Index i = triangle.rows - 1; i >= 0; --i) {
      auto sum = load(i);
      // From the far end, so that the unknown found last is needed last.
      for (Offset e = triangle.start[i + 1] - 1; e >= triangle.start[i]; --e)
        sum -= all(triangle.value[e]) * load(triangle.column[e]);
      store(i, sum);
    }
  });
}

}  // namespace acmg
