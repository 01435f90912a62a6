#include "runners/yardsticks.hpp"

#include "common/protocol.hpp"
#include "core/parallel.hpp"
#include "linalg/ordering.hpp"
#include "linalg/product.hpp"

namespace acmg::bench {

double triad_bandwidth() {
  constexpr Index size = 20'000'000;  // each array is several times a last-level cache
  Buffer<double> a = filled(size, 0.0);
  const Buffer<double> b = filled(size, 1.0);
  const Buffer<double> c = filled(size, 2.0);
  const auto triad = [&] { parallel_for(size, [&](Index i) { a[i] = b[i] + 3 * c[i]; }); };
  return 3.0 * sizeof(double) * size / shortest_time(5, triad);
}

double product_seconds(const Csr& a) {
  const Buffer<Index> order = breadth_first_order(a, Buffer<char>(a.rows, 0));
  const Csr local = submatrix(a, order, positions_in(order, a.rows), a.rows);
  const Buffer<double> x = filled(a.rows, 1.0);
  Buffer<double> y(a.rows);
  return shortest_time(20, [&] { multiply(local, x, y); });
}

}  // namespace acmg::bench
