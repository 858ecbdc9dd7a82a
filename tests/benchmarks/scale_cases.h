#pragma once

#include <adelm/solver.h>

#include <string>

namespace adelm {

/// Three steps in the unit cube.
struct ScaleCase {
  static constexpr int n_steps = 3;

  /// "fixed" or "standing" with the level of its mesh, or "adaptive" with its tolerance.
  ScaleCase(const std::string &name, const double size) {
    problem.dimension = 3;
    if (name == "fixed")
      stir(static_cast<int>(size));
    else if (name == "standing")
      stand(static_cast<int>(size));
    else if (name == "adaptive")
      expand(size);
    else
      throw InputError("The cases are \"fixed\", \"standing\" and \"adaptive\".");
  }

  double time_after(const int step) const { return problem.end_time * step / n_steps; }

  Problem problem;
  Settings settings;

private:
  /// A flow without divergence, along the walls.
  void stir(const int level) {
    problem.end_time = 0.05 * n_steps;
    problem.velocity = Expression{"x*(1-x)*(z-y); y*(1-y)*(x-z); z*(1-z)*(y-x)"};
    problem.diffusivity = 1e-6;
    problem.initial_value = Expression{"exp(-((x-0.35)^2+(y-0.5)^2+(z-0.6)^2)/0.03)"};
    settings.error_control = Settings::ErrorControl::none;
    settings.degree = 3;
    settings.initial_refinement = level;
    settings.time_step = time_after(1);
  }

  /// The same in a fixed frame, with enough diffusion to need implicit steps.
  void stand(const int level) {
    stir(level);
    problem.diffusivity = 1e-4;
    settings.frame = Settings::Frame::fixed;
    settings.degree = 4;
  }

  /// A thin source draws the cells to a sphere round the origin. A step more than doubles the
  /// distance from there, so that all feet fall into the first eighth of the cube.
  void expand(const double tolerance) {
    problem.end_time = 0.75 * n_steps;
    problem.velocity = Expression{"x*(1+y*z/2); y*(1+y*z/2); z*(1+y*z/2)"};
    problem.source = Expression{"exp(-((x^2+y^2+z^2-0.8)/0.2)^2)"};
    problem.initial_value = 1.0;
    settings.degree = 3;
    settings.tolerance = tolerance;
    settings.maximum_time_step = time_after(1);
  }
};

} // namespace adelm
