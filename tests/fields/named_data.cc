// Formulas that use other fields by name, and what a formula knows of its own jumps and kinks.

#include "formula.h"

#include <adelm/features/features.h>
#include <adelm/formulas/interval_arithmetic.h>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <numbers>

namespace adelm {
namespace {

constexpr Region square = {{0, 0}, {1, 1}, {0, 4}};

/// Makes fields on the unit square, for times up to 4.
struct Fields {
  Fields() {
    context.n_components = {1, 2};
    context.region = square;
  }

  std::shared_ptr<Evaluator> operator()(const std::string &text) {
    return make_evaluator(Expression{text}, context);
  }

  void name(const std::string &key, const Field &field) {
    context.named_fields[key] = make_evaluator(field, context);
  }

  FieldContext context;
};

/// A function of time that is linear between the whole numbers, as a reader would give it.
class Series final : public Evaluator {
public:
  explicit Series(std::vector<double> records) : records(std::move(records)) {}

  int n_components() const override { return 1; }
  Traits traits() const override {
    return {.uniform = true, .affine = true, .smooth_between_breaks = true, .continuous = true};
  }
  void evaluate(const Points &points, double *const *values) const override {
    n_evaluated += points.size;
    for (std::size_t i = 0; i < points.size; ++i)
      values[0][i] = at(points.times != nullptr ? points.times[i] : points.time);
  }
  std::optional<Interval> range(int /*component*/, const Region &region) const override {
    Interval bounds = between(at(region.time.lower), at(region.time.upper));
    for (const double time : kinks(region.time))
      bounds = hull(bounds, {at(time), at(time)});
    return bounds;
  }
  std::array<double, 4> narrowest(int /*component*/, const Region & /*region*/) const override {
    return {HUGE_VAL, HUGE_VAL, HUGE_VAL, 1};
  }
  void hold(const Interval times) override { held = times; }
  double horizon(const double start) const override { return start + 2; }
  std::vector<double> kinks(const Interval times) const override {
    std::vector<double> inside;
    for (int k = static_cast<int>(std::floor(times.lower)) + 1; k < times.upper; ++k)
      inside.push_back(k);
    return inside;
  }

  Interval held;
  mutable std::size_t n_evaluated = 0;

private:
  double at(const double time) const {
    const int k = std::clamp<int>(static_cast<int>(time), 0, static_cast<int>(records.size()) - 2);
    return std::lerp(records[k], records[k + 1], time - k);
  }

