#include <petscdm.h>

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "linalg/block_dispatch.hpp"
#include "petsc/method.hpp"

namespace acmg::petsc {
namespace {

/// PetscInt may have 64 bits. A value out of range stays so.
Index narrowed(PetscInt value) {
  return static_cast<Index>(std::clamp<std::int64_t>(value, INT32_MIN, INT32_MAX));
}

/// The values themselves if they are of the library's type, else a copy in `room`.
template <class Integer>
const Index* narrowed(const Integer* values, std::int64_t count, Buffer<Index>& room) {
  if constexpr (std::is_same_v<Integer, Index>) {
    return values;
  } else {
    if (values == nullptr || count <= 0) return nullptr;
    room.resize(checked_count(count, "element nodes"));
    std::transform(values, values + count, room.begin(), [](Integer v) { return narrowed(v); });
    return room.data();
  }
}

bool is_constant(Vec vector) {
  double least = 0;
  double most = 0;
  check(VecMin(vector, nullptr, &least));
  check(VecMax(vector, nullptr, &most));
  return least == most;
}

int rows_for_each(double nodes, PetscInt rows, const char* source) {
  const double size = static_cast<double>(rows) / nodes;
  if (size != std::floor(size) || size < 1 || size > largest_block) {
    fail(Fault::mesh,
         "{} was given {} nodes in all, but the matrix has {} rows, which is not 1 to {} for each",
         source, nodes, rows, largest_block);
  }
  return static_cast<int>(size);
}

/// Whether all the points come `times` in a row.
bool are_repeated(const Ranks& ranks, const Table& points, int times) {
  bool differ = points.rows % times != 0;
  for (Index i = 0; i < points.rows && !differ; ++i)
    differ = !std::ranges::equal(points[i], points[i - i % times]);
  return !ranks.any(differ);
}

}  // namespace

std::shared_ptr<const Mesh> copy_elements(PetscInt nodes, PetscInt elements,
                                          PetscInt nodes_per_element, const PetscInt* start,
                                          const PetscInt* element_nodes, PetscInt base) {
  if (nodes == 0) return nullptr;
  const Index count = checked_count(elements, "elements");
  const std::int64_t length = start != nullptr ? std::int64_t{start[count]} - base
                                               : std::int64_t{count} * nodes_per_element;
  Buffer<Index> offsets;
  Buffer<Index> items;
  return std::make_shared<Mesh>(copy_of(view_of_arrays(
      0, nodes, count, narrowed(nodes_per_element), narrowed(start, count + 1, offsets),
      narrowed(element_nodes, length, items), narrowed(base))));
}

Table copy_coordinates(PetscInt dimension, PetscInt nodes, const double* coordinates) {
  if (dimension < 1 || dimension > 3) {
    fail(Fault::argument, "PCSetCoordinates was given dimension {}; it must be 1, 2 or 3",
         dimension);
  }
  Table table = Table::zeros(checked_count(nodes, "nodes"), narrowed(dimension));
  if (coordinates == nullptr && nodes > 0) fail(Fault::argument, "PCSetCoordinates was given NULL");
  for (std::size_t k = 0; k < table.values.size(); ++k) {
    table.values[k] = coordinates[k];
    if (!std::isfinite(coordinates[k])) {
      fail(Fault::argument, "PCSetCoordinates was given {} for local node {}", coordinates[k],
           k / dimension);
    }
  }
  return table;
}

MatNullSpace near_nullspace_of(PC pc, Mat matrix) {
  MatNullSpace space = nullptr;
  check(MatGetNearNullSpace(matrix, &space));
  DM dm = nullptr;
  check(PCGetDM(pc, &dm));
  if (dm == nullptr) check(MatGetDM(matrix, &dm));
  PetscInt fields = 0;
  if (dm != nullptr) check(DMGetNumFields(dm, &fields));
  if (space != nullptr || fields == 0) return space;
  PetscObject field = nullptr;
  PetscObject found = nullptr;
  check(DMGetField(dm, 0, nullptr, &field));
  for (const char* name : {"nearnullspace", "nullspace"}) {
    if (field != nullptr && found == nullptr) check(PetscObjectQuery(field, name, &found));
  }
  return reinterpret_cast<MatNullSpace>(found);
}

Table read_near_nullspace(MatNullSpace space, Mat matrix) {
  if (space == nullptr) return {};
  PetscBool has_constant = PETSC_FALSE;
  PetscInt count = 0;
  PetscInt rows = 0;
  const Vec* vectors = nullptr;
  check(MatNullSpaceGetVecs(space, &has_constant, &count, &vectors));
  check(MatGetLocalSize(matrix, &rows, nullptr));
  // The constant alone is what acmg assumes anyway.
  if (count == 0 || (count == 1 && is_constant(vectors[0]))) return {};
  const Index columns = narrowed(count) + (has_constant == PETSC_TRUE ? 1 : 0);
  if (columns > largest_block) {
    fail(Fault::limit, "the Mat has {} near-nullspace vectors, and the limit is {}", columns,
         largest_block);
  }
  Table table = Table::zeros(narrowed(rows), columns);
  std::ranges::fill(table.values, 1.0);
  for (Index v = 0; v < count; ++v) {
    PetscInt length = 0;
    check(VecGetLocalSize(vectors[v], &length));
    if (length != rows) {
      fail(Fault::argument, "near-nullspace vector {} has {} entries on a rank with {} rows", v,
           length, rows);
    }
    const double* values = nullptr;
    check(VecGetArrayRead(vectors[v], &values));
    for (Index i = 0; i < table.rows; ++i) table[i][v] = values[i];
    check(VecRestoreArrayRead(vectors[v], &values));
  }
  if (!std::ranges::all_of(table.values, [](double value) { return std::isfinite(value); })) {
    fail(Fault::argument, "the Mat's near-nullspace has an entry that is not finite");
  }
  return table;
}

void fit_to_nodes(const Ranks& ranks, Mat matrix, int option, Inputs& inputs) {
  PetscInt rows = 0;
  PetscInt own_rows = 0;
  PetscInt own_columns = 0;
  PetscInt declared = 1;
  check(MatGetSize(matrix, &rows, nullptr));
  check(MatGetLocalSize(matrix, &own_rows, &own_columns));
  check(MatGetBlockSize(matrix, &declared));
  if (own_rows != own_columns) {
    fail(Fault::matrix, "rank {} has {} rows and {} columns of the matrix; they must be the same",
         ranks.own(), own_rows, own_columns);
  }

  const bool located = inputs.coordinates.columns > 0;
  int size = option;
  if (inputs.mesh) {
    size = rows_for_each(inputs.mesh->nodes, rows, "acmg_petsc_set_elements");
    if (option > 0 && option != size) {
      fail(Fault::mesh, "-pc_acmg_block_size is {}, but the elements' nodes have {} rows each",
           option, size);
    }
  }
  if (size == 0 && declared > 1 && declared <= largest_block) size = narrowed(declared);
  // A field split hands on a position for each unknown.
  Table& points = inputs.coordinates;
  const bool by_unknown = located && !ranks.any(points.rows != own_rows);
  for (int times = 6; size == 0 && by_unknown && times > 1; --times)
    size = are_repeated(ranks, points, times) ? times : 0;
  if (by_unknown && size > 1) {
    points =
        rows_of(points, tabulate<Index>(points.rows / size, [=](Index i) { return i * size; }));
  }
  if (size == 0 && located)
    size = rows_for_each(ranks.sum(inputs.coordinates.rows), rows, "PCSetCoordinates");

  if (size > 0 && own_rows % size != 0) {
    fail(Fault::matrix,
         "rank {} has {} rows, which are not whole nodes of {}; call MatSetBlockSize before the "
         "rows are dealt out",
         ranks.own(), own_rows, size);
  }
  if (located && inputs.coordinates.rows != own_rows / size) {
    fail(Fault::mesh, "PCSetCoordinates was given {} nodes on rank {}, whose rows make {}",
         inputs.coordinates.rows, ranks.own(), own_rows / size);
  }
  inputs.block_size = size;
}

}  // namespace acmg::petsc
