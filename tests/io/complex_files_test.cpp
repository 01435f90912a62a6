#include <gmock/gmock.h>

#include "linalg/complex_form.hpp"
#include "support/scratch_folder.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/tables.hpp"
#include "tools/io/writers.hpp"

namespace acmg::test {
namespace {

InputFile matrix_file(const std::string& rest) {
  return {"z.mtx", "%%MatrixMarket matrix " + rest};
}

std::vector<Complex> dense_entries(const InputFile& file) {
  const Csr form = parse_complex_matrix(file);
  const ComplexView a{form};
  return {a.at(0, 0), a.at(0, 1), a.at(1, 0), a.at(1, 1)};
}

TEST(ComplexFiles, EachSymmetryMirrorsInItsOwnWay) {
  using Entries = std::vector<Complex>;
  for (const char* body : {"coordinate complex %s\n2 2 3\n1 1 2 0\n2 1 3 1\n2 2 4 0\n",
                           "array complex %s\n2 2\n2 0\n3 1\n4 0\n"}) {
    const auto with = [&](const char* symmetry) {
      std::string text = body;
      return dense_entries(matrix_file(text.replace(text.find("%s"), 2, symmetry)));
    };
    EXPECT_EQ(with("symmetric"), (Entries{2, {3, 1}, {3, 1}, 4}));
    EXPECT_EQ(with("hermitian"), (Entries{2, {3, -1}, {3, 1}, 4}));
  }
  EXPECT_EQ(dense_entries(matrix_file("coordinate complex skew-symmetric\n2 2 1\n2 1 3 1\n")),
            (Entries{0, {-3, -1}, {3, 1}, 0}));
  EXPECT_EQ(dense_entries(matrix_file("coordinate complex hermitian\n2 2 2\n2 1 3 1\n1 2 3 -1\n")),
            (Entries{0, {3, -1}, {3, 1}, 0}));
  EXPECT_EQ(dense_entries(matrix_file("array complex general\n2 2\n1 0\n0 2\n0 0\n1 1\n")),
            (Entries{1, 0, {0, 2}, {1, 1}}));
  EXPECT_EQ(dense_entries(matrix_file("coordinate real general\n2 2 1\n1 2 5\n")),
            (Entries{0, 5, 0, 0}));
}

TEST(ComplexFiles, FaultsAreNamedWithTheirLine) {
  const auto refused = [](const char* rest, const char* words) {
    EXPECT_THAT([&] { parse_complex_matrix(matrix_file(rest)); },
                testing::ThrowsMessage<Error>(testing::HasSubstr(words)));
  };
  refused("coordinate complex general\n2 2 1\n1 1 2\n",
          "z.mtx:3: the line ends where the imaginary part");
  refused("coordinate complex hermitian\n2 2 1\n1 1 2 1\n",
          "z.mtx:3: a Hermitian matrix has a real diagonal");
  refused("array complex hermitian\n2 2\n2 0\n3 1\n4 1\n",
          "z.mtx:5: a Hermitian matrix has a real diagonal");
  refused("coordinate complex hermitian\n2 2 2\n2 1 3 1\n1 2 3 1\n",
          "against the banner's symmetry");
}

TEST(ComplexFiles, AreReadBackBitForBit) {
  const ScratchFolder folder;
  const Csr a = parse_complex_matrix(
      matrix_file("coordinate complex general\n2 3 2\n1 3 0.1 -1e-300\n2 1 7 0.3\n"));
  write_complex_matrix(folder / "a.mtx", {a});
  EXPECT_EQ(parse_complex_matrix(InputFile(folder / "a.mtx")).value, a.value);
  const Buffer<double> two{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 1, 2, 3, 4, 5, 6};
  write_complex_vectors(folder / "x.mtx", two, 2);
  EXPECT_EQ(interleaved(parse_vector_parts(InputFile(folder / "x.mtx"), 3)).values, two);
}

}  // namespace
}  // namespace acmg::test
