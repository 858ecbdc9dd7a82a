#pragma once

#include "data_files.h"

#include <algorithm>
#include <numbers>

inline constexpr double degree = std::numbers::pi / 180;

/// Linear in x and y, and in time.
inline double east_flow(const adelm::Point &x, const double t) {
  return (1 + t) * (0.3 + 0.2 * (x[0] - 10) - 0.1 * (x[1] - 60));
}
inline double north_flow(const adelm::Point &x, const double t) {
  return (1 - t) * (-0.2 + 0.1 * (x[0] - 10) + 0.3 * (x[1] - 60));
}

/// An orthogonal grid around (10°, 60°) whose rows are arcs, turned from east by 20° to 40°. Its
/// centres are numbered up to n − 1 both ways.
struct Fan {
  static constexpr int n = 21;

  static double angle(const double i) { return (20 + i) * degree; }

  /// The place of a fractional column and row. A degree of longitude is half as long.
  static adelm::Point at(const double i, const double j) {
    const double radius = 2.2 - 0.02 * j;
    return {10 + 2 * (radius * std::sin(angle(i)) - 1),
            60 - radius * std::cos(angle(i)) + std::sqrt(3.0), 0};
  }

  /// The flow along the columns' numbers (0) or the rows' (1).
  static double along(const int d, const double i, const double j, const double t) {
    const double turn = angle(i) + d * 90 * degree;
    return std::cos(turn) * east_flow(at(i, j), t) + std::sin(turn) * north_flow(at(i, j), t);
  }

  /// Writes a longitude and a latitude on dimensions whose nodes are the columns and rows.
  static void add_positions(NetcdfWriter &file, const std::string &lon, const std::string &lat,
                            const std::vector<std::string> &dimensions, const double di = 0,
                            const double dj = 0) {
    for (const int d : {0, 1})
      file.variable(d == 0 ? lon : lat, dimensions, [&](auto &node) {
        return at(node[dimensions.back()] + di, node[dimensions[dimensions.size() - 2]] + dj)[d];
      });
  }

  /// Writes a component on such dimensions. Below the level 0 it is zero.
  static void add_flow(NetcdfWriter &file, const std::string &name, const int d,
                       const std::vector<std::string> &dimensions,
                       const Attributes &attributes = {}, const double di = 0,
                       const double dj = 0) {
    file.variable(
        name, dimensions,
        [&](auto &node) {
          if (dimensions.size() == 4 && node[dimensions[1]] != 0)
            return 0.0;
          return along(d, node[dimensions.back()] + di,
                       node[dimensions[dimensions.size() - 2]] + dj,
                       dimensions.size() > 2 ? node[dimensions[0]] : 0);
        },
        attributes);
  }

  /// The dimensions of ROMS.
  static void add_dimensions(NetcdfWriter &file) {
    for (const char *name : {"xi_rho", "eta_rho", "eta_u", "xi_v"})
      file.dimension(name, counting(n));
    for (const char *name : {"xi_u", "eta_v"})
      file.dimension(name, counting(n - 1, 0.5));
  }
};

/// Polygons, to be written in the manner of one model or another.
struct Polygons {
  /// Squares of an n × n grid on the unit square at (10°, 60°), shaken inside. `shape` gives 0 for
  /// one that is left out, 3 for two triangles, and 4 for a quadrilateral.
  Polygons(const int n, const std::function<int(int i, int j)> &shape, const double shake = 0.2) {
    std::mt19937 random(3);
    std::uniform_real_distribution<double> offset(-shake, shake);
    for (int j = 0; j <= n; ++j)
      for (int i = 0; i <= n; ++i)
        nodes.push_back({10 + (i + (i % n > 0 ? offset(random) : 0)) / n,
                         60 + (j + (j % n > 0 ? offset(random) : 0)) / n, 0});
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < n; ++i) {
        const int a = j * (n + 1) + i, b = a + 1, c = b + n + 1, d = c - 1;
        if (shape(i, j) == 4)
          faces.push_back({a, b, c, d});
        else if (shape(i, j) == 3)
          faces.insert(faces.end(), {{a, b, c}, {d, c, a}});
      }
  }

  adelm::Point centre(const std::size_t f) const {
    adelm::Point sum = {};
    for (const int node : faces[f])
      for (const int d : {0, 1})
        sum[d] += nodes[node][d] / static_cast<double>(faces[f].size());
    return sum;
  }

  /// The dimensions are "node", "face" and "corner", in the given order for the connectivity.
  void add_to(NetcdfWriter &file, const std::string &connectivity,
              const std::vector<std::string> &order, const int start,
              Attributes attributes = {}) const {
    const std::size_t n_corners = std::ranges::max(faces, {}, &std::vector<int>::size).size();
    file.dimension("node", counting(static_cast<int>(nodes.size())))
        .dimension("face", counting(static_cast<int>(faces.size())))
        .dimension("corner", counting(static_cast<int>(n_corners)));
    for (const int d : {0, 1})
      file.variable(d == 0 ? "lon" : "lat", {"node"},
                    [&](auto &at) { return nodes[std::size_t(at["node"])][d]; });
    attributes["_FillValue"] = Typed{NC_INT, {-999}};
    file.variable(
        connectivity, order,
        [&](auto &at) {
          const std::vector<int> &face = faces[std::size_t(at["face"])];
          return at["corner"] < face.size() ? face[std::size_t(at["corner"])] + start : -999;
        },
        attributes, NC_INT);
  }

  /// One of the dimensions is "node" or "face".
  void add_values(NetcdfWriter &file, const std::string &name,
                  const std::vector<std::string> &dimensions, const Formula &formula,
                  const Attributes &attributes = {}) const {
    const bool on_faces = std::ranges::count(dimensions, "face") > 0;
    file.variable(
        name, dimensions,
        [&](auto &at) {
          return formula(on_faces ? centre(std::size_t(at["face"]))
                                  : nodes[std::size_t(at["node"])],
                         at["time"]);
        },
        attributes);
  }

  std::vector<adelm::Point> nodes;
  std::vector<std::vector<int>> faces;
};
