#include <adelm/mesh/gmsh_file.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>
#include <adelm/input/memory_limit.h>
#include <adelm/mesh/gmsh_scanner.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace adelm {

namespace {

/// Leaves room above for the ids of faces in several groups.
constexpr int largest_group_number = 1'000'000'000;

/// Less than a cell takes in a run, and several times what it takes here.
constexpr std::size_t bytes_per_element = 600;

struct ElementType {
  ElementShape shape;
  int n_nodes;
};

/// Gmsh's numbers for the elements up to order 4. The corners are always the first nodes.
const std::map<int, ElementType> &element_types() {
  using enum ElementShape;
  static const std::map<int, ElementType> types = {{15, {point, 1}},
                                                   {1, {line, 2}},
                                                   {8, {line, 3}},
                                                   {26, {line, 4}},
                                                   {27, {line, 5}},
                                                   {2, {triangle, 3}},
                                                   {9, {triangle, 6}},
                                                   {20, {triangle, 9}},
                                                   {21, {triangle, 10}},
                                                   {22, {triangle, 12}},
                                                   {23, {triangle, 15}},
                                                   {3, {quadrilateral, 4}},
                                                   {16, {quadrilateral, 8}},
                                                   {10, {quadrilateral, 9}},
                                                   {39, {quadrilateral, 12}},
                                                   {36, {quadrilateral, 16}},
                                                   {40, {quadrilateral, 16}},
                                                   {37, {quadrilateral, 25}},
                                                   {4, {tetrahedron, 4}},
                                                   {11, {tetrahedron, 10}},
                                                   {29, {tetrahedron, 20}},
                                                   {30, {tetrahedron, 35}},
                                                   {5, {hexahedron, 8}},
                                                   {17, {hexahedron, 20}},
                                                   {12, {hexahedron, 27}},
                                                   {92, {hexahedron, 64}},
                                                   {93, {hexahedron, 125}},
                                                   {6, {prism, 6}},
                                                   {18, {prism, 15}},
                                                   {13, {prism, 18}},
                                                   {90, {prism, 40}},
                                                   {91, {prism, 75}},
                                                   {7, {pyramid, 5}},
                                                   {19, {pyramid, 13}},
                                                   {14, {pyramid, 14}}};
  return types;
}

class Parser {
public:
  explicit Parser(const std::string_view content) : in(content) {}

  GmshFile parse() {
    read_format();
    for (std::string name = in.begin_section(); !name.empty(); name = in.begin_section()) {
      if (name == "PartitionedEntities" || name == "ParametricNodes")
        in.fail("this kind of mesh is not read; save it whole, and without parametric coordinates");
      if (name == "PhysicalNames") {
        read_names();
      } else if (name == "Entities" && is_version_4) {
        read_entities();
      } else if (name == "Nodes") {
        is_version_4 ? read_node_blocks() : read_node_list();
      } else if (name == "Elements") {
        is_version_4 ? read_element_blocks() : read_element_list();
      } else {
        in.skip_section();
        continue;
      }
      in.end_section();
    }
    if (file.elements.empty())
      throw InputError(
          "there are no elements; the file was cut short, or saved before it was meshed.");
    return std::move(file);
  }

private:
  void read_format() {
    std::string name = in.begin_section();
    for (; name == "Comments"; name = in.begin_section())
      in.skip_section();
    if (name != "MeshFormat")
      throw InputError("the first line is not $MeshFormat, so it is no Gmsh mesh of format 2.2 or "
                       "4.1. Make one from a geometry with: gmsh -2 name.geo");
    const double version = in.real();
    is_version_4 = version == 4.1;
    if (!is_version_4 && !(version >= 2 && version <= 2.2))
      in.fail(fmt::format("format {} is not read; save the mesh as 4.1 or 2.2", version));
    const bool is_binary = in.integer() != 0;
    if (const int n_bytes = in.integer(); is_binary && n_bytes != 8)
      in.fail(fmt::format("binary numbers of {} bytes are not read; save it as text", n_bytes));
    if (is_binary)
      in.begin_binary_file();
    in.end_section();
  }

  /// The sign of a group's number tells an orientation.
  int read_group() {
    const int number = in.integer();
    if (number > largest_group_number || number < -largest_group_number)
      in.fail(fmt::format("the group number {} is above {}", number, largest_group_number));
    return std::abs(number);
  }

  void read_names() {
    for (auto n = in.counted(in.size()); n > 0; --n) {
      const int dimension = in.integer();
      const int number = read_group();
      std::string_view name = trimmed(in.rest_of_line());
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = trimmed(name.substr(1, name.size() - 2));
      if (!name.empty())
        file.group_names[{dimension, number}] = name;
    }
  }

  int index_of(std::vector<int> groups) {
    std::erase(groups, 0);
    const auto [entry, is_new] = group_indices.try_emplace(groups, file.group_lists.size());
    if (is_new)
      file.group_lists.push_back(std::move(groups));
    return entry->second;
  }

