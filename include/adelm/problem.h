#pragma once

#include <adelm/field.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// Members that belong to another shape are ignored.
struct Domain {
  enum class Shape { box, ball, shell, file };
  Shape shape = Shape::box;

  Point lower_corner = {0, 0, 0};
  Point upper_corner = {1, 1, 1};
  /// Coarse cells in each direction; zeros ask for near-square cells.
  std::array<int, 3> repetitions = {0, 0, 0};
  std::array<bool, 3> periodic = {false, false, false};

  Point center = {0, 0, 0};
  double radius = 1;
  double inner_radius = 0.5;

  std::string mesh_file;
};

/// u_t + b·∇u − ∇·(ε∇u) + c u = f; the conservative form has ∇·(b u) in place of b·∇u.
struct Problem {
  enum class Form { advective, conservative };

  int dimension = 2;
  double start_time = 0;
  double end_time = 1;
  Form form = Form::advective;
  /// The date of t = 0 in NetCDF files, ISO 8601; empty for the first record of the velocity.
  std::string reference_date;
  Domain domain;

  Field velocity;
  /// One component, or dimension² for a symmetric tensor.
  Field diffusivity;
  Field reaction;
  Field source;
  Field initial_value;

  /// u = boundary_value on these: names, ids, "all" or "inflow".
  std::vector<std::string> value_boundaries = {"inflow"};
  Field boundary_value;
  /// ε ∂u/∂n + transfer_coefficient·u = boundary_flux on these.
  std::vector<std::string> flux_boundaries;
  Field boundary_flux;
  Field transfer_coefficient;

  /// Measures the error, and has no influence on the run.
  std::optional<Field> exact_solution;
};

} // namespace adelm
