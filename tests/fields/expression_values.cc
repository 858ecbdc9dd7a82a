#include "formula.h"

#include <adelm/formulas/interval_arithmetic.h>

#include <bit>
#include <cmath>
#include <random>

using namespace adelm;

namespace {

using Event = std::array<double, 4>;

/// A formula, and the same in C++.
struct Twin {
  std::string text;
  std::function<double(const Event &)> value;
};

const std::map<std::string, double (*)(double)> functions = {
    {"sin", ::sin},     {"cos", ::cos},     {"tan", ::tan},   {"asin", ::asin}, {"acos", ::acos},
    {"atan", ::atan},   {"sinh", ::sinh},   {"cosh", ::cosh}, {"tanh", ::tanh}, {"asinh", ::asinh},
    {"acosh", ::acosh}, {"atanh", ::atanh}, {"exp", ::exp},   {"log", ::log},   {"log2", ::log2},
    {"log10", ::log10}, {"erf", ::erf},     {"erfc", ::erfc}, {"sqrt", ::sqrt}, {"abs", ::fabs},
    {"floor", ::floor}, {"ceil", ::ceil}};

/// With `exact`, of operations that are correctly rounded, so that C++ gives the same number.
Twin random_formula(std::mt19937 &random, const int depth, const bool exact) {
  if (depth == 0) {
    const unsigned v = random() % 6;
    const double constant = 0.25 + random() % 9 / 4.0;
    if (v < 4)
      return {std::string(1, "xyzt"[v]), [=](const Event &p) { return p[v]; }};
    return {std::to_string(constant), [=](const Event &) { return constant; }};
  }
  const Twin a = random_formula(random, depth - 1, exact);
  const Twin b = random_formula(random, static_cast<int>(random() % depth), exact);
  const auto join = [&](const std::string &before, const std::string &between, auto function) {
    return Twin{before + a.text + between + b.text + ")",
                [function, f = a.value, g = b.value](const Event &p) -> double {
                  return function(f(p), g(p));
                }};
  };
  switch (random() % (exact ? 6 : 18)) {
  case 0:
    return join("(", "+", std::plus());
  case 1:
    return join("(", "-", std::minus());
  case 2:
  case 3:
    return join("(", "*", std::multiplies());
  case 4:
    return join("(-", "/3+", [](double u, double v) { return -u / 3 + v; });
  case 5:
    return join("if(", ">0.3,2,", [](double u, double v) { return u > 0.3 ? 2 : v; });
  case 6:
    return {"(" + a.text + "/" + b.text + ")", {}};
  case 7:
  case 8:
    return {std::array{"min(", "max(", "pow(", "atan2("}[random() % 4] + a.text + "," + b.text +
                ")",
            {}};
  case 9:
    return {std::array{"erfcx(", "(-1)*(", "sign("}[random() % 3] + a.text + ")", {}};
  default:
    return {std::next(functions.begin(), random() % functions.size())->first + "(" + a.text + ")",
            {}};
  }
}

struct Batch {
  Batch(std::mt19937 &random, const Region &region, const std::size_t n) {
    for (int d = 0; d < 4; ++d)
      for (std::size_t i = 0; i < n; ++i)
        x[d].push_back(
            std::uniform_real_distribution(side(region, d).lower, side(region, d).upper)(random));
  }

  Event event(const std::size_t i) const { return {x[0][i], x[1][i], x[2][i], x[3][i]}; }

  std::vector<double> values(const Evaluator &field) const {
    std::vector<double> result(x[0].size());
    double *const row = result.data();
    field.evaluate({result.size(), {x[0].data(), x[1].data(), x[2].data()}, 0, x[3].data()}, &row);
    return result;
  }

  std::array<std::vector<double>, 4> x;
};

double value_at(const Evaluator &field, const Event &p) {
  return values_at(field, {p[0], p[1], p[2]}, p[3])[0];
}

Region cube(const double reach) {
  return {{-reach, -reach, -reach}, {reach, reach, reach}, {-reach, reach}};
}

} // namespace

TEST(Expression, HasEveryFunctionToRounding) {
  std::mt19937 random(1);
  for (const auto &[name, function] : functions)
    for (const double reach : {1.0, 30.0, 1000.0, 1e9}) {
      const Batch batch(random, cube(reach), 300);
      const std::vector<double> values = batch.values(*compiled(Expression{name + "(x)"}));
      for (std::size_t i = 0; i < values.size(); ++i)
        if (const double expected = function(batch.x[0][i]); std::isfinite(expected))
          ASSERT_NEAR(values[i], expected, 2e-15 * std::abs(expected) + 1e-306) << name;
        else
          ASSERT_TRUE(std::isnan(expected) ? std::isnan(values[i]) : values[i] == expected) << name;
    }
  const auto erfcx = compiled(Expression{"erfcx(x)"});
  for (long double x = -3; x < 100; x += 0.25L) {
    const auto expected = static_cast<double>(std::exp(x * x) * std::erfc(x));
    EXPECT_NEAR(value_at(*erfcx, {static_cast<double>(x)}), expected, 2e-15 * expected) << x;
  }
}

