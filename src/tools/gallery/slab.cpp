#include "tools/gallery/slab.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "tools/fem/plate.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

fem::Plate concrete_slab() {
  constexpr double modulus = 2.1e7;
  constexpr double poisson = 0.2;
  constexpr double thickness = 0.1;
  const double rigidity = modulus * std::pow(thickness, 3) / (12 * (1 - poisson * poisson));
  return {.rigidity = rigidity, .poisson = poisson, .load = -10};
}

int refinements_asked(const Mesh& mesh, const Request& request) {
  constexpr double most_elements = 1e7;
  const double count = request.parameter.value_or(0);
  if (!(count >= 0) || count != std::floor(count)) {
    fail(Fault::argument, "the plate's parameter counts refinements, so it cannot be {}", count);
  }
  if (mesh.elements.size() * std::pow(4, count) > most_elements) {
    fail(Fault::limit, "{} elements refined {} times are past the plate's limit of {}",
         mesh.elements.size(), count, most_elements);
  }
  return static_cast<int>(count);
}

/// Numbers the rows that are not clamped, and gives the others `none`.
Buffer<Index> number_free_rows(const fem::PlateSpace& space, Index& count) {
  const Buffer<char> clamped = space.clamped_rows();
  Buffer<Index> number(space.rows());
  count = 0;
  for (Index row = 0; row < space.rows(); ++row) number[row] = clamped[row] != 0 ? none : count++;
  return number;
}

/// Coarse levels have no clamped unknowns; the finest keeps them, as identity rows.
Csr without_clamped(const Csr& p, const fem::PlateSpace& fine, const fem::PlateSpace& coarse,
                    bool finest) {
  const Buffer<char> clamped = fine.clamped_rows();
  Buffer<Index> rows;
  for (Index row = 0; row < fine.rows(); ++row) {
    if (finest || clamped[row] == 0) rows.push_back(row);
  }
  Index columns = 0;
  const Buffer<Index> new_column = number_free_rows(coarse, columns);
  return submatrix(p, rows, new_column, columns);
}

System slab(Mesh mesh, const Request& request) {
  fem::PlateSpace space(mesh);
  std::vector<Csr> prolongations;
  for (int left = refinements_asked(mesh, request); left > 0; --left) {
    fem::Refinement refined = fem::refine(mesh);
    fem::PlateSpace fine(refined.mesh);
    Csr p = without_clamped(fine.interpolation_from(space, refined.parent), fine, space, left == 1);
    if (p.columns > 0) prolongations.insert(prolongations.begin(), std::move(p));
    mesh = std::move(refined.mesh);
    space = std::move(fine);
  }
  fem::LinearSystem system = space.assemble(concrete_slab());
  fem::constrain(system, space.clamped_rows(), filled(space.rows(), 0.0), request.columns);
  const Bounds bounds(mesh);
  return {.matrix = std::move(system.matrix),
          .rhs = std::move(system.rhs),
          .mesh = space.mesh(),
          .unknowns = space.unknowns(),
          .near_nullspace = space.quadratics((bounds.lower + bounds.upper) / 2),
          .prolongations = std::move(prolongations)};
}

}  // namespace

Entry slab_problem() {
  return {"plate",
          "a clamped plate on Hsieh-Clough-Tocher triangles",
          fem::Shape::triangle,
          unit_box,
          slab,
          {"how many times to refine the mesh, each giving a prolongation", 0}};
}

}  // namespace acmg::gallery