  void read_entities() {
    in.begin_data();
    std::array<std::int64_t, 4> counts = {};
    for (std::int64_t &count : counts)
      count = in.counted(in.size());
    for (int dimension = 0; dimension < 4; ++dimension)
      for (auto n = counts[dimension]; n > 0; --n) {
        const int entity = in.integer();
        for (int i = 0; i < (dimension == 0 ? 3 : 6); ++i)
          in.skip_real(); // The bounding box, which may overflow when printed.
        std::vector<int> groups;
        for (auto n_groups = in.counted(in.size()); n_groups > 0; --n_groups)
          groups.push_back(read_group());
        groups_of_entity[{dimension, entity}] = index_of(groups);
        for (auto n_borders = dimension == 0 ? 0 : in.counted(in.size()); n_borders > 0;
             --n_borders)
          in.integer();
      }
  }

  std::int64_t read_tag() { return is_version_4 ? in.size() : in.integer(); }

  void read_node_tag() {
    const std::int64_t tag = read_tag();
    if (node_indices.size() == most_entries)
      in.fail(fmt::format("there are more nodes than the limit of {}", most_entries));
    if (!node_indices.try_emplace(tag, node_indices.size()).second)
      in.fail(fmt::format("node {} is listed twice", tag));
  }

  void read_coordinates() {
    for (double &x : file.nodes.emplace_back())
      if (x = in.real(); !(std::abs(x) < 1e100))
        in.fail("a coordinate is not finite, or above 1e100");
  }

  void read_node_list() {
    const auto n_nodes = in.counted(in.size());
    in.begin_data();
    for (auto n = n_nodes; n > 0; --n) {
      read_node_tag();
      read_coordinates();
    }
  }

  /// Reads the head of a section of format 4.1, and has each of its blocks read and counted.
  template <typename Function>
  void read_blocks(const Function read_block) {
    in.begin_data();
    const auto n_blocks = in.counted(in.size());
    const auto n_announced = in.counted(in.size());
    in.size(); // The least and the greatest tag.
    in.size();
    std::int64_t n_found = 0;
    for (auto n = n_blocks; n > 0; --n) {
      const int dimension = in.integer();
      const int entity = in.integer();
      const int kind = in.integer();
      const auto count = in.counted(in.size());
      read_block(dimension, entity, kind, count);
      n_found += count;
    }
    if (n_found != n_announced)
      in.fail(fmt::format("{} entries were announced, but there are {}", n_announced, n_found));
  }

  void read_node_blocks() {
    read_blocks([&](const int dimension, int, const int is_parametric, const std::int64_t count) {
      for (auto n = count; n > 0; --n)
        read_node_tag();
      for (auto n = count; n > 0; --n) {
        read_coordinates();
        for (int i = 0; is_parametric != 0 && i < dimension; ++i)
          in.real();
      }
    });
  }

  ElementType type_of(const int number) const {
    const auto type = element_types().find(number);
    if (type == element_types().end())
      in.fail(fmt::format("elements of type {} are not read; mesh with order 1 or 2", number));
    return type->second;
  }

  void read_element(const ElementType type, const std::int64_t tag, const int entity,
                    const int groups) {
    GmshFile::Element element = {type.shape, {}, entity, groups, tag};
    for (int k = 0; k < type.n_nodes; ++k) {
      const std::int64_t node = read_tag();
      const auto index = node_indices.find(node);
      if (index == node_indices.end())
        in.fail(fmt::format("element {} has node {}, which is not among the nodes", tag, node));
      if (k < topology(type.shape).n_corners)
        element.corners[k] = index->second;
    }
    if (file.elements.size() == most_entries)
      in.fail(fmt::format("there are more elements than the limit of {}", most_entries));
    file.elements.push_back(element);
  }

  /// Of format 2.2, in which the labels are the group, the entity, and partitions.
  void read_labelled_element(const ElementType type, const int tag, const std::int64_t n_labels) {
    const int group = n_labels > 0 ? read_group() : 0;
    const int entity = n_labels > 1 ? in.integer() : 0;
    for (auto n = n_labels; n > 2; --n)
      in.integer();
    read_element(type, tag, entity, index_of({group}));
  }

  void read_element_list() {
    auto n_left = in.counted(in.size());
    in.begin_data();
    for (; !in.is_binary() && n_left > 0; --n_left) {
      const int tag = in.integer();
      const ElementType type = type_of(in.integer());
      read_labelled_element(type, tag, in.counted(in.integer()));
    }
    while (n_left > 0) {
      const ElementType type = type_of(in.integer());
      const auto count = in.counted(in.integer());
      const auto n_labels = in.counted(in.integer());
      for (auto n = count; n > 0; --n, --n_left)
        read_labelled_element(type, in.integer(), n_labels);
    }
  }

  void read_element_blocks() {
    read_blocks(
        [&](const int dimension, const int entity, const int number, const std::int64_t count) {
          const ElementType type = type_of(number);
          const auto known = groups_of_entity.find({dimension, entity});
          const int groups = known != groups_of_entity.end() ? known->second : index_of({});
          for (auto n = count; n > 0; --n)
            read_element(type, in.size(), entity, groups);
        });
  }

  GmshScanner in;
  GmshFile file;
  const std::size_t most_entries = memory_limit() / bytes_per_element;
  bool is_version_4 = false;
  std::unordered_map<std::int64_t, int> node_indices;
  std::map<std::vector<int>, int> group_indices;
  std::map<std::pair<int, int>, int> groups_of_entity;
};

} // namespace

GmshFile parse_gmsh(const std::string_view content) {
  return Parser(content).parse();
}

} // namespace adelm
