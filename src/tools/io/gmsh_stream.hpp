#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "tools/io/scanner.hpp"

namespace acmg {

/// The values in a Gmsh file's sections, whether they are written as text or in binary.
class GmshStream {
 public:
  /// Reads up to the end of $MeshFormat.
  explicit GmshStream(const InputFile& file);

  [[nodiscard]] bool is_version_2() const { return version_2_; }
  [[nodiscard]] bool is_binary() const { return binary_; }

  /// Enters the next section and returns its name in lower case; empty at the end of the file.
  std::string open_section();
  void close_section();
  void skip_section();

  /// A C int, a size_t and a finite double.
  std::int64_t integer(const char* what) {
    return binary_ ? raw<std::int32_t>(what) : scanner(what).integer(what);
  }
  std::int64_t size(const char* what) {
    return binary_ && wide_sizes_ ? raw<std::int64_t>(what) : integer(what);
  }
  double real(const char* what);

  /// Passes a double that is not needed. Gmsh's bounding boxes can overflow.
  void skip_real() {
    if (binary_) {
      raw<double>("a number");
    } else {
      scanner("a number").word();
    }
  }

  /// The number of records that follow, refused where the file is too short for them. Format 2.2
  /// writes it as text even in a binary file.
  Index count(const char* what);

  /// In text, the line must go on here, or end here.
  void continue_record(const char* what) {
    if (!binary_ && scanner_.at_line_end()) fail("the line ends where {} should be", what);
  }
  void end_record(const char* what) {
    if (!binary_) scanner_.end_line(what);
  }

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
    if (!binary_) scanner_.fail(format, std::forward<Args>(args)...);
    acmg::fail(Fault::file, "{}: byte {}: {}", scanner_.file().name(),
               scanner_.place() - scanner_.file().text().data(),
               fmt::format(format, std::forward<Args>(args)...));
  }

 private:
  void read_format();

  Scanner& scanner(const char* what) {
    if (!scanner_.find_content()) fail("the file ends where {} should be", what);
    return scanner_;
  }

  template <class Number>
  Number raw(const char* what) {
    std::array<char, sizeof(Number)> bytes;
    if (scanner_.rest().size() < bytes.size()) fail("the file ends where {} should be", what);
    std::copy_n(scanner_.place(), bytes.size(), bytes.begin());
    scanner_.advance(bytes.size());
    if (swapped_) std::ranges::reverse(bytes);
    return std::bit_cast<Number>(bytes);
  }

  Scanner scanner_;
  std::string section_;  ///< as the file spells it
  bool version_2_ = false;
  bool binary_ = false;
  bool swapped_ = false;
  bool wide_sizes_ = false;
};

}  // namespace acmg
