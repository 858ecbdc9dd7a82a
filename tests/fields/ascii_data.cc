#include <data/data_files.h>

#include <fmt/format.h>

#include <algorithm>

using namespace adelm;

namespace {

double steady(const Point &x, double /*time*/) {
  return multilinear(x, 0);
}

/// A row for each node of an uneven grid, from a format with x, y, z and the value as {0} to {3}.
std::string rows(const std::string &format, const Numbers &levels = {0}, const double time = 0) {
  std::string text;
  for (const double z : levels)
    for (const double y : {0.0, 1.0})
      for (const double x : {0.0, 0.25, 1.0})
        text += fmt::format(fmt::runtime(format), x, y, z, multilinear({x, y, z}, time));
  return text;
}

using AsciiData = WithDataFiles;

TEST_F(AsciiData, IsTheSameHoweverItWasSaved) {
  std::string with_commas = rows("{0};{1};{3}\n");
  std::ranges::replace(with_commas, '.', ',');
  for (const std::string &text : {
           "# \"POINTS:\" comes next\n# POINTS: 3 2\n# Columns: x y T\n" + rows("{0} {1} {3}\n"),
           "\xEF\xBB\xBF# points: 3 2\r\nX\tY\tT\r\n" + rows("{0}\t{1}\t{3}\r\n\r\n"),
           "# POINTS: 3 2;;\nSurvey of May\nx;y;c\n" + with_commas,
           "# POINTS: 3 2\n# Columns: c y x\n" + rows("{3}   {1} {0}\n"),
           "x z c\n" + rows("{0} {1} {3}\n"),
           ",x,y,c\n" + rows("9,{0},{1},{3}\n"),
           rows("{0} {1} {3}\n"),
       }) {
    write("a.txt", text);
    open("a.txt");
    EXPECT_LT(error(steady), 1e-13) << text;
    EXPECT_TRUE(field->traits().steady && !field->traits().uniform && !field->traits().geographic);
  }
}

TEST_F(AsciiData, RowsComeInAnyOrderAndWithRounding) {
  write("a.txt", "1 1 3\n0 0 0\n0.9999999 0 1\n0 1 2\n");
  open("a.txt");
  EXPECT_LT(error([](const Point &x, double) { return x[0] + 2 * x[1]; }), 1e-6);
}

TEST_F(AsciiData, ComponentsFollowTheirNames) {
  use_velocity();
  for (const char *header : {"x y vy vx\n", "x y V U\n", "x y northward eastward\n"}) {
    write("a.txt", header + rows("{0} {1} 4 {3}\n"));
    open("a.txt");
    EXPECT_LT(error(steady, 0), 1e-13) << header;
    EXPECT_EQ(value({0.3, 0.3}, 0, 1), 4);
  }
  write("a.txt", "x y b note a\n" + rows("{0} {1} 4 checked {3}\n"));
  open("a.txt", {"A", "3"});
  EXPECT_LT(error(steady, 0), 1e-13);
  EXPECT_EQ(value({0.3, 0.3}, 0, 1), 4);
  EXPECT_TRUE(refuses("a.txt", "no column 'c'; it has x, y, b, note, a", {"a", "c"}));
}

TEST_F(AsciiData, ServesEachDimension) {
  write("a.txt", "# POINTS: 3 2 3\n" + rows("{0} {1} {2} {3}\n", {1, 0.5, 0}));
  open("a.txt", {}, 2);
  EXPECT_LT(error(steady), 1e-13);
  EXPECT_TRUE(refuses("a.txt", "has 3 level(s)", {}, 3));
  use_dimension(3);
  open("a.txt");
  EXPECT_LT(error(steady), 1e-13);
  use_dimension(1);
  EXPECT_TRUE(refuses("a.txt", "grid in 3D, but the problem is 1D"));
  write("a.txt", "# POINTS: 3\n0 0\n0.5 1\n1 0\n");
  open("a.txt");
  EXPECT_LT(error([](const Point &x, double) { return 1 - std::abs(2 * x[0] - 1); }), 1e-15);
}

TEST_F(AsciiData, SeriesIsOrderedByItsTimes) {
  for (const int time : {-1, 2, 10})
    write(fmt::format("a[1].{}.txt", time),
          fmt::format("# TIME: {}\n", time) + rows("{0} {1} {3}\n", {0}, time));
  context.region.time = {0, 10};
  open("a[1].*.txt");
  EXPECT_LT(error(multilinear), 1e-12);
  EXPECT_EQ(field->kinks({0, 10}), Numbers{2});
  write("a[1].11.txt", rows("{0} {1} {3}\n"));
  EXPECT_TRUE(refuses("a[1].*.txt", "gives no time"));
  write("a[1].11.txt", "# TIME: 11\n0 0 1\n1 0 1\n0 1 1\n1 1 1\n");
  EXPECT_TRUE(refuses("a[1].*.txt", "another grid"));
  EXPECT_TRUE(refuses("b*.txt", "No file matches"));
}

TEST_F(AsciiData, TraitsFollowTheValues) {
  write("a.txt", "lat,lon,c\n" + rows("{1},{0},2\n"));
  open("a.txt");
  EXPECT_TRUE(field->traits().uniform && field->traits().geographic && !field->traits().zero);
  write("a.txt", rows("{0},{1},0\n"));
  open("a.txt");
  EXPECT_TRUE(field->traits().zero);
}

TEST_F(AsciiData, BadFilesAreRefusedWithTheCause) {
  for (const auto &[text, cause] : std::vector<std::array<std::string, 2>>{
           {"# POINTS: 3 3\n" + rows("{0} {1} {3}\n"), "may be truncated"},
           {"# POINTS: 6 1\n" + rows("{0} {1} {3}\n"), "announces 6 x 1"},
           {"# POINTS: 2 2\n0 0 1\n1 0 1\n0 1 1\n1 1", "line 5"},
           {"0 0 1\n1 0.1 1\n0.1 1 1\n1.1 1.1 1\n", "curvilinear"},
           {"0 0 1\n1 0 1\n0 1 1\n0 1 1\n", "(0, 1) more than once"},
           {"# Columns: r phi T\n" + rows("{0} {1} {3}\n"), "spherical"},
           {"c x depth\n" + rows("{3} {0} {1}\n"), "name the coordinates x, y"},
           {rows("{0} {1} {3} 1\n"), "2 component(s), but 1"},
           {rows("{0} {1} inf\n"), "infinite"},
           {rows("{0} {1} nan\n"), "are missing"},
           {"0 0 1\n0.99 0 1\n0 1 1\n0.99 1 1\n", "does not cover"},
           {"", "no rows"}}) {
    write("a.txt", text);
    EXPECT_TRUE(refuses("a.txt", cause)) << text;
  }
}

} // namespace
