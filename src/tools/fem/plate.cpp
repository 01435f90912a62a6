#include "tools/fem/plate.hpp"

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/triplets.hpp"
#include "tools/fem/boundary.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::fem {
namespace {

/// Every node has room for a vertex's unknowns.
constexpr int slots_per_node = 3;

/// Where an element's unknown k stands among the slots of its nodes.
int local_slot(int k) {
  return k < 9 ? k : slots_per_node * (k - 6);
}

Mesh with_edge_nodes(const Mesh& triangles) {
  check_mesh(triangles);
  for (Index e = 0; e < triangles.elements.size(); ++e) {
    const Indices nodes = triangles.elements[e];
    if (shape_of(triangles, e).shape != Shape::triangle ||
        nodes.size() != triangles.elements[0].size()) {
      fail(Fault::mesh, "a plate needs triangles of one order, which element {} breaks", e + 1);
    }
    const Point corner = position(triangles, nodes[0]);
    const Point normal =
        cross(position(triangles, nodes[1]) - corner, position(triangles, nodes[2]) - corner);
    if (!(std::hypot(normal.x, normal.y) < 1e-6 * std::abs(normal.z))) {
      fail(Fault::mesh, "element {} has no area or is tilted; a plate lies in the x-y plane",
           e + 1);
    }
  }
  return triangles.elements[0].size() == 3 ? second_order(triangles) : triangles;
}

}  // namespace

PlateSpace::PlateSpace(const Mesh& triangles)
    : mesh_(with_edge_nodes(triangles)), normal_(mesh_.nodes) {
  std::vector<int> count(mesh_.nodes, 0);
  for (Index e = 0; e < mesh_.elements.size(); ++e) {
    const Indices nodes = mesh_.elements[e];
    for (int k = 0; k < 3; ++k) {
      const auto [lower, higher] = std::minmax(nodes[k], nodes[(k + 1) % 3]);
      const Point edge = position(mesh_, higher) - position(mesh_, lower);
      set_position(mesh_, nodes[3 + k], position(mesh_, lower) + edge / 2);
      normal_[nodes[3 + k]] = Point{edge.y, -edge.x, 0} / norm(edge);
      count[nodes[k]] = 3;
      count[nodes[3 + k]] = 1;
    }
  }
  const Index slots = checked_count(std::int64_t{slots_per_node} * mesh_.nodes, "unknowns");
  unknowns_ = {slots_per_node, Buffer<Index>(slots, none)};
  for (Index slot = 0; slot < slots; ++slot) {
    if (slot % slots_per_node >= count[slot / slots_per_node]) continue;
    unknowns_.rows[slot] = rows();
    slot_of_row_.push_back(slot);
  }
}

CloughTocher PlateSpace::element(Index e) const {
  const Indices n = mesh_.elements[e];
  return {{position(mesh_, n[0]), position(mesh_, n[1]), position(mesh_, n[2])},
          {normal_[n[3]], normal_[n[4]], normal_[n[5]]}};
}

CloughTocher::PerUnknown<Index> PlateSpace::rows_of(Index e) const {
  CloughTocher::PerUnknown<Index> result;
  for (int k = 0; k < CloughTocher::size; ++k) {
    const Index node = mesh_.elements[e][local_slot(k) / slots_per_node];
    result[k] = unknowns_.rows[slots_per_node * node + local_slot(k) % slots_per_node];
  }
  return result;
}

Point PlateSpace::place_of(Index row) const {
  return position(mesh_, slot_of_row_[row] / slots_per_node);
}

double PlateSpace::unknown_of(const Slope& slope, Index row) const {
  const Point& normal = normal_[slot_of_row_[row] / slots_per_node];
  if (normal != Point{}) return dot(normal, slope.gradient);
  const int component = slot_of_row_[row] % slots_per_node;
  return component == 0 ? slope.value : slope.gradient[component - 1];
}

LinearSystem PlateSpace::assemble(const Plate& plate) const {
  const auto kernel = [&](Index e, Vector matrix, Vector load) {
    const CloughTocher triangle = element(e);
    const auto stiffness = triangle.stiffness(plate.poisson);
    const auto integrals = triangle.integrals();
    for (int i = 0; i < CloughTocher::size; ++i) {
      load[local_slot(i)] = plate.load * integrals[i];
      for (int j = 0; j < CloughTocher::size; ++j) {
        matrix[local_slot(i) * load.size() + local_slot(j)] = plate.rigidity * stiffness[i][j];
      }
    }
  };
  const LinearSystem padded = fem::assemble(mesh_.elements, mesh_.nodes, slots_per_node, kernel);
  return {submatrix(padded.matrix, slot_of_row_, unknowns_.rows, rows()),
          tabulate<double>(rows(), [&](Index row) { return padded.rhs[slot_of_row_[row]]; })};
}

Buffer<char> PlateSpace::clamped_rows() const {
  const Buffer<char> fixed = fixed_nodes(mesh_, everywhere);
  return tabulate<char>(rows(),
                        [&](Index row) { return fixed[slot_of_row_[row] / slots_per_node]; });
}

Table PlateSpace::quadratics(const Point& origin) const {
  Table table = Table::zeros(rows(), 6);
  for (Index row = 0; row < rows(); ++row) {
    const Point p = place_of(row) - origin;
    const std::array<Slope, 6> slopes{{{1, {}},
                                       {p.x, {1, 0}},
                                       {p.y, {0, 1}},
                                       {p.x * p.x, {2 * p.x, 0}},
                                       {p.x * p.y, {p.y, p.x}},
                                       {p.y * p.y, {0, 2 * p.y}}}};
    for (int k = 0; k < 6; ++k) table[row][k] = unknown_of(slopes[k], row);
  }
  return table;
}

Csr PlateSpace::interpolation_from(const PlateSpace& coarse, Indices parent) const {
  constexpr double rounding = 1e-9;
  std::vector<Triplet> weights;
  std::vector<bool> done(rows(), false);
  for (Index e = 0; e < mesh_.elements.size(); ++e) {
    const CloughTocher around = coarse.element(parent[e]);
    const auto columns = coarse.rows_of(parent[e]);
    const auto own = rows_of(e);
    // A derivative times the element's size compares with a value.
    const double size = norm(place_of(own[0]) - place_of(own[3]));
    const auto unit = [size](int k) { return k < 9 && k % 3 == 0 ? 1 : size; };
    for (int i = 0; i < CloughTocher::size; ++i) {
      if (done[own[i]]) continue;
      done[own[i]] = true;
      const auto basis = around.basis_at(place_of(own[i]));
      for (int k = 0; k < CloughTocher::size; ++k) {
        const double weight = unknown_of(basis[k], own[i]);
        if (std::abs(weight) * unit(i) > rounding * unit(k)) {
          weights.push_back({own[i], columns[k], weight});
        }
      }
    }
  }
  return csr_from_triplets(rows(), coarse.rows(), weights);
}

}  // namespace acmg::fem
