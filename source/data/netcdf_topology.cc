#include <adelm/data/netcdf_topology.h>

#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

namespace adelm {
namespace {

/// Those of FVCOM, ADCIRC, SCHISM, SELFE, Delft3D FM, ICON, MPAS, FESOM and WAVEWATCH.
constexpr std::string_view connectivity_names =
    " nv element schism_hgrid_face_nodes ele netelemnode vertex_of_cell verticesoncell face_nodes "
    "faces elements tri triangles ";
constexpr std::size_t most_corners = FaceMesh::most_corners;

bool has_dimension(const NetcdfVariable &variable, const NetcdfDimension &dimension) {
  return std::ranges::count(variable.dimensions, dimension) > 0;
}

bool is_mesh(const NetcdfVariable &variable) {
  return variable.text("cf_role") == "mesh_topology";
}

bool has_any_part(const std::string &name, const std::initializer_list<const char *> parts) {
  const std::string lower = lower_case(name);
  return std::ranges::any_of(parts,
                             [&](const char *part) { return lower.find(part) != lower.npos; });
}

/// UGRID puts the faces first unless it says otherwise, but FVCOM does not.
void name_dimensions(NetcdfTopology &topology, const NetcdfVariable &variable) {
  const NetcdfDimension &first = topology.connectivity->dimensions[0];
  const NetcdfDimension &second = topology.connectivity->dimensions[1];
  const std::string named =
      topology.description != nullptr ? topology.description->text("face_dimension") : "";
  const bool is_transposed = named == first.name || named == second.name ? named == second.name
                             : has_dimension(variable, first)            ? false
                             : has_dimension(variable, second)           ? true
                             : second.length < 3 || second.length > most_corners
                                 ? true
                                 : is_among(lower_case(first.name), " three nv nvertex ");
  topology.faces = is_transposed ? second : first;
  topology.corners = is_transposed ? first : second;
}

/// False if the file has no nodes for the connectivity.
bool choose_nodes(NetcdfTopology &topology, std::vector<NetcdfPositions> candidates,
                  const NetcdfVariable &variable, const Region &region) {
  std::erase_if(candidates, [&](const NetcdfPositions &its) {
    return its.dimensions.size() != 1 || its.dimensions[0] == topology.faces;
  });
  const std::string listed =
      topology.description != nullptr ? topology.description->text("node_coordinates") : "";
  const auto rank = [&](const NetcdfPositions &its) {
    return is_among(its.x->name, ' ' + listed + ' ')                ? 3
           : has_any_part(its.dimensions[0].name, {"edge", "side"}) ? 0
           : has_any_part(its.dimensions[0].name, {"nod", "vert"})  ? 2
                                                                    : 1;
  };
  if (candidates.empty())
    return false;
  std::ranges::stable_sort(candidates, std::greater(), rank);
  const NetcdfDimension nodes = candidates[0].dimensions[0];
  std::erase_if(candidates, [&](const auto &its) { return its.dimensions[0] != nodes; });
  if (!has_dimension(variable, nodes) && !has_dimension(variable, topology.faces))
    return false;
  keep_one_kind(candidates, region);
  topology.positions = candidates[0];
  topology.along = has_dimension(variable, nodes) ? nodes : topology.faces;
  return true;
}

std::vector<NetcdfTopology> connectivities(const NetcdfFile &file, const NetcdfVariable &variable) {
  std::vector<NetcdfTopology> found;
  const auto add = [&](const NetcdfVariable *connectivity, const NetcdfVariable *description) {
    if (connectivity == nullptr || connectivity->dimensions.size() != 2 ||
        connectivity == &variable)
      return;
    NetcdfTopology topology;
    topology.connectivity = connectivity;
    topology.description = description;
    name_dimensions(topology, variable);
    if (topology.corners.length >= 3 && topology.corners.length <= most_corners)
      found.push_back(topology);
  };
  if (const NetcdfVariable *own = file.find(variable.text("mesh")))
    add(file.find(own->text("face_node_connectivity")), own);
  for (const NetcdfVariable &other : file.variables)
    if (is_mesh(other))
      add(file.find(other.text("face_node_connectivity")), &other);
  for (const NetcdfVariable &other : file.variables)
    if (other.text("cf_role") == "face_node_connectivity" ||
        other.text("standard_name") == "face_node_connectivity" ||
        is_among(lower_case(other.name), connectivity_names))
      add(&other, nullptr);
  return found;
}

std::optional<NetcdfTopology> find_bounded_cells(const NetcdfFile &file,
                                                 const NetcdfVariable &variable,
                                                 const std::vector<NetcdfPositions> &candidates) {
  for (const NetcdfPositions &centres : candidates) {
    const NetcdfVariable *x = file.find(centres.x->text("bounds"));
    const NetcdfVariable *y = file.find(centres.y->text("bounds"));
    const NetcdfDimension &faces = centres.dimensions[0];
    if (centres.dimensions.size() == 1 && has_dimension(variable, faces) && x != nullptr &&
        y != nullptr && x->dimensions == y->dimensions && x->dimensions.size() == 2 &&
        x->dimensions[0] == faces && x->dimensions[1].length >= 3 &&
        x->dimensions[1].length <= most_corners)
      return NetcdfTopology{nullptr, faces, x->dimensions[1], centres, nullptr, faces};
  }
  return std::nullopt;
}

FaceMesh read_bounded_cells(const NetcdfFile &file, const NetcdfTopology &topology) {
  const NetcdfPositions &centres = topology.positions;
  const auto read = [&](const NetcdfVariable &centre) {
    std::vector<double> values =
        read_plane(*file.find(centre.text("bounds")), {topology.corners, topology.faces});
    const double factor = coordinate_factor(centre, centres.in_degrees);
    for (double &value : values)
      value *= factor;
    return values;
  };
  const std::vector<double> x = read(*centres.x), y = read(*centres.y);
  FaceMesh mesh;
  std::map<std::pair<double, double>, int> numbers;
  std::vector<int> nodes;
  for (std::size_t k = 0; k < x.size(); ++k) {
    if (std::abs(x[k]) + std::abs(y[k]) < 1e40) {
      const auto [entry, is_new] = numbers.try_emplace({x[k], y[k]}, mesh.x.size());
      if (is_new) {
        mesh.x.push_back(x[k]);
        mesh.y.push_back(y[k]);
      }
      nodes.push_back(entry->second);
    }
    if ((k + 1) % topology.corners.length == 0) {
      mesh.add_face(nodes);
      nodes.clear();
    }
  }
  return mesh;
}

/// The numbers of nodes, counted from 0, and −1 where there is none. Without the attribute, UGRID
/// counts from 0 and most models from 1: only then does the last node have the number n.
std::vector<int> read_node_numbers(const NetcdfVariable &variable,
                                   const std::vector<NetcdfDimension> &dimensions,
                                   const std::size_t n_nodes, std::optional<double> start = {}) {
  const std::vector<double> values = read_plane(variable, dimensions);
  const auto n = static_cast<double>(n_nodes);
  if (const std::vector<double> given = variable.numbers("start_index"); !given.empty())
    start = given[0];
  if (!start)
    start = std::ranges::count(values, n) > 0 ||
            (std::ranges::count(values, 0.0) == 0 &&
             !is_among(variable.text("cf_role"), " face_node_connectivity "));
  std::vector<int> numbers;
  numbers.reserve(values.size());
  for (const double value : values) {
    if (value - *start >= n)
      variable.fail(fmt::format("names the node {}, but the mesh has {}, counted from {}", value,
                                n_nodes, *start));
    numbers.push_back(value - *start >= 0 ? static_cast<int>(value - *start) : -1);
  }
  return numbers;
}

/// UGRID files may give a type to each edge, as Delft3D FM does, or to each edge of the boundary.
std::optional<std::vector<std::pair<int, int>>>
typed_open_edges(const NetcdfFile &file, const NetcdfVariable &description, const FaceMesh &mesh) {
  for (const char *attribute : {"edge_node_connectivity", "boundary_node_connectivity"}) {
    const NetcdfVariable *edges = file.find(description.text(attribute));
    if (edges == nullptr || edges->dimensions.size() != 2 || edges->dimensions[1].length != 2 ||
        edges->dimensions[0] == edges->dimensions[1])
      continue;
    for (const NetcdfVariable &types : file.variables) {
      if (types.dimensions != std::vector{edges->dimensions[0]})
        continue;
      std::vector<double> open_types;
      std::istringstream meanings(lower_case(types.text("flag_meanings")));
      for (const double value : types.numbers("flag_values"))
        if (std::string word; meanings >> word && (word == "boundary" || word.starts_with("open")))
          open_types.push_back(value);
      if (open_types.empty())
        continue;
      const std::vector<int> ends =
          read_node_numbers(*edges, {edges->dimensions[1], edges->dimensions[0]}, mesh.x.size());
      const std::vector<double> values = read_plane(types, types.dimensions);
      std::vector<std::pair<int, int>> open;
      for (std::size_t e = 0; e < values.size(); ++e)
        if (std::ranges::count(open_types, values[e]) > 0)
          open.emplace_back(std::minmax(ends[2 * e], ends[2 * e + 1]));
      return open;
    }
  }
  return std::nullopt;
}

/// ADCIRC and FVCOM list the nodes of their open boundaries, from 1.
std::optional<std::vector<std::pair<int, int>>> listed_open_edges(const NetcdfFile &file,
                                                                  const FaceMesh &mesh) {
  const NetcdfVariable *list = file.find("nbdv");
  if (list == nullptr)
    list = file.find("obc_nodes");
  if (list == nullptr || list->dimensions.empty() || list->dimensions.size() > 2)
    return std::nullopt;
  std::vector<bool> is_open(mesh.x.size());
  for (const int node : read_node_numbers(*list, list->dimensions, mesh.x.size(), 1))
    if (node >= 0)
      is_open[node] = true;
  // Rivers are among ADCIRC's land boundaries, with types that end in 2.
  const NetcdfVariable *types = file.find("ibtype"), *counts = file.find("nvell");
  const NetcdfVariable *land = file.find("nbvv");
  if (types != nullptr && counts != nullptr && land != nullptr && types->dimensions.size() == 1 &&
      counts->dimensions == types->dimensions && land->dimensions.size() == 1) {
    const std::vector<double> type = read_plane(*types, types->dimensions);
    const std::vector<double> count = read_plane(*counts, counts->dimensions);
    const std::vector<int> nodes = read_node_numbers(*land, land->dimensions, mesh.x.size(), 1);
    for (std::size_t b = 0, k = 0; b < type.size(); ++b)
      for (int i = 0; i < count[b] && k < nodes.size(); ++i, ++k)
        if (std::fmod(type[b], 10) == 2 && nodes[k] >= 0)
          is_open[nodes[k]] = true;
  }
  std::vector<std::pair<int, int>> open;
  for (std::size_t f = 0; f < mesh.n_faces(); ++f)
    for (std::size_t k = mesh.starts[f], before = mesh.starts[f + 1] - 1; k < mesh.starts[f + 1];
         before = k++)
      if (is_open[mesh.corners[k]] && is_open[mesh.corners[before]])
        open.emplace_back(std::minmax(mesh.corners[k], mesh.corners[before]));
  return open;
}

} // namespace

FaceMesh NetcdfTopology::read(const NetcdfFile &file) const {
  FaceMesh mesh;
  if (connectivity == nullptr)
    mesh = read_bounded_cells(file, *this);
  else {
    auto [x, y] = positions.read();
    mesh.x = std::move(x);
    mesh.y = std::move(y);
    const std::vector<int> numbers =
        read_node_numbers(*connectivity, {corners, faces}, mesh.x.size());
    for (std::size_t first = 0; first < numbers.size(); first += corners.length)
      mesh.add_face(std::span(numbers).subspan(first, corners.length));
    if (description != nullptr)
      mesh.open_edges = typed_open_edges(file, *description, mesh);
    if (!mesh.open_edges)
      mesh.open_edges = listed_open_edges(file, mesh);
  }
  mesh.take_in_hanging_nodes();
  mesh.has_values_on_faces = along == faces;
  return mesh;
}

std::optional<NetcdfTopology> find_topology(const NetcdfFile &file, const NetcdfVariable &variable,
                                            const Region &region) {
  const std::vector<NetcdfPositions> positions = find_positions(file, variable);
  const std::vector<NetcdfTopology> candidates = connectivities(file, variable);
  for (NetcdfTopology topology : candidates)
    if (choose_nodes(topology, positions, variable, region))
      return topology;
  const bool is_on_edges =
      variable.text("location") == "edge" ||
      std::ranges::any_of(variable.dimensions, [&](const NetcdfDimension &its) {
        return !candidates.empty() && has_any_part(its.name, {"edge", "side"});
      });
  if (is_on_edges && (!candidates.empty() || !variable.text("mesh").empty()))
    variable.fail("lies on the edges of a mesh. Values on nodes or faces can be read; choose such "
                  "in Data variables, as Delft3D FM's ucx and ucy");
  if (const NetcdfVariable *own = file.find(variable.text("mesh")); own != nullptr && is_mesh(*own))
    if (const auto dimension = own->numbers("topology_dimension");
        !dimension.empty() && dimension[0] != 2)
      variable.fail(fmt::format("lies on an unstructured mesh in {}D. Only meshes of faces in a "
                                "plane can be read; regrid the data first",
                                dimension[0]));
  return find_bounded_cells(file, variable, positions);
}

} // namespace adelm
