#include "common/problems.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <optional>

#include "common/process.hpp"
#include "common/seven_point.hpp"
#include "common/system_file.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/scaling.hpp"
#include "linalg/vectors.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/scalar_problem.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/tables.hpp"

namespace acmg::bench {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t definite_count = 11;
constexpr std::size_t structure_count = 4;
constexpr std::size_t composition_count = 4;
constexpr std::size_t for_ranks_count = 3;

fs::path cache_folder() {
  const char* chosen = std::getenv("ACMG_BENCH_CACHE");
  const fs::path folder = chosen != nullptr && *chosen != 0 ? chosen : ACMG_BENCH_DEFAULT_CACHE;
  make_folder(folder);
  return fs::absolute(folder);
}

Index vertices_at(const Benchmark& benchmark, Scale scale) {
  const std::array counts{benchmark.small_vertices, benchmark.vertices / 10, benchmark.vertices,
                          benchmark.large_parent_vertices};
  return counts[static_cast<int>(scale)];
}

Mesh gmsh_mesh(const Benchmark& benchmark, Index vertices) {
  const fs::path path = cache_folder() / fmt::format("{}-{}{}.msh", benchmark.geometry, vertices,
                                                     benchmark.order == 2 ? "-order2" : "");
  if (!fs::exists(path)) {
    fmt::print(stderr, "meshing {} (once; up to a few minutes)\n", path.string());
    const std::string unfinished = path.string() + ".part";
    run_command({"gmsh", "-3", "-v", "2", "-bin", "-format", "msh41", "-setnumber", "nodes",
                 std::to_string(vertices), "-setnumber", "order", std::to_string(benchmark.order),
                 fmt::format("{}/{}.geo", ACMG_BENCH_GEOMETRIES, benchmark.geometry), "-o",
                 unfinished});
    fs::rename(unfinished, path);
  }
  TaggedMesh mesh = parse_gmsh(InputFile(path));
  drop_unused_nodes(mesh);
  return to_mesh(std::move(mesh));
}

/// Moves the columns of Dirichlet rows to b, so that the peers can use CG. Then clears those rows'
/// loads, which changes no other unknown: they would swell |b| and so loosen the tolerance.
void eliminate_constraints(gallery::System& system) {
  const Csr& a = system.matrix;
  const auto fixed = tabulate<char>(a.rows, [&](Index i) {
    const Index k = a.start[i];
    return a.start[i + 1] == k + 1 && a.column[k] == i && a.value[k] == 1;
  });
  const Buffer<double> values = system.rhs;
  fem::LinearSystem linear{std::move(system.matrix), std::move(system.rhs)};
  fem::constrain(linear, fixed, values, fem::Columns::eliminated);
  system.matrix = std::move(linear.matrix);
  system.rhs =
      tabulate<double>(count_of(fixed), [&](Index i) { return fixed[i] != 0 ? 0 : linear.rhs[i]; });
}

void mix_units_of_rows(gallery::System& system) {
  const Index rows = system.matrix.rows;
  const auto units = tabulate<double>(rows, [](Index i) { return std::pow(10, 2 * noise(i)); });
  Scaling{units, filled(rows, 1.0)}.apply_to(system.matrix);
  scale_entries(units, system.rhs);
}

gallery::System assemble(const Benchmark& benchmark, Scale scale) {
  const Index vertices = vertices_at(benchmark, scale);
  if (benchmark.geometry == nullptr && benchmark.gallery_name != nullptr) {
    const double cells =
        benchmark.cells * std::pow(1.0 * vertices / benchmark.vertices, 1.0 / benchmark.grows_in);
    gallery::System system =
        gallery::make_system(benchmark.gallery_name,
                             {.size = static_cast<Index>(std::lround(cells)), .gauss_points = 2});
    eliminate_constraints(system);
    return system;
  }
  if (benchmark.geometry == nullptr) {
    const bool layered = std::string_view(benchmark.name) == "layers";
    return seven_point_system(vertices, layered ? Coefficient::layered : Coefficient::uniform);
  }
  Mesh mesh = gmsh_mesh(benchmark, vertices);
  fmt::print(stderr, "assembling {}\n", benchmark.name);
  if (scale == Scale::large) mesh = fem::refine(fem::refine(mesh).mesh).mesh;
  // Two points a direction are exact for one field, but not for the blocks of a saddle point.
  const bool composed = benchmark.name == std::string_view("stokes") ||
                        benchmark.name == std::string_view("stokes-3d");
  const gallery::Request request{.gauss_points = composed ? 3 : 2};
  gallery::System system =
      benchmark.gallery_name != nullptr
          ? gallery::make_system(benchmark.gallery_name, std::move(mesh), request)
          : gallery::assemble_problem(std::move(mesh),
                                      {{.source = [](const Point&) { return 1.0; }}}, request);
  eliminate_constraints(system);
  if (benchmark.name == std::string_view("units")) mix_units_of_rows(system);
  return system;
}

gallery::System read_system(const fs::path& path) {
  const bool folder = fs::is_directory(path);
  const auto part = [&](const char* name) {
    return folder && fs::exists(path / name) ? std::optional(InputFile(path / name)) : std::nullopt;
  };
  gallery::System system{parse_matrix(InputFile(folder ? path / "A.mtx" : path)), {}, {}};
  const Index rows = system.matrix.rows;
  if (rows == 0 || rows != system.matrix.columns) {
    fail(Fault::matrix, "{}: the matrix is empty or not square", path.string());
  }
  system.rhs.assign(rows, 1.0);
  if (const auto file = part("b.mtx")) system.rhs = parse_vectors(*file, rows).values;
  system.rhs.resize(rows);
  if (const auto file = part("unknowns.mtx")) system.unknowns = parse_unknowns(*file, rows);
  if (const auto file = part("near_nullspace.mtx")) system.near_nullspace = parse_table(*file);
  if (const auto file = part("elements.mtx")) {
    MeshFit fit{rows, {}};
    if (!system.unknowns.empty()) fit.nodes = system.unknowns.nodes();
    system.mesh = parse_mesh(*file, fit);
  }
  if (const auto file = part("coordinates.mtx")) system.mesh.coordinates = parse_coordinates(*file);
  if (folder) eliminate_constraints(system);
  return system;
}

}  // namespace

