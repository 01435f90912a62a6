
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "tools/fem/plate.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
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

/// Coarse levels have no clamped unknowns; the finest keeps them, as identity rows.
Csr without_clamped(const Csr& p, const Buffer<char>& fine, const Buffer<char>& coarse,
                    bool finest) {
  Buffer<Index> new_column;
  Index columns = 0;
  for (const char clamped : coarse) new_column.push_back(clamped != 0 ? none : columns++);
  const auto is_kept = [&](Index row) { return finest || fine[row] == 0; };
  return submatrix(p, indices_where(p.rows, is_kept), new_column, columns);
}

System slab(Mesh mesh, const Request& request) {
  fem::PlateSpace space(mesh);
  std::vector<Csr> prolongations;
  for (int left = refinements_asked(mesh, request); left > 0; --left) {
    fem::Refinement refined = fem::refine(mesh);
    fem::PlateSpace fine(refined.mesh);
    Csr p = without_clamped(fine.interpolation_from(space, refined.parent), fine.clamped_rows(),
                            space.clamped_rows(), left == 1);
    if (p.columns > 0) prolongations.insert(prolongations.begin(), std::move(p));
    mesh = std::move(refined.mesh);
    space = std::move(fine);
  }
  fem::LinearSystem system = space.assemble(concrete_slab());
  fem::constrain(system, space.clamped_rows(), filled(space.rows(), 0.0), request.columns);
  const Bounds bounds = bounds_of(mesh);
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
