#include "reading.hpp"
#include "support/scratch_folder.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/tables.hpp"

namespace acmg::test {
namespace {

TaggedMesh deck_seed(const char* name) {
  return parse_mesh_file(InputFile(ACMG_FUZZ_SEEDS "/deck/" + std::string(name)));
}

TEST(Deck, GivesItsNodesAndItsElementsOfTheTopDimension) {
  const TaggedMesh mesh = deck_seed("solid.inp");
  EXPECT_EQ(mesh.dimension, 3);
  EXPECT_THAT(mesh.tags, ElementsAre(10, 20, 30, 40));
  EXPECT_THAT(mesh.coordinates.values, ElementsAre(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1));
  EXPECT_EQ(nested(mesh.elements), (Nested{{0, 1, 2, 3}}));
}

TEST(Deck, OfOnePartIsPlacedAsItsInstanceSays) {
  const TaggedMesh mesh = deck_seed("part.inp");
  EXPECT_THAT(mesh.coordinates.values, ElementsAre(1, 2, 3));
  EXPECT_EQ(nested(mesh.elements), (Nested{{0, 2, 1}}));
}

TEST(Deck, OfNodesAloneIsATableOfCoordinates) {
  const InputFile file = file_of("*NODE, NSET=Nall\n1, 0, 5\n2, 1, 5\n3, 0, 6\n4, 1, 6\n");
  EXPECT_THAT(parse_coordinates(file).values, ElementsAre(0, 5, 1, 5, 0, 6, 1, 6));
}

TEST(Deck, FollowsIncludesButNotForever) {
  const ScratchFolder folder;
  write_text(folder / "job.inp", "*INCLUDE, INPUT=Mesh.inp\n*node,input=\"nodes\"\n*STEP\n");
  write_text(folder / "nodes", "2, 5\n1, 3\n");
  const auto read = [&] { return parse_mesh_file(InputFile(folder / "job.inp")); };
  EXPECT_THAT(refusal([&] { read(); }),
              HasSubstr("job.inp:1: it includes 'Mesh.inp', which is not a file"));
  write_text(folder / "Mesh.inp", "*ELEMENT,TYPE=T3D2\n1,2,1\n");
  EXPECT_THAT(read().coordinates.values, ElementsAre(3, 5));
  write_text(folder / "Mesh.inp", "*INCLUDE,INPUT=job.inp\n");
  EXPECT_THAT(refusal([&] { read(); }), HasSubstr("without end"));
}

TEST(Deck, RefusesWhatItWouldMisread) {
  const std::string nodes = "*NODE\n1,0,0\n2,1,0\n3,0,1\n";
  for (const auto& one :
       {std::pair{"*ELEMENT,TYPE=CPS3\n1,1,2,4\n", "names node 4"},
        {"*ELEMENT,TYPE=CPS3\n1,1,2\n", "element 1 lacks 1 of its 3 nodes"},
        {"*ELEMENT,TYPE=CPS3\n1,1,2\n2,1,2,3\n", "f:7: element 1 does not have the 3 nodes"},
        {"*ELEMENT,TYPE=U7\n1,1,2\n", "of a known shape: 'U7' is not"},
        {"*NODE\n3,1,1\n*ELEMENT,TYPE=S3\n1,1,2,3\n", "have the tag 3"},
        {"*NODE\n4,1,one\n", "f:6: a coordinate is 'one'"},
        {"*NGEN\n1,3\n", "f:5: nodes or elements are generated"},
        {"*Part\n*End Part\n*Part\n", "several parts"},
        {"*Instance\n0,0,0\n0,0,0,0,0,1,90\n", "f:7: the nodes are turned"}})
    EXPECT_THAT(refusal([&] { parse_mesh_file(file_of(nodes + one.first + "*ELEMENT\n")); }),
                HasSubstr(one.second));
}

}  // namespace
}  // namespace acmg::test
