#include "tools/report/vtu.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/parallel.hpp"
#include "mesh/point.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/output_file.hpp"
#include "tools/report/cells.hpp"

namespace acmg {
namespace {

/// VTK's numbers for first-order cells, in the order of CellShape.
constexpr std::array vtk_linear_types{0, 1, 3, 5, 9, 7, 10, 14, 13, 12};

struct QuadraticCell {
  CellShape shape;
  Index others;
  int vtk_type;
  std::string_view places;  ///< a word for each further node: the corners that it lies amid
};

constexpr std::string_view hexahedron_places =
    "01 12 23 30 45 56 67 74 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567";
constexpr std::array<QuadraticCell, 7> quadratic_cells{{
    {CellShape::line, 1, 21, "01"},
    {CellShape::triangle, 3, 22, "01 12 20"},
    {CellShape::quadrilateral, 4, 23, "01 12 23 30"},
    {CellShape::quadrilateral, 5, 28, "01 12 23 30 0123"},
    {CellShape::tetrahedron, 6, 24, "01 12 20 03 13 23"},
    {CellShape::hexahedron, 12, 25, hexahedron_places},
    {CellShape::hexahedron, 19, 29, hexahedron_places},
}};

/// Moves the cell's other nodes behind its corners, each to the place that it is nearest.
void place_other_nodes(Cell& cell, std::string_view places, const Table& coordinates) {
  while (!cell.others.empty()) {
    const std::string_view amid = places.substr(0, places.find(' '));
    places.remove_prefix(std::min(amid.size() + 1, places.size()));
    Point place;
    for (const char digit : amid) {
      place = place + (1.0 / count_of(amid)) * point_of(coordinates, cell.corners[digit - '0']);
    }
    const auto nearest = std::ranges::min_element(
        cell.others, {}, [&](Index node) { return norm(point_of(coordinates, node) - place); });
    cell.corners.push_back(*nearest);
    cell.others.erase(nearest);
  }
}

/// Other elements of a high order are drawn by their corners.
int to_vtk(Cell& cell, const Table& coordinates) {
  for (const QuadraticCell& kind : quadratic_cells) {
    if (kind.shape == cell.shape && kind.others == count_of(cell.others)) {
      place_other_nodes(cell, kind.places, coordinates);
      return kind.vtk_type;
    }
  }
  return vtk_linear_types[static_cast<int>(cell.shape)];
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
    if (cell.shape == CellShape::empty) continue;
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

void write_point_data(OutputFile& file, const MeshView& view) {
  file.write("<PointData>\n");
  for (const NodalField& field : view.solutions) {
    // ParaView warps only by vectors of three components.
    const Index components = field.values.columns == 2 ? 3 : field.values.columns;
    write_real_array(file, field.name, field.values, components);
  }
  if (!view.error_estimate.empty()) {
    write_real_array(file, "error_estimate", view.error_estimate, 1);
  }
  Buffer<Index> coarse_level(view.mesh->nodes, 0);
  for (Index level = 0; level < count_of(view.levels); ++level) {
    for (const Index node : view.levels[level].coarse_nodes) coarse_level[node] = level + 1;
  }
  write_integer_array(file, "coarse_level", coarse_level);
  file.write("</PointData>\n");
}

void write_cell_data(OutputFile& file, const MeshView& view, Indices elements) {
  file.write("<CellData>\n");
  for (Index level = 0; level < count_of(view.levels); ++level) {
    const auto label = [&](Index k) { return view.levels[level].macroelements[elements[k]] + 1; };
    write_integer_array(file, fmt::format("macroelement_level_{}", level),
                        tabulate<Index>(count_of(elements), label));
  }
  file.write("</CellData>\n");
}

}  // namespace

void write_vtu(const std::string& path, const MeshView& view) {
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
