#include <adelm/data/table_components.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

using Indices = std::vector<std::size_t>;

/// A mark of missing values stands out from the other numbers by at least this factor.
constexpr double mark_contrast = 10;

std::string labels(const TableReader &table, const Indices &columns) {
  std::string text;
  for (const std::size_t c : columns)
    text += (text.empty() ? "" : ", ") + table.label(c);
  return text;
}

/// All but the axes, text, row numbers, and the time or depth that the whole table has.
Indices value_columns(const TableReader &table, const TableContents &contents,
                      const FieldContext &context) {
  Indices columns, labelling, without_numbers;
  for (const auto &[c, column] : contents.columns) {
    const ColumnName &name = table.names()[c];
    if (contents.is_axis(c) ||
        (table.has_header() && name.text.empty() && (c == 0 || !column.has_numbers)))
      continue;
    const bool is_time =
        std::ranges::count(contents.times.columns, c) > 0 && !contents.times.is_doubtful();
    if (is_time && (c + 1 < table.names().size() || columns.size() + labelling.size() > 0))
      continue;
    if (!column.has_numbers && !column.has_spoilt_numbers)
      without_numbers.push_back(c);
    else if ((name.axis() || (name.is_of_time() && name.text != "T")) && column.is_constant())
      labelling.push_back(c);
    else
      columns.push_back(c);
  }
  if (!without_numbers.empty())
    warn_once(context, fmt::format("'{}' holds no numbers under {}, which is left out. Data "
                                   "variables chooses the columns.",
                                   table.path, labels(table, without_numbers)));
  return columns.empty() ? labelling : columns;
}

/// Whether sorting puts the names in the order of the axes, as for vy, vx or v, u or kxy, kxx.
bool sort_by_direction(const std::vector<std::string> &names) {
  for (const std::string_view letters : {"xyz", "uvw", "0123"}) {
    const auto alike = [&](const char a, const char b) {
      return a == b || (letters.find(a) != letters.npos && letters.find(b) != letters.npos);
    };
    if (std::ranges::all_of(
            names, [&](const auto &name) { return std::ranges::equal(name, names[0], alike); }))
      return true;
  }
  return false;
}

/// For each axis of the problem, the one column that points along it. Empty unless all have one.
Indices along_axes(const TableReader &table, const TableContents &contents, const Indices &columns,
                   const int dimension) {
  const auto direction = [&](const std::size_t c) { return table.names()[c].direction; };
  Indices found;
  for (int d = 0; d < dimension; ++d) {
    const std::optional<std::size_t> axis = contents.axes[d];
    const int wanted = axis && table.names()[*axis].axis() == 2 ? 2 : d;
    if (std::ranges::count(columns, wanted, direction) != 1)
      return {};
    found.push_back(*std::ranges::find(columns, wanted, direction));
  }
  return found;
}

Indices in_order(const TableReader &table, const TableContents &contents, Indices columns,
                 const FieldContext &context) {
  const auto key = [&](const std::size_t c) { return lower_case(table.names()[c].text); };
  const auto direction = [&](const std::size_t c) { return table.names()[c].direction; };
  if (columns.size() < 2 || !table.has_header())
    return columns;
  if (context.role == Role::velocity)
    if (Indices found = along_axes(table, contents, columns, context.dimension); !found.empty())
      return found;

  std::vector<std::string> keys(columns.size());
  std::ranges::transform(columns, keys.begin(), key);
  Indices sorted = columns;
  std::ranges::stable_sort(sorted, {}, direction);
  if (direction(sorted[0]) && std::ranges::adjacent_find(sorted, {}, direction) == sorted.end())
    return sorted;
  if (sort_by_direction(keys)) {
    std::ranges::stable_sort(columns, {}, key);
    return columns;
  }
  if (context.n_components.empty() || std::ranges::count(context.n_components, columns.size()) > 0)
    warn_once(context, fmt::format("the columns {} of '{}' are taken as the components, in this "
                                   "order. Data variables chooses them.",
                                   labels(table, columns), table.path));
  return columns;
}

