#include "formula.h"

#include <adelm/features/features.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>

using namespace adelm;

namespace {

constexpr double spacing = 1.0 / 32;
constexpr double interval = 1.0 / 16;
/// The full width at half height of exp(−x²).
const double half_height_width = 2 * std::sqrt(std::log(2));

/// On the unit cube, from time 0 to `end`.
std::vector<Feature> features_of(const Field &field, const int dimension, const double end,
                                 const double negligible = 0) {
  Region region = {.time = {0, end}};
  std::fill_n(region.upper.begin(), dimension, 1);
  return find_features(*compiled(field, dimension), dimension, region, spacing, interval,
                       negligible);
}

std::vector<Feature> features_of(const std::string &text, const int dimension, const double end) {
  return features_of(Expression{text}, dimension, end);
}

/// The same field without its bounds.
Field opaque(const std::string &text, const int dimension) {
  return [field = compiled(Expression{text}, dimension)](const Point &x, const double time) {
    return values_at(*field, x, time)[0];
  };
}

double uniform(std::mt19937 &random, const double lower, const double upper) {
  return std::uniform_real_distribution(lower, upper)(random);
}

double log_uniform(std::mt19937 &random, const double lower, const double upper) {
  return std::exp(uniform(random, std::log(lower), std::log(upper)));
}

/// Functions of r² with height 1, which are at half height or drop where r is about 1.
std::string bump(const int shape, const std::string &r2) {
  return fmt::format(fmt::runtime(std::array{"exp(-{0})", "({0}<1)", "max(0,1-sqrt({0})/2)",
                                             "1/(1+{0})", "1/cosh(sqrt({0}))^2"}[shape % 5]),
                     "(" + r2 + ")");
}

void expect_bumps(const bool with_bounds, const double narrowest, const int n_trials) {
  std::mt19937 random(1);
  for (int trial = 0; trial < n_trials; ++trial) {
    const int dimension = 1 + trial % (with_bounds ? 3 : 2);
    const double radius = log_uniform(random, narrowest, spacing / 4);
    const double height = (trial % 4 == 0 ? -1 : 1) * log_uniform(random, 0.1, 100);
    Point center = {};
    std::string r2 = "0";
    for (int d = 0; d < dimension; ++d)
      r2 +=
          fmt::format("+(({}-{})/{})^2", "xyz"[d], center[d] = uniform(random, 0.05, 0.95), radius);
    const std::string text = fmt::format("sin(2*x)+{}*{}", height, bump(trial, r2));
    auto found =
        features_of(with_bounds ? Expression{text} : opaque(text, dimension), dimension, 0);
    // A faint tail on a sloping background may have an entry of its own.
    std::erase_if(found, [&](const Feature &tail) {
      return tail.amplitude < 1e-2 * std::abs(height) &&
             std::abs(tail.position[0] - center[0]) < 4 * spacing;
    });
    ASSERT_EQ(found.size(), 1U) << text;
    for (int d = 0; d < dimension; ++d)
      EXPECT_NEAR(found[0].position[d], center[d], 0.6 * radius) << text;
    EXPECT_NEAR(found[0].width, 1.5 * radius, 0.9 * radius) << text;
    EXPECT_NEAR(found[0].amplitude, std::abs(height), 0.3 * std::abs(height)) << text;
    EXPECT_TRUE(std::isinf(found[0].duration));
  }
}

void expect_pulses(const bool with_bounds, const double briefest, const int n_trials) {
  std::mt19937 random(2);
  for (int trial = 0; trial < n_trials; ++trial) {
    const double radius = log_uniform(random, briefest, interval / 4);
    const double time = uniform(random, 0.1, 0.9);
    const std::string text =
        fmt::format("t*y+sin(3*x)*{}", bump(trial, fmt::format("((t-{})/{})^2", time, radius)));
    const auto found = features_of(with_bounds ? Expression{text} : opaque(text, 2), 2, 1);
    ASSERT_EQ(found.size(), 1U) << text;
    EXPECT_NEAR(found[0].time, time, 0.6 * radius) << text;
    EXPECT_NEAR(found[0].duration, 2 * radius, 0.6 * radius) << text;
    EXPECT_LT(found[0].lifetime.lower, time - 2 * radius) << text;
    EXPECT_GT(found[0].lifetime.upper, time + 2 * radius) << text;
    EXPECT_LT(found[0].lifetime.upper - found[0].lifetime.lower, 30 * radius) << text;
    EXPECT_TRUE(std::isinf(found[0].width));
  }
}

} // namespace

TEST(Features, FindsBumpsOfAnyWidthInAFormula) {
  expect_bumps(true, 1e-9, 300);
}

TEST(Features, FindsPulsesOfAnyDurationInAFormula) {
  expect_pulses(true, 1e-9, 100);
}

