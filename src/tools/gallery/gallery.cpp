#include "tools/gallery/gallery.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "core/error.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/problems.hpp"

namespace acmg::gallery {
namespace {

std::size_t place_of(std::string_view name, std::span<const char* const> names, const char* what) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return found - names.begin();
  fail(Fault::argument, "the gallery has no {} '{}'; choose from {}", what, name,
       fmt::join(names, ", "));
}

Request completed(const Entry& entry, Request request) {
  if (request.parameter && entry.parameter.meaning == nullptr) {
    fail(Fault::argument, "the problem '{}' has no parameter", entry.name);
  }
  if (request.order < 0 || request.order > 2) {
    fail(Fault::argument, "the order is {}; it must be 1 or 2", request.order);
  }
  request.parameter = request.parameter.value_or(entry.parameter.usual);
  request.shape = request.shape.value_or(entry.shape);
  if (request.order == 0) request.order = entry.order;
  if (request.size == 0) request.size = reference_shape(*request.shape).dimension < 3 ? 40 : 12;
  return request;
}

}  // namespace

std::span<const Entry> entries() {
  static const std::vector<Entry> all = [] {
    std::vector<Entry> found = model_problems();
    std::ranges::move(awkward_problems(), std::back_inserter(found));
    std::ranges::move(transport_problems(), std::back_inserter(found));
    std::ranges::move(structure_problems(), std::back_inserter(found));
    std::ranges::move(saddle_problems(), std::back_inserter(found));
    std::ranges::move(electromagnetic_problems(), std::back_inserter(found));
    std::ranges::move(published_problems(), std::back_inserter(found));
    found.push_back(slab_problem());
    return found;
  }();
  return all;
}

const Entry& find_entry(std::string_view name) {
  std::vector<const char*> names;
  for (const Entry& entry : entries()) names.push_back(entry.name);
  return entries()[place_of(name, names, "problem")];
}

Mesh make_mesh(std::string_view name, const Request& request) {
  const Entry& entry = find_entry(name);
  return entry.own_mesh(completed(entry, request));
}

System make_system(std::string_view name, const Request& request) {
  return make_system(name, make_mesh(name, request), request);
}

System make_system(std::string_view name, Mesh mesh, const Request& request) {
  const Entry& entry = find_entry(name);
  const Request complete = completed(entry, request);
  fem::check_mesh(mesh);
  const bool first_order = find_shape(mesh.dimension, count_of(mesh.elements[0]), 1) != nullptr;
  if (complete.order == 2 && first_order) mesh = fem::second_order(mesh);
  return entry.assemble(std::move(mesh), complete);
}

fem::Shape parse_shape(std::string_view name) {
  constexpr std::array names{"lines",     "triangles", "quadrilaterals", "tetrahedra",
                             "hexahedra", "prisms",    "pyramids"};
  return static_cast<fem::Shape>(place_of(name, names, "elements"));
}

fem::Load parse_load(std::string_view name) {
  constexpr std::array names{"consistent", "interpolated", "lumped"};
  return static_cast<fem::Load>(place_of(name, names, "load"));
}

}  // namespace acmg::gallery