void check_polar_vector(const TableReader &table, const Indices &columns,
                        const FieldContext &context) {
  for (const std::size_t c : columns) {
    const Meaning meaning = table.names()[c].meaning;
    const bool is_angle = meaning == Meaning::bearing || meaning == Meaning::angle;
    if (context.role == Role::velocity && (is_angle || meaning == Meaning::speed) &&
        columns.size() > 1 &&
        (is_angle || std::ranges::count(columns, meaning, [&](const auto other) {
                       return table.names()[other].meaning;
                     }) == 1))
      throw InputError(fmt::format(
          "'{}' has the columns {}, but a speed and a direction are no components, and do not say "
          "whether the flow goes to or comes from there. Give columns along x and y, and choose "
          "them with Data variables.",
          table.path, labels(table, columns)));
    if (meaning == Meaning::bearing)
      warn_once(context, fmt::format("the direction {} of '{}' is interpolated as a plain number, "
                                     "so from 359 to 1 it passes 180. Components are safer.",
                                     table.label(c), table.path));
  }
}

/// As −999, 99999, −9999.9, the limits of 16 bits, and the fill values of NetCDF and its models.
bool is_common_mark(const double value) {
  const double size = std::abs(value);
  if (size < 999)
    return false;
  for (const double nines : {999.0, 9999.0, 99999.0, 999999.0, 9999999.0})
    for (const double decimals : {0.0, 0.9, 0.99, 0.999, 0.9999})
      if (std::abs(size - nines - decimals) < 1e-6)
        return true;
  return size == 32767 || size == 32768 ||
         std::ranges::any_of(std::array{1e20, 1e30, 1e34, 1e35, 1e36, 9.96921e36, 1e37, 3.40282e38},
                             [&](const double mark) { return std::abs(size / mark - 1) < 1e-5; });
}

} // namespace

Indices choose_components(const TableReader &table, const TableContents &contents,
                          const FieldContext &context) {
  Indices columns =
      contents.listed.empty()
          ? in_order(table, contents, value_columns(table, contents, context), context)
          : contents.listed;
  if (columns.empty())
    throw InputError(fmt::format("'{}' has no column of values.", table.path));
  check_polar_vector(table, columns, context);
  for (const std::size_t c : columns) {
    contents.columns.at(c).require_values();
    if (!contents.columns.at(c).has_numbers)
      throw InputError(fmt::format("All values in the column {} of '{}' are missing.",
                                   table.label(c), table.path));
  }
  return columns;
}

DataVariable describe_component(const TableReader &table, const std::size_t column,
                                const bool is_series, const DataFiles &request,
                                const FieldContext &context) {
  const ColumnName &name = table.names()[column];
  DataVariable variable = {name.text.empty() ? fmt::format("column {}", column + 1) : name.text,
                           request.units.empty() ? name.units : request.units};
  const std::string subject = fmt::format("The column {} of '{}'", table.label(column), table.path);
  if (!request.units.empty() || name.place_of_units == ColumnName::Place::row ||
      (is_series && name.place_of_units == ColumnName::Place::brackets)) {
    variable.factor = unit_factor(variable.units, context, subject);
    return variable;
  }

  FieldContext quiet = context;
  quiet.log = std::make_shared<ReadingLog>();
  try {
    if (unit_factor(name.units, quiet, subject) == 1)
      return variable;
  } catch (const InputError &) {
    // The end of a name need not be a unit.
    if (name.place_of_units == ColumnName::Place::suffix)
      return {variable.name};
  }
  warn_once(context, fmt::format("the column {} of '{}' has the units '{}' in its name, but its "
                                 "numbers are taken as they stand. Set Data units to have them "
                                 "converted, or to 1 to keep them.",
                                 table.label(column), table.path, name.units));
  return variable;
}

void treat_missing_marks(std::vector<double> &values, const std::string &subject,
                         const FieldContext &context) {
  std::map<double, std::size_t> marks;
  double largest_other = 0;
  for (const double value : values)
    if (is_common_mark(value))
      ++marks[std::abs(value) < 1e10 ? value : static_cast<float>(value)];
    else
      largest_other = std::fmax(largest_other, std::abs(value));

  for (const auto &[mark, n] : marks) {
    const bool stands_out = std::abs(mark) > mark_contrast * largest_other && n < values.size();
    const bool is_usual = mark <= -9999 && mark > -10000;
    if (!stands_out && !is_usual)
      continue;
    const bool is_missing = stands_out && (is_usual || context.role == Role::velocity);
    warn_once(context,
              fmt::format("{} holds {:.8g} in {} row(s), which {}", subject, mark, n,
                          is_missing ? "is taken to mark a missing value."
                                     : "is taken as a number. If it marks a missing value, leave "
                                       "those cells blank."));
    if (is_missing)
      std::ranges::replace_if(
          values, [mark = mark](const double value) { return std::abs(value / mark - 1) < 1e-7; },
          NAN);
  }
}

} // namespace adelm
