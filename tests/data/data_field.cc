#include "data_files.h"

#include <algorithm>

using namespace adelm;

namespace {

class DataField : public WithDataFiles {
protected:
  /// From 0 to 1, with cells of very different widths.
  Numbers uneven_axis(const int n_nodes) {
    Numbers nodes = {0};
    while (std::ssize(nodes) < n_nodes)
      nodes.push_back(nodes.back() +
                      std::pow(10, std::uniform_real_distribution(-5.0, 0.0)(random)));
    for (double &node : nodes)
      node /= nodes.back();
    return nodes;
  }

  /// Opens noise on an uneven grid, the same variable for each component.
  void open_noise(const int dimension, const int n_components) {
    use_dimension(dimension);
    context.n_components = {n_components};
    {
      NetcdfWriter file(path("noise.nc"));
      std::vector<std::string> names = {"time", "x", "y", "z"};
      names.resize(dimension + 1);
      for (const std::string &name : names)
        file.axis(name, uneven_axis(name == "time" ? 5 : std::array{700, 45, 14}[dimension - 1]));
      file.variable("c", names, [&](auto &) { return std::normal_distribution()(random); });
    }
    open("noise.nc", std::vector<std::string>(n_components, "c"));
  }
};

TEST_F(DataField, FindsTheCellOnEvenAndUnevenAxes) {
  use_dimension(1);
  for (const Numbers &nodes :
       {Numbers{0, 0.25, 0.5, 0.75, 1}, Numbers{0, 0.3, 1}, uneven_axis(500)}) {
    NetcdfWriter(path("a.nc")).axis("x", nodes).variable("c", {"x"}, [](auto &at) {
      return std::sin(1e6 * at["x"]);
    });
    open("a.nc");
    for (std::size_t i = 1; i < nodes.size(); ++i)
      for (const double f : {0.0, 0.1, 0.9, 1.0})
        ASSERT_NEAR(value({std::lerp(nodes[i - 1], nodes[i], f)}),
                    std::lerp(std::sin(1e6 * nodes[i - 1]), std::sin(1e6 * nodes[i]), f), 1e-8);
    EXPECT_EQ(value({-0.1}), 0);
    EXPECT_NEAR(value({1e300}), std::sin(1e6), 1e-14);
    EXPECT_TRUE(std::isfinite(value({NAN})));
  }
}

TEST_F(DataField, ValueDependsOnItsPointAloneToTheLastBit) {
  constexpr std::size_t n = 301;
  for (const int dimension : {1, 2, 3}) {
    open_noise(dimension, 3);
    std::array<Numbers, 3> x, values = {Numbers(n), Numbers(n), Numbers(n)};
    Numbers times;
    for (std::size_t i = 0; i < n; ++i) {
      const auto [point, time] = random_point(context.region);
      for (int d = 0; d < 3; ++d)
        x[d].push_back(point[d]);
      times.push_back(time);
    }
    const std::array pointers = {values[0].data(), values[1].data(), values[2].data()};
    for (const bool own_times : {true, false}) {
      field->evaluate(
          {n, {x[0].data(), x[1].data(), x[2].data()}, 0.4, own_times ? times.data() : nullptr},
          pointers.data());
      for (std::size_t i = 0; i < n; ++i)
        for (int c = 0; c < 3; ++c)
          ASSERT_EQ(values[c][i],
                    value({x[0][i], x[1][i], x[2][i]}, own_times ? times[i] : 0.4, c));
    }
  }
}

TEST_F(DataField, RangeHoldsAllValuesAndShrinksToAPoint) {
  for (const int dimension : {1, 2, 3}) {
    open_noise(dimension, 2);
    for (int trial = 0; trial < 300; ++trial) {
      const auto [centre, time] = random_point(context.region);
      const double radius = std::pow(0.3, trial % 10);
      Region box = {centre, centre, {time, time}};
      const Interval at_point = field->range(1, box).value();
      EXPECT_EQ(at_point.lower, value(centre, time, 1));
      EXPECT_EQ(at_point.upper, at_point.lower);

      for (int d = 0; d < dimension; ++d) {
        box.lower[d] -= radius;
        box.upper[d] += radius;
      }
      box.time.upper += radius * (trial % 3);
      const Interval bounds = field->range(1, box).value();
      for (int i = 0; i < 100; ++i) {
        const auto [x, t] = random_point(box);
        ASSERT_GE(value(x, t, 1), bounds.lower - 1e-14);
        ASSERT_LE(value(x, t, 1), bounds.upper + 1e-14);
      }
    }
  }
}

TEST_F(DataField, RangeTellsWhereASpikeIs) {
  Numbers nodes(101);
  std::ranges::generate(nodes, [i = 0]() mutable { return i++ / 100.0; });
  NetcdfWriter(path("a.nc"))
      .axis("x", nodes)
      .axis("y", nodes)
      .variable("c", {"y", "x"}, [](auto &at) { return at["x"] == 0.83 && at["y"] == 0.21; });
  open("a.nc");
  EXPECT_EQ(field->range(0, {{0.5, 0}, {1, 0.5}, {}}).value().upper, 1);
  EXPECT_EQ(field->range(0, {{0, 0}, {0.7, 1}, {}}).value().upper, 0);
}

TEST_F(DataField, NoBumpIsNarrowerThanTheCellsNearby) {
  NetcdfWriter(path("a.nc"))
      .axis("x", {0, 0.125, 0.5, 0.75, 1})
      .axis("y", {0, 1})
      .variable("c", {"y", "x"}, multilinear_at);
  open("a.nc");
  EXPECT_EQ(field->narrowest(0, context.region), (std::array{0.125, 1.0, HUGE_VAL, HUGE_VAL}));
  EXPECT_EQ(field->narrowest(0, {{0.8, 0}, {1, 1}, {}})[0], 0.25);
}

TEST_F(DataField, MissingValueIsTheNearestValidOneEvenOutsideTheRegion) {
  context.region = {{0.3, 0.4, 0}, {0.6, 0.6, 0}, {}};
  for (const unsigned rarity : {2, 30, 200}) {
    const Numbers x = uneven_axis(50), y = uneven_axis(40);
    std::vector<Point> valid;
    NetcdfWriter(path("a.nc")).axis("x", x).axis("y", y).variable("c", {"y", "x"}, [&](auto &at) {
      if (random() % rarity != 0)
        return double(NAN);
      valid.push_back({at["x"], at["y"]});
      return double(valid.size() - 1);
    });
    open("a.nc");
    int n_checked = 0;
    for (const double a : x)
      for (const double b : y)
        if (a > 0.3 && a < 0.6 && b > 0.4 && b < 0.6) {
          const auto distance = [&](const Point &p) { return std::hypot(p[0] - a, p[1] - b); };
          EXPECT_NEAR(distance(valid.at(std::lround(value({a, b})))),
                      distance(std::ranges::min(valid, {}, distance)), 1e-12);
          ++n_checked;
        }
    EXPECT_GT(n_checked, 0);
  }
}

TEST_F(DataField, LongSeriesIsHeldInParts) {
  // Nine copies of one variable of bytes make 190 MB of records from a small file.
  Numbers nodes(256), times(40);
  std::ranges::generate(nodes, [i = 0]() mutable { return i++ / 255.0; });
  std::ranges::generate(times, [i = 0]() mutable { return i++; });
  const auto write_file = [&](const std::string &name, const double time) {
    NetcdfWriter(path(name))
        .axis("x", nodes)
        .axis("y", nodes)
        .axis("time", {time})
        .variable(
            "c", {"y", "x"}, [=](auto &) { return time; }, {}, NC_BYTE);
  };
  for (const double time : times)
    write_file(std::to_string(int(time)) + ".nc", time);
  context.n_components = {9};
  context.region.time = {0, 39};
  open("*.nc", std::vector<std::string>(9, "c"));

  int n_parts = 0;
  for (double start = 0, end = 0; start < 39; start = end, ++n_parts) {
    end = std::min(field->horizon(start), 39.0);
    ASSERT_GT(end, start);
    field->hold({start, end});
    EXPECT_NEAR(value({0.5, 0.5}, end - 0.5, 8), end - 0.5, 1e-13);
  }
  EXPECT_EQ(n_parts, 2);

  // What was dropped comes from its file again, and what is held does not.
  write_file("0.nc", 100);
  write_file("39.nc", 100);
  EXPECT_EQ(value({0.5, 0.5}, 0), 100);
  EXPECT_EQ(value({0.5, 0.5}, 39), 39);
}

} // namespace
