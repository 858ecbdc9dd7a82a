#include <adelm/problem/ridges.h>

#include <adelm/problem/stretched_search.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace adelm {

namespace {

/// In widths: a ridge at any angle has fallen off this far away along some axis.
constexpr double flank = 2;
/// A ridge ends where it has less than this share of the height at which it was found.
constexpr double least_height = 0.25;
/// These bound the mesh that ridges ask for, and the work of following them.
constexpr std::size_t most_places = 8192;
constexpr std::size_t most_visits = 64 * most_places;

using Index = std::array<std::int64_t, 3>;

/// Floods lattices that are a little finer than the ridges are wide.
class RidgeWalk {
public:
  RidgeWalk(const Evaluator &field, const Model &model, const Region &region, const Point &stretch)
      : field(field), model(model), region(region), stretch(stretch) {}

  /// False at a limit.
  bool follow(const Feature &feature) {
    const double step = std::exp2(std::ilogb(0.9 * feature.width));
    Lattice &lattice = lattices[{step, feature.lifetime.lower}];
    Index seed = {};
    for (int d = 0; d < model.dimension; ++d)
      seed[d] = std::llround((feature.position[d] - region.lower[d]) / (step * stretch[d]));
    for (std::vector<Index> crest = {seed}; !crest.empty();) {
      const std::vector<Index> next = new_neighbours(crest, step, lattice);
      const std::vector<Point> widths = widths_at(next, step, feature);
      crest.clear();
      for (std::size_t i = 0; i < next.size(); ++i)
        if (std::isfinite(std::ranges::min(widths[i]))) {
          const Index &index = crest.emplace_back(next[i]);
          const Point x = point_at(index, step);
          if (is_beyond(feature, x) && is_inside(x) &&
              lattice.blocks.insert({index[0] / 2, index[1] / 2, index[2] / 2}).second)
            places.push_back({x, widths[i], feature.lifetime});
        }
      n_visits += next.size();
      if (places.size() > most_places || n_visits > most_visits)
        return false;
    }
    return true;
  }

  std::vector<NarrowPlace> places;

private:
  struct Lattice {
    std::set<Index> visited;
    /// Of two points along each axis. Each has one place at most.
    std::set<Index> blocks;
  };

  Point point_at(const Index &index, const double step) const {
    Point x = {};
    for (int d = 0; d < model.dimension; ++d)
      x[d] = region.lower[d] + static_cast<double>(index[d]) * step * stretch[d];
    return x;
  }

  /// A bump has all the places that it needs.
  bool is_beyond(const Feature &feature, const Point &x) const {
    for (int d = 0; d < model.dimension; ++d)
      if (std::abs(x[d] - feature.position[d]) > flank * feature.width * stretch[d])
        return true;
    return false;
  }

  bool is_inside(const Point &x) const {
    int tree = -1;
    Point xi = {};
    model.geometry->locate(1, single_point(x, 0).x, &tree, {&xi[0], &xi[1], &xi[2]});
    return tree >= 0;
  }

  std::vector<Index> new_neighbours(const std::vector<Index> &crest, const double step,
                                    Lattice &lattice) const {
    std::vector<Index> found;
    for (const Index &centre : crest)
      for (int n = 0; n < std::pow(3, model.dimension); ++n) {
        Index index = centre;
        bool is_in_region = true;
        for (int d = 0, digits = n; d < model.dimension; ++d, digits /= 3) {
          index[d] += digits % 3 - 1;
          is_in_region =
              is_in_region && index[d] >= 0 && point_at(index, step)[d] <= region.upper[d];
        }
        if (is_in_region && lattice.visited.insert(index).second)
          found.push_back(index);
      }
    return found;
  }

  /// Infinite along the axes on which the field does not rise and fall again.
  std::vector<Point> widths_at(const std::vector<Index> &indices, const double step,
                               const Feature &feature) const {
    PointList points;
    for (const Index &index : indices)
      for (int d = 0; d < model.dimension; ++d)
        for (const double offset : {-flank, 0.0, flank}) {
          Point x = point_at(index, step);
          x[d] = std::clamp(x[d] + offset * feature.width * stretch[d], region.lower[d],
                            region.upper[d]);
          points.push_back(x);
        }
    std::vector<Point> widths(indices.size(), {HUGE_VAL, HUGE_VAL, HUGE_VAL});
    const std::vector<double> values = values_in(region, field, points, feature.time);
    for (std::size_t first = 0; first < values.size(); first += 3) {
      const std::size_t line = first % points.size() / 3;
      const std::size_t d = line % model.dimension;
      const auto [least, largest] = std::minmax(values[first], values[first + 2]);
      if (std::max(values[first + 1] - largest, least - values[first + 1]) >
          least_height * feature.amplitude)
        widths[line / model.dimension][d] = feature.width * stretch[d];
    }
    return widths;
  }

  const Evaluator &field;
  const Model &model;
  const Region &region;
  const Point &stretch;
  /// By step, and by the start of the features' lifetime.
  std::map<std::pair<double, double>, Lattice> lattices;
  std::size_t n_visits = 0;
};

} // namespace

std::vector<NarrowPlace> places_along_ridges(const std::vector<Feature> &features,
                                             const Evaluator &field, const Model &model,
                                             const Region &region, const Point &stretch) {
  RidgeWalk walk(field, model, region, stretch);
  for (const Feature &feature : features)
    if (std::isnormal(feature.width) && !walk.follow(feature))
      return {};
  return std::move(walk.places);
}

} // namespace adelm
