#pragma once

#include <adelm/problem.h>

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// The text of a parameter. Storing it may rewrite it in a form that holds in any directory.
struct Value {
  std::string text;
  /// Where its relative paths start.
  std::filesystem::path directory = {};
};

/// Ties a parameter to the variable that stores it. The default is what the variable holds.
struct Binding {
  /// What may be typed, for the manual.
  std::string form;
  std::string default_text;
  /// Throws InputError with the cause alone.
  std::function<void(Value &)> store;
  /// The default's text means more once it is typed, so a listing shows it as a comment.
  bool default_is_weaker = false;
};

/// Makes bindings. They read the constants and the dimension at the moment they store.
class Binder {
public:
  using Constants = std::map<std::string, double>;

  Binder(const Constants &constants, const int &dimension)
      : constants(constants), dimension(dimension) {}

  /// Number is double, int or std::int64_t.
  template <typename Number>
  Binding number(Number &target) const;
  /// `unset` is the word for no number, such as "auto".
  template <typename Number>
  Binding number(std::optional<Number> &target, const std::string &unset) const;
  /// One number for each direction.
  template <typename Number>
  Binding coordinates(std::array<Number, 3> &target) const;

  /// A positive count for each direction, or none at all.
  Binding counts(std::vector<int> &target) const;
  Binding bounds(std::optional<std::array<double, 2>> &target) const;
  Binding directions(std::array<bool, 3> &target) const;
  /// The target gets the global constants too.
  Binding named_constants(Constants &target) const;

  /// The rates get their text alone.
  Binding point_sources(std::vector<PointSource> &target) const;

  /// True for no text, and for words such as "auto" and "none".
  static bool means_unset(const std::string &text);

  static Binding flag(bool &target);
  static Binding text(std::string &target, const std::string &form);
  static Binding list(std::vector<std::string> &target);
  static Binding path(std::string &target);
  static Binding paths(std::vector<std::string> &target);

  /// The names are in the order of the enumeration.
  template <typename Enumeration>
  static Binding choice(Enumeration &target, const std::vector<std::string> &names) {
    return choice(names, static_cast<std::size_t>(target),
                  [&target](const std::size_t index) { target = static_cast<Enumeration>(index); });
  }

private:
  static Binding choice(const std::vector<std::string> &names, std::size_t default_index,
                        const std::function<void(std::size_t)> &choose);

  template <typename Number>
  Number evaluate(const std::string &text) const;

  const Constants &constants;
  const int &dimension;
};

} // namespace adelm
