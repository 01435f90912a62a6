#include "tools/io/foreign_formats.hpp"

#include <algorithm>
#include <sstream>

#include "core/error.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {
namespace {

using namespace std::string_view_literals;

/// The lines of the first few kilobytes that are neither blank nor comments.
std::vector<std::string_view> first_lines(std::string_view head) {
  std::vector<std::string_view> lines;
  while (!head.empty()) {
    const std::size_t end = std::min(head.find_first_of("\r\n"), head.size());
    const std::string_view line = trim(head.substr(0, end));
    if (!line.empty() && line[0] != '#') lines.push_back(line);
    head.remove_prefix(std::min(end + 1, head.size()));
  }
  return lines;
}

bool is_nastran(std::span<const std::string_view> lines) {
  const auto is_grid = [](std::string_view line) {
    const std::size_t next = line.find_first_not_of(" ,*\t", 4);
    return line.starts_with("GRID") && next > 4 && next < line.size() && line[next] >= '0' &&
           line[next] <= '9';
  };
  return std::ranges::count_if(lines, is_grid) > 1 || std::ranges::any_of(lines, [](auto line) {
           return line.starts_with("BEGIN BULK") || line == "CEND";
         });
}

/// TetGen's and Triangle's first line gives a count, the nodes of an element or the dimension, and
/// the numbers of further columns. The lines below it are numbered.
bool is_tetgen(std::string_view name, std::span<const std::string_view> lines) {
  const auto numbers_in = [&](std::size_t k) {
    std::istringstream line{std::string(k < lines.size() ? lines[k] : "")};
    line.imbue(std::locale::classic());
    std::vector<double> numbers;
    for (double number = 0; line >> number;) numbers.push_back(number);
    return line.eof() ? numbers : std::vector<double>();
  };
  const std::vector<double> sizes = numbers_in(0);
  const std::vector<double> first = numbers_in(1);
  if (sizes.size() < 3 || sizes.size() > 4 || first.empty() || std::ranges::min(sizes) < 0)
    return false;
  const bool is_node = sizes.size() == 4 && (sizes[1] == 2 || sizes[1] == 3);
  const bool is_element =
      sizes.size() == 3 && (sizes[1] == 3 || sizes[1] == 4 || sizes[1] == 6 || sizes[1] == 10);
  const double width = 1 + sizes[1] + sizes[2] + (is_node ? sizes[3] : 0);
  if (!(is_node || is_element) || sizes[0] < 1 || (first[0] != 0 && first[0] != 1)) return false;
  const std::size_t looked_at = std::min<std::size_t>(lines.size(), 6);
  for (std::size_t k = 1; k < looked_at; ++k) {
    const std::vector<double> line = numbers_in(k);
    if (line.empty() || line[0] != first[0] + static_cast<double>(k - 1) ||
        static_cast<double>(line.size()) != width)
      return false;
  }
  // Where the first line is as wide as the rest, it could be a row of a plain table.
  return sizes.size() != first.size() || name.ends_with(".node") ||
         (sizes[2] == 0 && sizes[3] == 0 && sizes[0] > 2);
}

const char* mesh_format_of(std::string_view name, std::string_view head) {
  const auto holds = [&](std::string_view part) { return head.find(part) != std::string::npos; };
  const std::vector<std::string_view> lines = first_lines(head);
  const std::string_view first = lines.empty() ? "" : lines[0];
  if (head.starts_with("# vtk DataFile") || (first.starts_with('<') && holds("<VTKFile")))
    return "a VTK";
  if (first.starts_with('<') && holds("<Xdmf")) return "an XDMF";
  if (first.starts_with('<') && holds("<dolfin")) return "a DOLFIN XML";
  if (head.starts_with("CDF\x01") || head.starts_with("CDF\x02") || head.starts_with("CDF\x05"))
    return "an Exodus (netCDF)";
  if (head.starts_with("\x89HDF")) return "an HDF5 (Exodus, MED, CGNS or XDMF)";
  if (first.starts_with("MeshVersionFormatted") || name.ends_with(".meshb")) return "a Medit";
  if (holds("$MeshFormat")) return nullptr;
  if (is_nastran(lines)) return "a Nastran";
  if (is_tetgen(name, lines)) return "a TetGen or Triangle";
  if (first.starts_with("NDIME=") || (first.starts_with('%') && holds("\nNDIME="))) return "an SU2";
  return first == "ply" ? "a PLY" : first == "OFF" ? "an OFF" : nullptr;
}

}  // namespace

void refuse_foreign_format(const std::string& name, std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 1 << 14);
  const auto holds = [&](std::string_view part) { return head.find(part) != std::string::npos; };
  const auto refuse_array = [&](const char* kind, const char* load) {
    fail(Fault::file,
         "{} is {}; convert it with SciPy: scipy.io.mmwrite('A.mtx', {}), or solve it from Python",
         name, kind, fmt::format(fmt::runtime(load), name));
  };
  constexpr std::string_view zip = "PK\x03\x04";
  if (head.starts_with(zip) && head.substr(0, 200).find(".npy") != std::string::npos)
    refuse_array("a NumPy or SciPy .npz file", "scipy.sparse.load_npz('{}')");
  if (head.starts_with("\x93NUMPY"))
    refuse_array("a NumPy .npy file", "numpy.atleast_2d(numpy.load('{}'))");
  if (head.starts_with("MATLAB 5.0 MAT"))
    refuse_array("a MATLAB .mat file", "scipy.io.loadmat('{}')['A']");
  if (head.starts_with("MATLAB 7.3 MAT"))
    refuse_array("a MATLAB .mat file of version 7.3, which must be saved again with -v7",
                 "scipy.io.loadmat('{}')['A']");

  for (const auto& [magic, kind] : {std::pair{zip, "zip"},
                                    {"BZh9"sv, "bzip2"},
                                    {"\xFD\x37zXZ"sv, "xz"},
                                    {"\x28\xB5\x2F\xFD"sv, "zstd"}}) {
    if (head.starts_with(magic))
      fail(Fault::file, "{} is a {} file; unpack it first (gzip is read as it is)", name, kind);
  }
  if (head.size() > 262 && head.substr(257, 5) == "ustar" && head[99] == 0)
    fail(Fault::file, "{} is a tar archive; unpack it first", name);

  if (head.starts_with("Mat Object:") || (head.starts_with("%Mat Object:") && holds("zzz = ["))) {
    fail(Fault::file, "{} is PETSc's text view of a matrix; write it by -ksp_view_mat binary:FILE",
         name);
  }
  if (const char* format = mesh_format_of(name, head)) {
    fail(Fault::file,
         "{0} is {1} file; convert it with meshio: meshio convert {0} mesh.msh --output-format "
         "gmsh22",
         name, format);
  }
}

}  // namespace acmg
