#include <adelm/data/netcdf_placement.h>

#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>

namespace adelm {
namespace {

/// Those of ROMS, CROCO, NEMO, MITgcm and MOM, which are zero on land.
constexpr std::string_view model_masks = " mask_rho tmask tmaskutil maskc hfacc wet ";
/// POP counts the levels of water, at the centres and at the corners.
constexpr std::string_view level_counts = " kmt kmu ";

struct Mask {
  const NetcdfVariable *variable = nullptr;
  bool is_zero_on_land = true;
  /// It surely belongs to the values, and says which of its numbers is land.
  bool is_certain = true;
};

std::optional<Mask> as_mask(const NetcdfVariable &variable) {
  const std::string name = lower_case(variable.name), standard = variable.text("standard_name");
  const std::string meanings = lower_case(variable.text("flag_meanings"));
  if (is_among(name, model_masks) || is_among(name, level_counts) || standard == "sea_binary_mask")
    return Mask{&variable};
  if (standard == "land_binary_mask")
    return Mask{&variable, false, variable.is_in_grid_file};
  if (!is_among(name, " mask land_mask landmask sea_mask seamask water_mask lsm "))
    return std::nullopt;
  if (variable.numbers("flag_values") == std::vector{0.0, 1.0} &&
      (meanings.starts_with("land ") || meanings.ends_with(" land")))
    return Mask{&variable, meanings.starts_with("land ")};
  return Mask{&variable, !name.starts_with('l'), variable.is_in_grid_file};
}

std::optional<Mask> find_mask(const std::vector<OpenComponent> &components,
                              const CentreNodes &centres) {
  std::optional<Mask> best;
  for (const OpenComponent &component : components)
    for (const NetcdfVariable &variable : component.file->variables) {
      const std::optional<Mask> mask = as_mask(variable);
      // A mask may be the field itself.
      if (mask && &variable == component.variable)
        return std::nullopt;
      if (mask && centres.hold(variable) && (!best || mask->is_certain > best->is_certain))
        best = mask;
    }
  return best;
}

/// For each node of an axis, the centres on either side, by their places in the file.
std::vector<std::array<std::size_t, 2>> centres_beside(const std::vector<double> &nodes,
                                                       const std::vector<double> &centres,
                                                       const bool is_longitude) {
  std::vector<double> unwound = centres;
  for (std::size_t i = 1; i < unwound.size() && is_longitude; ++i)
    unwound[i] = unwound[i - 1] + std::remainder(unwound[i] - unwound[i - 1], 360);
  const DataAxis axis = ascending_axis(unwound, "An axis of the mask");
  const double middle = (axis.nodes.front() + axis.nodes.back()) / 2;
  std::vector<std::array<std::size_t, 2>> result;
  for (const double node : nodes) {
    const Bracket around =
        bracket(axis.nodes, is_longitude ? middle + std::remainder(node - middle, 360) : node);
    result.push_back({axis.indices[around.lower], axis.indices[around.upper]});
  }
  return result;
}

/// A face is land if a cell beside it is.
std::vector<bool> land_of(const DataComponent &component, const DataSet &set) {
  if (component.axes[0] == set.centres[0] && component.axes[1] == set.centres[1])
    return set.on_land;
  const auto columns =
      centres_beside(component.axes[0], set.centres[0], set.geographic && !set.curved_grid);
  const auto rows = centres_beside(component.axes[1], set.centres[1], false);
  std::vector<bool> land;
  for (const auto &[below, above] : rows)
    for (const auto &[left, right] : columns) {
      const auto in_row = [&, left = left, right = right](const std::size_t j) {
        return set.on_land[j * set.centres[0].size() + left] ||
               set.on_land[j * set.centres[0].size() + right];
      };
      land.push_back(in_row(below) || in_row(above));
    }
  return land;
}

/// Gives the nodes without a position that lie beside others one in line with those, so that the
/// cells at the coast are whole. The second round reaches the corners.
void extend_into_gaps(CurvedGrid &grid) {
  const auto place = [&](const std::size_t i, const std::size_t j) {
    return i < grid.size[0] && j < grid.size[1] ? grid.at(i, j) : CurvedGrid::Place{NAN, NAN};
  };
  for (int round = 0; round < 2; ++round) {
    std::vector<std::pair<std::size_t, CurvedGrid::Place>> found;
    for (std::size_t k = 0; k < grid.x.size(); ++k) {
      if (!std::isnan(grid.x[k]))
        continue;
      const std::size_t i = k % grid.size[0], j = k / grid.size[0];
      for (const auto &[di, dj] : {std::pair(1, 0), {-1, 0}, {0, 1}, {0, -1}}) {
        const CurvedGrid::Place next = place(i + di, j + dj);
        const CurvedGrid::Place step = grid.step(place(i + 2 * di, j + 2 * dj), next);
        if (!std::isnan(step[0]))
          found.emplace_back(k, CurvedGrid::Place{next[0] + step[0], next[1] + step[1]});
      }
    }
    for (const auto &[k, position] : found) {
      grid.x[k] = position[0];
      grid.y[k] = position[1];
    }
  }
}

void add_land(DataSet &set, const Mask &mask, const CentreNodes &centres) {
  const int level = set.components[0].series->source.request.level;
  const bool counts_levels = is_among(lower_case(mask.variable->name), level_counts);
  const std::vector<double> values = read_plane(*mask.variable, centres.dimensions, level);
  set.on_land.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k)
    if (mask.is_zero_on_land ? !(values[k] > (counts_levels ? level : 0)) : values[k] >= 0.5)
      set.on_land[k] = true;
  set.mask = fmt::format("land where '{}' is {}", mask.variable->name,
                         counts_levels          ? "no more than the level"
                         : mask.is_zero_on_land ? "0"
                                                : "1");
}

} // namespace

void read_mask(DataSet &set, const std::vector<OpenComponent> &components,
               const CentreNodes &centres) {
  const auto is_missing = [](const double x) { return std::isnan(x); };
  if (set.curved_grid && std::ranges::any_of(set.curved_grid->x, is_missing)) {
    std::ranges::transform(set.curved_grid->x, std::back_inserter(set.on_land), is_missing);
    set.mask = "land where it has no positions";
    extend_into_gaps(*set.curved_grid);
  }
  // The air moves over land too. Only WRF has the attribute 'stagger'.
  const NetcdfVariable &first = *components[0].variable;
  std::optional<Mask> mask;
  if (!describes(first, "wind") && !describes(first, "air_") && !first.has("stagger") &&
      set.centres[0].size() * set.centres[1].size() <= position_limit)
    mask = find_mask(components, centres);
  if (mask && mask->is_certain)
    add_land(set, *mask, centres);
  if (!set.on_land.empty()) {
    set.remarks += "; " + set.mask;
    for (DataComponent &component : set.components)
      component.on_land = land_of(component, set);
  }
  if (mask && !mask->is_certain)
    add_land(set, *mask, centres);
}

} // namespace adelm
