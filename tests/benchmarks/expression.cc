// Times formulas in batches of 128 points, beside dealii::FunctionParser on the same points.

#include "processor_time.h"

#include <adelm/fields/make_evaluator.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/lac/vector.h>

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <random>

namespace {

constexpr std::size_t n_points = 128;
using Row = std::array<double, n_points>;

/// In nanoseconds a point.
template <typename Work>
double time_per_point(const int n_batches, const Work work) {
  return 1e9 * adelm::least_seconds(n_batches, work) / n_points;
}

std::array<Row, 2> random_points() {
  std::mt19937 random(1);
  std::array<Row, 2> x;
  for (Row &row : x)
    for (double &coordinate : row)
      coordinate = std::uniform_real_distribution()(random);
  return x;
}

/// Prints a row of the table. False if the two give different values.
bool compare(const std::string &name, const std::string &text, const int n_components) {
  constexpr double time = 0.3;
  const std::array<Row, 2> x = random_points();

  adelm::FieldContext context;
  context.n_components = {n_components};
  const auto field = adelm::make_evaluator(adelm::Expression{text}, context);
  std::array<Row, 2> values = {};
  const std::array rows = {values[0].data(), values[1].data()};
  Row times;
  times.fill(time);
  const auto time_ours = [&](const double *own_times) {
    return time_per_point(10'000, [&] {
      field->evaluate({n_points, {x[0].data(), x[1].data()}, time, own_times}, rows.data());
    });
  };
  const double at_own_times = time_ours(times.data());
  const double at_one_time = time_ours(nullptr);

  dealii::FunctionParser<2> parser(n_components, time);
  parser.initialize("x,y,t", text, {{"pi", std::numbers::pi}}, true);
  dealii::Vector<double> value(n_components);
  double difference = 0;
  const double theirs = time_per_point(200, [&] {
    for (std::size_t i = 0; i < n_points; ++i) {
      parser.vector_value({x[0][i], x[1][i]}, value);
      difference = std::max(difference, std::abs(value[0] - values[0][i]));
    }
  });
  fmt::print("| {} | {:.2f} | {:.2f} | {:.1f} | {:.0f} |\n", name, at_one_time, at_own_times,
             theirs, theirs / at_one_time);
  return difference < 1e-13;
}

/// Prints what a formula adds to the cost of the data that it uses.
void compare_with_data() {
  constexpr int n_nodes = 201;
  const std::string path = std::filesystem::temp_directory_path() /
                           fmt::format("adelm_benchmark_{}.txt", std::random_device()());
  std::ofstream table(path);
  table << fmt::format("# POINTS: {0} {0}\n", n_nodes);
  for (int j = 0; j < n_nodes; ++j)
    for (int i = 0; i < n_nodes; ++i)
      table << fmt::format("{} {} {} {}\n", i / (n_nodes - 1.0), j / (n_nodes - 1.0), std::sin(i),
                           std::cos(j));
  table.close();

  adelm::FieldContext context;
  context.n_components = {2};
  context.region = {{0, 0}, {1, 1}, {0, 1}};
  const auto wind = context.named_fields["wind"] =
      adelm::make_evaluator(adelm::DataFiles{{path}}, context);
  const auto formula =
      adelm::make_evaluator(adelm::Expression{"0.2 + 0.03*wind_x; 0.03*wind_y"}, context);
  std::filesystem::remove(path);

  const std::array<Row, 2> x = random_points();
  std::array<Row, 2> values = {};
  const std::array rows = {values[0].data(), values[1].data()};
  const auto time_of = [&](const adelm::Evaluator &field) {
    return time_per_point(10'000, [&] {
      field.evaluate({n_points, {x[0].data(), x[1].data()}}, rows.data());
    });
  };
  const double alone = time_of(*wind), within = time_of(*formula);
  fmt::print("\nA gridded wind takes {:.2f}, and a current plus that wind {:.2f}: {:.2f} times.\n",
             alone, within, within / alone);
}

} // namespace

int main() {
  fmt::print("Processor time in ns a point.\n\n"
             "| Formula | At one time | At own times | FunctionParser | Ratio |\n"
             "|---|--:|--:|--:|--:|\n");
  const bool agree =
      compare("swirl", "sin(pi*x)^2*sin(2*pi*y)*cos(pi*t/2); -sin(pi*y)^2*sin(2*pi*x)*cos(pi*t/2)",
              2) &&
      compare("linear", "2*y; -x/2", 2) &&
      compare("Gaussian", "exp(-((x-t)^2+(y-0.5)^2)/(2*0.1^2))", 1) &&
      compare("needle", "exp(-((x-t)^2+(y-0.5)^2)/(2*0.004^2))", 1) &&
      compare("front", "erfc((x-t)/(2*sqrt(1e-6*t)))", 1);
  compare_with_data();
  if (!agree)
    fmt::print("The values differ.\n");
  return agree ? 0 : 1;
}
