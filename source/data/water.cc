#include <adelm/data/water.h>

#include <adelm/errors.h>

#include <fmt/format.h>

#include <numbers>

namespace adelm {
namespace {

/// Unless these few records all lack the same values, places fall dry, and so many more are read.
constexpr std::size_t n_records_compared = 5;
constexpr std::size_t most_records_read = 256;
/// Of the water. If more of it never moves, that may be land without a mask.
constexpr double most_still_share = 0.02;

/// The least and the most among the nodes at or around a centre.
struct Surroundings {
  Presence least = Presence::flowing;
  Presence most = Presence::missing;
};

void add_surroundings(std::vector<Surroundings> &cells, const Window &centres, const Window &window,
                      const std::vector<Presence> &presence) {
  std::array<std::vector<Bracket>, 3> brackets;
  for (int d = 0; d < 3; ++d)
    for (const double centre : centres[d].nodes)
      brackets[d].push_back(bracket(window[d].nodes, centre));
  auto cell = cells.begin();
  for (const Bracket &z : brackets[2])
    for (const Bracket &y : brackets[1])
      for (const Bracket &x : brackets[0]) {
        for (std::size_t k = z.lower; k <= z.upper; ++k)
          for (std::size_t j = y.lower; j <= y.upper; ++j)
            for (std::size_t i = x.lower; i <= x.upper; ++i) {
              const Presence its =
                  presence[(k * window[1].nodes.size() + j) * window[0].nodes.size() + i];
              *cell = {std::min(cell->least, its), std::max(cell->most, its)};
            }
        ++cell;
      }
}

} // namespace

CoarseMesh find_water_cells(const DataSet &set, const FieldContext &context) {
  return (set.mesh          ? water_on_mesh
          : set.curved_grid ? water_on_curved_grid
                            : water_on_axes)(set, context);
}

std::vector<Presence> presence_of(const DataComponent &component, const Window &window) {
  const std::size_t n_records = component.series->n_records();
  std::vector<Presence> presence;
  bool falls_dry = false;
  for (const std::size_t most : {n_records_compared, most_records_read}) {
    const std::size_t n = std::min(most, n_records);
    for (std::size_t sample = 0; sample < n; ++sample) {
      const std::size_t record = sample * (n_records - 1) / std::max<std::size_t>(1, n - 1);
      const std::vector<double> values = std::move(component.gather(window, record, 1)[0]);
      const bool is_first = presence.empty();
      presence.resize(values.size());
      for (std::size_t k = 0; k < values.size(); ++k) {
        falls_dry |= !is_first && std::isnan(values[k]) != (presence[k] == Presence::missing);
        if (!std::isnan(values[k]))
          presence[k] = std::max(presence[k], values[k] == 0 ? Presence::zero : Presence::flowing);
      }
    }
    if (!falls_dry)
      break;
  }
  return presence;
}

std::vector<bool> find_water(const DataSet &set, const Window &centres,
                             const std::vector<Window> &windows, const FieldContext &context) {
  const std::size_t n_x = centres[0].nodes.size(), n_y = centres[1].nodes.size();
  std::vector<Surroundings> cells(n_x * n_y * centres[2].nodes.size());
  for (std::size_t c = 0; c < windows.size(); ++c)
    add_surroundings(cells, centres, windows[c], presence_of(set.components[c], windows[c]));
  const auto n_flowing = std::ranges::count(cells, Presence::flowing, &Surroundings::most);
  // Without a mask, a zero on one face may be that of the coast, seen from the land.
  const bool doubts_zeros = set.is_staggered && set.on_land.empty() && n_flowing > 0;

  std::vector<bool> water;
  std::ptrdiff_t n_still = 0, n_flowing_in_water = 0;
  for (const auto &[least, most] : cells) {
    const std::size_t i = centres[0].indices[water.size() % n_x];
    const std::size_t j = centres[1].indices[water.size() / n_x % n_y];
    const bool is_masked = !set.on_land.empty() && set.on_land[j * set.centres[0].size() + i];
    water.push_back(!is_masked &&
                    (most == Presence::flowing || (doubts_zeros ? least : most) == Presence::zero));
    (most == Presence::flowing ? n_flowing_in_water : n_still) += water.back();
  }
  if (n_flowing > 0 && n_flowing_in_water == 0)
    throw InputError(
        fmt::format("{} has a flow on land only, with {}. Give the mask the attributes "
                    "flag_values = 0, 1 and flag_meanings, as in 'land water'.",
                    name_of(set), set.mask));
  if (set.on_land.empty() && n_flowing > 0 && std::ranges::count(water, false) == 0 &&
      static_cast<double>(n_still) > most_still_share * static_cast<double>(water.size()))
    warn_once(context, fmt::format("{} has no mask and no missing values, so {} cells in which the "
                                   "flow is zero count as water. If they are land, name a Data "
                                   "grid file with the mask.",
                                   name_of(set), n_still));
  return water;
}

Region region_around(const std::vector<double> &x, const DataSet &set,
                     const FieldContext &context) {
  if (!std::isnan(context.region.lower[0]))
    return context.region;
  if (!set.geographic)
    return {{-1e100, -1e100, 0}, {1e100, 1e100, 0}, {}};
  constexpr double degree = std::numbers::pi / 180;
  double cosine = 0, sine = 0, sum = 0, n = 0;
  for (const double longitude : x)
    if (!std::isnan(longitude)) {
      cosine += std::cos(longitude * degree);
      sine += std::sin(longitude * degree);
      sum += longitude;
      ++n;
    }
  const double mean = sum / std::max(n, 1.0);
  const double middle = mean + std::remainder(std::atan2(sine, cosine) / degree - mean, 360);
  return {{middle - 180, -90, 0}, {middle + 180, 90, 0}, {}};
}

double unit_width(const DataSet &set, const std::vector<Point> &vertices) {
  if (!set.geographic || vertices.empty())
    return 1;
  const auto [south, north] =
      std::ranges::minmax(vertices, {}, [](const Point &x) { return x[1]; });
  return std::max(1e-2, std::cos((south[1] + north[1]) / 2 * std::numbers::pi / 180));
}

} // namespace adelm