TEST(Expression, AgreesWithCppOnRandomFormulas) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 500; ++trial) {
    const Twin twin = random_formula(random, 7, true);
    const Batch batch(random, cube(2), 1 + random() % 300);
    const std::vector<double> values = batch.values(*compiled(Expression{twin.text}));
    for (std::size_t i = 0; i < values.size(); ++i)
      ASSERT_EQ(values[i], twin.value(batch.event(i))) << twin.text;
  }
}

TEST(Expression, GivesAPointTheSameBitsInAnyBatch) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    const std::string text = random_formula(random, 4, false).text;
    const auto field = compiled(Expression{text});
    const Batch batch(random, cube(trial % 2 == 0 ? 1 : 1e3), 1 + random() % 150);
    const std::vector<double> values = batch.values(*field);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (const double alone = value_at(*field, batch.event(i));
          !std::isnan(alone) || !std::isnan(values[i])) {
        ASSERT_EQ(std::bit_cast<std::uint64_t>(values[i]), std::bit_cast<std::uint64_t>(alone))
            << text;
      }
  }
}

TEST(Expression, KeepsComponentsThatShareTermsApart) {
  const auto field = compiled(Expression{"x*y; (x*y + t)*(x*y); t^2"});
  EXPECT_EQ(values_at(*field, {2, 3}, 4), (Point{6, 60, 16}));
}

TEST(Expression, BoundsItsValuesAndSlopes) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 4000; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 4, false).text;
    const auto field = compiled(Expression{text});
    const Event corner = Batch(random, cube(2), 1).event(0);
    const double size = std::array{3.0, 0.5, 0.01}[trial % 3];
    const Region region = {{corner[0], corner[1], corner[2]},
                           {corner[0] + size, corner[1] + size, corner[2] + size},
                           {corner[3], corner[3] + size}};
    const Interval range = field->range(0, region).value_or(Interval{});
    const Enclosure bounds = field->enclose(0, region, {0.1, 0.1, 0.1, 0.1}).value_or(Enclosure{});
    const Batch batch(random, region, 40);
    for (std::size_t i = 0; i + 1 < 40; ++i) {
      Event p = batch.event(i);
      const double value = value_at(*field, p);
      const std::size_t d = i % 4;
      const double step = batch.x[d][i + 1] - p[d];
      p[d] += step;
      const double change = value_at(*field, p) - value;
      if (!std::isfinite(change))
        continue;
      const double slack = 1e-9 * (1 + std::abs(value) + std::abs(change));
      const Interval margin = {-slack, slack};
      ASSERT_TRUE(contains(range + margin, value)) << text;
      // No slope leads across a gap in which the formula is undefined.
      if (size < 1) {
        ASSERT_TRUE(
            contains(step * (bounds.gentle_slope[d] + bounds.steep_slope[d]) + margin, change))
            << text;
      }
    }
  }
  const Interval tight =
      compiled(Expression{"exp(-x^2) + sin(y)"})->range(0, cube(1)).value_or(Interval{});
  EXPECT_DOUBLE_EQ(tight.lower, std::exp(-1) - std::sin(1));
  EXPECT_DOUBLE_EQ(tight.upper, 1 + std::sin(1));
}

TEST(Expression, KnowsItsTraits) {
  // Zero, uniform, steady, affine.
  const std::map<std::string, std::array<bool, 4>> expected = {
      {"0; off*sin(x*t)", {true, true, true, true}},
      {"0; 1", {false, true, true, true}},
      {"cos(t)", {false, true, false, true}},
      {"-y/3; 2*(x-1)", {false, false, true, true}},
      {"if(t<1, x, -y)*exp(t)", {false, false, false, true}},
      {"x*y", {false, false, true, false}},
      {"1/x", {false, false, true, false}},
      {"1; if(x<1, x, t)", {false, false, false, false}}};
  for (const auto &[text, flags] : expected) {
    const Traits traits = compiled(Expression{text, {{"off", 0}}})->traits();
    EXPECT_EQ((std::array{traits.zero, traits.uniform, traits.steady, traits.affine}), flags)
        << text;
  }
}
