#include "tools/io/gmsh_stream.hpp"

namespace acmg {

GmshStream::GmshStream(const InputFile& file) : scanner_(file) {
  for (std::string name = open_section(); name != "meshformat"; name = open_section()) {
    if (name.empty()) fail("there is no $MeshFormat section; save the mesh in format 4.1 or 2.2");
    skip_section();
  }
  read_format();
  close_section();
}

void GmshStream::read_format() {
  const double version = real("the format's version");
  version_2_ = version >= 2 && version < 3;
  if (!version_2_ && version != 4.1) {
    fail("Gmsh format {} cannot be read; convert it by 'gmsh FILE -save -format msh41 -o NEW.msh'",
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

std::string GmshStream::open_section() {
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

void GmshStream::close_section() {
  const std::string_view word = scanner("the end of a section").word();
  if (lower_case(word) != lower_case("$End" + section_)) {
    fail("found {} where {} should be; is a count in this section too small?", excerpt(word),
         excerpt("$End" + section_));
  }
}

void GmshStream::skip_section() {
  const std::string end = "$End" + section_;
  const std::size_t found = scanner_.rest().find(end);
  if (found == std::string_view::npos) fail("the section has no {}", excerpt(end));
  scanner_.advance(found + end.size());
}

double GmshStream::real(const char* what) {
  if (!binary_) return scanner(what).real(what);
  const auto value = raw<double>(what);
  if (!std::isfinite(value)) fail("{} is {}", what, value);
  return value;
}

Index GmshStream::count(const char* what) {
  const std::int64_t value = version_2_ ? scanner(what).integer(what) : size(what);
  const std::int64_t left = std::ssize(scanner_.rest());
  if (value < 0 || value > left / 2) fail("{} is {}, but only {} bytes follow", what, value, left);
  if (version_2_ && binary_) scanner_.skip_line();
  return checked_count(value, "nodes or elements");
}

}  // namespace acmg
