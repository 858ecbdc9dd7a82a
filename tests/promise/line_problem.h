#pragma once

#include <array>
#include <functional>
#include <vector>

namespace adelm {

/// A problem on [0, 1] × [0, 1] in adelm's terms, for a solver that shares no code with it.
struct LineProblem {
  using Function = std::function<double(double x, double t)>;

  struct End {
    enum class Kind { value, flux };
    Kind kind = Kind::flux;
    Function given;
    Function transfer;
  };

  Function velocity;
  Function diffusivity;
  Function reaction;
  Function source;
  Function initial_value;
  /// The capacity, times the area of a circle or sphere if x is a radius. Constant in time.
  Function weight;
  std::array<End, 2> ends;
  bool is_conservative = false;
  bool has_total_flux = false;
  bool is_steady = false;
  /// Ascending from 0 to 1. Data are smooth between them.
  std::vector<double> places;
  std::vector<double> times;
};

/// By Scharfetter and Gummel's finite volumes and an L-stable Runge-Kutta method, both of order 2.
/// Cells and steps shrink towards the places and times of the problem.
class LineSolution {
public:
  LineSolution(const LineProblem &problem, int resolution);

  /// At one of `times`.
  double at(double x, double t) const;
  /// The nodes and their spacing, for ξ in [0, 1).
  std::array<double, 2> place_and_weight(double xi) const;
  /// The largest L2 distance at the times of the problem, over the largest norm so far.
  double distance_from(const LineSolution &other, const std::vector<double> &checked) const;

  /// Those of the problem, and some between.
  std::vector<double> times;

private:
  std::vector<double> nodes;
  std::vector<std::vector<double>> records;
};

} // namespace adelm
