#include "tools/io/gmsh.hpp"

#include <algorithm>
#include <map>

#include "tools/io/gmsh_builder.hpp"

namespace acmg {
namespace {

/// The first physical group of each entity, by its dimension and tag.
using EntityGroups = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

/// Reads `count` tags and returns the first, or 0.
std::int64_t first_tag(GmshStream& stream, std::int64_t count) {
  const std::int64_t first = count > 0 ? stream.integer("a tag") : 0;
  for (std::int64_t k = 1; k < count; ++k) stream.integer("a tag");
  return first;
}

void read_nodes_2(GmshStream& stream, GmshBuilder& builder) {
  for (Index left = stream.count("the number of nodes"); left > 0; --left) {
    builder.read_node_tag();
    builder.read_node_position();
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

GmshMesh parse_gmsh(const InputFile& file) {
  GmshStream stream(file);
  GmshBuilder builder(stream);
  EntityGroups groups;
  const bool old = stream.is_version_2();
  for (std::string name = stream.open_section(); !name.empty(); name = stream.open_section()) {
    if (name == "nodes") {
      old ? read_nodes_2(stream, builder) : read_nodes_4(stream, builder);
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

void drop_unused_nodes(GmshMesh& mesh, Indices also_kept) {
  Table& coordinates = mesh.coordinates;
  Buffer<Index> renamed(coordinates.rows, none);
  for (const Index node : mesh.elements.items) renamed[node] = 0;
  for (const Index node : also_kept) renamed[node] = 0;
  Table kept{0, coordinates.columns, {}};
  for (Index node = 0; node < coordinates.rows; ++node) {
    if (renamed[node] == none) continue;
    renamed[node] = kept.rows++;
    kept.values.insert(kept.values.end(), coordinates[node].begin(), coordinates[node].end());
  }
  coordinates = std::move(kept);
  for (Index& node : mesh.elements.items) node = renamed[node];
  for (Index& node : mesh.lower_element_nodes) node = renamed[node];
  std::erase(mesh.lower_element_nodes, none);
}

}  // namespace acmg
