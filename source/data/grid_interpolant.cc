#include <adelm/data/interpolant.h>

#include <adelm/data/axis_locator.h>
#include <adelm/data/nearest_valid.h>
#include <adelm/errors.h>
#include <adelm/formulas/interval_arithmetic.h>
#include <adelm/parallel/simd.h>

#include <fmt/format.h>

#include <cstring>
#include <numbers>
#include <utility>

namespace adelm {
namespace {

constexpr std::size_t batch_size = TimeBatch::capacity;
/// Paths leave the domain a little before they are stopped.
constexpr std::size_t n_margin_nodes = 2;
/// A component on faces ends half a cell short of the others. In cells, with room for stretching.
constexpr double staggered_shortfall = 0.75;

/// Where the points of a batch lie, in the directions along which the field varies.
struct Places {
  int cells[3][batch_size];
  double fractions[3][batch_size];
};

using Strides = std::array<std::size_t, 3>;
using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;

/// Interpolates in the first n directions. A Value is one component, or two neighbouring ones.
template <int n, typename Value>
Value in_cell(const double *corner, const Strides &strides, const Places &places,
              const std::size_t i) {
  if constexpr (n == 0) {
    Value value;
    std::memcpy(&value, corner, sizeof value);
    return value;
  } else {
    const Value a = in_cell<n - 1, Value>(corner, strides, places, i);
    const Value b = in_cell<n - 1, Value>(corner + strides[n - 1], strides, places, i);
    return a + places.fractions[n - 1][i] * (b - a);
  }
}

template <int n, bool steady, typename Value>
void interpolate_component(const Places &places, const TimeBatch &times, const Strides strides,
                           const std::size_t component, double *__restrict first,
                           double *__restrict second) {
  for (std::size_t i = 0; i < times.size; ++i) {
    std::size_t offset = component;
    for (int d = 0; d < n; ++d)
      offset += places.cells[d][i] * strides[d];
    Value value = in_cell<n, Value>(times.records[0][i] + offset, strides, places, i);
    if constexpr (!steady)
      value += times.fractions[i] *
               (in_cell<n, Value>(times.records[1][i] + offset, strides, places, i) - value);
    if constexpr (std::is_same_v<Value, Pair>) {
      first[i] = value[0];
      second[i] = value[1];
    } else
      first[i] = value;
  }
}

template <int n, bool steady>
void interpolate_components(const Places &places, const TimeBatch &times, const Strides &strides,
                            double *const *values, const std::size_t start) {
  std::size_t c = 0;
  for (; c + 1 < strides[0]; c += 2)
    interpolate_component<n, steady, Pair>(places, times, strides, c, values[c] + start,
                                           values[c + 1] + start);
  if (c < strides[0])
    interpolate_component<n, steady, double>(places, times, strides, c, values[c] + start, nullptr);
}

/// The first stride is the number of components.
ADELM_VECTORIZED void interpolate(const std::size_t n_directions, const Places &places,
                                  const TimeBatch &times, const Strides &strides,
                                  double *const *values, const std::size_t start) {
  const auto with = [&]<int n>(std::integral_constant<int, n>) {
    times.is_steady ? interpolate_components<n, true>(places, times, strides, values, start)
                    : interpolate_components<n, false>(places, times, strides, values, start);
  };
  if (n_directions == 0)
    with(std::integral_constant<int, 0>());
  else if (n_directions == 1)
    with(std::integral_constant<int, 1>());
  else if (n_directions == 2)
    with(std::integral_constant<int, 2>());
  else
    with(std::integral_constant<int, 3>());
}

bool covers_but_for_stagger(const DataAxis &axis, const Interval span) {
  const std::vector<double> &x = axis.nodes;
  return span.lower >= x[0] - staggered_shortfall * (x[1] - x[0]) &&
         span.upper <= x.back() + staggered_shortfall * (x.back() - x[x.size() - 2]);
}

class GridInterpolant final : public Interpolant {
public:
  GridInterpolant(const DataSet &set, std::vector<DataComponent> its_components,
                  const FieldContext &context)
      : components(std::move(its_components)), is_flow(set.is_flow), region(context.region) {
    traits.geographic = set.geographic;
    traits.continuous = traits.smooth_between_breaks = true;
    strides[0] = components.size();
    for (int d = 0; d < 3; ++d) {
      choose_window(set, d);
      traits.depends_on[d] = nodes(d).size() > 1;
      if (!traits.depends_on[d])
        continue;
      if (!directions.empty())
        strides[directions.size()] =
            strides[directions.size() - 1] * nodes(directions.back()).size();
      directions.push_back(d);
      locators.emplace_back(nodes(d));
    }
    traits.uniform = traits.affine = directions.empty();
    require_room_for_record(set, n_values());
  }

