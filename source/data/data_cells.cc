#include <adelm/data/data_cells.h>

#include <adelm/errors.h>
#include <adelm/input/memory_limit.h>

#include <fmt/format.h>

namespace adelm {
namespace {

/// In cells. Paths leave the domain a little before they are stopped.
constexpr double margin = 2;
/// In degrees. A wider cell lies around a pole.
constexpr double widest_cell = 170;

} // namespace

// A cell takes about 400 bytes, and twice that while it is made.
std::size_t cell_limit() {
  return std::min<std::size_t>(4'000'000, memory_limit() / 1500);
}

Placer::Placer(const Region &region, const bool in_degrees)
    : region(region), in_degrees(in_degrees),
      n_more_turns(in_degrees && region.upper[0] - region.lower[0] > 180 ? 1 : 0) {}

Point Placer::place(const double x, const double y) const {
  const double offset = x - (region.lower[0] + region.upper[0]) / 2;
  return {in_degrees && std::abs(offset) > 180 ? x - 360 * std::round(offset / 360) : x, y, 0};
}

bool Placer::join_up(const std::span<Point> corners) const {
  corners[0] = place(corners[0][0], corners[0][1]);
  for (Point &corner : corners) {
    if (const double offset = corner[0] - corners[0][0]; in_degrees && std::abs(offset) > 180)
      corner[0] -= 360 * std::round(offset / 360);
    if (std::isnan(corner[0] + corner[1]) ||
        (in_degrees && std::abs(corner[0] - corners[0][0]) > widest_cell))
      return false;
  }
  return true;
}

bool Placer::is_near(const std::span<const Point> corners, const int turn) const {
  for (int d = 0; d < 2; ++d) {
    double least = HUGE_VAL, largest = -HUGE_VAL;
    for (const Point &corner : corners) {
      least = std::min(least, corner[d]);
      largest = std::max(largest, corner[d]);
    }
    const double shift = d == 0 ? 360 * turn : 0, reach = margin * (largest - least);
    if (largest + shift + reach < region.lower[d] || least + shift - reach > region.upper[d])
      return false;
  }
  return true;
}

void Placer::move(const std::span<Point> corners, const int turn) {
  for (Point &corner : corners)
    corner[0] += 360 * turn;
}

CellCollector::CellCollector(CoarseMesh &mesh, const std::size_t n_numbers, std::string name)
    : mesh(mesh), name(std::move(name)), vertices(n_numbers, -1) {}

void CellCollector::require_room(const std::size_t n_cells) const {
  if (n_cells >= limit)
    throw InputError(fmt::format("{} has too many cells around the domain; the limit is {}. Choose "
                                 "a smaller domain, or regrid the data to axes.",
                                 name, limit));
}

int CellCollector::vertex(const std::size_t number, const Point &place) {
  int *found = &vertices[number];
  if (const long turns = *found < 0 ? 0 : std::lround((place[0] - mesh.vertices[*found][0]) / 360))
    found = &further_vertices.try_emplace({number, turns}, -1).first->second;
  if (*found < 0) {
    *found = static_cast<int>(mesh.vertices.size());
    mesh.vertices.push_back(place);
  }
  return *found;
}

void CellCollector::add(const std::array<std::size_t, 4> &numbers,
                        const std::array<Point, 4> &corners) {
  require_room(mesh.cells.size());
  std::array<int, 8> &cell = mesh.cells.emplace_back();
  for (int k = 0; k < 4; ++k)
    cell[k] = vertex(numbers[k], corners[k]);
}

} // namespace adelm
