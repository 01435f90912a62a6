#include "linalg/factors.hpp"

namespace acmg {

void substitute_forward(const Csr& triangle, Vector x) {
  for (Index i = 0; i < triangle.rows; ++i) {
    const double known = x[i];
    for (Offset e = triangle.start[i]; e < triangle.start[i + 1]; ++e) {
      x[triangle.column[e]] -= triangle.value[e] * known;
    }
  }
}

void substitute_backward(const Csr& triangle, Vector x) {
  for (Index i = triangle.rows - 1; i >= 0; --i) {
    double sum = x[i];
    // From the far end, so that the unknown found last is needed last.
    for (Offset e = triangle.start[i + 1] - 1; e >= triangle.start[i]; --e) {
      sum -= triangle.value[e] * x[triangle.column[e]];
    }
    x[i] = sum;
  }
}

}  // namespace acmg
