#include <adelm/app/binder.h>

#include <adelm/app/parameter_file.h>
#include <adelm/app/words.h>
#include <adelm/errors.h>
#include <adelm/formulas/constants.h>
#include <adelm/input/cells.h>
#include <adelm/input/suggestion.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

namespace adelm {

namespace {

template <typename Number>
constexpr const char *number_form = std::is_integral_v<Number> ? "integer" : "number";

/// Semicolons take the place of commas where a text has any.
std::vector<std::string> items_of(const std::string &text) {
  return words::split(text, text.find(';') == text.npos ? ',' : ';');
}

std::size_t index_of(const std::string &text, const std::vector<std::string> &names) {
  std::string word = words::folded(words::unquoted(text));
  std::ranges::replace(word, '_', ' ');
  std::ranges::replace(word, '-', ' ');
  const auto found = std::ranges::find(names, word);
  if (found == names.end())
    throw InputError(fmt::format("{} is not one of: {}.{}", words::cited(text),
                                 words::joined(names, ", "), did_you_mean(word, names)));
  return found - names.begin();
}

std::string absolute_path(const Value &value, const std::string &typed) {
  std::error_code error;
  const auto path = resolve_path(value.directory, typed);
  const auto absolute = std::filesystem::absolute(path, error);
  return error ? path : absolute;
}

/// The names of files that exist are taken as they stand, whatever they hold.
std::vector<std::string> paths_in(const Value &value) {
  const auto exists = [&](const std::string &name) {
    std::error_code ignored;
    return !name.empty() && std::filesystem::exists(value.directory / name, ignored);
  };
  if (exists(value.text))
    return {value.text};
  std::vector<std::string> items;
  std::istringstream list(value.text);
  for (std::string item; std::getline(list, item, ',');)
    items.emplace_back(trimmed(item));
  if (!std::ranges::all_of(items, exists))
    items = words::split(value.text, ',');
  std::erase(items, "");
  for (const std::string &item : items)
    if (words::unquoted(item) == item && item.find('"') != item.npos && !exists(item))
      throw InputError("quotes must enclose a whole path, unlike in " + words::cited(item) + '.');
  return items;
}

} // namespace

bool Binder::means_unset(const std::string &text) {
  const std::string word = words::folded(text);
  return word.empty() || word == "auto" || word == "none" || word == "off";
}

template <typename Number>
Number Binder::evaluate(const std::string &text) const {
  if (text.empty())
    throw InputError("a number is missing.");
  const double value = evaluate_constant(text, constants);
  if constexpr (std::is_integral_v<Number>) {
    if (value != std::round(value))
      throw InputError(words::cited(text) + " is not a whole number.");
    if (std::abs(value) >= static_cast<double>(std::numeric_limits<Number>::max()))
      throw InputError(words::cited(text) + " is too large.");
  }
  return static_cast<Number>(value);
}

template <typename Number>
Binding Binder::number(Number &target) const {
  return {number_form<Number>, fmt::format("{}", target),
          [this, &target](const Value &value) { target = evaluate<Number>(value.text); }};
}

template <typename Number>
Binding Binder::number(std::optional<Number> &target, const std::string &unset) const {
  return {number_form<Number> + (" or " + unset), target ? fmt::format("{}", *target) : unset,
          [this, &target](const Value &value) {
            target.reset();
            if (!means_unset(value.text) || constants.contains(value.text))
              target = evaluate<Number>(value.text);
          }};
}

template <typename Number>
Binding Binder::coordinates(std::array<Number, 3> &target) const {
  return {
      fmt::format("one {} per direction", number_form<Number>), "", [this, &target](Value &value) {
        // The solver reports a dimension that is out of range.
        const std::size_t n = std::clamp(dimension, 1, 3);
        if (means_unset(value.text) && !constants.contains(value.text)) {
          if constexpr (std::is_integral_v<Number>)
            value.text = "auto";
          else
            value.text = words::joined(std::vector(n, fmt::format("{}", target[0])), ", ");
          return;
        }
        const auto items = items_of(value.text);
        if (items.size() != n && dimension == static_cast<int>(n))
          throw InputError(
              fmt::format("Dimension = {} needs {} separated by commas, but {} has {}.{}", n,
                          n == 1 ? "one number, not several" : fmt::format("{} numbers", n),
                          words::cited(value.text), items.size(),
                          items.size() > n ? " A decimal comma must be written as a point." : ""));
        for (std::size_t d = 0; d < std::min(n, items.size()); ++d)
          target[d] = evaluate<Number>(items[d]);
      }};
}

template Binding Binder::number(double &) const;
template Binding Binder::number(int &) const;
template Binding Binder::number(std::optional<double> &, const std::string &) const;
template Binding Binder::number(std::optional<int> &, const std::string &) const;
template Binding Binder::number(std::optional<std::int64_t> &, const std::string &) const;
template Binding Binder::coordinates(std::array<double, 3> &) const;
template Binding Binder::coordinates(std::array<int, 3> &) const;

Binding Binder::counts(std::vector<int> &target) const {
  return {"one integer per direction, or none", "none", [this, &target](Value &value) {
            if (means_unset(value.text) && !constants.contains(value.text))
              return;
            std::array<int, 3> numbers = {1, 1, 1};
            coordinates(numbers).store(value);
            target.assign(numbers.begin(), numbers.begin() + std::clamp(dimension, 1, 3));
            if (std::ranges::min(target) < 1)
              throw InputError("each count must be at least 1, unlike in " +
                               words::cited(value.text) + '.');
          }};
}

Binding Binder::bounds(std::optional<std::array<double, 2>> &target) const {
  const auto bound = [this](const std::string &text) {
    const std::string word = words::replaced(words::folded(text), "infinity", "inf");
    if (word == "inf" || word == "+inf" || word == "-inf")
      return std::stod(word);
    return evaluate<double>(text);
  };
  return {"lower, upper or none", "none", [bound, &target](const Value &value) {
            if (means_unset(value.text))
              return;
            const auto items = items_of(value.text);
            if (items.size() != 2)
              throw InputError(fmt::format(
                  "expected 'lower, upper' or 'none', not {}.{}", words::cited(value.text),
                  items.size() > 2 ? " A decimal comma must be written as a point." : ""));
            target = {bound(items[0]), bound(items[1])};
          }};
}

Binding Binder::directions(std::array<bool, 3> &target) const {
  return {"any of x, y, z", "", [this, &target](const Value &value) {
            if (words::folded(value.text) == "none")
              return;
            for (const std::string &item : items_of(value.text))
              for (const std::string &name : words::split(words::folded(item), ' ')) {
                const auto direction = static_cast<int>(index_of(name, {"x", "y", "z"}));
                if (direction >= dimension && dimension > 0)
                  throw InputError(fmt::format("there is no direction {} when Dimension = {}.",
                                               name, dimension));
                target[direction] = true;
              }
          }};
}

Binding Binder::named_constants(Constants &target) const {
  return {"name=value, ...", "",
          [this, &target](const Value &value) { target = parse_constants(value.text, constants); }};
}

Binding Binder::point_sources(std::vector<PointSource> &target) const {
  return {"x, y: rate; ...", "", [this, &target](const Value &value) {
            if (means_unset(value.text))
              return;
            for (const std::string &item : words::split(words::unquoted(value.text), ';')) {
              if (item.empty())
                continue;
              // A rate may hold colons of its own.
              std::vector<std::string> parts = words::split(item, ':');
              if (parts.size() < 2 || means_unset(parts[0]) || parts[1].empty())
                throw InputError(
                    fmt::format("expected 'coordinates: rate', with ';' between points, not {}.",
                                words::cited(item)));
              PointSource &point = target.emplace_back();
              Value position{parts[0]};
              coordinates(point.position).store(position);
              parts.erase(parts.begin());
              point.rate = Expression{words::joined(parts, ":")};
            }
          }};
}

Binding Binder::flag(bool &target) {
  return {"true or false", target ? "true" : "false", [&target](const Value &value) {
            target =
                index_of(value.text, {"true", "false", "yes", "no", "on", "off", "1", "0"}) % 2 ==
                0;
          }};
}

Binding Binder::text(std::string &target, const std::string &form) {
  return {form, target, [&target](const Value &value) { target = words::unquoted(value.text); }};
}

Binding Binder::list(std::vector<std::string> &target) {
  return {"list", words::joined(target, ", "), [&target](const Value &value) {
            target.clear();
            for (const std::string &item : words::split(value.text, ','))
              if (!item.empty())
                target.push_back(words::unquoted(item));
          }};
}

Binding Binder::path(std::string &target) {
  return {"path", "", [&target](Value &value) {
            if (!value.text.empty())
              target = value.text = absolute_path(value, value.text);
          }};
}

Binding Binder::paths(std::vector<std::string> &target) {
  return {"list of paths", "", [&target](Value &value) {
            std::vector<std::string> items = paths_in(value);
            for (std::string &item : items) {
              item = absolute_path(value, item);
              target.push_back(item);
              if (item.find_first_of(",(\"\\") != item.npos || trimmed(item) != item)
                item = words::in_quotes(item);
            }
            value.text = words::joined(items, ", ");
          }};
}

Binding Binder::choice(const std::vector<std::string> &names, const std::size_t default_index,
                       const std::function<void(std::size_t)> &choose) {
  return {words::joined(names, " or "), names[default_index], [names, choose](Value &value) {
            const std::size_t index = index_of(value.text, names);
            value.text = names[index];
            choose(index);
          }};
}

} // namespace adelm
