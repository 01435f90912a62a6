#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/parallel.hpp"
#include "mesh/point.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/output_file.hpp"
#include "tools/report/cells.hpp"
#include "tools/report/mesh_scene.hpp"

namespace acmg {
namespace {

/// VTK's numbers for a shape of first order, with nodes on its edges, and with all midpoints.
struct VtkShape {
  int linear, serendipity, complete;
  std::vector<int> midpoints;  ///< those of the ReferenceShape, in VTK's order
};

/// Returns VTK's number for a cell, and moves each node of second order behind the corners, to the
/// place that it is nearest. Other elements of a high order are drawn by their corners.
int to_vtk(Cell& cell, const Table& coordinates) {
  constexpr int vertex = 1, polygon = 7;
  static const std::array<VtkShape, 7> shapes{
      {// in the order of CellShape
       {3, 21, 21, {0}},
       {5, 22, 22, {0, 1, 2}},
       {9, 23, 28, {0, 1, 2, 3, 4}},
       {10, 24, 24, {0, 1, 2, 3, 5, 4}},
       {12, 25, 29, {0, 3, 5, 1, 8, 10, 11, 9, 2, 4, 6, 7, 14, 15, 13, 16, 12, 17, 18}},
       {13, 0, 0, {}},
       {14, 0, 0, {}}}};
  if (cell.shape == nullptr) return cell.corners.size() == 1 ? vertex : polygon;
  const ReferenceShape& shape = *cell.shape;
  const VtkShape& vtk = shapes[static_cast<int>(shape.shape)];
  const Index others = count_of(cell.others);
  if (vtk.midpoints.empty() || (others != shape.edges && others != count_of(shape.midpoints)))
    return vtk.linear;
  for (const int midpoint : std::span(vtk.midpoints).first(others)) {
    const Point place = mean_of(shape.vertices_around(shape.midpoints[midpoint]),
                                [&](int v) { return point_of(coordinates, cell.corners[v]); });
    const auto nearest = std::ranges::min_element(
        cell.others, {}, [&](Index node) { return norm(point_of(coordinates, node) - place); });
    cell.corners.push_back(*nearest);
    cell.others.erase(nearest);
  }
  return others == shape.edges ? vtk.serendipity : vtk.complete;
}

struct VtkCells {
  Lists nodes;
  Buffer<Index> types;
  Buffer<Index> elements;  ///< that each cell stands for
};

VtkCells vtk_cells(const Mesh& mesh) {
  const int dimension = cell_dimension(mesh);
  VtkCells cells;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    Cell cell = cell_of(mesh, dimension, e);
    if (cell.corners.empty()) continue;
    cells.types.push_back(to_vtk(cell, mesh.coordinates));
    cells.nodes.push_back(cell.corners);
    cells.elements.push_back(e);
  }
  return cells;
}

void write_integer_array(OutputFile& file, std::string_view name, Indices values,
                         const char* type = "Int32") {
  file.write(fmt::format("<DataArray type=\"{}\" Name=\"{}\" format=\"ascii\">\n", type, name));
  file.write_each(count_of(values), [&](Index k, std::string& text) {
    append_integer(text, values[k]);
    text += k % 12 == 11 ? '\n' : ' ';
  });
  file.write("\n</DataArray>\n");
}

/// Rows shorter than `components` are padded with zeros.
void write_real_array(OutputFile& file, std::string_view name, const Table& table,
                      Index components) {
  file.write(
      fmt::format("<DataArray type=\"Float64\" Name=\"{}\"{} format=\"ascii\">\n", name,
                  components > 1 ? fmt::format(" NumberOfComponents=\"{}\"", components) : ""));
  file.write_each(table.rows, [&](Index row, std::string& text) {
    for (Index k = 0; k < components; ++k) {
      append_real(text, k < table.columns ? table[row][k] : 0);
      text += k + 1 < components ? ' ' : '\n';
    }
  });
  file.write("</DataArray>\n");
}

void write_point_data(OutputFile& file, const MeshScene& view) {
  file.write("<PointData>\n");
  const auto write_field = [&](const std::string& name, const Table& values) {
    // ParaView warps only by vectors of three components.
    write_real_array(file, name, values, values.columns == 2 ? 3 : values.columns);
  };
  for (const NodalField& field : view.solutions) write_field(field.name, field.values);
  if (!view.error_estimate.empty()) write_field("error_estimate", view.error_estimate);
  Buffer<Index> coarse_level(view.mesh->nodes, 0);
  for (Index level = 0; level < count_of(view.levels); ++level) {
    for (const Index node : view.levels[level].coarse_nodes) coarse_level[node] = level + 1;
  }
  write_integer_array(file, "coarse_level", coarse_level);
  file.write("</PointData>\n");
}

void write_cell_data(OutputFile& file, const MeshScene& view, Indices elements) {
  file.write("<CellData>\n");
  for (Index level = 0; level < count_of(view.levels); ++level) {
    const auto label = [&](Index k) { return view.levels[level].macroelements[elements[k]] + 1; };
    write_integer_array(file, fmt::format("macroelement_level_{}", level),
                        tabulate<Index>(count_of(elements), label));
  }
  file.write("</CellData>\n");
}

}  // namespace

void write_vtu(const std::string& path, const MeshScene& view) {
  const VtkCells cells = vtk_cells(*view.mesh);
  OutputFile file(path);
  file.write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian">
<UnstructuredGrid>
<Piece NumberOfPoints="{}" NumberOfCells="{}">
<Points>
)",
                         view.mesh->nodes, cells.nodes.size()));
  write_real_array(file, "Points", view.mesh->coordinates, 3);
  file.write("</Points>\n<Cells>\n");
  write_integer_array(file, "connectivity", cells.nodes.items);
  write_integer_array(file, "offsets", Indices(cells.nodes.start).subspan(1));
  write_integer_array(file, "types", cells.types, "UInt8");
  file.write("</Cells>\n");
  write_point_data(file, view);
  write_cell_data(file, view, cells.elements);
  file.write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
  file.commit();
}

}  // namespace acmg