TEST(Features, FindsPulsesNearTheInterval) {
  expect_pulses(true, interval / 40, 100);
}

TEST(Features, FindsWhatAFinerGridSeesInACallback) {
  expect_bumps(false, spacing / 10, 30);
  expect_pulses(false, interval / 100, 5);
}

TEST(Features, FindsAFaintBumpOnALargeBackground) {
  const auto found = features_of("300 + x*y + 1e-4*exp(-((x-0.3)^2 + (y-0.7)^2)/1e-10)", 2, 0);
  ASSERT_EQ(found.size(), 1U);
  EXPECT_NEAR(found[0].amplitude, 1e-4, 2e-5);
}

TEST(Features, FindsAPulseAtTheStartAndEachOfATrain) {
  const auto first = features_of("if(t<1e-4, 1, 0)", 2, 1);
  ASSERT_EQ(first.size(), 1U);
  EXPECT_LT(first[0].time, 1e-4);
  EXPECT_EQ(features_of("abs(50*t - floor(50*t) - 0.5) < 1e-4", 2, 1).size(), 50U);
}

TEST(Features, CoversARidgeFromEndToEnd) {
  const auto found = features_of("exp(-((0.6*x + 0.8*y - 0.7)/1e-6)^2)", 2, 0);
  for (const Feature &feature : found) {
    EXPECT_NEAR(0.6 * feature.position[0] + 0.8 * feature.position[1], 0.7, 1e-6);
    EXPECT_NEAR(feature.width, half_height_width * 1e-6, 2e-7);
  }
  for (int i = 0; i <= 100; ++i)
    EXPECT_TRUE(std::ranges::any_of(found, [&](const Feature &feature) {
      return std::abs(feature.position[0] - i / 100.0) < 2 * spacing;
    })) << i;
}

TEST(Features, FollowsAMovingSourceThroughTheRun) {
  const auto found = features_of("0; exp(-((x-0.1-0.7*t)^2 + (y-0.5-0.3*sin(3*t))^2)/1e-8)", 2, 1);
  for (const Feature &feature : found) {
    EXPECT_NEAR(feature.position[0], 0.1 + 0.7 * feature.time, 1e-4);
    EXPECT_NEAR(feature.position[1], 0.5 + 0.3 * std::sin(3 * feature.time), 1e-4);
    EXPECT_LT(feature.duration, 1.2 * half_height_width * 1e-4 / 0.7);
  }
  for (int i = 0; i <= 100; ++i)
    EXPECT_TRUE(std::ranges::any_of(found, [&](const Feature &feature) {
      return feature.lifetime.lower <= i / 100.0 && i / 100.0 <= feature.lifetime.upper;
    })) << i;
}

TEST(Features, ReportsNothingForSmoothOrSteppedFields) {
  for (const std::string text : {
           "sin(pi*x)^2*sin(2*pi*y)*cos(pi*t/2)",
           "exp(-((x-0.3-0.4*t)^2 + (y-0.5)^2)/(2*0.05^2))",
           "(x<0.2)*(y<0.2)*(t>0.5)",
           "((x-0.5)^2 + (y-0.5)^2 < 0.09)*(1 + x*y)",
           "abs(x-0.5) + abs(y-0.5) < 0.3",
           "tanh((x-0.2-0.5*t+0.1*sin(6*y))/1e-4)",
           "if(x>0.4, sin(5*(x-0.4)), 0)",
           "(y-0.5)*(1 - exp(-((x-0.5)^2+(y-0.5)^2)/0.1))/((x-0.5)^2+(y-0.5)^2)",
           "x*sqrt(t)",
           "x == 0.5",
       }) {
    EXPECT_TRUE(features_of(text, 2, 1).empty()) << text;
    EXPECT_TRUE(features_of(opaque(text, 2), 2, 0).empty()) << text;
  }
}

TEST_F(WithFiles, FindsOneNodeOfAFineGridAsAFeature) {
  const int n = 100'001;
  std::string table = fmt::format("# POINTS: {}\nx value\n", n);
  for (int i = 0; i < n; ++i)
    table += fmt::format("{} {}\n", i / (n - 1.0), std::sin(3.0 * i / n) + (i == 31'337 ? 1 : 0));
  const auto found = features_of(DataFiles{{write("spike.txt", table)}}, 1, 0);
  ASSERT_EQ(found.size(), 1U);
  EXPECT_NEAR(found[0].position[0], 0.31337, 5e-6);
  EXPECT_NEAR(found[0].width, 1e-5, 3e-6);
}

TEST(Features, PassesOverWhatTheCallerCallsNegligible) {
  const Expression faint = {"1e-8*exp(-(x-0.3)^2/1e-8)"};
  EXPECT_EQ(features_of(faint, 1, 0, 1e-9).size(), 1U);
  EXPECT_TRUE(features_of(faint, 1, 0, 1e-7).empty());
}
