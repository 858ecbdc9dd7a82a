#include <data/data_files.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>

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

class AsciiData : public WithDataFiles {
protected:
  /// Returns the warnings.
  std::string read(const std::string &text, DataFiles request = {}) {
    request.paths = {write("a.csv", text)};
    context.log->warnings.clear();
    field = read_data_field(request, context);
    return fmt::format("{}", fmt::join(context.log->warnings, "\n"));
  }

  testing::AssertionResult warns(const std::string &text, const std::string &words) {
    const std::string warnings = read(text);
    return testing::AssertionResult(warnings.find(words) != warnings.npos) << text << warnings;
  }

  testing::AssertionResult is_bad(const std::string &text, const std::string &words) {
    return is_refused([&] { read(text); }, words) << text;
  }
};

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

TEST_F(AsciiData, ColumnOfTimesMakesASeries) {
  for (const auto &[header, format] : std::vector<std::array<std::string, 2>>{
           {"t,x,y,c\n", "T,{0},{1},{3}\n"},
           {"y;x;Time (s);c\n", "{1};{0};T;{3}\n"},
           {"# POINTS: 3 2\n# Columns: x y time c\n", "{0} {1} T {3}\n"},
           {"time,lat,lon,depth,c\nUTC,degrees_north,degrees_east,m,1\n",
            "2024-01-31T00:00:0TZ,{1},{0},5,{3}\n"}}) {
    std::string text = header;
    for (const int time : {1, 0}) {
      std::string at_time = format;
      at_time[at_time.rfind('T')] = char('0' + time);
      text += rows(at_time, {0}, time);
    }
    EXPECT_EQ(read(text), "");
    EXPECT_LT(error(multilinear), 1e-12) << text;
  }
}

TEST_F(AsciiData, GaugeIsTheSameHoweverItsTimesAreWritten) {
  context.reference_date = "2024-02-28T22:00:00";
  context.region.time = {0, 27 * 3600};
  const auto hours = [](const Point &, const double t) { return t / 3600; };
  for (const char *text :
       {"time,c\n0,0\n97200,27\n", "Time (h),c\n0,0\n27,27\n", "c,t_min\n0,0\n27,1620\n",
        "days;c\n0;0\n1,125;27\n", "time,c\nhours,mg/L\n0,0\n27,27\n",
        "hours since 2024-02-28,c\n22,0\n49,27\n",
        "date,c\n2024-02-28T22:00:00Z,0\n2024-03-01T01:00:00Z,27\n",
        "date,c\n20240228,-22\n20240302,50\n", "2024-02-28 22:00,0\n2024-03-01 01:00,27\n",
        "2024-02-28 22:00 0\n2024-03-01 01:00 27\n",
        ",c\n2024-02-28 23:00:00+01:00,0\n2024-03-01 02:00:00+01:00,27\n",
        "Gauge 7\ntime c\n2024-02-28 22:00 0\n2024-03-01 01:00 27\n",
        "Date,c\n2/28/2024 10:00 PM,0\n3/1/2024 1:00 AM,27\n",
        "Date,c\n28/02/2024 22:00,0\n01/03/2024 01:00,27\n",
        "Datum;Wert\n28.02.2024 22:00;0\n01.03.2024 01:00;27\n",
        "Date\tTime (UTC-5)\tc\n2024-02-28\t17:00\t0\n2024-02-29\t20:00\t27\n",
        "year,month,day,hour,c\n2024,2,28,22,0\n2024,3,1,1,27\n",
        "#YY MM DD hh mm c\n#yr mo dy hr mn m\n2024 02 28 21 30 -0.5\n2024 03 01 01 00 27\n"}) {
    for (const int dimension : {1, 3}) {
      use_dimension(dimension);
      EXPECT_EQ(read(text), "") << text;
      EXPECT_LT(error(hours), 1e-12) << text;
      EXPECT_TRUE(field->traits().uniform) << text;
    }
  }
  read("date,c\n45350.5,-10\n45353,50\n", {.paths = {}, .time_units = "days since 1899-12-30"});
  EXPECT_LT(error(hours), 1e-9);
  EXPECT_TRUE(warns("time,lat,lon,c\n0,54,3,0\n97200,54,3,27\n", "hold everywhere"));
  EXPECT_FALSE(field->traits().geographic);
  EXPECT_TRUE(warns("time,c\n-1,\n0,0\n100,NA\n3600,-9999\n97200,27\n", "lacks 2 value(s)"));
  EXPECT_LT(error(hours), 1e-12);
  EXPECT_TRUE(warns("date (CET),c\n2024-02-28,0\n2024-03-02,1\n", "unknown time zone 'CET'"));
  context.region.time = {0, 10};
  EXPECT_TRUE(warns("time (d),c\n0,0\n10,1\n", "If the run itself counts in that unit"));
}

