#include "draw.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace adelm {

Draw::Draw(const unsigned seed) : engine(seed) {
  dimension = std::array{1, 1, 2, 2, 2, 2, 2, 3}[integer(8)];
  lengths.fill(chance(0.5) ? 1 : decade(-4, 6));
  duration = chance(0.5) ? 1 : decade(-4, 6);
  amplitude = chance(0.5) ? 1 : decade(-10, 10);
  start = chance(0.7) ? 0 : duration * number(-5, 5);
  known.problem.dimension = dimension;
  known.problem.start_time = start;
  known.problem.end_time = start + duration;
  for (int d = 0; d < dimension; ++d) {
    origin[d] = chance(0.7) ? 0 : lengths[d] * number(-20, 20);
    flatten(d, 1);
  }
  known.settings.tolerance = decade(std::array{-7.0, -5.0, -2.5}[dimension - 1], -1.5);
  known.n_outputs = chance(0.5) ? 1 : chance(0.8) || dimension == 3 ? 2 + integer(4) : 20;
  using enum Settings::Frame;
  known.settings.frame = chance(0.85) || dimension == 3 ? automatic : chance(0.5) ? moving : fixed;
  for (int look = 0; look <= 60; ++look)
    known.looks.push_back(start + duration * look / 60);
}

double Draw::number(const double least, const double most) {
  const double odd = uniform(least, most);
  const double unit =
      std::pow(10, std::floor(std::log10(most - least) - 0.5)) * (chance(0.5) ? 1 : 1.25);
  return chance(0.5) ? odd : std::clamp(unit * std::round(odd / unit), least, most);
}

void Draw::flatten(const int direction, const double factor) {
  lengths[direction] /= factor;
  origin[direction] /= factor;
  known.problem.domain.lower_corner[direction] = origin[direction] - lengths[direction];
  known.problem.domain.upper_corner[direction] = origin[direction] + lengths[direction];
}

std::string Draw::write(const std::string &extension, const std::string &text) {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() /
      fmt::format("adelm-draw-{}-{}.{}", getpid(), engine(), extension);
  std::ofstream(path) << text;
  known.files.emplace_back(nullptr, [path](void *) { std::filesystem::remove(path); });
  return path;
}

void Draw::vary_domain() {
  Domain &domain = known.problem.domain;
  if (dimension != 2 || chance(0.65))
    return;
  if (chance(0.5)) {
    domain.shape = Domain::Shape::ball;
    domain.center = origin;
    domain.radius = lengths[0];
    known.sample = [](const Point &xi) {
      return std::pair(Point{std::sqrt(xi[0]) * std::cos(2 * M_PI * xi[1]),
                             std::sqrt(xi[0]) * std::sin(2 * M_PI * xi[1])},
                       1.0);
    };
    return;
  }
  const int n = 2 + integer(5);
  const auto place = [&](const int d, const int i) {
    return origin[d] + lengths[d] * (2 * (i + (i % n == 0 ? 0 : uniform(-0.2, 0.2))) / n - 1);
  };
  std::string text =
      fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", (n + 1) * (n + 1));
  for (int node = 0; node < (n + 1) * (n + 1); ++node) {
    const double x = place(0, node % (n + 1));
    text += fmt::format("{} {} {} 0\n", node + 1, x, place(1, node / (n + 1)));
  }
  text += fmt::format("$EndNodes\n$Elements\n{}\n", n * n);
  for (int cell = 0; cell < n * n; ++cell) {
    const int first = 1 + cell + cell / n;
    text += fmt::format("{} 3 0 {} {} {} {}\n", cell + 1, first, first + 1, first + n + 2,
                        first + n + 1);
  }
  domain.shape = Domain::Shape::file;
  domain.mesh_file = write("msh", text + "$EndElements\n");
}

DataFiles Draw::table_of(const std::function<Point(const Point &)> &of_unit_problem) {
  const int n = 3 + integer(12);
  std::string text = std::array{"x,u\n", "x,y,u,v\n", "x,y,z,u,v,w\n"}[dimension - 1];
  for (int row = 0; row < std::pow(n, dimension); ++row) {
    Point x = {};
    for (int d = 0, rest = row; d < dimension; ++d, rest /= n) {
      x[d] = 2.0 * (rest % n) / (n - 1) - 1;
      text += fmt::format("{},", origin[d] + lengths[d] * x[d]);
    }
    for (int d = 0; d < dimension; ++d)
      text += fmt::format("{}{}", of_unit_problem(x)[d] * lengths[d] / duration,
                          d + 1 < dimension ? ',' : '\n');
  }
  return {{write("csv", text)}};
}

Expression Draw::formula(const std::string &in_unit_problem) const {
  std::string text;
  for (const char letter : in_unit_problem)
    if (letter == 'T')
      text += fmt::format("((t-({}))/{})", start, duration);
    else if (const int d = letter - 'X'; d >= 0 && d < 3)
      text += fmt::format("(({}-({}))/{})", "xyz"[d], origin[d], lengths[d]);
    else
      text += letter;
  return {text};
}

void Draw::set_solution(const std::function<double(const Point &, double)> &of_unit_problem) {
  known.solution = [=, origin = origin, lengths = lengths, start = start, duration = duration,
                    amplitude = amplitude](Point x, const double t) {
    for (int d = 0; d < 3; ++d)
      x[d] = (x[d] - origin[d]) / lengths[d];
    return amplitude * of_unit_problem(x, (t - start) / duration);
  };
  if (!known.sample)
    known.sample = [](const Point &xi) {
      return std::pair(Point{2 * xi[0] - 1, 2 * xi[1] - 1, 2 * xi[2] - 1}, 1.0);
    };
  known.sample = [in_unit_problem = known.sample, origin = origin, lengths = lengths,
                  n = dimension](const Point &xi) {
    auto [x, weight] = in_unit_problem(xi);
    for (int d = 0; d < 3; ++d)
      x[d] = d < n ? origin[d] + lengths[d] * x[d] : 0;
    return std::pair(x, weight);
  };
}

KnownProblem random_problem(const unsigned seed) {
  Draw draw(seed);
  std::array{draw_gaussian,   draw_from_lines, draw_from_lines, draw_front,
             draw_from_lines, draw_wave,       draw_from_lines, draw_from_lines}[seed % 8](draw);
  return draw.known;
}

} // namespace adelm
