#pragma once

#include <adelm/field.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// Members that belong to another shape are ignored.
struct Domain {
  enum class Shape { box, ball, shell, file, data };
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

  /// The shape `data` is the water of the velocity's own grid. This cuts it to the corners.
  bool cut_to_corners = false;
};

/// Matter that enters at one place, as mass per time.
struct PointSource {
  Point position = {};
  Field rate;
};

/// u_t + b·∇u − ∇·(ε∇u) + c u = f; the conservative form has ∇·(b u) in place of b·∇u.
struct Problem {
  enum class Form { advective, conservative };
  enum class Flux { diffusive, total };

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

  /// Wherever the flow enters and no flux is given, whatever the names of the mesh.
  static constexpr const char *default_inflow = "(inflow)";
  /// u = boundary_value on these: names, ids, "all" or "inflow".
  std::vector<std::string> value_boundaries = {default_inflow};
  Field boundary_value;
  /// ε ∂u/∂n + transfer_coefficient·u = boundary_flux on these.
  std::vector<std::string> flux_boundaries;
  Field boundary_flux;
  Field transfer_coefficient;

  /// Measures the error, and has no influence on the run.
  std::optional<Field> exact_solution;

  /// Solves without u_t, with all fields taken at the end time.
  bool steady_state = false;
  /// m in m (u_t + b·∇u + c u − f) = ∇·(m ε∇u). The conservative form has (m u)_t + ∇·(m b u).
  Field capacity = 1;
  /// They add to the source.
  std::vector<PointSource> point_sources = {};
  /// With `total`, the flux condition is ε ∂u/∂n − (b·n) u + transfer_coefficient·u =
  /// boundary_flux.
  Flux flux = Flux::diffusive;
  /// Fields that any formula may use: NAME for one component, NAME_x, NAME_y and NAME_z for more.
  std::map<std::string, Field> data = {};
};

} // namespace adelm
