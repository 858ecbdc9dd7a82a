#include <adelm/data/table_coordinates.h>

#include <adelm/data/units.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace adelm {
namespace {

/// "w" of degrees_w, "east" of "deg east", and "n" of °N. Empty for other units than degrees.
std::string compass_word(const ColumnName &name) {
  std::string units = lower_case(name.units);
  for (const std::string_view start : {"degrees", "degree", "deg", "°"})
    if (units.starts_with(start))
      return units.erase(0, units.find_first_not_of("_ .", start.size()));
  return name.is_geographic() ? units : "";
}

} // namespace

AxisColumns named_axes(const TableReader &table, const std::vector<bool> &allowed) {
  const std::vector<ColumnName> &names = table.names();
  const auto rank = [&](const std::size_t c) {
    return std::pair(names[c].meaning >= Meaning::depth, names[c].plainness);
  };
  AxisColumns axes;
  std::array<bool, 3> is_tied = {};
  for (std::size_t c = 0; c < names.size(); ++c)
    if (const std::optional<int> d = names[c].axis(); d && allowed[c]) {
      const std::size_t best = axes[*d].value_or(c);
      if (best == c || rank(c) < rank(best)) {
        axes[*d] = c;
        is_tied[*d] = false;
      } else if (rank(c) == rank(best) && names[c].meaning < Meaning::depth)
        is_tied[*d] = true;
    }
  // A name such as lat_heat is no coordinate, unless the other one is there too.
  for (const int d : {0, 1})
    if (const std::optional<std::size_t> c = axes[d], other = axes[1 - d];
        c && names[*c].plainness == ColumnName::among_other_words &&
        (!other || names[*other].is_geographic() != names[*c].is_geographic()))
      axes[d].reset();
  for (int d = 0; d < 3; ++d)
    if (axes[d] && is_tied[d])
      throw InputError(
          fmt::format("{}: more than one column is named as {}.", table.path, "xyz"[d]));
  return axes;
}

void fill_by_position(const TableReader &table, std::vector<std::size_t> columns, const int n,
                      AxisColumns &axes) {
  const auto direction = [&](const std::size_t c) {
    const ColumnName &name = table.names()[c];
    return name.is_velocity_letter ? -1 : name.direction.value_or(-1);
  };
  for (int d = 0; d < n; ++d)
    if (!axes[d] && std::ranges::count(columns, d, direction) == 1) {
      const auto named = std::ranges::find(columns, d, direction);
      axes[d] = *named;
      columns.erase(named);
    }
  auto next = columns.begin();
  for (int d = 0; d < n && next != columns.end(); ++d)
    if (!axes[d])
      axes[d] = *next++;
}

void refuse_spherical(const TableReader &table, const AxisColumns &axes) {
  const auto meaning_of = [&](const std::optional<std::size_t> column) {
    return column ? table.names()[*column].meaning : Meaning::unknown;
  };
  const bool is_symmetric = !axes[2] && (!axes[1] || table.names()[*axes[1]].axis() == 2);
  for (const std::optional<std::size_t> column : axes)
    if (column && (meaning_of(column) == Meaning::angle ||
                   (meaning_of(column) == Meaning::radius && !is_symmetric)))
      throw InputError(fmt::format("'{}' has spherical or polar coordinates, by its column {}; "
                                   "only Cartesian ones and longitudes and latitudes can be read.",
                                   table.path, table.label(*column)));
}

std::string guessed_axes(const TableReader &table, const AxisColumns &axes) {
  std::vector<std::string> parts;
  for (int d = 0; d < 3; ++d)
    if (const std::optional<std::size_t> c = axes[d]; c && table.has_header()) {
      const ColumnName &name = table.names()[*c];
      if (!name.axis() || name.plainness == ColumnName::among_other_words)
        parts.push_back(fmt::format("{} as {}", table.label(*c), "xyz"[d]));
    }
  return fmt::format("{}", fmt::join(parts, " and "));
}

bool is_in_degrees(const ColumnName &name) {
  return name.is_geographic() || is_one_of(compass_word(name), " e east n north ");
}

double coordinate_factor(const TableReader &table, const std::size_t column,
                         std::vector<std::string> &warnings) {
  const ColumnName &name = table.names()[column];
  const std::string subject = fmt::format("the column {} of '{}' has the units '{}'",
                                          table.label(column), table.path, name.units);
  if (is_one_of(compass_word(name), " w west s south ") ||
      (name.is_geographic() && lower_case(name.units).starts_with("rad")))
    throw InputError(fmt::format("T{}; use degrees east and north.", subject.substr(1)));
  if (name.units.empty() || is_in_degrees(name) || is_unitless(name.units))
    return 1;
  const std::optional<double> metres = metres_in(name.units);
  if (metres == 1)
    return 1;
  if (metres && name.place_of_units == ColumnName::Place::row) {
    warnings.push_back(subject + ", and is converted to metres. The Domain must be in metres too.");
    return *metres;
  }
  warnings.push_back(subject + (metres ? ", but its numbers are taken as they stand. The Domain "
                                         "and all other fields must count lengths alike."
                                       : ", which are no known length. Its numbers are taken as "
                                         "they stand."));
  return 1;
}

} // namespace adelm
