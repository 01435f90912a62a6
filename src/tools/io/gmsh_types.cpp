#include "tools/io/gmsh_types.hpp"

#include <array>

namespace acmg {
namespace {

/// The elements of one shape, with Gmsh's numbers for orders 1 to 10; 0 where it has none.
struct GmshFamily {
  int dimension;
  int vertices;
  int edges;
  int (*complete_nodes)(int per_edge);
  std::array<int, 10> complete;
  std::array<int, 10> serendipity;  ///< nodes on the edges only
};

// clang-format off
constexpr std::array<GmshFamily, 8> gmsh_families{{
    {0, 1, 0, [](int) { return 1; }, {15}, {}},
    {1, 2, 1, [](int n) { return n; }, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {}},
    {2, 3, 3, [](int n) { return n * (n + 1) / 2; },
     {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}, {0, 0, 20, 22, 24, 52, 53, 54, 55, 56}},
    {2, 4, 4, [](int n) { return n * n; },
     {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}, {0, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
    {3, 4, 6, [](int n) { return n * (n + 1) * (n + 2) / 6; },
     {4, 11, 29, 30, 31, 71, 72, 73, 74, 75}, {0, 0, 137, 32, 33, 79, 80, 81, 82, 83}},
    {3, 5, 8, [](int n) { return n * (n + 1) * (2 * n + 1) / 6; },
     {7, 14, 118, 119, 120, 121, 122, 123, 124}, {0, 19, 125, 126, 127, 128, 129, 130, 131}},
    {3, 6, 9, [](int n) { return n * n * (n + 1) / 2; },
     {6, 13, 90, 91, 106, 107, 108, 109, 110}, {0, 18, 111, 112, 113, 114, 115, 116, 117}},
    {3, 8, 12, [](int n) { return n * n * n; },
     {5, 12, 92, 93, 94, 95, 96, 97, 98}, {0, 17, 99, 100, 101, 102, 103, 104, 105}},
}};
// clang-format on

constexpr auto gmsh_types = [] {
  std::array<GmshType, 138> types{};
  for (const GmshFamily& family : gmsh_families) {
    for (int order = 1; order <= 10; ++order) {
      types[family.complete[order - 1]] = {family.dimension, family.vertices, order,
                                           family.complete_nodes(order + 1)};
      types[family.serendipity[order - 1]] = {family.dimension, family.vertices, order,
                                              family.vertices + (order - 1) * family.edges};
    }
  }
  return types;
}();

}  // namespace

const GmshType* find_gmsh_type(std::int64_t number) {
  const bool known = number > 0 && number < std::ssize(gmsh_types) && gmsh_types[number].nodes > 0;
  return known ? &gmsh_types[number] : nullptr;
}

}  // namespace acmg
