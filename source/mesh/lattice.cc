#include <adelm/mesh/lattice.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

/// A slender box gets stretched cells rather than more than these.
constexpr double max_chosen_cells = 256;

std::map<std::string, std::vector<int>> names_of_sides(const int dimension) {
  if (dimension == 1)
    return {{"left", {0}}, {"right", {1}}};
  if (dimension == 2)
    return {{"left", {0}}, {"right", {1}}, {"bottom", {2}}, {"top", {3}}};
  return {{"left", {0}}, {"right", {1}},  {"front", {2}},
          {"back", {3}}, {"bottom", {4}}, {"top", {5}}};
}

} // namespace

std::array<int, 3> choose_repetitions(const Domain &box, const int dimension) {
  const auto width = [&](const int d) { return box.upper_corner[d] - box.lower_corner[d]; };
  double size = HUGE_VAL;
  double n_given = 1;
  for (int d = 0; d < dimension; ++d) {
    if (box.repetitions[d] < 0)
      throw InputError(fmt::format("Domain/Repetitions is {} in {}; it must not be negative.",
                                   box.repetitions[d], "xyz"[d]));
    n_given *= std::max(box.repetitions[d], 1);
    size = std::min(size, width(d) / std::max(box.repetitions[d], 1));
  }
  if (n_given > max_trees)
    throw InputError(fmt::format("Domain/Repetitions asks for {:g} coarse cells; the limit is {}. "
                                 "Method/Initial refinement gives a fine mesh at less cost.",
                                 n_given, max_trees));

  const double limit = std::min<double>(n_given * max_chosen_cells, max_trees);
  for (;; size *= 1.02) {
    Point n = {1, 1, 1};
    for (int d = 0; d < dimension; ++d)
      n[d] =
          box.repetitions[d] > 0 ? box.repetitions[d] : std::max(1., std::round(width(d) / size));
    if (n[0] * n[1] * n[2] <= limit)
      return {static_cast<int>(n[0]), static_cast<int>(n[1]), static_cast<int>(n[2])};
  }
}

Trees make_lattice(const int dimension, const std::array<int, 3> &repetitions,
                   const std::array<bool, 3> &periodic) {
  const auto &n = repetitions;
  CoarseMesh mesh;
  mesh.dimension = dimension;
  mesh.ids_of_name = names_of_sides(dimension);
  const std::array<int, 3> m = {n[0] + 1, dimension > 1 ? n[1] + 1 : 1,
                                dimension > 2 ? n[2] + 1 : 1};
  for (int k = 0; k < m[2]; ++k)
    for (int j = 0; j < m[1]; ++j)
      for (int i = 0; i < m[0]; ++i)
        mesh.vertices.push_back({1. * i, 1. * j, 1. * k});

  std::vector<PeriodicPair> pairs;
  const std::array<int, 3> stride = {1, n[0], n[0] * n[1]};
  for (int c = 0; c < n[0] * n[1] * n[2]; ++c) {
    const std::array<int, 3> at = {c % n[0], c / n[0] % n[1], c / stride[2]};
    std::array<int, 8> &cell = mesh.cells.emplace_back();
    for (int v = 0; v < 1 << dimension; ++v)
      cell[v] = at[0] + v % 2 + m[0] * (at[1] + v / 2 % 2 + m[1] * (at[2] + v / 4));
    for (int d = 0; d < dimension; ++d)
      if (periodic[d] && at[d] == 0)
        pairs.push_back({c, c + (n[d] - 1) * stride[d], d});
  }

  Trees trees = make_trees(std::move(mesh), pairs);
  for (auto &ids : trees.boundary_ids)
    for (int face = 0; face < 2 * dimension; ++face)
      if (ids[face] >= 0)
        ids[face] = face;
  return trees;
}

} // namespace adelm
