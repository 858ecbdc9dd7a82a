#include <adelm/data/data_field.h>

#include <adelm/data/axis_locator.h>
#include <adelm/data/data_series.h>
#include <adelm/data/range_pyramid.h>
#include <adelm/errors.h>
#include <adelm/formulas/interval_arithmetic.h>
#include <adelm/parallel/simd.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <span>

namespace adelm {
namespace {

constexpr std::size_t batch_size = 128;
/// In numbers. The range pyramids come on top.
constexpr std::size_t most_held = (std::size_t(128) << 20) / sizeof(double);

/// Where the points of a batch lie, in x, y, z and time.
struct Batch {
  std::size_t size;
  int cells[4][batch_size];
  double fractions[4][batch_size];
  /// The records before and after each point.
  const double *records[2][batch_size];
};

using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;

/// Interpolates in the first n directions. A Value is one component, or two neighbouring ones.
template <int n, typename Value>
Value in_cell(const double *corner, const GridIndex &strides, const Batch &batch,
              const std::size_t i) {
  if constexpr (n == 0) {
    Value value;
    std::memcpy(&value, corner, sizeof value);
    return value;
  } else {
    const Value a = in_cell<n - 1, Value>(corner, strides, batch, i);
    const Value b = in_cell<n - 1, Value>(corner + strides[n - 1], strides, batch, i);
    return a + batch.fractions[n - 1][i] * (b - a);
  }
}

template <int dimension, bool steady, typename Value>
void interpolate_component(const Batch &batch, const GridIndex strides, const std::size_t component,
                           double *__restrict first, double *__restrict second) {
  for (std::size_t i = 0; i < batch.size; ++i) {
    std::size_t offset = component;
    for (int d = 0; d < dimension; ++d)
      offset += batch.cells[d][i] * strides[d];
    Value value = in_cell<dimension, Value>(batch.records[0][i] + offset, strides, batch, i);
    if constexpr (!steady)
      value += batch.fractions[3][i] *
               (in_cell<dimension, Value>(batch.records[1][i] + offset, strides, batch, i) - value);
    if constexpr (std::is_same_v<Value, Pair>) {
      first[i] = value[0];
      second[i] = value[1];
    } else
      first[i] = value;
  }
}

template <int dimension, bool steady>
void interpolate_components(const Batch &batch, const GridIndex &strides, double *const *values,
                            const std::size_t start) {
  std::size_t c = 0;
  for (; c + 1 < strides[0]; c += 2)
    interpolate_component<dimension, steady, Pair>(batch, strides, c, values[c] + start,
                                                   values[c + 1] + start);
  if (c < strides[0])
    interpolate_component<dimension, steady, double>(batch, strides, c, values[c] + start, nullptr);
}

/// The stride in x is the number of components.
ADELM_VECTORIZED void interpolate(const int dimension, const bool steady, const Batch &batch,
                                  const GridIndex &strides, double *const *values,
                                  const std::size_t start) {
  if (dimension == 1)
    steady ? interpolate_components<1, true>(batch, strides, values, start)
           : interpolate_components<1, false>(batch, strides, values, start);
  else if (dimension == 2)
    steady ? interpolate_components<2, true>(batch, strides, values, start)
           : interpolate_components<2, false>(batch, strides, values, start);
  else
    steady ? interpolate_components<3, true>(batch, strides, values, start)
           : interpolate_components<3, false>(batch, strides, values, start);
}

/// The first and last node of the cells that meet a span.
std::array<int, 2> nodes_around(const std::vector<double> &nodes, const Interval span) {
  const int first =
      std::upper_bound(nodes.begin() + 1, nodes.end(), span.lower) - nodes.begin() - 1;
  const int last = std::lower_bound(nodes.begin(), nodes.end() - 1, span.upper) - nodes.begin();
  return {first, std::max(first, last)};
}

template <typename Work>
auto naming_errors(const std::string &name, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    throw InputError(fmt::format("{}: {}", name, error.what()));
  }
}

class DataField : public Evaluator {
public:
  DataField(const DataFiles &files, FieldContext &context)
      : name(context.name), dimension(context.dimension),
        series(naming_errors(name, [&] { return DataSeries(files, context); })),
        records(series.times().size()),
        n_records_held(std::max<std::size_t>(4, most_held / (series.n_values_per_record() + 16))) {
    strides[0] = series.n_components();
    for (int d = 0; d < dimension; ++d) {
      locators.emplace_back(series.nodes(d));
      strides[d + 1] = strides[d] * series.nodes(d).size();
    }
    properties.geographic = series.is_geographic();
    properties.steady = records.size() == 1;
    const std::span first(values_of(0), series.n_values_per_record());
    if (properties.steady) {
      properties.uniform = std::equal(first.begin() + strides[0], first.end(), first.begin());
      properties.affine = properties.uniform;
      properties.zero = std::ranges::all_of(first, [](const double value) { return value == 0; });
    } else
      locators.emplace_back(series.times());
  }