  std::vector<double> records;
};

Field series(const std::vector<double> &records) {
  return Field(std::make_shared<Series>(records));
}

/// A table of n by n nodes on the unit square.
Field table(const std::string &path, const int n, const std::function<double(int, int)> &value) {
  std::ofstream file(path);
  file << fmt::format("# POINTS: {} {}\n", n, n);
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i)
      file << fmt::format("{} {} {}\n", i / (n - 1.0), j / (n - 1.0), value(i, j));
  return DataFiles{{path}};
}

using NamedData = WithFiles;

TEST_F(NamedData, GivesTheSameBitsInAnyBatch) {
  Fields fields;
  fields.name("gauge", series({1, 3, 2, 2, 0}));
  fields.name("wind", [](const Point &x, const double t) {
    return std::array{x[0] + t, 2 * x[1]};
  });
  const auto field = fields("sin(gauge)*wind_y + x; wind_x");
  constexpr std::size_t n = 301;
  std::vector<double> x(n), y(n), times(n, 0.25), first(n), second(n);
  for (std::size_t i = 0; i < n; ++i) {
    x[i] = static_cast<double>(i) / n;
    y[i] = 1 - x[i] * x[i];
  }
  for (const double *own_times : {times.data(), static_cast<double *>(nullptr)}) {
    field->evaluate({n, {x.data(), y.data()}, own_times == nullptr ? 0.25 : 9, own_times},
                    std::array{first.data(), second.data()}.data());
    for (std::size_t i = 0; i < n; ++i) {
      ASSERT_NEAR(first[i], std::sin(1.5) * 2 * y[i] + x[i], 1e-14);
      ASSERT_EQ(second[i], x[i] + 0.25);
      ASSERT_EQ(first[i], values_at(*field, {x[i], y[i]}, 0.25)[0]);
    }
  }
}

TEST_F(NamedData, PassesOnItsRecordsAndIsEvaluatedOnceForOneTime) {
  Fields fields;
  const auto gauge = std::make_shared<Series>(std::vector<double>{1, 3, 2, 2, 0});
  Field scaled{std::shared_ptr<Evaluator>(gauge)};
  scaled.scale_factor = 2;
  fields.name("gauge", scaled);
  fields.name("twice", Expression{"2*gauge"});
  const auto field = fields("x*twice + gauge");
  field->hold({1, 2.5});
  EXPECT_EQ(gauge->held.upper, 2.5);
  EXPECT_EQ(field->horizon(1), 3);
  EXPECT_EQ(field->kinks({0.5, 3}), (std::vector<double>{1, 2}));
  std::vector<double> x(1000, 0.5), values(1000);
  double *const row = values.data();
  field->evaluate({x.size(), {x.data(), x.data()}, 1}, &row);
  EXPECT_EQ(values.back(), 12);
  EXPECT_EQ(gauge->n_evaluated, 1);
}

TEST_F(NamedData, KeepsTheTraitsAndBounds) {
  Fields fields;
  fields.name("gauge", series({1, 3, 2, 2, 0}));
  fields.name("velocity", Expression{"-y; x"});
  fields.name("code", [](const Point &x, double) { return x[0]; });
  const Traits turning = fields("gauge*velocity_x")->traits();
  EXPECT_TRUE(turning.affine && turning.continuous && turning.smooth_between_breaks);
  EXPECT_FALSE(turning.uniform || turning.steady);
  EXPECT_EQ(turning.depends_on, (std::array{false, true, false, true}));
  EXPECT_TRUE(fields("exp(gauge)")->traits().uniform);
  EXPECT_TRUE(fields("velocity_y^2")->traits().steady);
  const Traits opaque = fields("2*code")->traits();
  EXPECT_FALSE(opaque.affine || opaque.steady || opaque.continuous || opaque.smooth_between_breaks);
  EXPECT_FALSE(fields("2*code")->range(0, square));

  const Interval range =
      fields("gauge*(1 + x)")->range(0, {{0, 0}, {1, 1}, {0.5, 3}}).value_or(Interval{});
  EXPECT_EQ(range.lower, 2);
  EXPECT_EQ(range.upper, 6);
}

TEST_F(NamedData, ANameThatIsUsedWronglyIsExplained) {
  class OnHost final : public Evaluator {
    int n_components() const override { return 2; }
    void evaluate(const Points & /*points*/, double *const * /*values*/) const override {}
    bool is_distributed() const override { return true; }
  };
  Fields fields;
  fields.name("wind", Expression{"1; 2"});
  fields.name("x", 1);
  fields.name("inlet", 1);
  fields.name("velocity", Field(std::make_shared<OnHost>()));
  fields.context.boundary_names = {{"inlet", 0}};
  for (const auto &[text, cause] :
       std::map<std::string, std::string>{{"wind", "wind_x, wind_y"},
                                          {"wind_z", "2 components"},
                                          {"wnd_x", "wind_x"},
                                          {"x", "both data and a variable"},
                                          {"if(id == inlet, inlet, 0)", "both data and a boundary"},
                                          {"velocity_x", "host"}})
    EXPECT_TRUE(is_refused([&, &text = text] { fields(text); }, cause));
  EXPECT_EQ(values_at(*fields("inlet"), {})[0], 1);
  EXPECT_EQ(
      values_at(*make_evaluator(Expression{"wind_x", {{"wind_x", 7}}}, fields.context), {})[0], 7);
}

TEST_F(NamedData, NarrowFeaturesOfTheFormulaAndOfTheDataAreFound) {
  Fields fields;
  fields.name("gauge", series({1, 3, 2, 2, 1}));
  fields.name("slope", table(path("slope.txt"), 201,
                             [](int i, int j) { return 1 + 0.002 * i + 0.001 * j; }));
  fields.name("spike",
              table(path("spike.txt"), 401, [](int i, int j) { return i == 123 && j == 301; }));
  const auto finds = [&](const std::string &text, const Point &place, const double width) {
    return std::ranges::any_of(find_features(*fields(text), 2, square, 1.0 / 12, 0.25),
                               [&](const Feature &feature) {
                                 return std::hypot(feature.position[0] - place[0],
                                                   feature.position[1] - place[1]) < width &&
                                        feature.width < 2 * width;
                               });
  };
  const std::string bump = "exp(-((x - 0.713)^2 + (y - 0.219)^2)/1e-12)";
  EXPECT_TRUE(finds("gauge*" + bump, {0.713, 0.219}, 1e-6));
  EXPECT_TRUE(finds("slope*" + bump, {0.713, 0.219}, 1e-6));
  EXPECT_TRUE(finds("slope + " + bump, {0.713, 0.219}, 1e-6));
  EXPECT_TRUE(finds("gauge*spike", {0.3075, 0.7525}, 0.0025));
  EXPECT_TRUE(finds("x + sqrt(spike)", {0.3075, 0.7525}, 0.0025));
  EXPECT_TRUE(finds("spike + " + bump, {0.3075, 0.7525}, 0.0025));
  EXPECT_TRUE(finds("spike + " + bump, {0.713, 0.219}, 1e-6));
  EXPECT_TRUE(find_features(*fields("gauge*slope^2"), 2, square, 1.0 / 12, 0.25).empty());
}

TEST(LongFormula, IsSearchedInAFewBoxesAndSaysSo) {
  std::string waves = "0";
  for (int k = 1; k <= 2000; ++k)
    waves += fmt::format("+sin({0}*x)/{0}", k);
  Fields fields;
  const auto field = fields(waves);
  // Only a box that is still looked into has finite bounds.
  int n_boxes = 0;
  while (std::isfinite(width(field->enclose(0, square, {}).value_or(Enclosure{}).value)) &&
         n_boxes < 10'000)
    ++n_boxes;
  EXPECT_LT(n_boxes, 5000);
  ASSERT_EQ(fields.context.log->warnings.size(), 1);
  EXPECT_NE(fields.context.log->warnings[0].find("cut short"), std::string::npos);
}

TEST(Breaks, AreTheRootsOfWhatJumpsOrKinks) {
  Fields fields;
  fields.name("gauge", series({1, 3, 2, 2, 0}));
  fields.name("gate", Expression{"y < 0.7"});
  const double sixth = std::numbers::pi / 6;
  const std::vector<std::tuple<std::string, int, std::vector<double>>> cases = {
      {"x < 0.3", 0, {0.3}},
      {"x <= 0.3", 0, {0.3}},
      {"x < 0.3", 1, {}},
      {"x < 1", 0, {}},
      {"abs(abs(x - 0.5) - 0.19) < 0.004", 0, {0.306, 0.314, 0.686, 0.694}},
      {"abs(x - 0.4) < 1e-11", 0, {0.4 - 1e-11, 0.4 + 1e-11}},
      {"abs(abs(x - 0.5) - 0.25)", 0, {0.25, 0.5, 0.75}},
      {"sin(2*pi*t) > 0", 3, {0.5, 1, 1.5, 2, 2.5, 3, 3.5}},
      {"max(sin(t), 0.5)", 3, {sixth, 5 * sixth}},
      {"mod(t, 1.5) < 0.3", 3, {0.3, 1.5, 1.8, 3, 3.3}},
      {"floor(t^2/5)", 3, {std::sqrt(5), std::sqrt(10), std::sqrt(15)}},
      {"(x - 0.2)*(y - 0.6)*exp(x*y) > 0", 1, {0.6}},
      {"max(abs(x - 0.5), 2*abs(y - 0.5)) < 0.2", 1, {0.4, 0.6}},
      {"sign(y - 0.1) + if(x > 0.2 && y > 0.9, x, t)", 1, {0.1, 0.9}},
      {"sqrt(max(0, 0.01 - (x - 0.5)^2))", 0, {0.4, 0.6}},
      {"sqrt((x - 0.3)^2)", 0, {0.3}},
      {"sqrt(x - 0.5) < 0.5", 0, {0.5, 0.75}},
      {"x; min(x, 0.8)", 0, {0.8}},
      {"x*gate", 1, {0.7}},
      {"x*gauge", 3, {1, 2, 3}},
      {"gauge > 2.5", 3, {0.75, 1, 1.5, 2, 3}}};
  for (const auto &[text, axis, expected] : cases) {
    const auto field = fields(text);
    const std::vector<double> found = field->breaks(axis, square);
    ASSERT_EQ(found.size(), expected.size()) << text;
    for (std::size_t i = 0; i < found.size(); ++i)
      EXPECT_NEAR(found[i], expected[i], 1e-15) << text;
    EXPECT_TRUE(field->traits().smooth_between_breaks) << text;
  }
  EXPECT_EQ(fields("x <= 0.3")->breaks(0, square), std::vector{0.3});
  fields.context.region.lower = {-1, -1};
  EXPECT_EQ(fields("x*y > 0")->breaks(1, fields.context.region), std::vector{0.0});
  EXPECT_EQ(fields("x + 0.5 < 0.5")->breaks(0, fields.context.region), std::vector{0.0});
}

TEST(Breaks, ComeInRunsUpToTheLimitAndSurviveAFormulaThatClingsToItsLevel) {
  Fields fields;
  const auto field = fields("mod(t, 0.001) < 0.0005");
  std::vector<double> all = {0};
  for (std::size_t n = Evaluator::break_limit; n == Evaluator::break_limit;) {
    const std::vector<double> run = field->breaks(3, {.time = {all.back(), 4}});
    all.insert(all.end(), run.begin(), run.end());
    n = run.size();
  }
  ASSERT_EQ(all.size(), 8000);
  for (std::size_t i = 0; i < all.size(); ++i)
    ASSERT_NEAR(all[i], 0.0005 * static_cast<double>(i), 2e-15);
  const std::vector<double> found =
      fields("sin(t)^2 + cos(t)^2 + 1e-15 + max(0, t - 3) < 1 + (t > 5)")->breaks(3, square);
  EXPECT_TRUE(found.empty());
}

TEST(Breaks, TheTraitsTellOfJumpsAndOfBreaksOffThePlanes) {
  Fields fields;
  // Whether it is continuous, and whether it is smooth between its breaks.
  const std::vector<std::tuple<std::string, bool, bool>> cases = {
      {"exp(x*y)/(1 + t) + sqrt(1 + x*y) + (1 + x + y)^t", true, true},
      {"abs(x - 0.5)*y", true, true},
      {"abs(x - y)", true, false},
      {"sqrt((x - 0.5)^2 + (y - 0.5)^2)", true, false},
      {"max(x, y)", true, false},
      {"x + y < 3", true, true},
      {"mod(floor(4*x) + floor(4*y), 2)", false, true},
      {"x < t", false, false},
      {"x^2 + y^2 < 0.5", false, false},
      {"floor(x + y)", false, false},
      {"atan(1/(x - y))", false, false},
      {"atan2(y - 0.5, x - 0.5)", false, true},
      {"tan(t)", false, false}};
  for (const auto &[text, continuous, smooth] : cases) {
    const Traits traits = fields(text)->traits();
    EXPECT_EQ(traits.continuous, continuous) << text;
    EXPECT_EQ(traits.smooth_between_breaks, smooth) << text;
  }
}

TEST(Breaks, BetweenTwoOfThemTheRangeHoldsNoJump) {
  Fields fields;
  for (const std::string text : {"t < 1", "t <= 1", "sin(2*pi*t) > 0", "mod(t, 0.7) < 0.3",
                                 "if(abs(t - 2.1) < 0.013, 5, floor(3*t))", "sign(cos(t^2))"}) {
    const auto field = fields(text);
    std::vector<double> ends = field->breaks(3, square);
    ends.push_back(4);
    double start = 0;
    for (const double end : ends) {
      const Interval range = field->range(0, {.time = {start, end}}).value_or(all_numbers);
      EXPECT_EQ(range.lower, values_at(*field, {}, (start + end) / 2)[0]) << text << start;
      EXPECT_EQ(width(range), 0) << text << start;
      start = end;
    }
  }
  EXPECT_EQ(width(fields("t < 1")->range(0, {.time = {0, 1 + 1e-12}}).value_or(Interval{})), 1);
  const Interval falling =
      fields("x*(1 - x)*(t < 1)")->range(0, {{0.6}, {1}, {0, 1}}).value_or(Interval{});
  EXPECT_NEAR(falling.lower, 0, 1e-15);
  EXPECT_NEAR(falling.upper, 0.24, 1e-15);
}

} // namespace
} // namespace adelm
