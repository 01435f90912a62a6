#pragma once

#include <cstdint>
#include <utility>

#include "tools/io/gmsh.hpp"
#include "tools/io/gmsh_stream.hpp"

namespace acmg {

/// Collects the nodes and elements of a Gmsh file. Their records are alike in both formats.
class GmshBuilder {
 public:
  explicit GmshBuilder(GmshStream& stream) : stream_(stream) {}

  void read_node_tag() { tags_.emplace_back(stream_.size("a node's tag"), count_of(tags_)); }
  void read_node_position();

  /// Reads the nodes of one element.
  void read_element(std::int64_t type, std::int64_t group);

  GmshMesh finish() &&;

 private:
  void number_nodes();
  [[nodiscard]] Index node_with_tag(std::int64_t tag) const;
  void raise_dimension(int dimension);

  GmshStream& stream_;
  Buffer<std::pair<std::int64_t, Index>> tags_;  ///< each with its place in positions_
  Buffer<double> positions_;                     ///< [nodes][3], in the file's order
  std::size_t numbered_ = 0;                     ///< tags_ is sorted up to here
  GmshMesh mesh_;
};

}  // namespace acmg
