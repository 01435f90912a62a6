// Matrices as other solvers write them.
#include "reading.hpp"
#include "support/scratch_folder.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/nodal_rows.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/tables.hpp"

namespace acmg::test {
namespace {

std::vector<double> by_rows(const Csr& a) {
  std::vector<double> values;
  for (Index i = 0; i < a.rows; ++i) {
    for (Index j = 0; j < a.columns; ++j) values.push_back(CsrView(a).at(i, j));
  }
  return values;
}

std::vector<double> entries_in(std::string_view text, const Log& log = {}) {
  return by_rows(parse_matrix(file_of(text), log));
}

InputFile seed(const char* name) {
  return InputFile(ACMG_FUZZ_SEEDS "/" + std::string(name));
}

std::string changed(const char* name, std::string_view from, std::string_view to) {
  std::string text(seed(name).text());
  return text.replace(text.rfind(from), from.size(), to);
}

void expect_refusals(const std::vector<std::pair<std::string, const char*>>& cases) {
  for (const auto& one : cases)
    EXPECT_THAT(refusal([&] { parse_matrix_file(file_of(one.first)); }), HasSubstr(one.second));
}

TEST(HarwellBoeing, ReadsFieldsThatRunTogetherAndItsLoad) {
  const MatrixFile matrix = parse_matrix_file(seed("harwell_boeing/symmetric.rsa"));
  EXPECT_STREQ(matrix.format, "Harwell-Boeing");
  EXPECT_THAT(by_rows(matrix.real), ElementsAre(2, -1, 0, -1, 2, -1, 0, -1, 2));
  EXPECT_THAT(matrix.loads[0].values, ElementsAre(1, 0, 1));
}

TEST(HarwellBoeing, ReadsEveryKindOfMatrix) {
  const MatrixFile hermitian = parse_matrix_file(seed("harwell_boeing/hermitian.rb"));
  EXPECT_STREQ(hermitian.format, "Rutherford-Boeing");
  EXPECT_THAT(by_rows(hermitian.real), ElementsAre(2, 0, 0, 3));
  EXPECT_THAT(by_rows(hermitian.imaginary.value()), ElementsAre(0, -1, 1, 0));
  EXPECT_THAT(by_rows(parse_matrix(seed("harwell_boeing/elements.rse"))),
              ElementsAre(1, -1, 0, -1, 3, -2, 0, -2, 2));
  EXPECT_THAT(by_rows(parse_matrix(seed("harwell_boeing/pattern.pra"))),
              ElementsAre(1, 0, 1, 0, 1, 0));
  EXPECT_THAT(entries_in("skew\n3 1 1 1\nrza 2 2 1\n(3I2)(1I2)(1P1F6.1)\n 1 2 2\n 2\n  50.0\n"),
              ElementsAre(0, -5, 5, 0));
  EXPECT_THAT(entries_in("old\n3 1 1 1\nrua 1 1 1\n(2I2)(1I2)(1E8.1)\n 1 2\n 1\n  .5E 01\n"),
              ElementsAre(5));
}

TEST(HarwellBoeing, RefusesADamagedFileAtItsLine) {
  const char* const name = "harwell_boeing/symmetric.rsa";
  expect_refusals({{changed(name, "12233", "12243"), "f:7: number 4 of the row indices"},
                   {changed(name, " 1 3 5 6", " 1 5 3 6"), "f:6: the pointers do not rise"},
                   {changed(name, "12233", "12133"), "f:3: the type rsa stores one triangle"},
                   {changed(name, "-1.00D+00", "-1.00X+00"), "f:8: '2.00D+00-1.00D+00"},
                   {changed(name, "  1.0  0.0  1.0\n", "  1.0  0.0\n"), "ends after 2 of its 3"},
                   {changed(name, "(5I1)", "(5Z1)"), "f:4: '(5Z1)' is not a Fortran format"},
                   {changed(name, "3             5", "3 2000000000"), "f:6: the pointers"}});
}

TEST(PetscBinary, ReadsEachSizeOfIndexAndScalar) {
  const std::vector<double> entries{2, 0, -1, 0, 3, 0, 0, 0, 4};
  const MatrixFile system = parse_matrix_file(seed("petsc_binary/system"));
  EXPECT_EQ(by_rows(system.real), entries);
  EXPECT_THAT(system.loads[0].values, ElementsAre(1, 2, 3));
  const MatrixFile wide = parse_matrix_file(seed("petsc_binary/complex-64"));
  EXPECT_EQ(by_rows(wide.imaginary.value()), entries);
  EXPECT_THAT(interleaved(wide.loads).values, ElementsAre(1, 1, 2, 2, 3, 3));
  Warnings warnings;
  EXPECT_EQ(by_rows(parse_matrix(seed("petsc_binary/single"), warnings.log)), entries);
  EXPECT_THAT(warnings.text, HasSubstr("single precision"));
  EXPECT_THAT(parse_vectors(seed("petsc_binary/vectors"), 3).values, ElementsAre(1, 2, 3, 1, 2, 3));
  EXPECT_THAT(parse_vectors(seed("petsc_binary/dense"), 3).values, ElementsAre(1, 0, 2));
  expect_refusals({{std::string(seed("petsc_binary/system").text().substr(0, 70)), "cut short"},
                   {std::string(seed("petsc_binary/vectors").text()), "holds no matrix"}});
}

TEST(HypreIJ, ReadsAllRanksByAnyOfTheirNames) {
  const ScratchFolder folder;
  write_text(folder / "A.00000", "1 1 1 1\n1 1 2\n1 2 -1\n");
  EXPECT_THAT(refusal([&] { parse_matrix(InputFile(folder / "A")); }),
              HasSubstr("A.00001 missing?"));
  write_text(folder / "A.00001", "2 1 2 1\n");
  write_text(folder / "A.00002", "2 2 2 2\n2 1 -3\n2 2 4\n");
  write_text(folder / "A.00003", "7 7 7 7\n7 7 1\n");
  for (const char* name : {"A", "A.00000", "A.00001", "A.00002"}) {
    Warnings warnings;
    EXPECT_THAT(by_rows(parse_matrix(InputFile(folder / name), warnings.log)),
                ElementsAre(2, -1, -3, 4));
    EXPECT_THAT(warnings.text, HasSubstr("A.00003: its rows do not follow"));
  }
  write_text(folder / "b.00000", "0 1\n0 5\n1 6\n");
  write_text(folder / "b.00001", "2 2\n2 7\n");
  EXPECT_THAT(parse_vectors(InputFile(folder / "b"), 3).values, ElementsAre(5, 6, 7));
  expect_refusals({{"0 1 0 1\n0 0 1\n2 0 1\n", "f:3: the row is 2, outside this rank's 0 to 1"}});
}

TEST(Triplets, AreReadFromZeroOrOneWithOrWithoutSizes) {
  for (const char* text :
       {"1 1 2\n1 2 -1\n2 1 -3\n2 2 4\n", "0 0 2\n0 1 -1\n1 0 -3\n1 1 4\n",
        "2 2 4\n1 1 2\n1 2 -1\n2 1 -3\n2 2 4\n", "2\n1 1 2\n1 2 -1\n2 1 -3\n2 2 4\n",
        "2 4\n1 1 2\n1 2 -1\n2 1 -3\n2 2 4\n", "i;j;a\n1;1;2,0\n1;2;-1\n2;1;-3\n2;2;4\n",
        ",value,col,row\n0,2,1,1\n1,-1,2,1\n2,-3,1,2\n3,4,2,2\n",
        "1.0e0 1.0e0 2\n1 2 -1\n2 1 -3\n2 2 3\n2 2 1\n"}) {
    EXPECT_THAT(entries_in(text), ElementsAre(2, -1, -3, 4)) << text;
    EXPECT_TRUE(holds_matrix(file_of(text))) << text;
  }
  EXPECT_THAT(entries_in("2 2 2\n2 1 -3\n1 2 -1\n1 1 2\n"), ElementsAre(2, -1, -3, 2));
  EXPECT_THAT(entries_in("row,column,value\n1,1,5\n2,2,6\n"), ElementsAre(5, 0, 0, 6));
  EXPECT_FALSE(holds_matrix(file_of("1 2 3\n2 3 4\n")));
  EXPECT_FALSE(holds_matrix(file_of("1 2 3 4\n2 5 3\n")));
  EXPECT_FALSE(holds_matrix(file_of("0 0 0\n1 0 0.5\n0 1 0\n2 1 0\n")));
  expect_refusals({{"3 3 7\n1 1 2\n2 2 2\n", "f:1: the first line promises 7 entries"},
                   {"1 1 2\n2 2 2\n3 3\n", "f:3: this line has 2 numbers"},
                   {"1 1 2\n2.5 2 2\n", "f:2: there is no banner, and 2.5 is not a row"},
                   {"2 2\n1 1 2\n2 2 1\n3 3 1\n", "f:4: entry (3, 3) is outside the 2 x 2"},
                   {"row,col,k,m\n1,1,2,3\n", "one value is needed"},
                   {"1 1 2\n1000000000 1 1\n", "with only"}});
}

TEST(Triplets, OfOneTriangleAreSymmetricWithAWarning) {
  Warnings warnings;
  EXPECT_THAT(entries_in("1 1 2\n1 2 -1\n2 2 4\n", warnings.log), ElementsAre(2, -1, -1, 4));
  EXPECT_THAT(warnings.text, HasSubstr("taken to be symmetric"));
}

TEST(Abaqus, RowsGoByNodeAndComponent) {
  const MatrixFile matrix = parse_matrix_file(file_of("7,6, 7,6, 3\n-1,1, 7,6, 2\n7,1, 7,1, 5\n"));
  EXPECT_THAT(by_rows(matrix.real), ElementsAre(0, 0, 2, 0, 5, 0, 2, 0, 3));
  const std::array<std::int64_t, 2> tags{3, 7};
  EXPECT_THAT(map_of_unknowns(matrix.nodal_rows, tags, "m").rows, ElementsAre(none, none, 1, 2));
  EXPECT_THAT(refusal([&] {
                map_of_unknowns(matrix.nodal_rows, {tags.data(), 1}, "m");
              }),
              HasSubstr("it has no node 7"));
  EXPECT_THAT(
      parse_concentrated_loads(file_of("*CLOAD, REAL\n7, 6, 1.5\n"), matrix.nodal_rows).values,
      ElementsAre(0, 0, 1.5));
  EXPECT_THAT(entries_in("1,1, 1,1, 1\n1,1, 1,2, 2\n1,2, 1,1, 3\n"), ElementsAre(1, 2, 3, 0));
  expect_refusals({{"*USER ELEMENT, NODES=2\n1, 2\n", "*MATRIX GENERATE"}});
}

TEST(Calculix, RowsAreNamedByTheFileBesideIt) {
  const ScratchFolder folder;
  write_text(folder / "job.sti", "1 1  2.0e+00\n1 2 -1.0e+00\n2 2  4.0e+00\n");
  write_text(folder / "job.dof", "12.1\n12.3\n");
  Warnings warnings;
  const MatrixFile matrix = parse_matrix_file(InputFile(folder / "job.sti"), warnings.log);
  EXPECT_THAT(by_rows(matrix.real), ElementsAre(2, -1, -1, 4));
  EXPECT_THAT(matrix.nodal_rows, ElementsAre(NodalRow{12, 1}, NodalRow{12, 3}));
  EXPECT_THAT(warnings.text, IsEmpty());
  write_text(folder / "job.dof", "12.1\n");
  EXPECT_THAT(refusal([&] { parse_matrix(InputFile(folder / "job.sti")); }),
              HasSubstr("job.dof names 1 rows, but the matrix has 2"));
}

TEST(InputFile, WarnsOnlyIfItEndsInsideANumber) {
  for (const auto& [text, warns] : {std::pair{"1 1 2.5\n2 2 -1.25e", false},
                                    {"1 1 2.5\n2 2 -1.2", true},
                                    {"1,2\n3,4", true},
                                    {" 2.0D+00-1.0D+0", true},
                                    {"1 1 2.5\n", false},
                                    {"1 1 2.5\n% run 2", false},
                                    {"$EndElements", false}}) {
    Warnings warnings;
    file_of(text).warn_if_cut_short(warnings.log);
    EXPECT_EQ(warnings.text.find("no newline") != std::string::npos, warns) << text;
  }
}

TEST(InputFile, NamesAForeignFormatAndItsConversion) {
  using namespace std::string_literals;
  for (const auto& one : {std::pair{"# vtk DataFile Version 2.0\nmesh\nASCII\n"s,
                                    "a VTK file; convert it with meshio"},
                          {"<?xml version=\"1.0\"?>\n<VTKFile type"s, "a VTK"},
                          {"CDF\x02\0\0\0\0"s, "an Exodus"},
                          {"\x89HDF\r\n"s, "an HDF5"},
                          {" MeshVersionFormatted 2\n Dimension\n3\n"s, "a Medit"},
                          {"$ by Gmsh\nGRID    1       0\nGRID    2       0\n"s, "a Nastran"},
                          {"2  4  0\n 1 4 3 2 1\n 2 5 4 3 2\n# by tetgen\n"s, "a TetGen"},
                          {"4 3 0 0\n0 0 0 0\n1 1 0 0\n2 0 1 0\n3 0 0 1\n"s, "a TetGen"},
                          {"PK\x03\x04-\0\0indices.npy"s, "scipy.sparse.load_npz('f')"},
                          {"MATLAB 5.0 MAT-file"s, "scipy.io.loadmat('f')"},
                          {"Mat Object: 1 MPI process\nrow 0: (0, 4.)\n"s, "-ksp_view_mat binary"}})
    EXPECT_THAT(refusal([&] { file_of(one.first); }), HasSubstr(one.second));
  for (const char* table :
       {"GRID of 2 nodes\n1 2\n", "5 3 1\n1 2 3\n2 3 4\n", "7 2 0 1\n1 2 3 4\n"})
    EXPECT_EQ(refusal([&] { file_of(table); }), "accepted");
}

}  // namespace
}  // namespace acmg::test
