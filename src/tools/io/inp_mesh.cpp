#include "tools/io/inp_mesh.hpp"

#include <algorithm>

#include "tools/io/deck.hpp"

namespace acmg {
namespace {

struct DeckShape {
  int dimension;
  int nodes;
  int gmsh_type;
  std::vector<int> order;  ///< the deck's place of each of Gmsh's nodes, where they differ
};

const DeckShape* find_deck_shape(int dimension, int nodes) {
  // clang-format off
  static const std::array<DeckShape, 16> shapes{{
      {1, 2, 1, {}}, {1, 3, 8, {0, 2, 1}},
      {2, 3, 2, {}}, {2, 4, 3, {}}, {2, 6, 9, {}}, {2, 8, 16, {}}, {2, 9, 10, {}},
      {3, 4, 4, {}}, {3, 5, 7, {}}, {3, 6, 6, {}}, {3, 8, 5, {}},
      {3, 10, 11, {0, 1, 2, 3, 4, 5, 6, 7, 9, 8}},
      {3, 13, 19, {0, 1, 2, 3, 4, 5, 8, 9, 6, 10, 7, 11, 12}},
      {3, 15, 18, {0, 1, 2, 3, 4, 5, 6, 8, 12, 7, 13, 14, 9, 11, 10}},
      {3, 20, 17, {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14}},
      {3, 27, 12, {0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 16, 9, 17, 10, 18, 19, 12, 15, 13, 14,
                   21, 23, 26, 24, 25, 22, 20}}}};
  // clang-format on
  const auto found = std::ranges::find_if(shapes, [=](const DeckShape& shape) {
    return shape.dimension == dimension && shape.nodes == nodes;
  });
  return found != shapes.end() ? &*found : nullptr;
}

/// A type such as C3D20R is a family, a count of nodes, and options. A beam's digits are its space
/// and its order.
const DeckShape* shape_of_type(const std::string& type) {
  constexpr std::array<std::pair<std::string_view, int>, 33> families{
      {{"c3d", 3},  {"dc3d", 3},  {"dcc3d", 3}, {"ac3d", 3}, {"emc3d", 3}, {"q3d", 3},
       {"f3d", 3},  {"coh3d", 3}, {"sc", 3},    {"css", 3},  {"cps", 2},   {"cpe", 2},
       {"cpeg", 2}, {"cax", 2},   {"cgax", 2},  {"dc2d", 2}, {"dcax", 2},  {"ac2d", 2},
       {"acax", 2}, {"emc2d", 2}, {"coh2d", 2}, {"s", 2},    {"ds", 2},    {"stri", 2},
       {"m3d", 2},  {"r3d", 2},   {"sfm3d", 2}, {"t2d", 1},  {"t3d", 1},   {"dc1d", 1},
       {"b", 0},    {"pipe", 0},  {"sax", 0}}};
  for (const auto& [family, dimension] : families) {
    int digits = 0;
    if (!type.starts_with(family) ||
        std::from_chars(type.data() + family.size(), type.data() + type.size(), digits).ec !=
            std::errc{})
      continue;
    if (dimension == 0) return find_deck_shape(1, digits % 10 == 2 ? 3 : 2);
    return find_deck_shape(dimension, type == "stri65" ? 6 : digits);
  }
  return nullptr;
}

class DeckMesh {
 public:
  explicit DeckMesh(const InputFile& file) : file_(file) {}

  void on_keyword(const Keyword& keyword) {
    check_element_is_whole();
    const auto refuse = [&](const char* what) {
      fail(Fault::file,
           "{}: {}; write a flat deck, in which *NODE and *ELEMENT list the whole mesh",
           keyword.place, what);
    };
    constexpr std::array generators{"ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy"};
    const std::string& name = keyword.name;
    if (std::ranges::find(generators, name) != generators.end())
      refuse("nodes or elements are generated");
    if ((name == "part" && ++parts_ > 1) || (name == "instance" && ++instances_ > 1))
      refuse("each of several parts numbers its own nodes");
    if (name == "node" && !keyword.parameter("system").empty() &&
        lower_case(keyword.parameter("system")) != "r")
      refuse("the coordinates are not Cartesian");
    if (name == "endinstance") is_in_assembly_ = true;
    if (name == "endassembly") is_in_assembly_ = false;
    if (name != "element") return;
    const std::string type = lower_case(keyword.parameter("type"));
    shape_ = is_in_assembly_ ? nullptr : shape_of_type(type);
    if (shape_ == nullptr && other_type_.empty()) other_type_ = keyword.parameter("type");
  }

