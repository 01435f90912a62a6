// The benchmark's systems. Each is made on first use and kept in the folder ACMG_BENCH_CACHE, by
// default under the build folder; load_sample() reads the file that these functions name.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/types.hpp"

namespace acmg::bench {

enum class Scale {
  small,  ///< about 10,000 unknowns
  tenth,
  full,
  large  ///< about ten times `full`: a Gmsh mesh refined twice
};

struct Benchmark {
  const char* name;
  const char* gallery_name;  ///< null for a unit load with zero boundary values
  const char*
      geometry;  ///< a file in bench/meshes; null for the gallery's mesh or seven_point_system
  int order;
  Index vertices;  ///< asked of Gmsh at full scale
  Index small_vertices;
  Index large_parent_vertices;  ///< 0 where there is no large scale
  Index cells = 0;              ///< a side of the gallery's mesh at full scale
  int grows_in = 0;             ///< so many dimensions
};

/// Those of most tables, of the table of structures, of saddle points and edge elements, and all.
std::span<const Benchmark> benchmarks();
std::span<const Benchmark> structures();
std::span<const Benchmark> compositions();
std::span<const Benchmark> all_benchmarks();

std::string benchmark_file(std::string_view name, Scale scale);

/// For a folder as `acmg gallery` writes it, or one matrix file. Only the matrix is required.
std::string imported_file(const std::string& path);

}  // namespace acmg::bench