  int n_components() const override { return series.n_components(); }
  Traits traits() const override { return properties; }

  void evaluate(const Points &points, double *const *values) const override {
    Batch batch;
    for (std::size_t start = 0; start < points.size; start += batch_size) {
      batch.size = std::min(batch_size, points.size - start);
      for (int d = 0; d < dimension; ++d)
        locators[d].locate(batch.size, points.x[d] + start, batch.cells[d], batch.fractions[d]);
      if (properties.steady)
        std::fill_n(batch.records[0], batch.size, values_of(0));
      else
        locate_in_time(points, start, batch);
      interpolate(dimension, properties.steady, batch, strides, values, start);
    }
  }

  std::optional<Interval> range(const int component, const Region &region) const override {
    RangePyramid::Index first = {}, last = {}, n_nodes = {1, 1, 1};
    const auto [earliest, latest] = nodes_around(series.times(), region.time);
    double n_corners = latest - earliest + 1;
    for (int d = 0; d < dimension; ++d) {
      const auto around = nodes_around(series.nodes(d), side(region, d));
      first[d] = around[0];
      last[d] = around[1];
      n_nodes[d] = static_cast<int>(series.nodes(d).size());
      n_corners *= last[d] - first[d] + 1;
    }
    if (n_corners <= batch_size)
      return exact_range(component, region);

    Interval bounds = {HUGE_VAL, -HUGE_VAL};
    for (int r = earliest; r <= latest; ++r) {
      const double *const values = values_of(r);
      std::vector<RangePyramid> &pyramids = records[r].pyramids;
      for (int c = static_cast<int>(pyramids.size()); c <= component; ++c)
        pyramids.emplace_back(values + c, n_components(), n_nodes);
      const Interval part = pyramids[component].range(first, last);
      bounds = {std::min(bounds.lower, part.lower), std::max(bounds.upper, part.upper)};
    }
    return bounds;
  }

