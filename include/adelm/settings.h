#pragma once

#include <array>
#include <cstdint>
#include <optional>

namespace adelm {

/// The control of Hu, Lee, Xu and Zhang.
struct EnergySettings {
  enum class TimeIndicator { characteristic, eulerian };

  double time_tolerance = 1e-4;
  double space_tolerance = 1e-2;
  double coarsening_tolerance = 1e-6;
  double step_reduction = 0.5;
  double step_growth = 2;
  double growth_threshold = 0.5;
  TimeIndicator time_indicator = TimeIndicator::characteristic;
};

/// How a problem is solved. What is left empty, the solver chooses.
struct Settings {
  enum class ErrorControl { tolerance, energy, none };
  enum class Tracer { adaptive, volume_preserving };
  enum class Frame { automatic, moving, fixed };

  /// At each output time ‖u − U‖ ≤ tolerance·S in L2, where S is the largest ‖u‖ so far.
  double tolerance = 1e-3;
  /// If set, S is the norm of this constant.
  std::optional<double> reference_scale;

  ErrorControl error_control = ErrorControl::tolerance;
  /// 1 to 6.
  std::optional<int> degree;
  /// 1 to 5.
  std::optional<int> time_order;
  Tracer tracer = Tracer::adaptive;
  std::optional<double> time_step;
  std::optional<double> maximum_time_step;
  std::optional<int> initial_refinement;
  std::optional<int> maximum_refinement;
  std::optional<std::int64_t> maximum_unknowns;
  /// Lower and upper; either may be infinite.
  std::optional<std::array<double, 2>> bounds;
  bool conserve_mass = false;

  EnergySettings energy;

  /// A moving frame follows characteristics; a fixed one has the convection in its matrix.
  Frame frame = Frame::automatic;
};

} // namespace adelm
