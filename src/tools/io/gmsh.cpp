#include "tools/io/gmsh.hpp"

#include <algorithm>
#include <map>

#include "core/parallel.hpp"
#include "tools/io/gmsh_stream.hpp"

namespace acmg {
namespace {

/// Format 2.2 lists an element once for each physical group that it is in.
void drop_repeated_elements(TaggedMesh& mesh) {
  const Lists& all = mesh.elements;
  Buffer<Index> order = all_indices(all.size());
  std::ranges::stable_sort(order, [&](Index e, Index f) {
    return std::ranges::lexicographical_compare(all[e], all[f]);
  });
  std::vector<bool> repeated(all.size());
  for (Index k = 1; k < all.size(); ++k) {
    repeated[order[k]] = std::ranges::equal(all[order[k]], all[order[k - 1]]);
  }
  Lists kept;
  for (Index e = 0; e < all.size(); ++e) {
    if (repeated[e]) continue;
    mesh.types[kept.size()] = mesh.types[e];
    mesh.groups[kept.size()] = mesh.groups[e];
    kept.push_back(all[e]);
  }
  mesh.types.resize(kept.size());
  mesh.groups.resize(kept.size());
  mesh.elements = std::move(kept);
}

/// The records of nodes and elements, which are alike in both formats.
class GmshBuilder {
 public:
  explicit GmshBuilder(GmshStream& stream)
      : stream_(stream), mesh_([&stream](const std::string& text) { stream.fail("{}", text); }) {}

  void read_node_tag() { mesh_.add_tag(stream_.size("a node's tag")); }
  void read_node_position() {
    for (int axis = 0; axis < 3; ++axis) mesh_.add_coordinate(stream_.real("a node's coordinate"));
  }

  /// Reads the nodes of one element.
  void read_element(std::int64_t type, std::int64_t group) {
    mesh_.add_element(type, group, [this] {
      stream_.continue_record("an element's node");
      return stream_.size("an element's node");
    });
    stream_.end_record("the nodes of an element");
  }

  TaggedMesh finish() && {
    TaggedMesh mesh = std::move(mesh_).finish("Gmsh");
    const bool several_groups =
        std::ranges::adjacent_find(mesh.groups, std::not_equal_to{}) != mesh.groups.end();
    if (stream_.is_version_2() && several_groups) drop_repeated_elements(mesh);
    return mesh;
  }

