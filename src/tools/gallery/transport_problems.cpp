#include "core/noise.hpp"
#include "linalg/triplets.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

/// One eddy that fills the x-y plane of the mesh's box.
fem::ScalarEquation eddy_equation(const Mesh& mesh, const Request& request, bool supg) {
  const auto velocity = [bounds = bounds_of(mesh)](const Point& p) {
    const Point r = 2 * bounds.relative(p) - Point{1, 1, 0};
    return Point{r.y * (1 - r.x * r.x), -r.x * (1 - r.y * r.y), 0};
  };
  return {
      .diffusion = [k = fem::isotropic(positive_parameter(request))](const Point&) { return k; },
      .velocity = velocity,
      .source = unit_source,
      .supg = supg,
      .load = request.load,
      .gauss_points = request.gauss_points};
}

System eddy(Mesh mesh, const Request& request) {
  const fem::ScalarEquation equation = eddy_equation(mesh, request, true);
  return assemble_problem(std::move(mesh), {equation}, request);
}

/// Calls visit(i, j, a_ij) for each i < j.
void for_each_coupling(const Csr& a, FunctionRef<void(Index, Index, double)> visit) {
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (i < a.column[k]) visit(i, a.column[k], a.value[k]);
    }
  }
}

/// Discrete upwinding: the least diffusion between each two nodes that leaves no positive coupling.
System upwind(Mesh mesh, const Request& request) {
  fem::LinearSystem system = fem::assemble_scalar(mesh, eddy_equation(mesh, request, false));
  std::vector<Triplet> added;
  for_each_coupling(system.matrix, [&](Index i, Index j, double value) {
    const double d = std::max({0.0, value, CsrView(system.matrix).at(j, i)});
    added.insert(added.end(), {{i, i, d}, {j, j, d}, {i, j, -d}, {j, i, -d}});
  });
  system.matrix = add(1, system.matrix, 1, csr_from_triplets(mesh.nodes, mesh.nodes, added));
  hold_at_zero(system, mesh, fem::everywhere, request);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh)};
}

/// The Jacobian of an implicit step of oil and water, by control volumes around the nodes. Each has
/// a pressure and a water saturation, and the balances of oil and of water.
System reservoir(Mesh mesh, const Request& request) {
  const Bounds bounds = bounds_of(mesh);
  const auto rock = [&](const Point& p) {
    const Point r = bounds.relative(p);
    return fem::isotropic(std::pow(10.0, 1.5 * std::sin(9 * r.x + 5 * r.z) * std::cos(14 * r.y)));
  };
  const Csr darcy = fem::assemble_scalar(mesh, {.diffusion = rock, .gauss_points = 2}).matrix;
  const Buffer<double> pressure = fem::nodal_values(
      mesh, [&](const Point& p) { return 1 - bounds.relative(p).x - 0.3 * bounds.relative(p).y; });
  Buffer<double> throughput(mesh.nodes, 0.0);
  std::vector<Triplet> entries;
  for_each_coupling(darcy, [&](Index i, Index j, double value) {
    const double transmissibility = std::max(-value, 0.0);
    const double flux = transmissibility * (pressure[i] - pressure[j]);
    const Index upstream = flux > 0 ? i : j;
    const double water = std::clamp(pressure[upstream], 0.1, 0.9);
    for (const Index node : {i, j}) throughput[node] += std::abs(flux);
    for (int phase = 0; phase < 2; ++phase) {
      // Mobilities are quadratic, and water is five times as fluid.
      const double t = transmissibility * (phase == 0 ? std::pow(1 - water, 2) : 5 * water * water);
      const double f = flux * (phase == 0 ? -2 * (1 - water) : 10 * water);
      for (const auto& [row, sign] : {std::pair{2 * i + phase, 1}, std::pair{2 * j + phase, -1}}) {
        entries.insert(
            entries.end(),
            {{row, 2 * i, sign * t}, {row, 2 * j, -sign * t}, {row, 2 * upstream + 1, sign * f}});
      }
    }
  });
  const double courant = positive_parameter(request);
  const Buffer<double> conductance = diagonal(darcy);
  const Buffer<char> is_well = fem::fixed_nodes(mesh, end_of(mesh, 1));
  for (Index i = 0; i < mesh.nodes; ++i) {
    const double pores = throughput[i] > 0 ? throughput[i] / courant : 1;
    const double storage = 1e-6 * pores + is_well[i] * conductance[i];
    // What reaches the producing side leaves there.
    const double produced = is_well[i] * 10 * throughput[i];
    entries.insert(entries.end(), {{2 * i, 2 * i, storage},
                                   {2 * i + 1, 2 * i, storage},
                                   {2 * i, 2 * i + 1, -pores - produced},
                                   {2 * i + 1, 2 * i + 1, pores + produced}});
  }
  const Index rows = 2 * mesh.nodes;
  return {csr_from_triplets(rows, rows, entries),
          tabulate<double>(rows, [](Index i) { return noise(i); }), std::move(mesh)};
}

}  // namespace

std::vector<Entry> transport_problems() {
  using enum CellShape;
  return {
      {"eddy",
       "advection around closed streamlines, by SUPG",
       triangle,
       unit_box,
       eddy,
       {"the diffusion", 1e-4}},
      {"upwind",
       "advection around closed streamlines, by upwinding",
       triangle,
       unit_box,
       upwind,
       {"the diffusion", 1e-6}},
      {"reservoir",
       "the Jacobian of an implicit step of oil and water in rock",
       tetrahedron,
       unit_box,
       reservoir,
       {"the Courant number", 10}},
  };
}

}  // namespace acmg::gallery
