#pragma once

#include "known_problems.h"

#include <fmt/format.h>

#include <cmath>
#include <random>

namespace adelm {

/// Draws a problem on [−1, 1]^d × [0, 1], and states it in other units. The formulas are written in
/// X, Y, Z and T, the coordinates of that unit problem.
class Draw {
public:
  explicit Draw(unsigned seed);

  /// Half of these numbers are round, since those alias.
  double number(double least, double most);
  double decade(const double least, const double most) { return std::pow(10, number(least, most)); }
  bool chance(const double probability) { return uniform(0, 1) < probability; }
  int integer(const int n) { return static_cast<int>(uniform(0, n)); }

  /// Makes the domain this much flatter in a direction. The unit problem stays as it is.
  void flatten(int direction, double factor);
  /// Now and then a ball or a distorted mesh, in place of the box.
  void vary_domain();
  /// A vector field that is linear in space, as a table of its values on a grid.
  DataFiles table_of(const std::function<Point(const Point &)> &of_unit_problem);
  Expression formula(const std::string &in_unit_problem) const;
  void set_solution(const std::function<double(const Point &, double)> &of_unit_problem);

  KnownProblem known;
  int dimension;
  /// The units.
  Point lengths = {};
  double duration;
  double amplitude;
  double start;
  Point origin = {};

private:
  /// The file goes with the last copy of the problem.
  std::string write(const std::string &extension, const std::string &text);
  /// The standard fixes the engine's numbers, but not those of its distributions.
  double uniform(const double least, const double most) {
    return std::lerp(least, most, std::ldexp(engine(), -32));
  }

  std::mt19937 engine;
};

/// Each completes a draw.
void draw_gaussian(Draw &draw);
void draw_front(Draw &draw);
void draw_wave(Draw &draw);
void draw_from_lines(Draw &draw);

} // namespace adelm
