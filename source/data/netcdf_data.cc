#include <adelm/data/netcdf_data.h>

#include <adelm/data/netcdf_time.h>
#include <adelm/data/netcdf_variables.h>
#include <adelm/data/units.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace adelm {
namespace {

/// What tells the positions of this file from those of another.
std::vector<double> probes_of(const NetcdfLayout &layout) {
  if (layout.topology)
    return layout.topology->positions.probes();
  if (layout.kind == NetcdfLayout::Kind::axes)
    return {};
  if (layout.pole != nullptr)
    return layout.pole->numbers("grid_north_pole_latitude");
  return (layout.positions ? layout.positions : layout.centres).value().probes();
}

class NetcdfData : public DataFile {
public:
  NetcdfData(const std::string &path, const DataFiles &request, const FieldContext &context,
             std::vector<int> numbers)
      : file(path, request.grid_file), context(context), time_units(request.time_units),
        level(context.dimension == 3 ? 0 : request.level) {
    const std::vector<NetcdfChoice> choices = choose_variables(file, request, context);
    if (numbers.empty()) {
      numbers.resize(choices.size());
      std::iota(numbers.begin(), numbers.end(), 0);
    }
    for (const int number : numbers) {
      if (number >= std::ssize(choices) || choices[number].variable == nullptr)
        ask_for_variables(file, number < std::ssize(request.variables)
                                    ? fmt::format("has no variable '{}'", request.variables[number])
                                    : fmt::format("lacks component {} of the field", number + 1));
      add_component(choices[number], number, request.units);
    }

    const NetcdfLayout &layout = components[0].layout;
    grid.n_components = static_cast<int>(components.size());
    grid.probes = probes_of(layout);
    if (layout.time_position)
      n_records = components[0].variable->dimensions[*layout.time_position].length;
    for (int d = 0; d < 3; ++d)
      if (const std::optional<NetcdfAxis> &axis = layout.axes[d]) {
        grid.axes[d] = axis->nodes;
        grid.geographic |= axis->in_degrees;
        grid.mixes_records |= axis->position < layout.time_position.value_or(0);
        if (axis->direction == along_z)
          orient_vertical(d, axis->points_down, numbers);
      }
  }

  RecordTimes times() const override {
    return read_times(file, *components[0].variable, components[0].layout, time_units, context);
  }

  DataBlock read(const int component, const GridIndex &first,
                 const GridIndex &count) const override {
    const auto &[variable, part, layout] = components[component];
    std::array<std::optional<std::size_t>, 4> positions = {{{}, {}, {}, layout.time_position}};
    for (int d = 0; d < 3; ++d)
      if (const std::optional<NetcdfAxis> &axis = layout.axes[d])
        positions[d] = axis->position;

    DataBlock block;
    std::vector<std::size_t> starts(variable->dimensions.size()), counts(starts.size(), 1);
    for (std::size_t p = starts.size(), stride = 1; p-- > 0; stride *= counts[p])
      if (const std::size_t d = std::ranges::find(positions, p) - positions.begin(); d < 4) {
        starts[p] = first[d];
        counts[p] = count[d];
        block.strides[d] = stride;
      } else if (p == layout.level_position)
        starts[p] = level;
      else if (p == layout.vector_position)
        starts[p] = part;
    if (layout.time_position)
      variable->cache_chunks(counts, *layout.time_position);
    block.values = variable->read(starts, counts);
    if (const std::optional<std::size_t> p = layout.merged_position)
      while (++starts[*p] < variable->dimensions[*p].length)
        std::ranges::transform(block.values, variable->read(starts, counts), block.values.begin(),
                               [](double a, double b) { return std::isnan(a) ? b : a; });
    for (double &value : block.values)
      value *= variables[component].factor;
    return block;
  }

private:
  struct Component {
    const NetcdfVariable *variable;
    std::size_t part;
    NetcdfLayout layout;
  };

  void add_component(const NetcdfChoice &choice, const int number, const std::string &given_units) {
    const NetcdfVariable &variable = *choice.variable;
    components.push_back({&variable, choice.part, NetcdfLayout(file, variable, context, number)});
    const NetcdfLayout &layout = components.back().layout;
    const NetcdfVariable &first = *components[0].variable;
    if (!layout.is_like(components[0].layout))
      variable.fail(
          fmt::format("has other nodes or times than '{}', unlike in the first file", first.name));
    if (variable.text("location") != first.text("location") ||
        variable.text("stagger") != first.text("stagger"))
      variable.fail(fmt::format("is staggered against '{}', but has the same coordinates. Name a "
                                "Data grid file with those of each, or average the components to "
                                "common nodes",
                                first.name));
    const std::size_t n_levels =
        layout.level_position ? variable.dimensions[*layout.level_position].length : 1;
    if (level < 0 || std::size_t(level) >= n_levels)
      variable.fail(fmt::format("has {} level(s), counted from 0, so Data level cannot be {}",
                                n_levels, level));
    const std::string units = given_units.empty() ? variable.text("units") : given_units;
    variables.push_back({variable.name, units, unit_factor(units, context, variable.title())});
  }

  /// A domain below zero takes depths as negative heights. The vertical velocity follows the axis.
  void orient_vertical(const int d, const bool file_points_down, const std::vector<int> &numbers) {
    std::vector<double> &nodes = grid.axes[d];
    const bool turn = file_points_down && nodes.front() + nodes.back() > 0 &&
                      context.region.lower[d] + context.region.upper[d] < 0;
    if (turn)
      std::ranges::transform(nodes, nodes.begin(), std::negate());
    for (std::size_t c = 0; c < numbers.size(); ++c) {
      const NetcdfVariable &vertical = *components[c].variable;
      const bool is_velocity = context.role == Role::velocity ||
                               (context.n_components.empty() && describes(vertical, "ward") &&
                                describes(vertical, "velocity"));
      const bool counts_down =
          describes(vertical, "downward") || (file_points_down && !describes(vertical, "upward"));
      if (numbers[c] == d && is_velocity && counts_down != (file_points_down && !turn))
        variables[c].factor *= -1;
    }
  }

  NetcdfFile file;
  FieldContext context;
  std::string time_units;
  int level;
  std::vector<Component> components;
};

} // namespace

Holdings netcdf_holdings(const std::string &path, const DataFiles &request,
                         const FieldContext &context) {
  const NetcdfFile file(path, request.grid_file);
  Holdings holdings;
  std::vector<NetcdfLayout> kinds;
  for (const NetcdfChoice &choice : choose_variables(file, request, context)) {
    const auto number = static_cast<int>(holdings.size());
    holdings.push_back(not_held);
    if (choice.variable == nullptr)
      continue;
    NetcdfLayout layout(file, *choice.variable, context, number);
    const auto like =
        std::ranges::find_if(kinds, [&](auto &other) { return layout.is_like(other); });
    holdings.back() = static_cast<int>(like - kinds.begin());
    if (like == kinds.end())
      kinds.push_back(std::move(layout));
  }
  return holdings;
}

std::unique_ptr<DataFile> open_netcdf_data(const std::string &path, const DataFiles &request,
                                           const FieldContext &context,
                                           std::vector<int> components) {
  return std::make_unique<NetcdfData>(path, request, context, std::move(components));
}

} // namespace adelm
