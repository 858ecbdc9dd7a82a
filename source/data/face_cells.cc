#include <adelm/data/data_cells.h>

#include <adelm/mesh/polygon.h>

#include <numeric>

namespace adelm {
namespace {

/// Weights for the values around a node, with these offsets from it, that reproduce a linear
/// function and are as even as that allows (Holmes and Connell). Values whose weights would be
/// negative are left out. Nothing if the rest do not surround the node.
std::vector<double> linear_weights(const std::vector<Point> &offsets) {
  std::vector<double> weights(offsets.size(), 1);
  std::vector<bool> is_left_out(offsets.size());
  for (std::size_t n = offsets.size(); n >= 3; --n) {
    double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (std::size_t k = 0; k < offsets.size(); ++k)
      if (const Point &offset = offsets[k]; !is_left_out[k]) {
        x += offset[0];
        y += offset[1];
        xx += offset[0] * offset[0];
        xy += offset[0] * offset[1];
        yy += offset[1] * offset[1];
      }
    const double determinant = xx * yy - xy * xy;
    if (!(determinant > 1e-9 * xx * yy))
      break;
    const Point slope = {(xy * y - yy * x) / determinant, (xy * x - xx * y) / determinant};
    for (std::size_t k = 0; k < offsets.size(); ++k)
      weights[k] = is_left_out[k] ? 0 : 1 + slope[0] * offsets[k][0] + slope[1] * offsets[k][1];
    const auto least = std::ranges::min_element(weights);
    if (*least >= 0)
      return std::ranges::max(weights) > 1e-3 ? weights : std::vector<double>();
    is_left_out[least - weights.begin()] = true;
  }
  return {};
}

/// They add up to 1. At a boundary they go by the inverse distances, so as to make no new extremes.
std::vector<double> averaging_weights(const std::vector<Point> &offsets) {
  constexpr std::size_t most_faces_at_node = 32;
  std::vector<double> weights;
  if (offsets.size() <= most_faces_at_node)
    weights = linear_weights(offsets);
  for (std::size_t k = weights.size(); k < offsets.size(); ++k)
    weights.push_back(1 / std::max(std::hypot(offsets[k][0], offsets[k][1]), 1e-100));
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double &weight : weights)
    weight /= sum;
  return weights;
}

/// Values on nodes are linear on triangles, and bilinear on convex quadrilaterals; other faces are
/// cut into triangles. A face with a value of its own is a fan of triangles around its centre.
class FaceCells final : public DataCells {
public:
  FaceCells(const DataSet &set, const Region &region)
      : placer(region, set.geographic), in_degrees(set.geographic) {
    const FaceMesh &faces = set.mesh.value();
    has_coast = true;
    for (std::size_t k = 0; k < faces.x.size(); ++k)
      if (!std::isnan(faces.x[k] + faces.y[k]))
        extent.include(placer.place(faces.x[k], faces.y[k]));
    CellCollector collector(mesh, faces.x.size() + faces.n_faces(), name_of(set));
    std::vector<std::size_t> numbers;
    for (std::size_t f = 0; f < faces.n_faces(); ++f)
      add_face(faces, f, collector, numbers);
    if (numbers.empty())
      return;

    // The field has its nodes at the corners and centres that are in use.
    std::vector<int> node_of(faces.x.size() + faces.n_faces(), -1);
    std::vector<std::size_t> used;
    for (const std::size_t number : numbers) {
      if (node_of[number] < 0) {
        node_of[number] = static_cast<int>(used.size());
        used.push_back(number);
      }
      nodes.push_back(node_of[number]);
    }
    n_nodes = used.size();
    find_terms(faces, used, node_of);
    choose_window(faces, set.components.size());
  }

  std::vector<double> at_nodes(const std::vector<std::vector<double>> &read) const override {
    std::vector<double> values(n_nodes * read.size());
    for (std::size_t c = 0; c < read.size(); ++c)
      for (const auto &[node, source, weight] : terms)
        values[node * read.size() + c] += weight * read[c][source];
    return values;
  }

  Point place_of(int /*component*/, const std::size_t index) const override {
    return places[index];
  }

private:
  /// What a value in the window adds to a node.
  struct Term {
    int node;
    int source;
    double weight;
  };

  /// From a node of the mesh to the mean of a face's corners.
  Point offset_of_centre(const FaceMesh &faces, const std::size_t f, const int node) const {
    Point sum = {};
    const std::span<const int> corners = faces.corners_of(f);
    for (const int corner : corners) {
      const double along_x = faces.x[corner] - faces.x[node];
      sum[0] += (in_degrees ? std::remainder(along_x, 360) : along_x) / std::ssize(corners);
      sum[1] += (faces.y[corner] - faces.y[node]) / std::ssize(corners);
    }
    return sum;
  }

