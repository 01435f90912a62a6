#include "common/system_file.hpp"

#include <fstream>

#include "common/cuthill_mckee.hpp"
#include "core/error.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "tools/io/output_file.hpp"

namespace acmg::bench {
namespace {

/// Passes each number of a sample to bytes(address, size), and each array after its length.
template <class Bytes>
void transfer(Sample& sample, const Bytes& bytes) {
  const auto numbers = [&](auto&... number) { (bytes(&number, sizeof number), ...); };
  const auto array = [&](auto& buffer) {
    std::size_t size = buffer.size();
    numbers(size);
    buffer.resize(size);
    bytes(buffer.data(), size * sizeof buffer[0]);
  };
  const auto arrays = [&](auto&... buffer) { (array(buffer), ...); };
  gallery::System& s = sample.system;
  numbers(sample.symmetric, s.matrix.rows, s.matrix.columns, s.mesh.dimension, s.mesh.nodes,
          s.mesh.coordinates.rows, s.mesh.coordinates.columns, s.unknowns.components,
          s.near_nullspace.rows, s.near_nullspace.columns);
  arrays(s.matrix.start, s.matrix.column, s.matrix.value, s.rhs, s.mesh.elements.start,
         s.mesh.elements.items, s.mesh.coordinates.values, s.unknowns.rows, s.near_nullspace.values,
         sample.band_order);
  for (Csr* m : {&s.schur, &s.gradient}) {
    numbers(m->rows, m->columns);
    arrays(m->start, m->column, m->value);
  }
}

bool is_symmetric_to_rounding(const Csr& a) {
  const Csr t = transpose(a);
  const double allowed = 1e-13 * max_norm(a.value);
  if (t.start != a.start || t.column != a.column)
    return max_norm(add(1, a, -1, t).value) <= allowed;
  Buffer<double> difference = t.value;
  add_scaled(-1, a.value, difference);
  return max_norm(difference) <= allowed;
}

}  // namespace

int Sample::block_size() const {
  const Index nodes = system.mesh.nodes;
  const bool interleaved = nodes > 0 && system.unknowns.empty() && system.gradient.rows == 0 &&
                           system.matrix.rows % nodes == 0;
  return interleaved ? system.matrix.rows / nodes : 1;
}

double Sample::relative_residual(ConstVector x) const {
  Buffer<double> r(x.size());
  residual(system.matrix, system.rhs, x, r);
  return norm(r) / norm(system.rhs);
}

void save_sample(const std::string& path, gallery::System system) {
  const bool symmetric = is_symmetric_to_rounding(system.matrix);
  Sample sample{std::move(system), symmetric};
  sample.band_order = reverse_cuthill_mckee(sample.system.matrix, sample.block_size());
  OutputFile file(path);
  transfer(sample, [&](const void* data, std::size_t size) {
    file.write({static_cast<const char*>(data), size});
  });
  file.commit();
}

Sample load_sample(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  Sample sample;
  transfer(sample, [&](void* data, std::size_t size) {
    if (!file.read(static_cast<char*>(data), static_cast<std::streamsize>(size))) {
      fail(Fault::file, "{} is missing or cut short; delete it, and it is made again", path);
    }
  });
  return sample;
}

}  // namespace acmg::bench