std::span<const Benchmark> all_benchmarks() {
  static constexpr std::array<Benchmark, definite_count + structure_count + composition_count +
                                             for_ranks_count>
      all{{
          {"triangles", nullptr, "plate", 1, 450000, 10000, 290000},
          {"tetrahedra", nullptr, "block", 1, 430000, 9000, 75000},
          {"hexahedra", nullptr, "cube", 1, 440000, 10000, 0},
          {"inclusions", "inclusions", "block", 1, 430000, 9000, 0},
          {"anisotropy", "anisotropy", "plate", 1, 450000, 10000, 0},
          {"wall", nullptr, "wall", 1, 360000, 10000, 0},
          {"quadratic", nullptr, "block", 2, 40000, 1200, 0},
          {"convection", "convection", "plate", 1, 450000, 10000, 0},
          {"elasticity", "elasticity", "block", 1, 75000, 3000, 0},
          {"seven-point", nullptr, nullptr, 1, 440000, 10000, 0},
          {"layers", nullptr, nullptr, 1, 440000, 10000, 0},
          {"panel", "panel", nullptr, 1, 86000, 0, 0, 130, 2},
          {"roof", "roof", nullptr, 1, 44000, 0, 0, 210, 2},
          {"sheet", "sheet", "bracket", 2, 15000, 0, 0},
          {"contact", "contact", nullptr, 1, 86000, 0, 0, 30, 3},
          {"stokes", "stokes", "plate", 2, 33000, 0, 0},
          {"stokes-3d", "stokes", "block", 2, 13000, 0, 0},
          {"darcy", "darcy", "plate", 1, 60000, 0, 0},
          {"edges", "curl", "block", 1, 43000, 0, 0},
          {"units", nullptr, "plate", 1, 450000, 0, 0},
          {"flat", "flat", nullptr, 1, 440000, 0, 0, 75, 3},
          {"tie", "tie", nullptr, 1, 86000, 0, 0, 30, 3},
      }};
  return all;
}

std::span<const Benchmark> benchmarks() {
  return all_benchmarks().first(definite_count);
}

std::span<const Benchmark> structures() {
  return all_benchmarks().subspan(definite_count, structure_count);
}

std::span<const Benchmark> compositions() {
  return all_benchmarks().subspan(definite_count + structure_count, composition_count);
}

std::string benchmark_file(std::string_view name, Scale scale) {
  const auto benchmark = std::ranges::find(all_benchmarks(), name, &Benchmark::name);
  if (benchmark == all_benchmarks().end() || vertices_at(*benchmark, scale) == 0) {
    fail(Fault::argument, "there is no benchmark '{}' at this scale", name);
  }
  constexpr std::array scales{"small", "tenth", "full", "large"};
  const fs::path path =
      cache_folder() / fmt::format("{}-{}.system", name, scales[static_cast<int>(scale)]);
  if (fs::exists(path)) return path;

  save_sample(path, assemble(*benchmark, scale));
  return path;
}

std::string imported_file(const std::string& path) {
  const std::size_t key = std::hash<std::string>{}(fs::absolute(path));
  const fs::path file = cache_folder() / fmt::format("imported-{:x}.system", key);
  save_sample(file, read_system(path));
  return file;
}

}  // namespace acmg::bench
