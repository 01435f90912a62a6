#include "tools/io/tables.hpp"

#include "reading.hpp"
#include "support/scratch_folder.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/writers.hpp"

namespace acmg::test {
namespace {

Nested elements_of(const std::string& text, Index rows, const Log& log = {}) {
  return nested(parse_mesh(file_of(text), {rows, {}}, log).elements);
}

TEST(PlainTable, ReadsOneTableFromEveryFormOfItsFile) {
  for (const char* text : {
           "0.5 -2\n3 1500\n7 8\n",
           "0.5\t-2\r\n3\t1.5D3\r\n\r\n7\t8",
           "0.5,-2\n3, 1500\n7 ,8,\n,,\n",
           "0,5;-2\n3;1,5e3\n7;8\n",
           "0,5 -2\n3 1500,0\n7 8\n",
           "0,5\t-2\n3\t1500\n7\t8\n",
           "\"x\",\"y\"\n\"0,5\",\"-2\"\n\"3\",\"1500\"\n\"7\",\"8\"\n",
           "Nodes of mesh 12\n\nx [m]; y [m]\n.5;-2\n3;1500\n7;8\n",
           "Run 3\n2024-01-31\nx y\n.5 -2\n3 1500\n7 8\n",
           "# note\n.5 -2 % note\n// note\n3 1500 ! note\n7 8\n",
           "id,x,y\n1,0.5,-2\n2,3,1500\n3,7,8\n",
           ",0,1\n0,0.5,-2\n1,3,1500\n2,7,8\n",
           ",x,y\n,0.5,-2\n,3,1500\n,7,8\n",
           "3\n0.5,-2\n3,1500\n7,8\n",
           "0.5\u00A0\u22122\n3 1500\n7 8\n",
       }) {
    const Table table = parse_table(file_of(text));
    EXPECT_EQ(table.columns, 2) << text;
    EXPECT_THAT(table.values, ElementsAre(0.5, -2, 3, 1500, 7, 8)) << text;
  }
}

TEST(PlainTable, RefusesWhatItCannotBeSureOf) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"title\n", "f:1: the file has no rows of numbers"},
      {"1 2\n3\n", "f:2: this row has 1 numbers, but the first has 2"},
      {"1,2,3\n4,,6\n", "f:2: column 2 is empty"},
      {"a,b,c\n,2,3\n4,5,6\n", "f:2: column 1 is empty"},
      {"a,b,c\nabout 1,2,3\n4,5,6\n", "f:2: column 1 is 'about'"},
      {"1 x 3\n4 5 6\n", "f:1: column 2 is 'x'"},
      {"1.5 x\n4 5\n", "f:1: column 2 is 'x'"},
      {"1.5.2\n4\n", "f:1: column 1 is '1.5.2'"},
      {"nan\n1\n", "f:1: column 1 is 'nan'"},
      {"1,2\n3,#N/A\n", "f:2: column 2 is '#N/A'"},
      {"1 2\n#N/A 4\n", "f:2: column 1 is '#N/A'"},
      {"1.5;2\n1,234;5\n", "f:2: '1,234' is ambiguous"},
      {"1 2\ntotal 3\n", "f:2: column 1 is 'total'"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(refusal([&] { parse_table(file_of(bad.first)); }), HasSubstr(bad.second));
  }
}

TEST(Vectors, ComeInColumnsOrRows) {
  for (const char* text :
       {"1 4\n5 5\n3 6\n", "1 5 3\n4 5 6\n", "3 2\n1 4\n5 5\n3 6\n",
        "%%MatrixMarket matrix array integer general\n3 2\n1\n5\n3\n4\n5\n6\n"}) {
    EXPECT_THAT(parse_vectors(file_of(text), 3).values, ElementsAre(1, 5, 3, 4, 5, 6)) << text;
  }
  EXPECT_THAT(parse_vectors(file_of("3\n7\n8\n9\n"), 3).values, ElementsAre(7, 8, 9));
  EXPECT_THAT(
      parse_vectors(file_of("%%MatrixMarket vector coordinate real general\n3 1\n2 8"), 3).values,
      ElementsAre(0, 8, 0));
  EXPECT_THAT(refusal([] { parse_vectors(file_of("7\n8\n"), 3); }), HasSubstr("3 rows are needed"));
}

TEST(Vectors, WithACommaThatCouldBeDecimalAreAmbiguous) {
  EXPECT_THAT(refusal([] { parse_vectors(file_of("0,5\n1,25\n-3,5\n"), 3); }),
              HasSubstr("f:1: each row could be one number with a decimal comma"));
  EXPECT_THAT(parse_vectors(file_of("0,5\n2\n-3,5\n"), 3).values, ElementsAre(0.5, 2, -3.5));

  EXPECT_THAT(parse_coordinates(file_of("0,0\n1,0\n0,1\n")).values, ElementsAre(0, 0, 1, 0, 0, 1));
}

