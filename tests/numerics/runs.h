#pragma once

#include <support/input_files.h>

#include <adelm/solver.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <random>
#include <string>
#include <utility>

namespace adelm {

template <typename... Arguments>
Expression formula(fmt::format_string<Arguments...> text, Arguments &&...arguments) {
  return {fmt::format(text, std::forward<Arguments>(arguments)...)};
}

/// One component for each dimension, of the three given.
inline Expression vector_field(const int dimension, const std::array<std::string, 3> &components) {
  return formula("{}", fmt::join(components.begin(), components.begin() + dimension, ";"));
}

/// Takes initial and boundary values from the solution.
inline Problem with_solution(const int dimension, const Expression &solution) {
  Problem problem;
  problem.dimension = dimension;
  problem.exact_solution = problem.initial_value = problem.boundary_value = solution;
  return problem;
}

/// A Gaussian of this width that turns about the origin of [−1, 1]², from (−0.4, 0).
inline Problem rotating_gaussian(const double width, const double diffusivity) {
  const std::string variance = fmt::format("({}+2*{}*t)", width * width, diffusivity);
  Problem problem =
      with_solution(2, formula("{0}/{1}*exp(-((x+0.4*cos(t))^2+(y-0.4*sin(t))^2)/(2*{1}))",
                               width * width, variance));
  problem.domain.lower_corner = {-1, -1};
  problem.velocity = Expression{"y; -x"};
  problem.diffusivity = diffusivity;
  problem.value_boundaries = {"all"};
  return problem;
}

inline Settings fixed(const int degree, const int level, const double step, const int order = 1) {
  Settings settings;
  settings.error_control = Settings::ErrorControl::none;
  settings.degree = degree;
  settings.initial_refinement = level;
  settings.time_step = step;
  settings.time_order = order;
  settings.tolerance = 1; // Here it only sets the effort that goes into the mass budget.
  return settings;
}

inline Settings to_tolerance(const double tolerance) {
  Settings settings;
  settings.tolerance = tolerance;
  return settings;
}

inline Settings by_energy(const double time_tolerance, const double space_tolerance) {
  Settings settings;
  settings.error_control = Settings::ErrorControl::energy;
  settings.energy.time_tolerance = time_tolerance;
  settings.energy.space_tolerance = space_tolerance;
  settings.energy.coarsening_tolerance = time_tolerance / 100;
  return settings;
}

/// At the end time, having met its tolerances. Coordinates beyond the dimension are zero.
inline Solver solved(Problem problem, const Settings &settings) {
  for (Field *field : {&problem.velocity, &problem.diffusivity, &problem.source,
                       &problem.initial_value, &problem.boundary_value, &problem.boundary_flux,
                       problem.exact_solution ? &*problem.exact_solution : &problem.source})
    for (int d = problem.dimension; d < 3; ++d)
      if (auto *expression = std::get_if<Expression>(&field->definition))
        expression->constants[{"xyz"[d]}] = 0;
  Solver solver(problem, settings);
  solver.advance_to(problem.end_time);
  EXPECT_EQ(solver.shortfall(), "");
  return solver;
}

inline double final_error(const Problem &problem, const Settings &settings) {
  return solved(problem, settings).statistics().error.value();
}

/// The unit square or cube in n cells a side, as a Gmsh file without names.
struct GmshGrid {
  int dimension = 2;
  int n = 4;
  /// Inner vertices move at random by up to this part of a cell.
  double distortion = 0;
  /// Leaves out the cells whose x and y are both between ¼ and ½.
  bool has_hole = false;

  std::string text() const {
    const int n_layers = dimension == 3 ? n : 0;
    const auto number = [&](const int i, const int j, const int k) {
      return 1 + i + (n + 1) * (j + (n + 1) * k);
    };
    std::mt19937 random(3);
    const auto place = [&](const int i) {
      const double shift = 2 * static_cast<double>(random()) / std::mt19937::max() - 1;
      return (i + (i % n == 0 ? 0 : distortion * shift)) / n;
    };
    std::string nodes;
    std::string cells;
    int n_cells = 0;
    for (int index = 0; index < number(n, n, n_layers); ++index) {
      const int i = index % (n + 1);
      const int j = index / (n + 1) % (n + 1);
      const int k = index / (n + 1) / (n + 1);
      nodes +=
          fmt::format("{} {}\n", index + 1, fmt::join(Point{place(i), place(j), place(k)}, " "));
      if (i == n || j == n || k == n || (has_hole && 4 * i / n == 1 && 4 * j / n == 1))
        continue;
      cells += fmt::format("{} {} 0", ++n_cells, dimension == 2 ? 3 : 5);
      for (int layer = k; layer < k + dimension - 1; ++layer)
        cells += fmt::format(" {} {} {} {}", number(i, j, layer), number(i + 1, j, layer),
                             number(i + 1, j + 1, layer), number(i, j + 1, layer));
      cells += '\n';
    }
    return fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n{}$EndNodes\n"
                       "$Elements\n{}\n{}$EndElements\n",
                       number(n, n, n_layers), nodes, n_cells, cells);
  }
};

class WithMeshes : public WithFiles {
protected:
  Domain domain_of(const GmshGrid &grid) const {
    Domain domain;
    domain.shape = Domain::Shape::file;
    domain.mesh_file = write("grid.msh", grid.text());
    return domain;
  }
};

} // namespace adelm