TEST_F(AsciiData, TimesAndDepthsAreAxesOnlyWherePointsRepeat) {
  for (const char *header : {"x y T c\n", "x y t c\n", "x y depth c\n", "x y date c\n"}) {
    read(header + rows("{0} {1} {3} {3}\n"), {.paths = {}, .variables = {"c"}});
    EXPECT_LT(error(steady), 1e-13) << header;
  }
  for (const char *header : {"x y t\n", "x y depth\n", "x y z\n", "x y time\n"}) {
    EXPECT_EQ(read(header + rows("{0} {1} {3}\n")), "");
    EXPECT_LT(error(steady), 1e-13) << header;
  }
  EXPECT_TRUE(warns("x,y,time,c\n" + rows("{0},{1},{3},{3}\n"), "at a time of its own"));
  read("depth,x,y,c\n" + rows("{2},{0},{1},{3}\n", {3, 0}), {.paths = {}, .level = 1});
  EXPECT_LT(error(steady), 1e-13);
  EXPECT_TRUE(warns("y,c\n0,1\n1,3\n", "has no column x"));
  EXPECT_LT(error([](const Point &x, double) { return 1 + 2 * x[1]; }), 1e-15);
  use_dimension(3);
  read("lon,lat,depth,theta,S\n" + rows("{0},{1},{2},{3},35\n", {0, 1}),
       {.paths = {}, .variables = {"S"}});
  EXPECT_EQ(value({}), 35);
  use_dimension(1);
  EXPECT_EQ(read("time,depth,c\n0,0,0\n0,1,1\n1,0,2\n1,1,3\n"), "");
  EXPECT_LT(error([](const Point &x, const double t) { return x[0] + 2 * t; }), 1e-15);
}

TEST_F(AsciiData, AxesFollowTheirNamesOrElseTheirPlacesWithAWarning) {
  for (const char *header : {"northing,easting,c\n", "LAT_DD,LONG_DD,c\n", "y_m,x_m,c\n",
                             "y-coordinate,x-coordinate,c\n", "depth,x,c\n"}) {
    EXPECT_EQ(read(header + rows("{1},{0},{3}\n")), "");
    EXPECT_LT(error(steady), 1e-13) << header;
  }
  for (const auto &[header, words] :
       std::vector<std::array<std::string, 2>>{{"N,E,c\n", "'E' as x and 'N' as y"},
                                               {"y,along,c\n", "'along' as x"},
                                               {"z,r,c\n", "'r' as x"}}) {
    EXPECT_TRUE(warns(header + rows("{1},{0},{3}\n"), words));
    EXPECT_LT(error(steady), 1e-13) << header;
  }
  for (const char *header : {"a,b,c\n", "a,b,z\n", "a,b,t\n", "x,b,lat_flux\n"}) {
    EXPECT_TRUE(warns(header + rows("{0},{1},{3}\n"), "'b' as y"));
    EXPECT_LT(error(steady), 1e-13) << header;
  }
  EXPECT_EQ(read("# time in seconds\n" + rows("{0} {1} {3}\n")), "");
  EXPECT_LT(error(steady), 1e-13);
}

