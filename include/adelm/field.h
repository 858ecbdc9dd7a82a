#pragma once

#include <array>
#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

namespace adelm {

/// Coordinates beyond the dimension of the problem are zero.
using Point = std::array<double, 3>;

/// A formula in x, y, z and t, with components separated by ';'.
struct Expression {
  std::string text;
  std::map<std::string, double> constants = {};
  /// Other names for the coordinates and, optionally, for the time after them.
  std::vector<std::string> variable_names = {};
};

/// Gridded values: ASPECT's ascii format or NetCDF. Several files form a series in time.
struct DataFiles {
  std::vector<std::string> paths;
  std::vector<std::string> variables = {};
  /// The level that a 2D problem reads of a 3D variable, counted from 0.
  int level = 0;
};

/// A shared library built with <adelm/plugin.h>.
struct Plugin {
  std::string path;
};

/// Code that writes all components at one point and time.
struct Callback {
  int n_components = 1;
  std::function<void(const Point &, double time, double *values)> evaluate;
};

class Evaluator;

/// A coefficient or datum of the problem. The default is zero.
struct Field {
  Field() = default;
  Field(double constant) : definition(constant) {}
  Field(Expression expression) : definition(std::move(expression)) {}
  Field(DataFiles files) : definition(std::move(files)) {}
  Field(Plugin plugin) : definition(std::move(plugin)) {}
  Field(Callback callback) : definition(std::move(callback)) {}
  explicit Field(std::shared_ptr<Evaluator> evaluator) : definition(std::move(evaluator)) {}

  /// From a function of point and time that returns a number or a std::array of numbers.
  template <std::invocable<const Point &, double> Function>
  Field(Function function) {
    using Value = std::invoke_result_t<Function, const Point &, double>;
    if constexpr (std::is_arithmetic_v<Value>)
      definition = Callback{1, [=](const Point &x, double t, double *v) { *v = function(x, t); }};
    else
      definition = Callback{std::tuple_size_v<Value>, [=](const Point &x, double t, double *v) {
                              for (const double component : function(x, t))
                                *v++ = component;
                            }};
  }

  std::variant<std::monostate, double, Expression, DataFiles, Plugin, Callback,
               std::shared_ptr<Evaluator>>
      definition;
  double scale_factor = 1;
};

} // namespace adelm
