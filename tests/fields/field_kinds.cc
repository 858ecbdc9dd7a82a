#include "formula.h"

#include <cmath>

using namespace adelm;

namespace {

Field scaled(Field field, const double factor) {
  field.scale_factor = factor;
  return field;
}

/// Answers each question with something that it was told before.
struct Recorder final : Evaluator {
  int n_components() const override { return 1; }
  void evaluate(const Points & /*points*/, double *const *values) const override { **values = 3; }
  Traits traits() const override { return {.geographic = true}; }
  std::optional<Interval> range(int /*component*/, const Region &region) const override {
    return region.time;
  }
  void hold(const Interval times) override { held = times; }
  double horizon(const double start) const override { return start + held.upper; }
  std::vector<double> kinks(const Interval times) const override { return {times.lower}; }
  std::size_t n_missing() const override { return missing; }
  bool is_distributed() const override { return true; }
  void fetch_missing() override { missing = 0; }

  Interval held;
  std::size_t missing = 7;
};

} // namespace

TEST(Field, AppliesTheScaleFactorToEveryKind) {
  const auto at_point = [](const Field &field) {
    return values_at(*compiled(scaled(field, -2), 2), {1, 3, 99}, 5);
  };
  EXPECT_EQ(at_point({}), Point{});
  EXPECT_EQ(at_point(4.0), Point{-8});
  EXPECT_EQ(at_point(Expression{"y*t; 2"}), (Point{-30, -4}));
  EXPECT_EQ(at_point(Plugin{PLUGIN}), (Point{-30, -4}));
  EXPECT_EQ(at_point([](const Point &x, double t) {
              return std::array{x[1] * t + x[2], 2.0};
            }),
            (Point{-30, -4}));
  EXPECT_TRUE(compiled({})->traits().zero);
  EXPECT_TRUE(compiled(scaled(Plugin{PLUGIN}, 0))->traits().zero);
}

TEST(Field, PassesEveryQuestionThroughTheScaleFactor) {
  const auto field = compiled(scaled(Field(std::make_shared<Recorder>()), -2));
  EXPECT_EQ(values_at(*field, {})[0], -6);
  EXPECT_TRUE(field->traits().geographic && field->is_distributed());
  EXPECT_EQ(field->range(0, {.time = {1, 4}}).value_or(Interval{}).lower, -8);
  field->hold({0, 10});
  EXPECT_EQ(field->horizon(1), 11);
  EXPECT_EQ(field->kinks({2, 3}), std::vector{2.0});
  EXPECT_EQ(field->n_missing(), 7U);
  field->fetch_missing();
  EXPECT_EQ(field->n_missing(), 0U);
}

TEST(Field, RefusesWhatCannotServe) {
  const auto refused = [](const Field &field, const std::string &cause) {
    FieldContext context;
    context.name = "Reaction";
    return is_refused([&] { make_evaluator(field, context); }, cause);
  };
  EXPECT_TRUE(refused(Plugin{PLUGIN}, "Reaction: the field has 2 components, but needs 1"));
  EXPECT_TRUE(refused(Plugin{FUTURE_PLUGIN}, "built for version 99"));
  EXPECT_TRUE(refused(Plugin{NO_LIBRARY}, "cannot be loaded"));
  EXPECT_TRUE(refused(Plugin{"absent.so"}, "does not exist"));
  EXPECT_TRUE(refused(Callback{}, "no function"));
  EXPECT_TRUE(refused(std::nan(""), "not finite"));
  EXPECT_TRUE(refused(scaled(1.0, std::nan("")), "scale factor"));
}