  std::size_t n_values() const override {
    auto n = static_cast<double>(components.size());
    for (const DataAxis &axis : window)
      n *= static_cast<double>(axis.nodes.size());
    return static_cast<std::size_t>(std::min(n, 1e18));
  }

  std::vector<std::vector<double>> read(const std::size_t first, const std::size_t n) override {
    std::vector<std::vector<double>> result(n);
    for (std::size_t c = 0; c < components.size(); ++c) {
      std::vector<std::vector<double>> parts = components[c].gather(window, first, n);
      for (std::size_t r = 0; r < n; ++r) {
        has_land = has_land || lacks_values_in_region(parts[r]);
        fill_missing(components[c], first + r, parts[r]);
        result[r].resize(n_values());
        for (std::size_t i = 0; i < parts[r].size(); ++i)
          result[r][i * components.size() + c] = parts[r][i];
      }
    }
    return result;
  }

  void evaluate(const Points &points, const std::size_t start, const TimeBatch &times,
                double *const *values) const override {
    Places places;
    for (std::size_t k = 0; k < directions.size(); ++k)
      locators[k].locate(times.size, points.x[directions[k]] + start, places.cells[k],
                         places.fractions[k]);
    interpolate(directions.size(), places, times, strides, values, start);
  }

  Interval range(const int component, const Region &box,
                 const std::span<const Moment> moments) const override {
    RangePyramid::Index first = {}, last = {}, n_nodes = {};
    double n_corners = 1;
    for (int d = 0; d < 3; ++d) {
      std::tie(first[d], last[d]) = nodes_around(nodes(d), side(box, d));
      n_nodes[d] = static_cast<int>(nodes(d).size());
      n_corners *= last[d] - first[d] + 1;
    }
    if (directions.empty() || n_corners * static_cast<double>(moments.size()) <= batch_size)
      return exact_range(component, box, moments);

    Interval bounds = {HUGE_VAL, -HUGE_VAL};
    const DataRecord *previous = nullptr;
    for (const Moment &moment : moments)
      for (DataRecord *record : {moment.before, moment.after}) {
        if (std::exchange(previous, record) == record)
          continue;
        for (int c = static_cast<int>(record->pyramids.size()); c <= component; ++c)
          record->pyramids.emplace_back(record->values.data() + c, components.size(), n_nodes);
        const Interval part = record->pyramids[component].range(first, last);
        bounds = {std::min(bounds.lower, part.lower), std::max(bounds.upper, part.upper)};
      }
    return bounds;
  }

  /// The narrowest bump is the hat of one node.
  Point narrowest(const Region &box) const override {
    return {narrowest_cell(nodes(0), side(box, 0)), narrowest_cell(nodes(1), side(box, 1)),
            narrowest_cell(nodes(2), side(box, 2))};
  }

  std::vector<double> breaks(const int axis, const Region &box) const override {
    return nodes_inside(nodes(axis), side(box, axis));
  }

private:
  const std::vector<double> &nodes(const int direction) const { return window[direction].nodes; }

  void choose_window(const DataSet &set, const int d) {
    const std::vector<double> &coordinates = components[0].axes[d];
    const Interval span = side(region, d);
    const std::string name =
        fmt::format("The {} axis of '{}'", "xyz"[d], components[0].series->source.request.paths[0]);
    whole[d] = set.geographic && d == 0 ? longitude_axis(coordinates, span, name)
                                        : ascending_axis(coordinates, name);
    if (coordinates.size() > 1 && !whole[d].covers(span, single_precision_rounding(coordinates)) &&
        !(set.is_staggered && covers_but_for_stagger(whole[d], span)))
      throw InputError(fmt::format("{} runs from {:.9g} to {:.9g}{}, and does not cover the "
                                   "domain's {:.9g} to {:.9g}.",
                                   name, whole[d].nodes.front(), whole[d].nodes.back(),
                                   set.geographic && d < 2 ? " degrees" : "", span.lower,
                                   span.upper));
    window[d] = whole[d].around(span, n_margin_nodes);
  }

  bool lacks_values_in_region(const std::vector<double> &values) const {
    const auto [i0, i1] = nodes_around(nodes(0), side(region, 0));
    const auto [j0, j1] = nodes_around(nodes(1), side(region, 1));
    const auto [k0, k1] = nodes_around(nodes(2), side(region, 2));
    for (int k = k0; k <= k1; ++k)
      for (int j = j0; j <= j1; ++j)
        for (int i = i0; i <= i1; ++i)
          if (std::isnan(values[(k * nodes(1).size() + j) * nodes(0).size() + i]))
            return true;
    return false;
  }

