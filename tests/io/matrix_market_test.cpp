#include "tools/io/matrix_market.hpp"

#include <sys/resource.h>

#include <bit>
#include <cmath>
#include <csignal>
#include <random>

#include "core/parallel.hpp"
#include "linalg/triplets.hpp"
#include "reading.hpp"
#include "support/scratch_folder.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/writers.hpp"

namespace acmg::test {
namespace {

namespace fs = std::filesystem;

const std::string general = "%%MatrixMarket matrix coordinate real general\n";
const std::string symmetric = "%%MatrixMarket matrix coordinate real symmetric\n";
const std::string array = "%%MatrixMarket matrix array real general\n";

/// By rows; the sparse and the dense reader must agree.
Buffer<double> dense_values(const std::string& text, const Log& log = {}) {
  const Csr a = parse_matrix(file_of(text), log);
  Table table = Table::zeros(a.rows, a.columns);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k) table[i][a.column[k]] = a.value[k];
  }
  EXPECT_EQ(table.values, parse_dense_matrix(file_of(text)).values);
  return table.values;
}

Csr random_matrix(Index rows, Index entries) {
  std::mt19937_64 random(1);
  Buffer<Triplet> triplets;
  while (count_of(triplets) < entries) {
    const auto value = std::bit_cast<double>(random() & ~(std::uint64_t{1} << 53));
    triplets.push_back({Index(random() % rows), Index(random() % (rows + 3)), value});
  }
  return csr_from_triplets(rows, rows + 3, triplets);
}

TEST(Numbers, TakeTheFormsOfCAndFortran) {
  const std::vector<std::pair<const char*, double>> forms{{"+1", 1},
                                                          {".5", 0.5},
                                                          {"12.", 12},
                                                          {"-.5E1", -5},
                                                          {"1.5D+03", 1500},
                                                          {"1.5d-3", 1.5e-3},
                                                          {"1.5-100", 1.5e-100},
                                                          {"-1.5+100", -1.5e100},
                                                          {"1e-400", 0},
                                                          {"-1e400", -HUGE_VAL},
                                                          {"0.01e+400", HUGE_VAL},
                                                          {"4.9e-324", 4.9e-324}};
  for (const auto& [text, value] : forms) EXPECT_EQ(parse_real(text), value) << text;
  for (const char* text : {"", "+", "+-1", "1,5", "1.5-2", "1.5-2.5", "1-100", "1e", "1d", "0x10",
                           "1.5.2", "1e5d3", "1.5D+03x"}) {
    EXPECT_FALSE(parse_real(text)) << text;
  }
}

TEST(MatrixMarket, ReadsOneMatrixFromEveryFormOfItsFile) {
  const std::string body = "2 2 3\n1 1 1\n2 1 0.5\n2 2 1500\n";
  std::string utf16 = "\xFF\xFE";
  for (const char c : general + body) utf16.append({c, '\0'});
  const std::vector<std::string> forms{
      general + body,
      "\xEF\xBB\xBF" + general + body,
      utf16,
      "\n% a note\n  %matrixmarket  MATRIX Coordinate DOUBLE General \n\n" + body,
      "%%MatrixMarket matrix coordinate real general\r\n2 2 3\r\n1 1 1\r\n2 1 .5\r\n2 2 1500\r\n",
      "%%MatrixMarket matrix coordinate real general\r2 2 3\r1 1 1\r2 1 .5\r2 2 1500",
      general + " 2\t2 3 % size\n%\n2 2 1.5D+03\n\n # note\n+1 1.0 +1.% one\n2 1 .5\n\n%end",
      general + "2 2 5\n2 2 1000\n1 2 0\n1 1 1\n2 1 0.5\n2 2 500\n",
      array + "2 2\n1\n.5\n0\n1500\n"};
  for (const auto& text : forms)
    EXPECT_THAT(dense_values(text), ElementsAre(1, 0, 0.5, 1500)) << text;
}