TEST_F(AsciiData, VelocityIsFoundAmongOtherColumns) {
  use_velocity();
  for (const char *header : {"x,y,speed,v,u,quality\n", "x,y,w,vel_north,vel_east,note\n",
                             "x,y,id,Velocity_Y,Velocity_X,note\n"}) {
    EXPECT_TRUE(warns(header + rows("{0},{1},{0},4,3,good\n"), "which is left out"));
    EXPECT_EQ(value({0.3, 0.3}, 0, 0), 3) << header;
    EXPECT_EQ(value({0.3, 0.3}, 0, 1), 4) << header;
  }
  EXPECT_TRUE(warns("x,y,a,b\n" + rows("{0},{1},3,4\n"), "'a', 'b' of"));
  for (const char *header : {"x,y,speed,direction\n", "x,y,WDIR,WSPD\n", "x,y,magnitude,theta\n"})
    EXPECT_TRUE(is_bad(header + rows("{0},{1},1,90\n"), "a speed and a direction"));

  use_dimension(3);
  use_velocity();
  for (const double down : {1, -1}) {
    context.region.lower[2] = std::min(down, 0.0);
    context.region.upper[2] = std::max(down, 0.0);
    EXPECT_EQ(read("x y depth northward eastward upward\n" + rows("{0} {1} {2} 2 {2} 3\n", {0, 1})),
              "");
    EXPECT_EQ(value({0, 0, down / 4}, 0, 0), 0.25);
    EXPECT_EQ(value({0, 0, down / 4}, 0, 1), 2);
    EXPECT_EQ(value({0, 0, down / 4}, 0, 2), -3 * down);
  }
}

TEST_F(AsciiData, BlankCellsAndMarksAreMissingValues) {
  use_velocity();
  for (const std::string mark : {"", "NA", "#N/A", "nan", "-9999", "1e20"}) {
    const std::string warnings =
        read(fmt::format("x,y,u,v\n0,0,{0},{0}\n1,0,1,2\n0,1,1,2\n1,1,1,2\n", mark));
    EXPECT_EQ(warnings.find("mark a missing") != warnings.npos, mark == "-9999" || mark == "1e20");
    EXPECT_EQ(value({0.5, 0}, 0, 1), 1) << mark;
  }
  context.role = Role::other;
  context.n_components = {1};
  EXPECT_TRUE(warns("x,y,h\n0,0,-9999\n1,0,-8000\n0,1,0\n1,1,0\n", "-9999 in 1 row(s)"));
  EXPECT_EQ(value({0, 0}), -9999);
}

TEST_F(AsciiData, RowOfUnitsIsAppliedAndUnitsInNamesAreWarnedOf) {
  use_velocity();
  const std::string body = rows("{0},{1},50,0\n");
  EXPECT_EQ(read("x,y,u,v\nm,m,cm s-1,cm s-1\n" + body), "");
  EXPECT_EQ(value({}), 0.5);
  EXPECT_TRUE(warns("x,y,u,v\nkm,km,m/s,m/s\n" + rows("{0},{1},{0},0\n"), "converted to metres"));
  EXPECT_DOUBLE_EQ(value({1, 0}), 1e-3);
  for (const char *header : {"x,y,u (cm/s),v (cm/s)\n", "x,y,u_cm_s,v_cm_s\n"}) {
    EXPECT_TRUE(warns(header + body, "'cm/s' in its name"));
    EXPECT_EQ(value({}), 50);
    EXPECT_EQ(read(header + body, {.paths = {}, .units = "mm/s"}), "");
    EXPECT_DOUBLE_EQ(value({}), 0.05);
  }
  EXPECT_TRUE(warns("x,y,u,v\nMetro,Metro,Nudos,Nudos\n" + body, "holds no known units"));
  EXPECT_TRUE(warns("x [mm],y [mm],u [m/s],v [m/s]\n" + body, "'mm', but"));
  EXPECT_TRUE(is_bad("x,y,u,v\nm,m,psu,psu\n" + body, "no known velocity"));
  context.role = Role::source;
  context.n_components = {1};
  EXPECT_EQ(read("time,load (kg/min)\n0,60\n1,60\n"), "");
  EXPECT_DOUBLE_EQ(value({}), 1);
}