  void fill_missing(const DataComponent &component, const std::size_t record,
                    std::vector<double> &values) const {
    if (is_flow) {
      std::ranges::replace_if(
          values, [](const double value) { return std::isnan(value); }, 0.0);
      return;
    }
    if (std::ranges::none_of(values, [](const double value) { return std::isnan(value); }))
      return;
    Point metric = {1, 1, 1};
    if (traits.geographic) {
      const double latitude = midpoint(side(region, 1));
      metric[1] = 111e3;
      metric[0] = metric[1] * std::max(1e-3, std::cos(latitude * std::numbers::pi / 180));
    }
    const auto fill = [&](const Window &part, std::vector<double> &part_values) {
      std::array<std::vector<double>, 3> lengths;
      for (int d = 0; d < 3; ++d)
        for (const double node : part[d].nodes)
          lengths[d].push_back(metric[d] * node);
      return fill_with_nearest_valid(lengths, part_values);
    };
    const double reach = fill(window, values);

    // A nearer value may lie outside the window, but no further from it than the reach.
    Window wider;
    GridIndex offset = {};
    for (int d = 0; d < 3; ++d) {
      wider[d] = whole[d].around(
          {nodes(d).front() - reach / metric[d], nodes(d).back() + reach / metric[d]}, 0);
      offset[d] = std::ranges::lower_bound(wider[d].nodes, nodes(d)[0]) - wider[d].nodes.begin();
    }
    if (std::isfinite(reach) &&
        std::ranges::equal(wider, window, {}, &DataAxis::nodes, &DataAxis::nodes))
      return;
    const std::size_t n_x = wider[0].nodes.size(), n_y = wider[1].nodes.size();
    const bool fits = static_cast<double>(n_x * n_y) * static_cast<double>(wider[2].nodes.size()) <=
                      static_cast<double>(std::max(values.size(), widest_search));
    if (!fits && std::isfinite(reach))
      return;
    std::vector<double> filled;
    if (fits)
      filled = std::move(component.gather(wider, record, 1)[0]);
    if (!fits || std::isinf(fill(wider, filled)))
      throw InputError(fmt::format("All values of {} are missing{}.",
                                   component.series->describe_record(record),
                                   fits ? "" : " around the domain"));
    auto to = values.begin();
    for (std::size_t k = offset[2]; k < offset[2] + nodes(2).size(); ++k)
      for (std::size_t j = offset[1]; j < offset[1] + nodes(1).size(); ++j)
        to = std::copy_n(&filled[(k * n_y + j) * n_x + offset[0]], nodes(0).size(), to);
  }

  /// A multilinear function has its extremes at the corners into which the grid cuts the box. There
  /// must be no more of them than a batch holds.
  Interval exact_range(const int component, const Region &box,
                       const std::span<const Moment> moments) const {
    double x[3][batch_size];
    std::size_t n = 1;
    for (int d = 0; d < 3; ++d) {
      const Interval span = side(box, d);
      const auto [first, last] = nodes_around(nodes(d), span);
      const int n_cuts = span.lower < span.upper ? last - first + 1 : 1;
      for (int k = 0; k < n_cuts; ++k) {
        std::fill_n(x[d] + k * n, n,
                    std::min(std::max(nodes(d)[first + k], span.lower), span.upper));
        for (int earlier = 0; earlier < d && k > 0; ++earlier)
          std::copy_n(x[earlier], n, x[earlier] + k * n);
      }
      n *= n_cuts;
    }
    thread_local std::vector<std::array<double, batch_size>> storage;
    thread_local std::vector<double *> values;
    storage.resize(components.size());
    values.clear();
    for (auto &row : storage)
      values.push_back(row.data());
    Interval bounds = {HUGE_VAL, -HUGE_VAL};
    TimeBatch times;
    for (const auto &[before, after, fraction] : moments) {
      times.fill(n, before->values.data(), after->values.data(), fraction);
      evaluate({n, {x[0], x[1], x[2]}}, 0, times, values.data());
      const auto [least, largest] = std::ranges::minmax(std::span(values[component], n));
      bounds = {std::min(bounds.lower, least), std::max(bounds.upper, largest)};
    }
    return bounds;
  }

  /// The nodes among which the nearest valid one is sought, if the window has fewer.
  static constexpr std::size_t widest_search = 50'000'000;

  std::vector<DataComponent> components;
  bool is_flow;
  Region region;
  Window whole;
  Window window;
  /// Those with more than one node, and a locator and a stride for each.
  std::vector<int> directions;
  std::vector<AxisLocator> locators;
  Strides strides = {};
};

} // namespace

std::unique_ptr<Interpolant> make_grid_interpolant(const DataSet &set,
                                                   std::vector<DataComponent> components,
                                                   const FieldContext &context) {
  return std::make_unique<GridInterpolant>(set, std::move(components), context);
}

} // namespace adelm