TEST(Coordinates, LoseAColumnOfNodeNumbersAndMayBeTransposed) {
  Warnings warnings;
  for (const char* text : {"1 0 0\n2 1 0\n3 1 1\n4 0 1\n", "0 1 1 0\n0 0 1 1\n"}) {
    EXPECT_THAT(parse_coordinates(file_of(text), warnings.log).values,
                ElementsAre(0, 0, 1, 0, 1, 1, 0, 1));
  }
  EXPECT_THAT(warnings.text, HasSubstr("the first column counts the nodes"));
}

TEST(Coordinates, FollowTheirHeadings) {
  EXPECT_THAT(parse_coordinates(file_of("tag,Y [m],X [m],t\n7,1,2,0\n9,3,4,0\n")).values,
              ElementsAre(2, 1, 4, 3));
}

TEST(PlainTable, WarnsOfATitleThatCouldBeData) {
  Warnings warnings;
  parse_table(file_of("Nodes\nx,y\n-,-\n1,2\n"), warnings.log);
  EXPECT_THAT(warnings.text, IsEmpty());
  parse_table(file_of("\nabout 5\n1\n"), warnings.log);
  EXPECT_THAT(warnings.text, HasSubstr("f:2: 'about 5' holds numbers"));
  parse_table(file_of("x,y,z\n1,2,\n"), warnings.log);
  EXPECT_THAT(warnings.text, HasSubstr("f:1: 'x,y,z' names more columns"));
}

TEST(Unknowns, CountFromZeroOrOne) {
  for (const char* text : {"1 3\n0 0\n2 4\n", "0 2\n-1 -1\n1 3\n", "1 3\n-1 0\n2 4\n"}) {
    EXPECT_THAT(parse_unknowns(file_of(text), 4).rows, ElementsAre(0, 2, none, none, 1, 3)) << text;
  }
  EXPECT_THAT(refusal([] { parse_unknowns(file_of("1 2\n3 9\n"), 4); }),
              HasSubstr("node 2 names row 9"));
}

TEST(Elements, ReadOneMeshFromEveryFormOfItsFile) {
  for (const char* text : {
           "1 2 3\n1 3 4\n",
           "0,1,2\n0,2,3\n",
           "1.000e+00 2.000e+00 3.000e+00\n1 3 4\n",
           "element;n1;n2;n3\n1;1;2;3\n2;1;3;4\n",
           "% METIS 5\n2\n1 2 3\n1 3 4\n",
           "2 1\n1 2 3\n1 3 4\n",
           "2 1\n70 1 2 3\n80 1 3 4\n",
           "2 3\n1 2 3\n1 3 4\n",
           "4 2\n1 2 3\n1 3 4\n",
           "%%MatrixMarket matrix array integer general\n2 3\n1\n1\n2\n3\n3\n4\n",
           "%MatrixMarket matrix coordinate pattern general\n2 4 6\n1 1\n2 1\n1 2\n1 3\n2 3\n2 4",
       }) {
    for (const Index rows : {4, 12}) {
      EXPECT_EQ(elements_of(text, rows), (Nested{{0, 1, 2}, {0, 2, 3}})) << text;
      EXPECT_EQ(parse_mesh(file_of(text), {rows, {}}).nodes, 4) << text;
    }
  }
}

TEST(Elements, MayBeMixedPaddedOrWithoutUnknowns) {
  EXPECT_EQ(elements_of("1 2\n1 2 3 4\n2 5\n2 5 3\n", 5),
            (Nested{{0, 1}, {0, 1, 2, 3}, {1, 4}, {1, 4, 2}}));
  EXPECT_EQ(elements_of("1 2 3 4\n2 5 3 0\n", 5), (Nested{{0, 1, 2, 3}, {1, 4, 2, none}}));
  EXPECT_EQ(elements_of("0 1 2 3\n1 4 2 -1\n", 5), (Nested{{0, 1, 2, 3}, {1, 4, 2, none}}));
  EXPECT_EQ(parse_mesh(file_of("1 2 3 0\n2 5 3 0\n1 2 3 4"), {15, {}}).nodes, 5);
}

