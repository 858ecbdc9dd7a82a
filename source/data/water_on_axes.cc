#include <adelm/data/water.h>

#include <adelm/errors.h>
#include <adelm/formulas/interval_arithmetic.h>

#include <fmt/format.h>

namespace adelm {
namespace {

using Index = std::array<std::size_t, 3>;

constexpr double node_limit = 100e6;
/// Cells are joined until they are this many times as long as the narrowest is wide.
constexpr double most_aspect = 4;
/// Of a cell of the data. A thinner slice that the corners leave of it goes to its neighbour.
constexpr double thinnest_slice = 1e-3;

/// One direction of the domain, cut into slices.
struct Slices {
  std::size_t size() const { return centres.size(); }

  /// One more than the slices.
  std::vector<double> lines;
  /// For each slice, a node of the window that tells whether it is water.
  std::vector<std::size_t> centres;
};

DataAxis whole_axis(const DataSet &set, const std::vector<double> &nodes, const int d,
                    const Interval span) {
  const std::string name = fmt::format("The {} axis of {}", "xyz"[d], name_of(set));
  return set.geographic && d == 0 ? longitude_axis(nodes, span, name) : ascending_axis(nodes, name);
}

/// What the nodes have of the corners' span. It is empty if they miss it.
Interval span_of(const DataSet &set, const int d, const FieldContext &context) {
  const std::vector<double> &nodes = set.centres[d];
  const Interval corners = side(context.region, d);
  const bool is_cut = !std::isnan(corners.lower);
  if (nodes.size() == 1 && !is_cut)
    throw InputError(fmt::format("{} does not vary along {}, so it shows no extent; set Lower "
                                 "corner and Upper corner.",
                                 name_of(set), "xyz"[d]));
  if (nodes.size() == 1)
    return corners;
  const auto [least, largest] = std::ranges::minmax(nodes);
  const DataAxis axis = whole_axis(set, nodes, d, is_cut ? corners : Interval{nodes[0], nodes[0]});
  if (is_cut)
    return {std::max(corners.lower, axis.nodes.front()),
            std::min(corners.upper, axis.nodes.back())};
  // An axis that goes round the globe has been continued.
  return axis.nodes.size() > nodes.size() ? Interval{least, largest}
                                          : Interval{axis.nodes.front(), axis.nodes.back()};
}

/// Each node stands for the cell up to halfway to its neighbours.
Slices slice(const std::vector<double> &nodes, const Interval span) {
  Slices slices = {{span.lower}, {}};
  std::size_t k = 0;
  for (; k + 1 < nodes.size(); ++k) {
    const double line = (nodes[k] + nodes[k + 1]) / 2;
    const double slack = thinnest_slice * (nodes[k + 1] - nodes[k]);
    if (line >= span.upper - slack)
      break;
    if (line > span.lower + slack) {
      slices.lines.push_back(line);
      slices.centres.push_back(k);
    }
  }
  slices.lines.push_back(span.upper);
  slices.centres.push_back(k);
  return slices;
}

class WaterOnAxes {
public:
  WaterOnAxes(const DataSet &set, const std::array<Interval, 3> &spans, const FieldContext &context)
      : set(set), dimension(context.dimension) {
    std::vector<Window> windows(set.components.size());
    double n_nodes = 1;
    for (int d = 0; d < 3; ++d) {
      centres[d] = whole_axis(set, set.centres[d], d, spans[d]).around(spans[d], 0);
      slices[d] = slice(centres[d].nodes, spans[d]);
      std::size_t most = centres[d].nodes.size();
      for (std::size_t c = 0; c < windows.size(); ++c) {
        windows[c][d] = whole_axis(set, set.components[c].axes[d], d, spans[d]).around(spans[d], 1);
        most = std::max(most, windows[c][d].nodes.size());
      }
      n_nodes *= static_cast<double>(most);
    }
    if (n_nodes > node_limit)
      throw InputError(fmt::format("{} has {:.0f} nodes in the domain; the limit for this shape is "
                                   "{:.0f}. Cut it with Lower corner and Upper corner.",
                                   name_of(set), n_nodes, node_limit));
    water = find_water(set, centres, windows, context);
    for (int d = 0; d < dimension; ++d)
      join_alike_slices(d);
    if (dimension > 1)
      limit_aspect();
  }

