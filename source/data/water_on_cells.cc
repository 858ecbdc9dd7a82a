#include <adelm/data/water.h>

#include <adelm/data/curved_cells.h>
#include <adelm/mesh/polygon.h>

#include <fmt/format.h>

#include <set>

namespace adelm {
namespace {

/// Of its length. The edge of a curved grid is no shore, so it may be straightened a little.
constexpr double open_edge_slack = 0.05;
/// So many records show where the flow crosses the boundary.
constexpr std::size_t most_records_of_flow = 48;

/// Gathers the faces of the water near a region.
class FaceCollector {
public:
  FaceCollector(const DataSet &set, const Region &region, const std::size_t n_numbers)
      : placer(region, set.geographic), set(set), region(region),
        collector(storage, n_numbers, name_of(set)) {}

  /// A face, by the numbers and the places of its corners. Returns how many copies of it are near.
  int add(std::vector<std::size_t> ids, std::vector<Point> corners) {
    int n_copies = 0;
    placer.for_each_copy(corners, [&] {
      if (doubled_area(corners) < 0) {
        std::ranges::reverse(corners);
        std::ranges::reverse(ids);
      }
      if (cut_into_triangles(corners).empty())
        return;
      // The field is still to be read, and its limit should not be found only then.
      n_cells_of_field += set.mesh && set.mesh->has_values_on_faces ? ids.size() : 1;
      collector.require_room(n_cells_of_field);
      std::vector<int> &face = domain.faces.emplace_back();
      for (std::size_t k = 0; k < ids.size(); ++k) {
        face.push_back(collector.vertex(ids[k], corners[k]));
        numbers.resize(storage.vertices.size(), ids[k]);
      }
      ++n_copies;
    });
    return n_copies;
  }

  /// Makes all edges that only one face has a coast.
  void close() {
    domain.vertices = std::move(storage.vertices);
    domain.width = unit_width(set, domain.vertices);
    for (const std::pair<int, int> &ends : unshared_edges(domain.faces))
      domain.boundary[ends] = {coast_id, coast_slack * length_of(ends)};
  }

  double length_of(const std::pair<int, int> &ends) const {
    const Point &a = domain.vertices[ends.first], &b = domain.vertices[ends.second];
    return std::hypot(domain.width * (a[0] - b[0]), a[1] - b[1]);
  }

  Bounds box() const {
    return {{region.lower[0], region.lower[1], 0}, {region.upper[0], region.upper[1], 0}};
  }
  CoarseMesh fill() const { return fill_with_few_cells(domain, box(), open_id); }

