#include <adelm/data/table_times.h>

#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <utility>

namespace adelm {
namespace {

constexpr std::string_view digits = "0123456789";

std::optional<Instant> date_in(const std::string_view text) {
  // In 01-02-03 no part is surely the year.
  const std::size_t n_digits = text.find_first_not_of(digits);
  if (n_digits < 4 && text[n_digits] == '-' && starts_like_number(text.substr(n_digits + 1)))
    return std::nullopt;
  return parse_date(text, Calendar::standard);
}

/// The marks in a date such as 1/31/2024 or 31-01-2024. Nothing for any other text.
std::optional<std::pair<std::size_t, std::size_t>> marks_before_year(const std::string_view text) {
  const std::size_t first = text.find_first_not_of(digits);
  const std::size_t second = text.find_first_not_of(digits, first + 1);
  if (first > 2 || second > first + 3 || text[first] != text[second] ||
      (text[first] != '/' && text[first] != '-') ||
      std::min(text.find_first_not_of(digits, second + 1), text.size()) != second + 5)
    return std::nullopt;
  return std::pair(first, second);
}

std::string with_year_first(const std::string_view text, const bool day_is_first) {
  const auto marks = marks_before_year(text);
  if (!marks)
    return std::string(text);
  const auto [first, second] = *marks;
  const std::string_view a = text.substr(0, first), b = text.substr(first + 1, second - first - 1);
  return fmt::format("{}-{}-{}{}", text.substr(second + 1, 4), day_is_first ? b : a,
                     day_is_first ? a : b, text.substr(second + 5));
}

/// As 20200131, with perhaps the hour, minute and second after it.
bool could_spell_date(const double number) {
  return std::ranges::any_of(std::array{1.0, 1e2, 1e4, 1e6}, [&](const double scale) {
    const double day = std::floor(number / scale);
    return day > 1800e4 && day < 2100e4 && date_in(fmt::format("{:.0f}", day));
  });
}

/// What the units of a column of dates say of their zone, if they are no pattern or standard.
std::string zone_in(const std::string &units) {
  const std::string lower = lower_case(units);
  const auto holds = [&](const char *part) { return lower.find(part) != lower.npos; };
  return holds("yy") || holds("iso") || holds("hh") || holds("mm") || holds("since") ||
                 is_one_of(lower, " utc gmt ut z - ")
             ? ""
             : units;
}

} // namespace

TableTimes::TableTimes(const TableReader &table, const std::vector<bool> &allowed,
                       std::string given_units)
    : has_units_from_user(!given_units.empty()), units(std::move(given_units)) {
  choose_columns(table, allowed);
  if (columns.empty())
    return;
  const ColumnName &name = table.names()[columns[0]];
  subject = fmt::format("column {} of '{}'", table.label(columns[0]), table.path);
  has_weak_name = form == Form::number && units.empty() && name.units.empty() &&
                  (name.plainness == ColumnName::letter || name.meaning >= Meaning::year);
  must_have_epoch = name.meaning == Meaning::date;
  if (form == Form::date) {
    order_is_open = marks_before_year(table.cell(columns[0])).has_value();
    for (const std::size_t column : columns)
      if (zone.empty() && table.names()[column].meaning <= Meaning::date)
        zone = zone_in(table.names()[column].units);
  } else if (form == Form::number && units.empty()) {
    constexpr const char *named_units[] = {"year", "month", "day", "hour", "minute", "second"};
    units = name.units.empty() && name.meaning >= Meaning::year
                ? named_units[int(name.meaning) - int(Meaning::year)]
                : name.units;
    if (lower_case(name.text) == "yyyymmdd")
      units = name.text;
  }
}

void TableTimes::choose_columns(const TableReader &table, const std::vector<bool> &allowed) {
  const std::vector<ColumnName> &names = table.names();
  const auto find = [&](const auto &fits) -> std::optional<std::size_t> {
    for (std::size_t c = 0; c < names.size(); ++c)
      if (allowed[c] && fits(c))
        return c;
    return std::nullopt;
  };
  const auto named = [&](const Meaning meaning) {
    return find([&](const std::size_t c) { return names[c].meaning == meaning; });
  };
  const auto append_parts = [&](const Meaning first) {
    for (int part = int(first); part <= int(Meaning::second); ++part)
      if (const auto column = named(Meaning(part)))
        columns.push_back(*column);
      else
        return;
  };
  const auto holds_date = [&](const std::size_t c) {
    const std::string_view cell = table.cell(c);
    return parse_number(cell) ? names[c].meaning == Meaning::date && !has_units_from_user &&
                                    cell.size() == 8 && date_in(cell)
                              : looks_like_date(cell) || (names[c].is_of_time() && date_in(cell));
  };
  const auto clock = find([&](const std::size_t c) {
    return looks_like_clock(table.cell(c)) && (names[c].is_of_time() || !table.has_header());
  });
  const auto time = find([&](const std::size_t c) {
    return names[c].meaning == Meaning::time && names[c].plainness != ColumnName::letter;
  });
  const auto letter = find([&](const std::size_t c) { return names[c].text == "t"; });
  const auto date =
      find([&](const std::size_t c) { return holds_date(c) && names[c].is_of_time(); });

  if (const auto any_date = date ? date : time || letter ? std::nullopt : find(holds_date)) {
    form = Form::date;
    columns = {*any_date};
    if (table.cell(*any_date).find(':') != std::string_view::npos)
      return;
    if (clock)
      columns.push_back(*clock);
    else if (time && time != any_date)
      refusal = fmt::format("'{}' has dates, and numbers in its column {}. Write the time of day "
                            "as 12:30, or keep only one of the two.",
                            table.path, table.label(*time));
    else
      append_parts(Meaning::hour);
  } else if (named(Meaning::year) && named(Meaning::month) && named(Meaning::day)) {
    form = Form::parts;
    append_parts(Meaning::year);
    if (clock && columns.size() == 3)
      columns.push_back(*clock);
  } else
    for (const auto column : {named(Meaning::date), time, letter, named(Meaning::time),
                              find([&](const std::size_t c) { return names[c].is_of_time(); })})
      if (column && columns.empty()) {
        form = column == clock ? Form::clock : Form::number;
        columns = {*column};
      }
}

std::optional<Instant> TableTimes::date_of_row(TableReader &table, const bool day_is_first) const {
  std::string text(form == Form::clock ? "2000-01-01" : table.cell(columns[0]));
  if (order_is_open)
    text = with_year_first(text, day_is_first);
  std::size_t next = form == Form::clock ? 0 : 1;
  if (form == Form::parts)
    for (; next < 3; ++next)
      text.append("-").append(table.cell(columns[next]));
  if (next < columns.size() && looks_like_clock(table.cell(columns[next])))
    text.append(" ").append(table.cell(columns[next++]));

  std::optional<Instant> date;
  if (!zone.empty())
    date = date_in(text + (text.find(':') == text.npos ? " 0:00 " : " ") + zone);
  if (!date)
    date = date_in(text);
  for (double unit = 3600; date && next < columns.size(); unit /= 60) {
    const double part = table.number(columns[next++]).value_or(NAN);
    if (!(part >= 0 && part <= (unit == 3600 ? 24 : 60)))
      return std::nullopt;
    date->second += unit * part;
  }
  return date;
}

void TableTimes::add_date(TableReader &table, const bool day_is_first, TableColumn &column) {
  const std::optional<Instant> date = date_of_row(table, day_is_first);
  if (date && !epoch)
    epoch = Instant{date->day, 0};
  column.numbers.push_back(date && epoch ? date->seconds_since(*epoch) : NAN);
  if (!date && column.first_gap.empty()) {
    std::string text;
    for (const std::size_t c : columns)
      text.append(text.empty() ? "" : " ").append(table.cell(c));
    column.first_gap = table.message(
        fmt::format("{} is no date with one meaning; write it as in 2024-01-31T12:00:00, with any "
                    "zone as in +01:00",
                    quoted_start(text)));
  }
}

void TableTimes::add(TableReader &table) {
  if (form == Form::number)
    rows.add(table, columns[0]);
  else
    add_date(table, true, rows);
  if (order_is_open)
    add_date(table, false, month_first);
}

void TableTimes::settle_order() {
  if (!order_is_open || !month_first.first_gap.empty())
    return;
  if (!rows.first_gap.empty())
    std::swap(rows, month_first);
  else if (rows.numbers != month_first.numbers)
    rows.first_gap = fmt::format("The dates in the {} could have the day or the month first; write "
                                 "them as in 2024-01-31T12:00:00.",
                                 subject);
}

RecordTimes TableTimes::times(std::vector<double> numbers, const FieldContext &context) const {
  if (!refusal.empty())
    throw InputError(refusal);
  if (form != Form::number) {
    if (!zone.empty() && !date_in("2000-01-01 0:00 " + zone))
      warn_once(context, fmt::format("the {} has the unknown time zone '{}'. Dates without a zone "
                                     "of their own are taken as UTC.",
                                     subject, zone));
    return {std::move(numbers), form == Form::clock ? std::nullopt : epoch};
  }

  const TimeUnits counting(units, Calendar::standard, "The " + subject);
  if (!counting.epoch && !has_units_from_user &&
      (must_have_epoch || (units.empty() && std::ranges::all_of(numbers, could_spell_date))))
    throw InputError(fmt::format("The {} holds dates as numbers such as {:.12g}. Set Data time "
                                 "units to what they count: YYYYMMDD, 'seconds since 1970-01-01', "
                                 "or, from a spreadsheet, 'days since 1899-12-30'.",
                                 subject, numbers[0]));
  // The run would fit the numbers as they stand, so it may count in their unit.
  if (!counting.epoch && !has_units_from_user && counting.seconds_per_unit != 1 &&
      context.region.time.upper <= numbers.back())
    warn_once(context, fmt::format("the {} is converted from '{}' to seconds. If the run itself "
                                   "counts in that unit, set Data time units to 1.",
                                   subject, units));
  for (double &number : numbers) {
    const double written = std::exchange(number, counting.seconds(number));
    if (!(std::abs(number) < 1e100))
      throw InputError(fmt::format("The {} holds {:.12g}, which is no time in the units '{}'.",
                                   subject, written, units));
  }
  const double rounding =
      4 * DBL_EPSILON * std::max(std::abs(numbers.front()), std::abs(numbers.back()));
  return {std::move(numbers), counting.epoch, Calendar::standard, rounding};
}

} // namespace adelm
