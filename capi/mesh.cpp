#include <algorithm>

#include "arguments.hpp"
#include "core/parallel.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "linalg/from_arrays.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

Buffer<Index> narrowed_nodes(const int64_t* element_nodes, Index length, int base) {
  const std::span nodes = required_array(element_nodes, length, "element_nodes");
  return tabulate<Index>(length, [&](Index k) {
    if (nodes[k] > INT32_MAX) {
      fail(Fault::mesh, "element_nodes[{}] is {}, past the last node of any mesh", k + base,
           nodes[k]);
    }
    return static_cast<Index>(std::max<int64_t>(nodes[k], none));
  });
}

/// Copies the arrays as they are, so that one kind of element needs no offsets.
acmg_mesh* copying_mesh(MeshView view) {
  const auto arrays = std::make_shared<std::array<Buffer<Index>, 2>>();
  const auto copy = [](Indices& from, Buffer<Index>& to) {
    from = to = tabulate<Index>(count_of(from), [&](Index k) { return from[k]; });
  };
  copy(view.elements.start.raw, (*arrays)[0]);
  copy(view.elements.items.raw, (*arrays)[1]);
  return new acmg_mesh{Held<MeshView>(view, arrays), view.elements.items.base, {}, {}, {}};
}

void check_node_count(const acmg_mesh* mesh, int64_t nodes) {
  check_length(nodes, "nodes", required(mesh, "mesh").elements->nodes,
               "the number of nodes of the mesh");
}

}  // namespace

acmg_status acmg_mesh_create(int32_t dimension, int64_t nodes, int64_t elements,
                             int32_t nodes_per_element, const int32_t* element_start,
                             const int32_t* element_nodes, int32_t base, acmg_mesh** mesh) {
  return guarded(__func__, [&] {
    required(mesh, "mesh");
    *mesh = copying_mesh(view_of_arrays(dimension, nodes, elements, nodes_per_element,
                                        element_start, element_nodes, base));
  });
}

acmg_status acmg_mesh_view(int32_t dimension, int64_t nodes, int64_t elements,
                           int32_t nodes_per_element, const int32_t* element_start,
                           const int32_t* element_nodes, int32_t base, acmg_mesh** mesh) {
  return guarded(__func__, [&] {
    required(mesh, "mesh");
    const auto read = [=] {
      return view_of_arrays(dimension, nodes, elements, nodes_per_element, element_start,
                            element_nodes, base);
    };
    *mesh = new acmg_mesh{Held<MeshView>(read()), base, read, {}, {}};
  });
}

acmg_status acmg_mesh_create64(int32_t dimension, int64_t nodes, int64_t elements,
                               int32_t nodes_per_element, const int64_t* element_start,
                               const int64_t* element_nodes, int32_t base, acmg_mesh** mesh) {
  return guarded(__func__, [&] {
    required(mesh, "mesh");
    checked_count(nodes, "nodes");
    const Index count = checked_count(elements, "elements");
    Index length = checked_count(elements * std::max(nodes_per_element, 0), "element nodes");
    Buffer<Index> start;
    if (element_start != nullptr) {
      start = checked_offsets("element_start", element_start, count, base, Fault::mesh);
      length = start.back();
      copy_with_base(start, start.data(), base);
    }
    *mesh = copying_mesh(view_of_arrays(dimension, nodes, elements, nodes_per_element,
                                        start.empty() ? nullptr : start.data(),
                                        narrowed_nodes(element_nodes, length, base).data(), base));
  });
}

acmg_status acmg_mesh_set_coordinates(acmg_mesh* mesh, int64_t nodes, int32_t components,
                                      const double* coordinates) {
  return guarded(__func__, [&] {
    check_node_count(mesh, nodes);
    const int least = std::max(mesh->elements->dimension, 1);
    if (components < least || components > 3) {
      fail(Fault::argument, "components is {}; for this mesh it must be from {} to 3", components,
           least);
    }
    const ConstVector given = required_array(coordinates, nodes * components, "coordinates");
    check_finite(given, "coordinates", mesh->base);
    mesh->coordinates = {mesh->elements->nodes, components, {given.begin(), given.end()}};
  });
}

acmg_status acmg_mesh_set_unknowns(acmg_mesh* mesh, int64_t nodes, int32_t components,
                                   const int32_t* rows, int32_t base) {
  return guarded(__func__, [&] {
    check_node_count(mesh, nodes);
    check_base(base);
    if (components < 1) fail(Fault::argument, "components is {}; it must be positive", components);
    const Index length = checked_count(nodes * components, "unknowns");
    const Indices given = required_array(rows, length, "rows");
    mesh->unknowns = {components, tabulate<Index>(length, [&](Index k) {
                        return given[k] < base ? none : given[k] - base;
                      })};
  });
}

acmg_status acmg_mesh_size(const acmg_mesh* mesh, int64_t* nodes, int64_t* elements) {
  return guarded(__func__, [&] {
    const MeshView& held = *required(mesh, "mesh").elements;
    required(nodes, "nodes");
    required(elements, "elements");
    *nodes = held.nodes;
    *elements = held.elements.size();
  });
}

void acmg_mesh_destroy(acmg_mesh** mesh) {
  destroy(mesh);
}