 private:
  GmshStream& stream_;
  TaggedMeshBuilder mesh_;
};

/// The first physical group of each entity, by its dimension and tag.
using EntityGroups = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

/// Reads `count` tags and returns the first, or 0.
std::int64_t first_tag(GmshStream& stream, std::int64_t count) {
  const std::int64_t first = count > 0 ? stream.integer("a tag") : 0;
  for (std::int64_t k = 1; k < count; ++k) stream.integer("a tag");
  return first;
}

/// A parametric node also has its entity's dimension and tag, and its place on a curve or surface.
void read_nodes_2(GmshStream& stream, GmshBuilder& builder, bool is_parametric) {
  for (Index left = stream.count("the number of nodes"); left > 0; --left) {
    builder.read_node_tag();
    builder.read_node_position();
    if (is_parametric) {
      const std::int64_t dimension = first_tag(stream, 2);
      for (int u = 0; dimension < 3 && u < dimension; ++u) stream.skip_real();
    }
    stream.end_record("a node's coordinates");
  }
}

/// In binary, runs of elements share their type and number of tags.
void read_elements_2(GmshStream& stream, GmshBuilder& builder) {
  for (std::int64_t left = stream.count("the number of elements"); left > 0;) {
    if (!stream.is_binary()) stream.integer("an element's tag");
    const std::int64_t type = stream.integer("an element's type");
    const std::int64_t run = stream.is_binary() ? stream.integer("a number of elements") : 1;
    const std::int64_t tags = stream.integer("an element's number of tags");
    if (run < 0 || run > left) stream.fail("{} elements follow, of {} that are left", run, left);
    for (std::int64_t k = 0; k < run; ++k) {
      if (stream.is_binary()) stream.integer("an element's tag");
      builder.read_element(type, first_tag(stream, tags));
    }
    left -= run;
  }
}

void read_entities(GmshStream& stream, bool partitioned, EntityGroups& groups) {
  if (partitioned) {
    stream.size("the number of partitions");
    first_tag(stream, 2 * std::int64_t{stream.count("the number of ghost entities")});
  }
  std::array<Index, 4> counts{};
  for (Index& count : counts) count = stream.count("a number of entities");
  for (int dimension = 0; dimension <= 3; ++dimension) {
    for (Index k = 0; k < counts[dimension]; ++k) {
      const std::int64_t tag = stream.integer("an entity's tag");
      if (partitioned) {
        first_tag(stream, 2);  // the parent entity
        first_tag(stream, stream.count("a number of partitions"));
      }
      for (int bound = 0; bound < (dimension == 0 ? 3 : 6); ++bound) stream.skip_real();
      groups[{dimension, tag}] = first_tag(stream, stream.count("a number of physical groups"));
      if (dimension > 0) first_tag(stream, stream.count("a number of bounding entities"));
    }
  }
}

/// A run of nodes or elements of one entity, in format 4.1.
struct EntityBlock {
  std::int64_t dimension;
  std::int64_t entity;
  std::int64_t kind;  ///< the elements' type; for nodes, whether they have parameters
  Index count;
};

template <class ReadBlock>
void read_blocks(GmshStream& stream, const char* what, const ReadBlock& read_block) {
  const Index blocks = stream.count("the number of blocks");
  const Index promised = stream.count(what);
  stream.size("the smallest tag");
  stream.size("the largest tag");
  std::int64_t listed = 0;
  for (Index k = 0; k < blocks; ++k) {
    const EntityBlock block{stream.integer("a block's dimension"),
                            stream.integer("an entity's tag"), stream.integer("a block's type"),
                            stream.count(what)};
    read_block(block);
    listed += block.count;
  }
  if (listed != promised) stream.fail("{} is {}, but the blocks list {}", what, promised, listed);
}

void read_nodes_4(GmshStream& stream, GmshBuilder& builder) {
  read_blocks(stream, "the number of nodes", [&](const EntityBlock& block) {
    for (Index k = 0; k < block.count; ++k) builder.read_node_tag();
    for (Index k = 0; k < block.count; ++k) {
      builder.read_node_position();
      for (int u = 0; block.kind != 0 && u < block.dimension; ++u) stream.skip_real();
      stream.end_record("a node's coordinates");
    }
  });
}

void read_elements_4(GmshStream& stream, EntityGroups& groups, GmshBuilder& builder) {
  read_blocks(stream, "the number of elements", [&](const EntityBlock& block) {
    const std::int64_t group = groups[{block.dimension, block.entity}];
    for (Index k = 0; k < block.count; ++k) {
      stream.size("an element's tag");
      builder.read_element(block.kind, group);
    }
  });
}

}  // namespace

bool is_gmsh(const InputFile& file) {
  Scanner scanner(file);
  const bool opens_section = scanner.find_content() && scanner.rest().starts_with('$');
  return opens_section || file.text().substr(0, 4096).find("$MeshFormat") != std::string_view::npos;
}

TaggedMesh parse_gmsh(const InputFile& file) {
  GmshStream stream(file);
  GmshBuilder builder(stream);
  EntityGroups groups;
  const bool old = stream.is_version_2();
  for (std::string name = stream.open_section(); !name.empty(); name = stream.open_section()) {
    if (name == "nodes" || name == "parametricnodes") {
      old ? read_nodes_2(stream, builder, name != "nodes") : read_nodes_4(stream, builder);
    } else if (name == "elements") {
      old ? read_elements_2(stream, builder) : read_elements_4(stream, groups, builder);
    } else if (!old && (name == "entities" || name == "partitionedentities")) {
      read_entities(stream, name != "entities", groups);
    } else {
      stream.skip_section();
      continue;
    }
    stream.close_section();
  }
  return std::move(builder).finish();
}

}  // namespace acmg
