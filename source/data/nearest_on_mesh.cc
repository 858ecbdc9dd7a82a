#include <adelm/data/nearest_on_mesh.h>

namespace adelm {

bool NearestOnMesh::fill(std::vector<double> &values) {
  std::vector<bool> pattern(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    pattern[k] = std::isnan(values[k]);
  if (pattern != is_missing) {
    is_missing = std::move(pattern);
    if (!find_sources()) {
      is_missing.clear();
      return false;
    }
  }
  auto source = sources.begin();
  for (std::size_t k = 0; k < values.size(); ++k)
    if (is_missing[k])
      values[k] = values[*source++];
  return true;
}

bool NearestOnMesh::find_sources() {
  sources.clear();
  if (std::ranges::find(is_missing, true) == is_missing.end())
    return true;
  const auto place = [&](const std::size_t k) {
    const Point x = cells.place_of(component, k);
    return Point{width * x[0], x[1], 0};
  };
  std::vector<std::size_t> valid;
  std::vector<Bounds> places;
  for (std::size_t k = 0; k < is_missing.size(); ++k)
    if (const Point x = place(k); !is_missing[k] && !std::isnan(x[0] + x[1])) {
      valid.push_back(k);
      places.push_back({x, x});
    }
  if (valid.empty())
    return false;
  const BoxTree tree(places);
  for (std::size_t k = 0; k < is_missing.size(); ++k)
    if (is_missing[k]) {
      const Point x = place(k);
      std::size_t &source = sources.emplace_back(valid[0]);
      double least = HUGE_VAL;
      tree.approach(x, [&](const int item) {
        if (const double distance = places[item].squared_distance(x); distance < least) {
          least = distance;
          source = valid[item];
        }
        return least;
      });
    }
  return true;
}

} // namespace adelm