  void on_data(const Keyword& keyword, DataLine& line) {
    // Beside an instance, the assembly's reference points count from 1 again.
    if (keyword.name == "node" && !is_in_assembly_) read_node(line);
    if (keyword.name == "element" && shape_ != nullptr) read_element(line);
    if (keyword.name == "system" || (keyword.name == "instance" && ++placements_ > 1))
      line.fail("the nodes are turned; write a flat deck, with global coordinates");
    for (int axis = 0; axis < 3 && keyword.name == "instance"; ++axis)
      shift_[axis] = line.real("a translation");
  }

  TaggedMesh finish() && {
    check_element_is_whole();
    if (shapes_.empty()) {
      fail(Fault::file, "{} has no elements{}", file_.name(),
           other_type_.empty() ? ""
                               : fmt::format(" of a known shape: {} is not", excerpt(other_type_)));
    }
    TaggedMeshBuilder builder(
        [&](const std::string& text) { fail(Fault::file, "{}: {}", file_.name(), text); });
    for (const auto& [tag, position] : nodes_) {
      builder.add_tag(tag);
      for (int axis = 0; axis < 3; ++axis) builder.add_coordinate(position[axis] + shift_[axis]);
    }
    const std::int64_t* tags = element_tags_.data();
    for (const DeckShape* shape : shapes_) {
      int k = 0;
      builder.add_element(shape->gmsh_type, 0,
                          [&] { return tags[shape->order.empty() ? k++ : shape->order[k++]]; });
      tags += shape->nodes;
    }
    return std::move(builder).finish("Abaqus or CalculiX");
  }

 private:
  void read_node(DataLine& line) {
    auto& [tag, position] = nodes_.emplace_back();
    tag = line.integer("a node's number");
    if (line.at_end()) line.fail("node {} has no coordinates", tag);
    for (double& coordinate : position) coordinate = line.real("a coordinate");
  }

  /// An element may go on over several lines.
  void read_element(DataLine& line) {
    if (missing_ == 0) {
      element_ = line.integer("an element's number");
      missing_ = shape_->nodes;
      shapes_.push_back(shape_);
    }
    for (; missing_ > 0 && !line.at_end(); --missing_)
      element_tags_.push_back(line.integer("an element's node"));
    // A second-order beam may name a further node, for its orientation.
    if (!line.at_end() && shape_->dimension > 1)
      line.fail("element {} does not have the {} nodes of its type", element_, shape_->nodes);
  }

  void check_element_is_whole() const {
    if (missing_ == 0) return;
    fail(Fault::file, "{}: element {} lacks {} of its {} nodes", file_.name(), element_, missing_,
         shape_->nodes);
  }

  const InputFile& file_;
  std::vector<std::pair<std::int64_t, std::array<double, 3>>> nodes_;
  std::array<double, 3> shift_{};
  std::vector<const DeckShape*> shapes_;
  std::vector<std::int64_t> element_tags_;
  const DeckShape* shape_ = nullptr;  ///< of the elements in hand
  std::string other_type_;
  std::int64_t element_ = 0;
  int missing_ = 0;  ///< of its nodes
  int parts_ = 0;
  int instances_ = 0;
  int placements_ = 0;
  bool is_in_assembly_ = false;
};

}  // namespace

TaggedMesh parse_inp_mesh(const InputFile& file, const Log& log) {
  DeckMesh mesh(file);
  read_deck(
      file, log, [&](const Keyword& keyword) { mesh.on_keyword(keyword); },
      [&](const Keyword& keyword, DataLine& line) { mesh.on_data(keyword, line); });
  return std::move(mesh).finish();
}

}  // namespace acmg
