#include "tools/io/gmsh.hpp"

#include <algorithm>
#include <bit>

#include "reading.hpp"
#include "tools/io/gmsh_types.hpp"
#include "tools/io/meshes.hpp"

namespace acmg::test {
namespace {

// A triangle in groups 7 and 8, a quadrilateral in none, a line that reaches node 60, and a node
// that no element has. The tags have gaps and are out of order.
const std::string version_2 = R"($Comments
$Nodes is only mentioned here
$EndComments
$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
7
50 2 0 0
10 0 0 0
20 1 0 0
30 1 1 0
40 0 1 0
60 3 0 0
5 9 9 0
$EndNodes
$Elements
4
1 2 2 7 1 20 50 30
2 1 0 50 60
3 3 0 10 20 30 40
4 2 2 8 1 20 50 30
$EndElements
)";

const std::string version_4 = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$Entities
0 1 2 0
1 0 0 0 1 1 0 0 0
1 0 0 0 1 1 0 2 7 8 1 1
2 -1.797693134862316e+308 0 0 1 1 0 0 0
$EndEntities
$Nodes
2 7 5 60
1 1 1 2
60
50
3 0 0 0.5
2 0 0 0.25
2 2 0 5
10 20 30 40 5
0 0 0
1 0 0
1 1 0
0 1 0
9 9 0
$EndNodes
$Elements
3 3 1 3
1 1 1 1
2 50 60
2 1 2 1
1 20 50 30
2 2 3 1
3 10 20 30 40
$EndElements
)";

std::string replaced(std::string text, const std::string& old, const std::string& with) {
  return text.replace(text.find(old), old.size(), with);
}

/// One triangle in binary format 2.2, in either byte order.
std::string binary_triangle(bool swapped) {
  std::string text = "$MeshFormat\n2.2 1 8\n";
  const auto put = [&](auto... values) {
    const auto one = [&](auto value) {
      auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
      if (swapped) std::ranges::reverse(bytes);
      text.append(bytes.begin(), bytes.end());
    };
    (one(values), ...);
  };
  put(1);
  text += "\n$EndMeshFormat\n$Nodes\n3\n";
  put(10, 0.0, 0.0, 0.0, 13, 0.0, 0.5, 0.0, 11, 2.0, 0.0, 0.0);
  text += "\n$EndNodes\n$Elements\n1\n";
  put(2, 1, 2, 1, 6, 1, 10, 11, 13);
  return text + "\n$EndElements\n";
}

TEST(Gmsh, NumbersNodesByRisingTagAndKeepsEachTopElementOnce) {
  for (const std::string& text : {version_2, version_4}) {
    const TaggedMesh mesh = parse_gmsh(file_of(text));
    EXPECT_EQ(mesh.dimension, 2);
    EXPECT_THAT(mesh.coordinates.values, ElementsAre(9, 9, 0, 0, 1, 0, 1, 1, 0, 1, 2, 0, 3, 0));
    EXPECT_EQ(nested(mesh.elements), (Nested{{2, 5, 3}, {1, 2, 3, 4}}));
    EXPECT_THAT(mesh.types, ElementsAre(2, 3));
    EXPECT_THAT(mesh.groups, ElementsAre(7, 0));
  }
}

TEST(Gmsh, ReadsBinaryInEitherByteOrder) {
  for (const bool swapped : {false, true}) {
    const TaggedMesh mesh = parse_gmsh(file_of(binary_triangle(swapped)));
    EXPECT_THAT(mesh.coordinates.values, ElementsAre(0, 0, 2, 0, 0, 0.5));
    EXPECT_THAT(mesh.elements.items, ElementsAre(0, 1, 2));
    EXPECT_THAT(mesh.groups, ElementsAre(6));
  }
}

TEST(Gmsh, KeepsTheNodesWhoseCountFitsTheMatrix) {
  const auto nodes_for = [](Index rows) {
    return parse_mesh(file_of(version_4), {rows, {}}).nodes;
  };
  EXPECT_EQ(nodes_for(7), 7);
  EXPECT_EQ(nodes_for(6), 6);
  EXPECT_EQ(nodes_for(14), 7);
  EXPECT_EQ(nodes_for(15), 5);
  EXPECT_EQ(parse_mesh(file_of(version_4), {3, 7}).nodes, 7);
  const Mesh used = parse_mesh(file_of(version_4), {5, {}});
  EXPECT_EQ(nested(used.elements), (Nested{{1, 4, 2}, {0, 1, 2, 3}}));
  EXPECT_THAT(used.coordinates.values, ElementsAre(0, 0, 1, 0, 1, 1, 0, 1, 2, 0));
  EXPECT_THAT(refusal([&] { nodes_for(8); }),
              HasSubstr("7 nodes, 5 of them in elements, but the matrix has 8 rows"));
}

TEST(Gmsh, RefusesABadFileAtItsPlace) {
  const std::vector<std::pair<std::string, const char*>> cases{
      {replaced(version_4, "4.1", "4"), "f:2: Gmsh format 4 cannot be read"},
      {replaced(version_2, "$Nodes\n7", "$Nodes\n2000000000"),
       "f:8: the number of nodes is 2000000000"},
      {replaced(version_2, "$Nodes\n7", "$Nodes\n6"),
       "f:15: found '5' where '$EndNodes' should be"},
      {replaced(version_2, "60 3 0 0", "60 3 nan 0"), "f:14: a node's coordinate is 'nan'"},
      {replaced(version_2, "60 3 0 0", "50 3 0 0"), "two nodes above have the tag 50"},
      {replaced(version_2, "50 60", "50 61"), "f:20: an element names node 61"},
      {replaced(version_2, "50 60", "50 60 10"), "f:20: unexpected '10'"},
      {replaced(version_2, "50 60", "50"), "f:20: the line ends where an element's node"},
      {replaced(version_2, "3 3 0", "3 34 0"), "f:21: element type 34"},
      {replaced(version_4, "3 3 1 3", "3 4 1 3"), "is 4, but the blocks list 3"},
      {version_4.substr(0, version_4.find("$Elements")), "no elements"},
      {binary_triangle(false).substr(0, 100), "f: byte 97: the file ends"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(refusal([&] { parse_gmsh(file_of(bad.first)); }), HasSubstr(bad.second));
  }
}

TEST(GmshTypes, HaveTheNodeCountsOfGmshsManual) {
  const std::vector<int> nodes{2,  3,  4,  4, 8,  6,  5,  3,  6,  9, 10, 27, 18, 14, 1, 8,
                               20, 15, 13, 9, 10, 12, 15, 15, 21, 4, 5,  6,  20, 35, 56};
  for (int type = 1; type <= 31; ++type) EXPECT_EQ(find_gmsh_type(type)->nodes, nodes[type - 1]);
  EXPECT_EQ(find_gmsh_type(92)->nodes, 64);
  EXPECT_EQ(find_gmsh_type(93)->nodes, 125);
  for (const int type : {-1, 0, 34, 35, 140}) EXPECT_EQ(find_gmsh_type(type), nullptr);
}

}  // namespace
}  // namespace acmg::test
