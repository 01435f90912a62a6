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
  explicit GmshStream(const InputFile& file) : scanner_(file) {
    for (std::string name = open_section(); name != "meshformat"; name = open_section()) {
      if (name.empty()) fail("there is no $MeshFormat section; save the mesh in format 4.1 or 2.2");
      skip_section();
    }
    read_format();
    close_section();
  }

  [[nodiscard]] bool is_version_2() const { return version_2_; }
  [[nodiscard]] bool is_binary() const { return binary_; }

  /// Enters the next section and returns its name in lower case; empty at the end of the file.
  std::string open_section() {
    while (scanner_.find_content()) {
      const std::string_view word = scanner_.word();
      scanner_.skip_line();
      if (word.size() > 1 && word[0] == '$') {
        section_ = word.substr(1);
        return lower_case(section_);
      }
    }
    return {};
  }

  void close_section() {
    const std::string_view word = scanner("the end of a section").word();
    if (lower_case(word) != lower_case("$End" + section_)) {
      fail("found {} where {} should be; is a count in this section too small?", excerpt(word),
           excerpt("$End" + section_));
    }
  }

  void skip_section() {
    const std::string end = "$End" + section_;
    const std::size_t found = scanner_.rest().find(end);
    if (found == std::string_view::npos) fail("the section has no {}", excerpt(end));
    scanner_.advance(found + end.size());
  }

  /// A C int, a size_t and a finite double.
  std::int64_t integer(const char* what) {
    return binary_ ? raw<std::int32_t>(what) : scanner(what).integer(what);
  }
  std::int64_t size(const char* what) {
    return binary_ && wide_sizes_ ? raw<std::int64_t>(what) : integer(what);
  }

  double real(const char* what) {
    if (!binary_) return scanner(what).real(what);
    const auto value = raw<double>(what);
    if (!std::isfinite(value)) fail("{} is {}", what, value);
    return value;
  }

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
  Index count(const char* what) {
    const std::int64_t value = version_2_ ? scanner(what).integer(what) : size(what);
    const std::int64_t left = std::ssize(scanner_.rest());
    if (value < 0 || value > left / 2)
      fail("{} is {}, but only {} bytes follow", what, value, left);
    if (version_2_ && binary_) scanner_.skip_line();
    return checked_count(value, "nodes or elements");
  }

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
  void read_format() {
    const double version = real("the format's version");
    version_2_ = version >= 2 && version < 3;
    if (!version_2_ && version != 4.1) {
      fail(
          "Gmsh format {} cannot be read; convert it by 'gmsh FILE -save -format msh41 -o NEW.msh'",
          version);
    }
    const std::int64_t file_type = integer("the file type");
    const std::int64_t data_size = integer("the data size");
    if (file_type == 0) return;
    if (file_type != 1) fail("the file type is {}; it must be 0 (ASCII) or 1 (binary)", file_type);
    if (data_size != 8 && (version_2_ || data_size != 4)) fail("the data size is {}", data_size);
    scanner_.skip_line();
    binary_ = true;
    wide_sizes_ = !version_2_ && data_size == 8;
    const std::int64_t one = integer("the byte-order mark");
    swapped_ = one == 1 << 24;
    if (one != 1 && !swapped_) fail("the byte-order mark is damaged");
  }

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