TEST_F(AsciiData, CommentsAndRowsHaveLimits) {
  std::string comments;
  for (int i = 0; i < 20; ++i)
    comments += std::string(1'000'000, '#') + '\n';
  EXPECT_TRUE(is_bad(comments, "the limit is 16 MB"));
  EXPECT_TRUE(is_bad("0 0 1\n" + comments, "the limit is 16 MB"));

  std::string text = "x,y,c" + std::string(1000, ',') + "d\n";
  for (int i = 0; i < 100'000; ++i)
    text += "0,0,1\n";
  rlimit before = {};
  getrlimit(RLIMIT_DATA, &before);
  const rlimit tight = {std::min<rlim_t>(before.rlim_cur, 1.2e9), before.rlim_max};
  setrlimit(RLIMIT_DATA, &tight);
  EXPECT_TRUE(is_refused([&] { read(text); }, "GB of memory"));
  setrlimit(RLIMIT_DATA, &before);
}

TEST_F(AsciiData, BadFilesAreRefusedWithTheCause) {
  for (const auto &[text, cause] : std::vector<std::array<std::string, 2>>{
           {"# POINTS: 3 3\n" + rows("{0} {1} {3}\n"), "may be truncated"},
           {"# POINTS: 6 1\n" + rows("{0} {1} {3}\n"), "announces 6 x 1"},
           {"# POINTS: 2 2\n0 0 1\n1 0 1\n0 1 1\n1 1", "line 5"},
           {"0 0 1\n1 0.1 1\n0.1 1 1\n1.1 1.1 1\n", "curvilinear"},
           {"0 0 1\n1 0 1\n0 1 1\n0 1 1\n", "(0, 1) more than once"},
           {"# Columns: r phi T\n" + rows("{0} {1} {3}\n"), "spherical"},
           {"# Columns: phi theta T\n" + rows("{0} {1} {3}\n"), "spherical"},
           {"# POINTS: 2 2\n" + rows("{0} {1} {3}\n"), "line 6: more rows than the limit of 2 x 2"},
           {"x,y,c\n0,0,1\n1,0,1\n0,1,1\n1,1", "the row ends before it"},
           {"x,y,c\n0,0,1\n1,0,1\n", "only the one value 0 under 'y'"},
           {"x,y,c\n0,0,1\n1,0,<0.5\n0,1,1\n1,1,1\n", "line 3: '<0.5' in column 3"},
           {"x,y,c\n0,0,1\n,0,1\n0,1,1\n1,1,1\n", "line 3: column 1 has no value"},
           {"lat,c\n0,1\n1,1\n", "needs both"},
           {"0,1\n1,2\n", "header such as time,value"},
           {"time,c\n0,1\n1,2\n1,3\n", "row 3 more than once"},
           {"time,c\n0,\n0.5,2\n1,3\n", "from t = 0.5 to 1"},
           {"date,c\n01/02/2024,1\n02/02/2024,2\n", "the day or the month first"},
           {"date,c\n13/02/2024,1\n02/14/2024,2\n", "no date with one meaning"},
           {"date,c\n2024-01-31,about 1\n2024-02-01,2\n", "neither a header nor a row"},
           {"date,c\n24-02-01,1\n24-02-02,2\n", "no date with one meaning"},
           {"date,c\n45322,1\n45323,2\n", "Set Data time units"},
           {"time,c\n20240131,1\n20240201,2\n", "Set Data time units"},
           {"date,time,c\n2024-01-31,1200,1\n2024-02-01,600,2\n", "as 12:30"},
           {"time (moons),c\n0,1\n1,2\n", "Set Data time units"},
           {"t,x,y,c\n" + rows("0,{0},{1},1\n") + "1,0,0,1\n", "at each of 2 times"},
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
