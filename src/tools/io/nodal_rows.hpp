// Abaqus and CalculiX name each row by the tag of its node and the number of its component.
#pragma once

#include "mesh/mesh.hpp"
#include "tools/io/matrix_file.hpp"

namespace acmg {

/// CalculiX's .dof file, whose lines are like "12.3".
bool is_dof_list(const InputFile& file);
std::vector<NodalRow> parse_dof_list(const InputFile& file, Index matrix_rows);

/// The nodes that the rows name, rising.
Buffer<std::int64_t> tags_of(std::span<const NodalRow> rows);

/// For the nodes with these rising tags. Abaqus's internal nodes, whose tags are negative, may be
/// missing; `mesh_name` is for the refusal of any other.
UnknownMap map_of_unknowns(std::span<const NodalRow> rows, std::span<const std::int64_t> tags,
                           const std::string& mesh_name);

/// [1][rows], from a deck of *CLOAD lines. A load where there is no row is a reaction.
Table parse_concentrated_loads(const InputFile& file, std::span<const NodalRow> rows,
                               const Log& log = {});

}  // namespace acmg
