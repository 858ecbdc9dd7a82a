#include <adelm/data/record_field.h>

#include <cmath>

namespace adelm {
namespace {

/// In numbers. What range() keeps comes on top.
constexpr std::size_t most_held = (std::size_t(128) << 20) / sizeof(double);
/// What a record costs beside its values, in numbers.
constexpr std::size_t record_overhead = 16;

} // namespace

RecordField::RecordField(std::string name, std::vector<DataComponent> its_components,
                         std::unique_ptr<Interpolant> its_interpolant)
    : name(std::move(name)), components(std::move(its_components)),
      interpolant(std::move(its_interpolant)), timeline(components[0].series->timeline),
      records(components[0].series->n_records()),
      n_records_held(
          std::max<std::size_t>(4, most_held / (interpolant->n_values() + record_overhead))),
      properties(interpolant->traits) {
  properties.steady = timeline.times.size() == 1 || records.size() == 1;
  properties.depends_on[3] = !properties.steady;
  properties.linear_in_time = true;
  const std::vector<double> &first = record_at(0).values;
  if (!properties.steady) {
    time_locator.emplace(timeline.times);
    return;
  }
  properties.zero = std::ranges::all_of(first, [](const double value) { return value == 0; });
  // A flow on a mesh fades away beyond it, whatever its values.
  properties.uniform = properties.affine =
      properties.zero || ((properties.smooth_between_breaks || !interpolant->has_land) &&
                          std::equal(first.begin() + n_components(), first.end(), first.begin()));
}

bool RecordField::read_first_records() {
  const std::size_t n_nodes = timeline.times.size();
  for (std::size_t node = 0; node < std::min(n_nodes, n_records_held); ++node)
    record_at(static_cast<int>(node));
  return std::min(n_nodes, records.size()) <= n_records_held;
}

/// Reads ahead, since files are chunked across records or even have time running fastest.
void RecordField::load(int r) const {
  const std::size_t most = n_records_held / (components[0].series->grid.mixes_records ? 2 : 16);
  std::size_t n = 1;
  while (n < most && r + n < records.size() && records[r + n].values.empty())
    ++n;
  for (const DataComponent &component : components)
    n = component.series->n_together(r, n);
  for (std::vector<double> &values : naming_errors(name, [&] { return interpolant->read(r, n); })) {
    loaded.push_back(r);
    records[r++].values = std::move(values);
  }
  if (loaded.size() == records.size())
    for (const DataComponent &component : components)
      component.series->close();
}

/// At a record's own time the other one has no weight, and need not be held.
Moment RecordField::moment_in(const int cell, const double fraction) const {
  return {&record_at(cell + (fraction >= 1)), &record_at(cell + (fraction > 0)), fraction};
}

Moment RecordField::moment_at(const double time) const {
  int cell = 0;
  double fraction = 0;
  if (time_locator)
    time_locator->locate(1, &time, &cell, &fraction);
  return moment_in(cell, fraction);
}

void RecordField::evaluate(const Points &points, double *const *values) const {
  TimeBatch batch;
  const bool has_own_times = time_locator && points.times != nullptr;
  if (!has_own_times) {
    const auto [before, after, fraction] = moment_at(points.time);
    batch.fill(std::min(TimeBatch::capacity, points.size), before->values.data(),
               after->values.data(), fraction);
  }
  batch.is_steady = properties.steady;
  for (std::size_t start = 0; start < points.size; start += TimeBatch::capacity) {
    batch.size = std::min(TimeBatch::capacity, points.size - start);
    if (time_locator && has_own_times) {
      int cells[TimeBatch::capacity];
      time_locator->locate(batch.size, points.times + start, cells, batch.fractions);
      for (std::size_t i = 0; i < batch.size; ++i) {
        const Moment moment = moment_in(cells[i], batch.fractions[i]);
        batch.records[0][i] = moment.before->values.data();
        batch.records[1][i] = moment.after->values.data();
      }
    }
    interpolant->evaluate(points, start, batch, values);
  }
}

std::optional<Interval> RecordField::range(const int component, const Region &region) const {
  thread_local std::vector<Moment> moments;
  moments = {moment_at(region.time.lower)};
  if (time_locator && region.time.lower < region.time.upper) {
    const auto [first, last] = nodes_around(timeline.times, region.time);
    // After a whole period there is nothing new.
    for (int node = first + 1; node < last && moments.size() <= records.size(); ++node)
      moments.push_back(moment_in(node, 0));
    moments.push_back(moment_at(region.time.upper));
  }
  return interpolant->range(component, region, moments);
}

std::array<double, 4> RecordField::narrowest(int /*component*/, const Region &region) const {
  const Point widths = interpolant->narrowest(region);
  return {widths[0], widths[1], widths[2],
          time_locator ? narrowest_cell(timeline.times, region.time) : HUGE_VAL};
}

void RecordField::hold(const Interval times) {
  const auto [first, last] = nodes_around(timeline.times, times);
  if (const std::size_t n = records.size(); n > n_records_held) {
    // The records just after the span stay, as they were read ahead for the steps to come.
    const std::size_t n_kept = std::max<std::size_t>(
        last + 1 - first, std::min(n_records_held, timeline.times.size() - first));
    std::erase_if(loaded, [&, first = first](const int r) {
      if ((r + n - timeline.records[first]) % n >= n_kept)
        records[r] = {};
      return records[r].values.empty();
    });
  }
  for (int node = first; node <= last; ++node)
    record_at(node);
}

double RecordField::horizon(const double start) const {
  const std::size_t last = nodes_around(timeline.times, {start, start}).first + n_records_held - 1;
  return records.size() > n_records_held && last + 1 < timeline.times.size() ? timeline.times[last]
                                                                             : HUGE_VAL;
}

std::vector<double> RecordField::kinks(const Interval times) const {
  return properties.steady ? std::vector<double>() : nodes_inside(timeline.times, times);
}

std::vector<double> RecordField::breaks(const int axis, const Region &region) const {
  if (axis == 3)
    return kinks(region.time);
  return properties.uniform ? std::vector<double>() : interpolant->breaks(axis, region);
}

} // namespace adelm