  CoarseMesh cells() const {
    CoarseMesh mesh;
    mesh.dimension = dimension;
    std::map<Index, int> numbers;
    const auto vertex = [&](Index at, const int corner) {
      Point x = {};
      for (int d = 0; d < dimension; ++d)
        x[d] = slices[d].lines[at[d] += corner >> d & 1];
      const auto [entry, is_new] = numbers.try_emplace(at, mesh.vertices.size());
      if (is_new)
        mesh.vertices.push_back(x);
      return entry->second;
    };
    for_each_cell([&](const Index &at) {
      if (!is_water(at))
        return;
      if (mesh.cells.size() == max_trees)
        throw InputError(
            fmt::format("The water of {} takes too many cells; the limit is {}. Cut it "
                        "with Lower corner and Upper corner.",
                        name_of(set), max_trees));
      std::array<int, 8> &cell = mesh.cells.emplace_back();
      for (int corner = 0; corner < 1 << dimension; ++corner)
        cell[corner] = vertex(at, corner);
      for (int face = 0; face < 2 * dimension; ++face) {
        Index next = at;
        const bool is_outside = (next[face / 2] += face % 2 * 2 - 1) >= slices[face / 2].size();
        if (is_outside || !is_water(next))
          mesh.boundary_faces.push_back(
              {face_vertices(mesh, static_cast<int>(mesh.cells.size()) - 1, face),
               is_outside ? open_id : coast_id});
      }
    });
    return mesh;
  }

private:
  template <typename Visit>
  void for_each_cell(const Visit &visit) const {
    for (std::size_t k = 0; k < slices[2].size(); ++k)
      for (std::size_t j = 0; j < slices[1].size(); ++j)
        for (std::size_t i = 0; i < slices[0].size(); ++i)
          visit(Index{i, j, k});
  }

  bool is_water(const Index &at) const {
    std::size_t index = 0;
    for (int d = 2; d >= 0; --d)
      index = index * centres[d].nodes.size() + slices[d].centres[at[d]];
    return water[index];
  }

  /// Keeps the lines on which some coast lies.
  void join_alike_slices(const int d) {
    std::vector<bool> differs(slices[d].size());
    for_each_cell([&](const Index &at) {
      Index before = at;
      if (at[d] == 0 || (--before[d], is_water(before) != is_water(at)))
        differs[at[d]] = true;
    });
    Slices joined;
    for (std::size_t k = 0; k < differs.size(); ++k)
      if (differs[k]) {
        joined.lines.push_back(slices[d].lines[k]);
        joined.centres.push_back(slices[d].centres[k]);
      }
    joined.lines.push_back(slices[d].lines.back());
    slices[d] = std::move(joined);
  }

  /// Divides long slices in x and y, but makes none narrower than the cells of the data.
  void limit_aspect() {
    const std::vector<double> &y = slices[1].lines;
    const std::array<double, 2> units = {unit_width(set, {{0, y.front()}, {0, y.back()}}), 1};
    std::array<double, 2> narrowest = {HUGE_VAL, HUGE_VAL}, data_cells = {};
    for_each_cell([&](const Index &at) {
      for (int d = 0; d < 2 && is_water(at); ++d)
        narrowest[d] = std::min(narrowest[d], slices[d].lines[at[d] + 1] - slices[d].lines[at[d]]);
    });
    for (int d = 0; d < 2; ++d) {
      const std::vector<double> &lines = slices[d].lines;
      data_cells[d] = (lines.back() - lines[0]) / static_cast<double>(centres[d].nodes.size());
    }
    for (int d = 0; d < 2; ++d) {
      const double across = units[1 - d] * std::max(narrowest[1 - d], data_cells[1 - d]);
      const double longest = std::max(data_cells[d], most_aspect * across / units[d]);
      Slices divided;
      for (std::size_t k = 0; k < slices[d].size(); ++k) {
        const double start = slices[d].lines[k], length = slices[d].lines[k + 1] - start;
        const int n = static_cast<int>(std::max(1.0, std::ceil(length / longest - 0.25)));
        for (int part = 0; part < n; ++part) {
          divided.lines.push_back(start + length * part / n);
          divided.centres.push_back(slices[d].centres[k]);
        }
      }
      divided.lines.push_back(slices[d].lines.back());
      slices[d] = std::move(divided);
    }
  }

  const DataSet &set;
  int dimension;
  Window centres;
  std::vector<bool> water;
  std::array<Slices, 3> slices;
};

PlanarDomain as_polygons(const CoarseMesh &mesh, const DataSet &set) {
  PlanarDomain domain = {mesh.vertices, {}, {}, unit_width(set, mesh.vertices)};
  for (const std::array<int, 8> &cell : mesh.cells)
    domain.faces.push_back({cell[0], cell[1], cell[3], cell[2]});
  const auto ids = ids_by_vertices(mesh);
  for (const auto &[from, to] : unshared_edges(domain.faces)) {
    const Point &a = mesh.vertices[from], &b = mesh.vertices[to];
    domain.boundary[{from, to}] = {ids.at({std::min(from, to), std::max(from, to), -1, -1}),
                                   coast_slack * std::hypot(a[0] - b[0], a[1] - b[1])};
  }
  return domain;
}

} // namespace

CoarseMesh water_on_axes(const DataSet &set, const FieldContext &context) {
  std::array<Interval, 3> spans = {};
  for (int d = 0; d < context.dimension; ++d)
    if (!(width(spans[d] = span_of(set, d, context)) > 0))
      return {};
  CoarseMesh mesh = WaterOnAxes(set, spans, context).cells();
  // No more than a box may have by default are not worth giving up the axes for.
  constexpr std::size_t few_cells = 256;
  if (context.dimension != 2 || mesh.cells.size() <= few_cells)
    return mesh;
  return fill_with_few_cells(
      as_polygons(mesh, set),
      {{spans[0].lower, spans[1].lower, 0}, {spans[0].upper, spans[1].upper, 0}}, open_id);
}

} // namespace adelm