  /// The narrowest bump is the hat of one node.
  std::array<double, 4> narrowest(int /*component*/, const Region &region) const override {
    std::array<double, 4> widths = {HUGE_VAL, HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (int d = 0; d < 4; ++d) {
      const std::vector<double> &nodes = nodes_along(d);
      const auto [first, last] = nodes_around(nodes, side(region, d));
      for (int i = std::max(first, 1); i <= last + 1 && i < std::ssize(nodes); ++i)
        widths[d] = std::min(widths[d], nodes[i] - nodes[i - 1]);
    }
    return widths;
  }

  void hold(const Interval times) override {
    const auto [first, last] = nodes_around(series.times(), times);
    // The records just after the span stay, as they were read ahead for the steps to come.
    const int end = std::max(last + 1, first + static_cast<int>(n_records_held));
    if (records.size() > n_records_held)
      std::erase_if(loaded, [&, first = first](const int r) {
        if (r < first || r >= end)
          records[r] = {};
        return records[r].values.empty();
      });
    for (int r = first; r <= last; ++r)
      values_of(r);
  }

  double horizon(const double start) const override {
    const std::size_t last = nodes_around(series.times(), {start, start})[0] + n_records_held - 1;
    return last + 1 < records.size() ? series.times()[last] : HUGE_VAL;
  }

  std::vector<double> kinks(const Interval times) const override {
    if (properties.steady)
      return {};
    const auto first = std::ranges::upper_bound(series.times(), times.lower);
    return {first, std::lower_bound(first, series.times().end(), times.upper)};
  }

private:
  struct Record {
    std::vector<double> values;
    std::vector<RangePyramid> pyramids;
  };

  const std::vector<double> &nodes_along(const int d) const {
    return d < 3 ? series.nodes(d) : series.times();
  }

  /// A record that is not held is read, so that no time gets the values of another.
  const double *values_of(const int r) const {
    if (records[r].values.empty()) [[unlikely]]
      load(r);
    return records[r].values.data();
  }

  /// Reads ahead, since files are chunked across records or even have time running fastest.
  void load(int r) const {
    const std::size_t most = n_records_held / (series.mixes_records() ? 2 : 16);
    std::size_t n = 1;
    while (n < most && r + n < records.size() && records[r + n].values.empty())
      ++n;
    for (std::vector<double> &values : naming_errors(name, [&] { return series.read(r, n); })) {
      loaded.push_back(r);
      records[r++].values = std::move(values);
    }
    if (loaded.size() == records.size())
      series.close();
  }

  void locate_in_time(const Points &points, const std::size_t start, Batch &batch) const {
    int *const cells = batch.cells[3];
    double *const fractions = batch.fractions[3];
    // At a record's own time the other one has no weight, and need not be held.
    const auto record = [&](const int side, const std::size_t i) {
      return values_of(cells[i] + (side == 0 ? fractions[i] >= 1 : fractions[i] > 0));
    };
    if (points.times != nullptr) {
      locators.back().locate(batch.size, points.times + start, cells, fractions);
      for (std::size_t i = 0; i < batch.size; ++i) {
        batch.records[0][i] = record(0, i);
        batch.records[1][i] = record(1, i);
      }
    } else {
      locators.back().locate(1, &points.time, cells, fractions);
      std::fill_n(fractions + 1, batch.size - 1, fractions[0]);
      for (const int side : {0, 1})
        std::fill_n(batch.records[side], batch.size, record(side, 0));
    }
  }

  /// A multilinear function has its extremes at the corners into which the grid cuts the region.
  /// There must be no more of them than a batch holds.
  Interval exact_range(const int component, const Region &region) const {
    double x[4][batch_size];
    std::size_t n = 1;
    for (int d = 0; d < 4; ++d) {
      const std::vector<double> &nodes = nodes_along(d);
      const Interval span = side(region, d);
      const auto [first, last] = nodes_around(nodes, span);
      const int n_cuts = span.lower < span.upper ? last - first + 1 : 1;
      for (int k = 0; k < n_cuts; ++k) {
        std::fill_n(x[d] + k * n, n, std::min(std::max(nodes[first + k], span.lower), span.upper));
        for (int earlier = 0; earlier < d && k > 0; ++earlier)
          std::copy_n(x[earlier], n, x[earlier] + k * n);
      }
      n *= n_cuts;
    }
    thread_local std::vector<std::array<double, batch_size>> storage;
    thread_local std::vector<double *> values;
    storage.resize(n_components());
    values.clear();
    for (auto &row : storage)
      values.push_back(row.data());
    evaluate({n, {x[0], x[1], x[2]}, 0, x[3]}, values.data());
    const auto [least, largest] = std::ranges::minmax(std::span(values[component], n));
    return {least, largest};
  }

  std::string name;
  int dimension;
  mutable DataSeries series;
  mutable std::vector<Record> records;
  mutable std::vector<int> loaded;
  std::size_t n_records_held;
  /// One for each direction, then one for the time.
  std::vector<AxisLocator> locators;
  GridIndex strides = {};
  Traits properties;
};

} // namespace

std::shared_ptr<Evaluator> read_data_field(const DataFiles &files, FieldContext &context) {
  return std::make_shared<DataField>(files, context);
}

} // namespace adelm