TEST(MatrixMarket, FillsInTheOtherTriangle) {
  Warnings warnings;
  for (const std::string& text :
       {symmetric + "2 2 2\n1 1 4\n2 1 3\n", symmetric + "2 2 2\n1 1 4\n1 2 3\n",
        std::string("%%MatrixMarket matrix array real symmetric\n2 2\n4\n3\n0")}) {
    EXPECT_THAT(dense_values(text, warnings.log), ElementsAre(4, 3, 3, 0));
  }
  EXPECT_THAT(dense_values("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3"),
              ElementsAre(0, -3, 3, 0));
  EXPECT_THAT(dense_values("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1"),
              ElementsAre(0, 1, 1, 0));
  EXPECT_THAT(warnings.text, IsEmpty());
}

TEST(MatrixMarket, WarnsOfTwoTrianglesThatAgreeAndDoublesNothing) {
  Warnings warnings;
  EXPECT_THAT(dense_values(symmetric + "3 3 4\n2 1 1\n1 2 3\n2 1 2\n2 3 7\n", warnings.log),
              ElementsAre(0, 3, 0, 3, 0, 7, 0, 7, 0));
  EXPECT_THAT(warnings.text, HasSubstr("both triangles"));
}

TEST(MatrixMarket, RefusesABadFileAtItsLine) {
  const std::vector<std::pair<std::string, const char*>> cases{
      {"", "f:1: the file is empty"},
      {"2 2\n1\n0\n0\n1\n", "f:2: there is no banner"},
      {"%%MatrixMarket matrix coordinate complex general\n1 1 0\n", "f:1: the values are complex"},
      {"%%MatrixMarket matrix coordinate real\n", "f:1: the banner's symmetry is missing"},
      {general + "% only this\n", "f:2: the file ends before its size line"},
      {general + "-2 2 0\n", "f:2: the number of rows is negative"},
      {general + "3000000000 2 0\n", "f:2: the number of rows is 3000000000, past the limit"},
      {general + "9 9 2000000000\n1 1 1\n", "f:2: the size line promises 2000000000 entries"},
      {general + "2000000000 2000000000 1\n1 1 1\n", "f:2: the size line promises 2000000000 x"},
      {array + "40000 40000\n1\n", "f:2: the size line promises 1600000000 entries"},
      {general + "2 2 2\n1 1 1\n", "f:3: the size line promises 2 entries, but the file lists 1"},
      {general + "2 2 1\n1 1 1\n2 2 1\n", "f:4: the size line promises 1 entries"},
      {general + "2 2 1\r\n\r\n3 1 1\r\n", "f:4: the row is 3, outside 1 to 2"},
      {general + "2 2 1\r\r1 0 1\r", "f:4: the column is 0, outside 1 to 2; Matrix Market counts"},
      {general + "2 2 1\n1.5 1 1\n", "f:3: the row is '1.5', not a whole number"},
      {general + "2 2 2\n1 1\n2 2 1\n", "f:3: the line ends where the value should be"},
      {general + "2 2 1\n1 1 1 0\n", "f:3: unexpected '0'"},
      {general + "2 2 1\n1 1 1,5\n", "f:3: the value is '1,5', not a number"},
      {general + "2 2 1\n1 1 NaN\n", "f:3: the value is 'NaN', not a finite"},
      {general + "2 2 1\n1 1 1e310\n", "f:3: the value is '1e310', not a finite"},
      {symmetric + "2 3 0\n", "f:2: a matrix with symmetry must be square"},
      {symmetric + "2 2 2\n2 1 4\n1 2 3\n", "f:4: entry (1, 2) is 3 and entry (2, 1) is 4"},
      {array + "2 2\n1 2\n3 4\n", "f:3: several values on a line"},
      {"PK\x03\x04", "f is a zip file"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(refusal([&] { parse_matrix(file_of(bad.first)); }), HasSubstr(bad.second));
  }
}

TEST(MatrixMarket, NamesTheFirstBadLineOfAFileThatThreadsShare) {
  std::string text = general + "1 1 400000\n";
  for (int k = 0; k < 400000; ++k) text += k % 150000 == 149999 ? "1 1 oops\r\n" : "1 1 0.25\r\n";
  const ThreadScope threads(2);
  EXPECT_THAT(refusal([&] { parse_matrix(file_of(text)); }), HasSubstr("f:150002: "));
}

TEST(Writers, KeepEveryBitThroughPlainAndGzipFiles) {
  const ScratchFolder folder;
  const Csr a = random_matrix(40000, 60000);
  for (const char* name : {"A.mtx", "A.mtx.gz"}) {
    write_matrix(folder / name, a);
    const Csr back = parse_matrix(InputFile(folder / name));
    EXPECT_EQ(back.columns, a.columns);
    EXPECT_TRUE(back.start == a.start && back.column == a.column && back.value == a.value);
  }
  const std::string zipped = folder.read("A.mtx.gz");
  EXPECT_TRUE(zipped.starts_with("\x1F\x8B"));
  const std::string cut = folder.write("cut.gz", zipped.substr(0, zipped.size() - 5));
  EXPECT_THAT(refusal([&] { InputFile{cut}; }), HasSubstr("cut short"));
}

TEST(Writers, ListArraysByColumnsWithSeventeenDigits) {
  const ScratchFolder folder;
  write_table(folder / "t", {2, 2, {0.1, 2, 3, 4}});
  write_vectors(folder / "v", Buffer<double>{0.1, 3, 2, 4}, 2);
  write_indices(folder / "i", Buffer<Index>{0, none, 2, 3}, 2);
  EXPECT_EQ(folder.read("t"), array + "2 2\n0.10000000000000001\n3\n2\n4\n");
  EXPECT_EQ(folder.read("v"), folder.read("t"));
  EXPECT_EQ(folder.read("i"), "%%MatrixMarket matrix array integer general\n2 2\n1\n3\n0\n4\n");
}

TEST(OutputFile, LeavesTheOldFileWholeWhenAWriteFails) {
  const ScratchFolder folder;
  const std::string path = folder.write("A.mtx", "old");
  const Csr a = random_matrix(1000, 5000);
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{4096, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string message = refusal([&] { write_matrix(path, a); });
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  EXPECT_THAT(message, HasSubstr("cannot write " + path + ": File too large"));
  EXPECT_EQ(folder.read("A.mtx"), "old");
  EXPECT_EQ(folder.file_count(), 1);
}

TEST(OutputFile, KeepsLinksAndPermissions) {
  const ScratchFolder folder;
  fs::permissions(folder.write("target", "old"), fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("target", folder / "link");
  write_text(folder / "link", "new");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(folder.read("target"), "new");
  EXPECT_EQ(fs::status(folder / "target").permissions() & fs::perms::group_all, fs::perms::none);
}

TEST(Paths, ThatCannotServeAreRefusedWithTheCause) {
  const ScratchFolder folder;
  const std::string file = folder.write("file", "");
  EXPECT_THAT(refusal([&] { InputFile{folder / "absent"}; }), HasSubstr("No such file"));
  EXPECT_THAT(refusal([&] { InputFile{folder / ""}; }), HasSubstr("it is a folder"));
  EXPECT_THAT(refusal([&] { check_writable(folder / "absent/x"); }), HasSubstr("No such file"));
  EXPECT_THAT(refusal([&] { check_writable(folder / "."); }), HasSubstr("Is a directory"));
  EXPECT_THAT(refusal([&] { check_folder_writable(file + "/x"); }), HasSubstr("Not a directory"));
  check_folder_writable(folder / "new/deep");
  EXPECT_EQ(folder.file_count(), 1);
}

}  // namespace
}  // namespace acmg::test