  PlanarDomain domain;
  /// Of each vertex.
  std::vector<std::size_t> numbers;
  Placer placer;

private:
  const DataSet &set;
  Region region;
  CoarseMesh storage;
  CellCollector collector;
  std::size_t n_cells_of_field = 0;
};

/// From the first centre over the places between the centres to the last.
std::vector<double> cell_edges(const std::size_t n_centres) {
  std::vector<double> edges = {0};
  for (std::size_t k = 1; k < n_centres; ++k)
    edges.push_back(static_cast<double>(k) - 0.5);
  edges.push_back(static_cast<double>(n_centres) - 1);
  return edges;
}

Window whole_window(const DataSet &set) {
  return {ascending_axis(set.centres[0], ""), {{0}, {0}}, {{0}, {0}}};
}

/// Each edge takes the mean of two values: those at its ends, or twice that of its face.
EdgeFlows read_flows(const DataSet &set, const std::vector<std::array<std::size_t, 2>> &sources) {
  const Window window = whole_window(set);
  const std::size_t n_records = set.components[0].series->n_records();
  EdgeFlows flows(std::min(n_records, most_records_of_flow));
  for (std::size_t k = 0; k < flows.size(); ++k) {
    flows[k].resize(sources.size());
    for (std::size_t c = 0; c < std::min<std::size_t>(2, set.components.size()); ++c) {
      const std::vector<double> values =
          std::move(set.components[c].gather(window, k * n_records / flows.size(), 1)[0]);
      for (std::size_t e = 0; e < sources.size(); ++e)
        if (const double sum = values[sources[e][0]] + values[sources[e][1]]; !std::isnan(sum))
          flows[k][e][c] = sum / 2;
    }
  }
  return flows;
}

void guess_open_edges(FaceCollector &water, const std::vector<std::size_t> &face_numbers,
                      const DataSet &set, const FieldContext &context) {
  PlanarDomain &domain = water.domain;
  const bool is_on_faces = set.mesh.value().has_values_on_faces;
  std::map<std::pair<int, int>, std::array<std::size_t, 2>> by_edge;
  for (std::size_t f = 0; f < domain.faces.size(); ++f)
    for (std::size_t k = 0, n = domain.faces[f].size(); k < n; ++k)
      if (const std::pair ends(domain.faces[f][k], domain.faces[f][(k + 1) % n]);
          domain.boundary.contains(ends))
        by_edge[ends] = is_on_faces
                            ? std::array{face_numbers[f], face_numbers[f]}
                            : std::array{water.numbers[ends.first], water.numbers[ends.second]};
  std::vector<std::array<std::size_t, 2>> sources;
  sources.reserve(by_edge.size());
  for (const auto &[ends, source] : by_edge)
    sources.push_back(source);
  const int n_open =
      open_where_flow_crosses(domain, water.box(), read_flows(set, sources), !is_on_faces);
  warn_once(
      context,
      fmt::format("{} does not say where its mesh is open. The flow crosses {} edge(s) of its "
                  "boundary, which are taken to be open; the rest is coast. To be sure, cut "
                  "off the open ends with Lower corner and Upper corner.",
                  name_of(set), n_open));
}

} // namespace

CoarseMesh water_on_curved_grid(const DataSet &set, const FieldContext &context) {
  const Region region = region_around(set.curved_grid.value().x, set, context);
  const CurvedWindow window(set, Placer(region, set.geographic));
  const std::size_t n_x = window.centres[0].nodes.size(), n_y = window.centres[1].nodes.size();
  if (n_x == 0)
    return {};
  std::vector<Window> windows;
  windows.reserve(set.components.size());
  for (const DataComponent &component : set.components)
    windows.push_back(window.around(component.axes));
  const std::vector<bool> is_water =
      find_water(set, {window.centres[0], window.centres[1], {{0}, {0}}}, windows, context);

  CurvedGrid centres = {{n_x, n_y}, {}, {}, set.geographic};
  for (const std::size_t j : window.centres[1].indices)
    for (const std::size_t i : window.centres[0].indices) {
      centres.x.push_back(window.grid.at(i, j)[0]);
      centres.y.push_back(window.grid.at(i, j)[1]);
    }
  const CurvedGrid corners = centres.resampled(cell_edges(n_x), cell_edges(n_y));
  const bool closes = window.period > 0 && n_x == window.period + 1;
  FaceCollector water(set, region, corners.x.size());
  for (std::size_t j = 0; j < n_y; ++j)
    for (std::size_t i = 0; i < n_x; ++i) {
      std::vector<std::size_t> ids;
      std::vector<Point> places;
      for (int k = 0; k < 4 && is_water[j * n_x + i]; ++k) {
        const std::size_t a = i + (k == 1 || k == 2), b = j + k / 2;
        ids.push_back(b * (n_x + 1) + (closes ? a % n_x : a));
        places.push_back({corners.at(a, b)[0], corners.at(a, b)[1], 0});
      }
      if (!ids.empty())
        water.add(std::move(ids), std::move(places));
    }
  water.close();
  for (auto &[ends, edge] : water.domain.boundary) {
    const auto [j, i] = std::div(long(water.numbers[ends.first]), long(n_x + 1));
    const auto [l, k] = std::div(long(water.numbers[ends.second]), long(n_x + 1));
    if ((i == k && i % long(n_x) == 0) || (j == l && j % long(n_y) == 0))
      edge = {open_id, open_edge_slack * water.length_of(ends)};
  }
  return water.fill();
}

CoarseMesh water_on_mesh(const DataSet &set, const FieldContext &context) {
  const FaceMesh &mesh = set.mesh.value();
  const std::vector<Presence> presence = presence_of(set.components[0], whole_window(set));
  const auto is_wet = [&](const std::size_t k) { return presence[k] != Presence::missing; };
  FaceCollector water(set, region_around(mesh.x, set, context), mesh.x.size());
  std::vector<std::size_t> face_numbers;
  for (std::size_t f = 0; f < mesh.n_faces(); ++f) {
    std::vector<std::size_t> ids(mesh.corners_of(f).begin(), mesh.corners_of(f).end());
    if (ids.size() < 3 ||
        !(mesh.has_values_on_faces ? is_wet(f) : std::ranges::all_of(ids, is_wet)))
      continue;
    std::vector<Point> corners;
    corners.reserve(ids.size());
    for (const std::size_t id : ids)
      corners.push_back({mesh.x[id], mesh.y[id], 0});
    face_numbers.insert(face_numbers.end(), water.add(std::move(ids), std::move(corners)), f);
  }
  water.close();
  if (mesh.open_edges) {
    const std::set open(mesh.open_edges->begin(), mesh.open_edges->end());
    for (auto &[ends, edge] : water.domain.boundary)
      if (open.contains(
              std::minmax<int>({int(water.numbers[ends.first]), int(water.numbers[ends.second])})))
        edge.id = open_id;
  } else if (!face_numbers.empty())
    guess_open_edges(water, face_numbers, set, context);
  return water.fill();
}

} // namespace adelm
