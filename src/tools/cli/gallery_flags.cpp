#include "tools/cli/gallery_flags.hpp"

#include "tools/cli/inputs.hpp"
#include "tools/io/gmsh_types.hpp"
#include "tools/io/meshes.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {

std::vector<Flag> gallery_flags() {
  return {
      {"name", "NAME", "The problem, from the list below", Flag::Use::required},
      {"--size", "N", "Cells along a side of the problem's own mesh"},
      {"--mesh", "FILE", "A Gmsh or .inp mesh, in place of the problem's own"},
      {"--shape", "SHAPE",
       "lines, triangles, quadrilaterals, tetrahedra, hexahedra, prisms or pyramids"},
      {"--order", "N", "1, or 2 to raise the elements to second order"},
      {"--parameter", "X", "The problem's parameter, which the list names"},
      {"--load", "KIND", "consistent, interpolated or lumped"},
      {"--eliminate", "", "Clear the columns of Dirichlet nodes as well as their rows"},
  };
}

gallery::Request gallery_request(const Arguments& arguments) {
  for (const char* flag : {"--size", "--shape"}) {
    if (arguments.has(flag) && arguments.has("--mesh")) {
      fail(Fault::argument, "{} is for the problem's own mesh; give it or --mesh, not both", flag);
    }
  }
  gallery::Request request;
  request.size = arguments.positive_integer("--size").value_or(0);
  request.order = arguments.positive_integer("--order").value_or(0);
  request.parameter = arguments.number("--parameter");
  if (arguments.has("--shape")) request.shape = gallery::parse_shape(arguments.value("--shape"));
  if (arguments.has("--load")) request.load = gallery::parse_load(arguments.value("--load"));
  if (arguments.has("--eliminate")) request.columns = fem::Columns::eliminated;
  return request;
}

Mesh gallery_mesh(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.value("--mesh");
  TaggedMesh mesh = parse_mesh_file(open_input(path, console), console.log());
  for (const Index type : mesh.types) {
    if (const int order = find_gmsh_type(type)->order; order > 2) {
      fail(Fault::mesh, "{} has elements of order {}; the gallery assembles orders 1 and 2", path,
           order);
    }
  }
  drop_unused_nodes(mesh);
  return to_mesh(std::move(mesh));
}

std::string gallery_list() {
  Facts problems;
  for (const gallery::Entry& entry : gallery::entries()) {
    const gallery::Parameter& parameter = entry.parameter;
    problems.emplace_back(entry.name, parameter.meaning == nullptr
                                          ? entry.summary
                                          : fmt::format("{} (parameter: {}, {:g})", entry.summary,
                                                        parameter.meaning, parameter.usual));
  }
  return fmt::format("Problems:\n{}", text_list(problems));
}

}  // namespace acmg::cli