TEST(Elements, LoseALeadingCountButNotTheFirstNodesOfAStrip) {
  std::string strip;
  std::string numbered;
  std::string with_lengths;
  for (int e = 1; e <= 10; ++e) {
    const std::string scattered = fmt::format("{} {} 12\n", 1 + 3 * e % 11, 1 + 7 * e % 11);
    strip += fmt::format("{} {} {}\n", e, e + 1, e + 2);
    numbered += fmt::format("{} {}", e, scattered);
    with_lengths += fmt::format("3 {}", scattered);
  }
  Warnings warnings;
  EXPECT_THAT(elements_of(strip, 12, warnings.log)[9], ElementsAre(9, 10, 11));
  EXPECT_THAT(warnings.text, IsEmpty());
  EXPECT_THAT(elements_of(numbered, 12, warnings.log)[0], ElementsAre(3, 7, 11));
  EXPECT_EQ(elements_of(with_lengths, 12), elements_of(numbered, 12));
  EXPECT_THAT(warnings.text, HasSubstr("the first column counts the rows"));
}

TEST(Elements, WarnWhereTheBaseCannotBeTold) {
  Warnings warnings;
  EXPECT_EQ(elements_of("1 2 3\n1 3 4\n", 5, warnings.log), (Nested{{0, 1, 2}, {0, 2, 3}}));
  EXPECT_THAT(warnings.text, HasSubstr("could count from 0 or from 1"));
}

TEST(Elements, AreRefusedAtTheLineThatDoesNotFit) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {"1 2 3\n1 3 9\n", "f:2: index 9 does not fit: the matrix has 4 rows"},
      {"%%MatrixMarket matrix array integer general\n2 2\n1\n2\n9\n3\n", "f:5: index 9"},
      {"%%MatrixMarket matrix coordinate real general\n4 4 1\n1 1 -1\n", "f:3: the value is -1"},
      {"1 2 3\n1 3 3.5\n", "f:2: 3.5 is not an index"},
      {"1 2 3\n1 3 1e12\n", "f:2: 1000000000000 is not an index"},
      {"3\n1 2 3\n1 3 4\n", "f:1: the first line is shorter than the rest"},
      {"%%MatrixMarket matrix coordinate pattern general\n1 3 1\n1 1\n", "each of 3 nodes"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(refusal([&] { elements_of(bad.first, 4); }), HasSubstr(bad.second));
  }
}

TEST(Elements, KeepTheOrderOfTheirNodesThroughAFile) {
  const ScratchFolder folder;
  for (const Nested& elements : {Nested{{4, 0, 2}, {3, 1, 0}}, Nested{{4, 0, 2}, {3, 1, 0, 2}}}) {
    Lists lists;
    for (const auto& element : elements) lists.push_back(element);
    write_elements(folder / "e", lists, 5);
    EXPECT_EQ(elements_of(folder.read("e"), 5), elements);
  }
}

TEST(Subdomains, AreListsOfRowsOrALabelForEachRow) {
  for (const char* text : {"1 3\n2 4 5\n", "0 2\n1 3 4\n", "1 3 0\n2 4 5\n", "7\n9\n7\n9\n9\n"}) {
    EXPECT_EQ(nested(parse_subdomains(file_of(text), 5)), (Nested{{0, 2}, {1, 3, 4}})) << text;
  }
}

TEST(Vectors, LeaveOutANumberingInAnyColumn) {
  for (const char* text :
       {"load,id\n0.5,1\n2,2\n", "load,node\n0.5,10\n2,20\n", "id;load\n4;0,5\n9;2\n"})
    EXPECT_THAT(parse_vectors(file_of(text), 2).values, ElementsAre(0.5, 2)) << text;
  EXPECT_THAT(refusal([] { parse_vectors(file_of("load,id\n0.5,2\n2,1\n"), 2); }),
              HasSubstr("f:3: the column 'id' numbers the rows, but does not rise"));
  EXPECT_EQ(parse_vectors(file_of("u,i\n0.5,2\n2,1\n3,1\n"), 3).rows, 2);
}

TEST(Coordinates, MayHaveColumnsOfText) {
  for (const char* text :
       {"name,y [m],x [m],zone\nA,0.5,1,left wall\nB,2,3,\n", "x y set\n1 0.5 inlet\n3 2 wall\n",
        "1 0.5 inlet\n3 2 wall\n", "label;x;y\n\"a;b\";1;0,5\n7;3;2\n", "N1,1,0.5\nN2,3,2\n"})
    EXPECT_THAT(parse_coordinates(file_of(text)).values, ElementsAre(1, 0.5, 3, 2)) << text;
  for (const char* text : {"x,y,set\n1,none,a\n3,2,b\n", "1 0.5 inlet\n3 2 4\n",
                           "1 0 nan\n3 2 nan\n", "set x y\na 1 2\nzone 2 3 4\n"})
    EXPECT_NE(refusal([&] { parse_coordinates(file_of(text)); }), "accepted") << text;
}

}  // namespace
}  // namespace acmg::test
