#include "tools/io/gmsh_types.hpp"

#include <array>

#include "mesh/shape.hpp"

namespace acmg {
namespace {

/// The elements of one shape, with Gmsh's numbers for orders 1 to 10; 0 where it has none.
struct GmshFamily {
  CellShape shape;
  int (*complete_nodes)(int per_edge);
  std::array<int, 10> complete;
  std::array<int, 10> serendipity;  ///< nodes on the edges only
};

// clang-format off
constexpr std::array<GmshFamily, 7> gmsh_families{{
    {CellShape::line, [](int n) { return n; },
     {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {}},
    {CellShape::triangle, [](int n) { return n * (n + 1) / 2; },
     {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
    {CellShape::quadrilateral, [](int n) { return n * n; },
     {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
    {CellShape::tetrahedron, [](int n) { return n * (n + 1) * (n + 2) / 6; },
     {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
    {CellShape::pyramid, [](int n) { return n * (n + 1) * (2 * n + 1) / 6; },
     {7, 14, 118, 119, 120, 121, 122, 123, 124}, {0, 19, 125, 126, 127, 128, 129, 130, 131}},
    {CellShape::prism, [](int n) { return n * n * (n + 1) / 2; },
     {6, 13, 90, 91, 106, 107, 108, 109, 110}, {0, 18, 111, 112, 113, 114, 115, 116, 117}},
    {CellShape::hexahedron, [](int n) { return n * n * n; },
     {5, 12, 92, 93, 94, 95, 96, 97, 98}, {0, 17, 99, 100, 101, 102, 103, 104, 105}},
}};
// clang-format on

}  // namespace

const GmshType* find_gmsh_type(std::int64_t number) {
  static const auto gmsh_types = [] {
    std::array<GmshType, 138> types{};
    types[15] = {0, 1, 1};  // a point
    for (const GmshFamily& family : gmsh_families) {
      const ReferenceShape& shape = reference_shape(family.shape);
      for (int order = 1; order <= 10; ++order) {
        types[family.complete[order - 1]] = {shape.dimension, order,
                                             family.complete_nodes(order + 1)};
        types[family.serendipity[order - 1]] = {shape.dimension, order,
                                                shape.vertex_count() + (order - 1) * shape.edges};
      }
    }
    return types;
  }();
  const bool known = number > 0 && number < std::ssize(gmsh_types) && gmsh_types[number].nodes > 0;
  return known ? &gmsh_types[number] : nullptr;
}

}  // namespace acmg