  /// Appends four numbers for each cell: those of nodes, or beyond these those of faces.
  void add_face(const FaceMesh &faces, const std::size_t f, CellCollector &collector,
                std::vector<std::size_t> &numbers) {
    thread_local std::vector<std::size_t> ids;
    thread_local std::vector<Point> corners;
    ids.assign(faces.corners_of(f).begin(), faces.corners_of(f).end());
    corners.clear();
    for (const std::size_t id : ids)
      corners.push_back({faces.x[id], faces.y[id], 0});
    const int n = static_cast<int>(ids.size());
    if (n < 3)
      return;
    const auto add = [&](const std::array<std::size_t, 4> &its, const std::array<Point, 4> &at) {
      collector.add(its, at);
      numbers.insert(numbers.end(), its.begin(), its.end());
    };
    placer.for_each_copy(corners, [&] {
      if (doubled_area(corners) < 0) {
        std::ranges::reverse(corners);
        std::ranges::reverse(ids);
      }
      Point centre = {};
      for (const Point &corner : corners)
        centre = {centre[0] + corner[0] / n, centre[1] + corner[1] / n, 0};
      bool is_fan = faces.has_values_on_faces;
      for (int k = 0; k < n && is_fan; ++k)
        is_fan = is_convex(std::array{corners[k], corners[(k + 1) % n], centre});
      if (is_fan)
        for (int k = 0; k < n; ++k)
          add({ids[k], ids[(k + 1) % n], faces.x.size() + f, faces.x.size() + f},
              {corners[k], corners[(k + 1) % n], centre, centre});
      else if (n == 4 && is_convex(corners))
        add({ids[0], ids[1], ids[3], ids[2]}, {corners[0], corners[1], corners[3], corners[2]});
      else
        for (const auto &[a, b, c] : cut_into_triangles(corners))
          add({ids[a], ids[b], ids[c], ids[c]}, {corners[a], corners[b], corners[c], corners[c]});
    });
  }

  void find_terms(const FaceMesh &faces, const std::vector<std::size_t> &used,
                  const std::vector<int> &node_of) {
    std::vector<std::vector<int>> faces_at(faces.has_values_on_faces ? used.size() : 0);
    for (std::size_t f = 0; f < faces.n_faces() && faces.has_values_on_faces; ++f)
      for (const int corner : faces.corners_of(f))
        if (node_of[corner] >= 0 && !std::isnan(offset_of_centre(faces, f, corner)[0] +
                                                offset_of_centre(faces, f, corner)[1]))
          faces_at[node_of[corner]].push_back(static_cast<int>(f));
    std::vector<Point> offsets;
    for (int node = 0; node < std::ssize(used); ++node) {
      const auto number = static_cast<int>(used[node]), n = static_cast<int>(faces.x.size());
      if (!faces.has_values_on_faces || number >= n) {
        terms.push_back({node, number >= n ? number - n : number, 1});
        continue;
      }
      offsets.clear();
      for (const int f : faces_at[node])
        offsets.push_back(offset_of_centre(faces, f, number));
      const std::vector<double> weights = averaging_weights(offsets);
      for (std::size_t k = 0; k < weights.size(); ++k)
        terms.push_back({node, faces_at[node][k], weights[k]});
    }
  }

  /// All values from the first that is needed to the last are read in one piece.
  void choose_window(const FaceMesh &faces, const std::size_t n_components) {
    const auto [least, largest] = std::ranges::minmax(terms, {}, &Term::source);
    DataAxis axis;
    for (int k = least.source; k <= largest.source; ++k) {
      axis.nodes.push_back(k);
      axis.indices.push_back(k);
      if (!faces.has_values_on_faces)
        places.push_back(placer.place(faces.x[k], faces.y[k]));
      else if (const std::span<const int> corners = faces.corners_of(k); corners.empty())
        places.push_back({NAN, NAN, 0});
      else {
        const Point offset = offset_of_centre(faces, k, corners[0]);
        places.push_back(
            placer.place(faces.x[corners[0]] + offset[0], faces.y[corners[0]] + offset[1]));
      }
    }
    for (Term &term : terms)
      term.source -= least.source;
    windows.assign(n_components, {axis, {{0}, {0}}, {{0}, {0}}});
  }

  Placer placer;
  bool in_degrees;
  std::vector<Term> terms;
  std::vector<Point> places;
};

} // namespace

std::unique_ptr<DataCells> cells_of_mesh(const DataSet &set, const Region &region) {
  return std::make_unique<FaceCells>(set, region);
}

} // namespace adelm
