#include <adelm/schemes/path_degree.h>

#include <adelm/collocation/path_motion.h>
#include <adelm/problem/survey.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace adelm {

namespace {

/// Each degree keeps a copy of the nodes, so beyond this two steps are better.
constexpr int most_degree = 13;
constexpr int surveyed_degree = 16;
constexpr std::size_t n_surveyed = 48;

} // namespace

// Sums over the paths, and no maxima, since a few that leave the domain may be rough.
std::optional<int> degree_of_paths(const Context &context, Tracer &tracer, const Interval step,
                                   const double accuracy) {
  const Model &model = context.model;
  if (model.velocity.traits.uniform && model.velocity.traits.steady && !model.geographic)
    return 1;
  const PointList starts = survey_points(model, n_surveyed);
  const std::vector<double> scales(starts.size(), 0.1);
  const std::vector<double> stops = PathMotion::stop_times(step, surveyed_degree);
  Paths paths;
  model.with_fields([&] {
    tracer.trace(
        {starts, scales, step.upper, stops, PathIntegrals::none, {0.1 * accuracy}, {}, true},
        paths);
  });

  std::array<double, surveyed_degree + 1> sizes = {};
  for (int k = 1; k <= surveyed_degree; ++k) {
    std::array<double, surveyed_degree + 1> weights = {};
    for (int j = 1; j <= surveyed_degree; ++j)
      weights[j] = std::cos(std::numbers::pi * j * k / surveyed_degree) *
                   (j == surveyed_degree ? 1 : 2) / surveyed_degree;
    for (int d = 0; d < model.dimension; ++d)
      for (std::size_t i = 0; i < starts.size(); ++i) {
        double coefficient = 0;
        for (int j = 1; j <= surveyed_degree; ++j)
          coefficient += weights[j] * (paths.stops[j - 1].feet.x[d][i] - starts.x[d][i]);
        sizes[k] += std::abs(coefficient) / model.extent(d);
      }
  }
  const double allowed = accuracy * std::min(*std::ranges::max_element(sizes), 0.25 * n_surveyed);
  for (int degree = 2; degree <= most_degree; ++degree)
    if (std::all_of(sizes.begin() + degree + 1, sizes.end(),
                    [&](const double size) { return size <= allowed; }))
      return degree;
  return std::nullopt;
}

} // namespace adelm
