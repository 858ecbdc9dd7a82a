#pragma once

#include <adelm/errors.h>

#include <array>
#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <typeinfo>
#include <variant>
#include <vector>

namespace dealii {
template <int dim, typename Number>
class Function;
template <int rank, int dim, typename Number>
class TensorFunction;
} // namespace dealii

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
  /// Stand in for attributes that are missing or wrong, as in "cm/s" and "days since 1900-01-01".
  std::string units = {};
  std::string time_units = {};
  /// The records repeat after this time. Zero if they do not.
  double period = 0;
  /// Holds the coordinates, mask or angle which the files lack.
  std::string grid_file = {};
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

namespace internal {
/// The evaluator refers to the function, and keeps its owner alive.
template <int dim>
std::shared_ptr<Evaluator> evaluator_of(dealii::Function<dim, double> &function,
                                        const std::shared_ptr<void> &owner);
template <int rank, int dim>
std::shared_ptr<Evaluator> evaluator_of(dealii::TensorFunction<rank, dim, double> &function,
                                        const std::shared_ptr<void> &owner);

template <typename T>
concept DealFunction = requires(std::remove_cvref_t<T> &function) {
  internal::evaluator_of(function, nullptr);
};
} // namespace internal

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

  /// From a dealii::Function or TensorFunction. Its time is set for each evaluation, and put back.
  /// A variable must outlive the solver; a temporary or a constant is copied.
  template <internal::DealFunction Function>
  Field(Function &&function) { // NOLINT(bugprone-forwarding-reference-overload): constrained.
    using Plain = std::remove_cvref_t<Function>;
    if constexpr (std::is_same_v<Function, Plain &>) {
      definition = internal::evaluator_of(function, nullptr);
    } else {
      static_assert(
          std::is_constructible_v<Plain, Function>,
          "adelm sets the time of a function: pass one that is not const, or that can be copied.");
      if (typeid(function) != typeid(Plain))
        throw InputError("A function that is const cannot be copied through its base class.");
      const auto copy = std::make_shared<Plain>(std::forward<Function>(function));
      definition = internal::evaluator_of(*copy, copy);
    }
  }

  std::variant<std::monostate, double, Expression, DataFiles, Plugin, Callback,
               std::shared_ptr<Evaluator>>
      definition;
  double scale_factor = 1;
};

} // namespace adelm
