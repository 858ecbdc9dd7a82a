#include <adelm/mesh/gmsh.h>

#include <adelm/errors.h>
#include <adelm/input/memory_limit.h>
#include <adelm/input/text_file.h>
#include <adelm/mesh/cell_builder.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <set>

namespace adelm {

namespace {

/// A mesh takes more than 16 times the size of its file, once it has been set up.
std::size_t largest_file() {
  return std::min<std::size_t>(2'000'000'000, memory_limit() / 16);
}
/// Every rank holds the whole coarse mesh.
constexpr std::size_t most_cells = 10'000'000;

using Element = GmshFile::Element;

NodeSet corners_of(const Element &element) {
  return node_set(element.corners, all_corners(topology(element.shape)));
}

/// The elements that fill the domain, each once, in an order that no format changes.
std::vector<Element> domain_elements(const GmshFile &file, const int dimension) {
  std::vector<Element> elements;
  std::set<NodeSet> seen;
  int highest = 0;
  for (const Element &element : file.elements) {
    highest = std::max(highest, topology(element.shape).dimension);
    if (topology(element.shape).dimension == dimension && seen.insert(corners_of(element)).second)
      elements.push_back(element);
  }
  if (highest > dimension)
    throw InputError(fmt::format("the elements are {}D, but Dimension is {}.", highest, dimension));
  if (highest < dimension)
    throw InputError(
        fmt::format("there are no {0}D elements, but Dimension is {0}. Mesh it with gmsh -{0}; and "
                    "once there are "
                    "physical groups, put the domain in one, as Gmsh saves nothing else.",
                    dimension));
  std::ranges::stable_sort(elements, {}, [](const Element &element) {
    return std::pair(element.entity, element.shape);
  });
  return elements;
}

bool needs_splitting(const std::vector<Element> &elements, const GmshFile &file) {
  bool split = false;
  std::size_t n_corners = 0;
  for (const Element &element : elements) {
    if (element.shape == ElementShape::pyramid)
      throw InputError(fmt::format("{} is a pyramid, which cannot be split into hexahedra. Mesh "
                                   "with tetrahedra alone.",
                                   describe(element, file.nodes)));
    const ShapeTopology &shape = topology(element.shape);
    split = split || shape.n_corners != 1 << shape.dimension;
    n_corners += shape.n_corners;
  }
  if (const std::size_t n_cells = split ? n_corners : elements.size(); n_cells > most_cells)
    throw InputError(
        fmt::format("there would be {} cells, and the limit is {}. The mesh need only show "
                    "the shape of the domain; the solver refines it.",
                    n_cells, most_cells));
  return split;
}

void check_flat(const std::vector<Element> &elements, const GmshFile &file, const int dimension) {
  Point reach = {};
  const Point &origin = file.nodes[elements[0].corners[0]];
  for (const Element &element : elements)
    for (int k = 0; k < topology(element.shape).n_corners; ++k)
      for (int d = 0; d < 3; ++d)
        reach[d] = std::max(reach[d], std::abs(file.nodes[element.corners[k]][d] - origin[d]));
  for (int d = dimension; d < 3; ++d)
    if (reach[d] > 1e-9 * std::ranges::max(reach))
      throw InputError(fmt::format("{} varies by {:g}, but must be constant in {}D.", "xyz"[d],
                                   reach[d], dimension));
}

struct Face {
  NodeSet nodes;
  int element;
  int number;
};

/// True if two elements lie on opposite sides of the face that they share.
bool lie_apart(const NodeSet &face, const Element &a, const Element &b, const GmshFile &file) {
  const int dimension = topology(a.shape).dimension;
  const Point center = center_of(face, file.nodes);
  const auto side = [&](const Element &element) {
    const Point inside = center_of(corners_of(element), file.nodes);
    std::array<Point, 3> edges = {};
    for (int d = 0; d < 3; ++d) {
      edges[0][d] = inside[d] - center[d];
      for (int e = 1; e < dimension; ++e)
        edges[e][d] = file.nodes[face[e]][d] - file.nodes[face[0]][d];
    }
    return normalized_volume(edges, dimension);
  };
  // The faces of thin, curved hexahedra are too warped for the test.
  const bool is_plane = face[3] < 0;
  return !is_plane || side(a) * side(b) <= 0;
}

/// The faces that belong to one element alone.
std::vector<Face> outer_faces(const std::vector<Element> &elements, const GmshFile &file) {
  std::vector<Face> faces;
  for (int e = 0; e < std::ssize(elements); ++e)
    for (int f = 0; const unsigned corners : topology(elements[e].shape).faces)
      faces.push_back({node_set(elements[e].corners, corners), e, f++});
  std::ranges::stable_sort(faces, {}, &Face::nodes);

  std::vector<Face> outer;
  for (std::size_t first = 0, last = 0; first < faces.size(); first = last) {
    while (last < faces.size() && faces[last].nodes == faces[first].nodes)
      ++last;
    const Element &a = elements[faces[first].element];
    const Element &b = elements[faces[last - 1].element];
    if (last - first == 1)
      outer.push_back(faces[first]);
    else if (last - first > 2 || !lie_apart(faces[first].nodes, a, b, file))
      throw InputError(
          fmt::format("{} overlaps {}.", describe(a, file.nodes), describe(b, file.nodes)));
  }
  return outer;
}

/// Gives the boundary id of each face of each element, and fills in what the ids mean. A tagged
/// face inside the domain is no boundary.
std::vector<std::array<int, 6>> label_boundary(const std::vector<Element> &elements,
                                               const GmshFile &file, CoarseMesh &mesh) {
  const std::vector<Face> faces = outer_faces(elements, file);
  std::vector<std::set<int>> groups(faces.size());
  int last_id = 0;
  for (const Element &element : file.elements) {
    if (topology(element.shape).dimension != mesh.dimension - 1)
      continue;
    const NodeSet nodes = corners_of(element);
    const auto face = std::ranges::lower_bound(faces, nodes, {}, &Face::nodes);
    for (const int group : file.group_lists[element.groups]) {
      last_id = std::max(last_id, group);
      if (face != faces.end() && face->nodes == nodes)
        groups[face - faces.begin()].insert(group);
    }
  }

  std::map<std::set<int>, int> id_of_groups;
  for (const std::set<int> &set : groups)
    id_of_groups[set] = set.size() == 1 ? *set.begin() : 0;
  for (auto &[set, id] : id_of_groups) {
    id = set.size() > 1 ? ++last_id : id;
    for (const int group : set) {
      mesh.ids_of_number[group].push_back(id);
      if (const auto name = file.group_names.find({mesh.dimension - 1, group});
          name != file.group_names.end())
        mesh.ids_of_name[name->second].push_back(id);
    }
  }

  std::vector<std::array<int, 6>> ids(elements.size());
  for (std::size_t i = 0; i < faces.size(); ++i)
    ids[faces[i].element][faces[i].number] = id_of_groups[groups[i]];
  return ids;
}

/// Text may be in any encoding, or gzipped. A binary file must keep its bytes.
std::string read_content(const std::string &path) {
  require_readable_file(path);
  std::ifstream stream(path, std::ios::binary);
  std::string section;
  double version = 0;
  int is_binary = 0;
  stream.width(16);
  stream >> section >> version >> is_binary;
  if (section != "$MeshFormat" || is_binary != 1)
    return read_text_file(path, largest_file());
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(path, error);
  if (error || size > largest_file())
    throw InputError(
        fmt::format("The binary mesh '{}' must be a regular file within the limit of {} bytes.",
                    path, largest_file()));
  std::string content(size, '\0');
  if (!stream.seekg(0).read(content.data(), static_cast<std::streamsize>(size)))
    throw InputError(fmt::format("Cannot read '{}' to its end.", path));
  return content;
}

} // namespace

CoarseMesh make_coarse_mesh(const GmshFile &file, const int dimension) {
  const std::vector<Element> elements = domain_elements(file, dimension);
  const bool split = needs_splitting(elements, file);
  check_flat(elements, file, dimension);
  CoarseMesh mesh;
  mesh.dimension = dimension;
  const std::vector<std::array<int, 6>> ids = label_boundary(elements, file, mesh);
  CellBuilder builder(file.nodes, split, mesh);
  for (std::size_t e = 0; e < elements.size(); ++e)
    builder.add(elements[e], ids[e]);
  return mesh;
}

CoarseMesh read_gmsh(const std::string &path, const int dimension) {
  const std::string content = read_content(path);
  try {
    return make_coarse_mesh(parse_gmsh(content), dimension);
  } catch (const InputError &error) {
    throw InputError(fmt::format("In the mesh '{}', {}", path, error.what()));
  }
}

} // namespace adelm
