#include <adelm/data/data_set.h>

#include <adelm/data/file_format.h>
#include <adelm/data/netcdf_placement.h>
#include <adelm/data/units.h>
#include <adelm/errors.h>
#include <adelm/input/memory_limit.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <climits>

namespace adelm {
namespace {

bool has_units_of_speed(const DataComponent &component, FieldContext context) {
  const std::vector<DataVariable> &variables = component.series->variables;
  if (component.index >= std::ssize(variables) || is_unitless(variables[component.index].units))
    return false;
  context.role = Role::velocity;
  try {
    unit_factor(variables[component.index].units, context, "");
  } catch (const InputError &) {
    return false;
  }
  return true;
}

} // namespace

std::vector<std::vector<double>>
DataComponent::gather(const Window &window, const std::size_t first, const std::size_t n) const {
  std::vector<std::vector<double>> records = series->gather(index, window, first, n);
  for (std::vector<double> &values : records) {
    if (!on_land.empty()) {
      auto value = values.begin();
      for (const std::size_t j : window[1].indices)
        for (const std::size_t i : window[0].indices) {
          if (on_land[j * axes[0].size() + i])
            *value = NAN;
          ++value;
        }
    }
    Interval seen = *values_seen;
    for (const double value : values) {
      seen.lower = value < seen.lower ? value : seen.lower;
      seen.upper = value > seen.upper ? value : seen.upper;
    }
    *values_seen = seen;
  }
  return records;
}

DataSet open_data_set(const DataFiles &files, FieldContext &context) {
  DataSet set;
  for (DataSource &source : find_sources(files, context)) {
    const auto series = std::make_shared<DataSeries>(std::move(source), context);
    for (int index = 0; index < series->grid.n_components; ++index) {
      const std::vector<int> &numbers = series->source.components;
      const std::size_t number = numbers.empty() ? index : numbers[index];
      set.components.resize(std::max(set.components.size(), number + 1));
      set.components[number] = {series, index, series->grid.axes, {}};
    }
  }
  const auto n = static_cast<int>(set.components.size());
  if (n == 0 || (!context.n_components.empty() && std::ranges::count(context.n_components, n) == 0))
    throw InputError(fmt::format("'{}' gives {} component(s), but {} are needed; choose them with "
                                 "Data variables.",
                                 files.paths[0], n, fmt::join(context.n_components, " or ")));

  // Named data may be a part of the velocity.
  set.is_flow = context.role == Role::velocity ||
                (context.n_components.empty() && n > 1 &&
                 std::ranges::all_of(set.components, [&](const DataComponent &component) {
                   return has_units_of_speed(component, context);
                 }));
  set.centres = set.components[0].axes;
  for (const DataComponent &component : set.components)
    set.geographic |= component.series->grid.geographic;
  if (std::ranges::all_of(set.components, [](const DataComponent &component) {
        return is_netcdf(component.series->source.request.paths[0]);
      }))
    place_netcdf_components(set, context);
  else if (!files.grid_file.empty())
    throw InputError(fmt::format("Data grid file goes with NetCDF, but {} is a table, which holds "
                                 "its own coordinates.",
                                 name_of(set)));
  else if (std::ranges::any_of(set.components, [](const DataComponent &component) {
             return !component.series->grid.probes.empty();
           }))
    throw InputError("A table cannot be joined with a component on a curved grid or a mesh.");
  return set;
}

std::string name_of(const DataSet &set) {
  return fmt::format("'{}'", set.components[0].series->source.request.paths[0]);
}

// Values are counted in int, and a record is copied once while it is read.
void require_room_for_record(const DataSet &set, const std::size_t n_values) {
  constexpr double per_gigabyte = 0x1p30 / sizeof(double);
  const std::size_t limit = std::min<std::size_t>(INT_MAX, memory_limit() / (2 * sizeof(double)));
  if (n_values > limit)
    throw InputError(fmt::format("One record of {} would take {:.3g} GB of memory; the limit is "
                                 "{:.3g}. Choose a smaller domain.",
                                 name_of(set), static_cast<double>(n_values) / per_gigabyte,
                                 static_cast<double>(limit) / per_gigabyte));
}

void require_common_times(const DataSet &set) {
  for (const DataComponent &component : set.components)
    if (component.series->timeline != set.components[0].series->timeline)
      throw InputError(fmt::format("'{}' has its records at other times than {}. On this kind of "
                                   "grid all components need the same.",
                                   component.series->source.request.paths[0], name_of(set)));
}

} // namespace adelm
