#include "data_files.h"

#include <algorithm>

using namespace adelm;

namespace {

double steady(const Point &x, double /*time*/) {
  return multilinear(x, 0);
}

class NetcdfData : public WithDataFiles {
protected:
  /// With the axes x and y of the unit square.
  std::unique_ptr<NetcdfWriter> square(const std::string &name = "a.nc", const int format = 0) {
    field.reset();
    auto file = std::make_unique<NetcdfWriter>(path(name), format);
    file->axis("x", {0, 0.25, 1}).axis("y", {1, 0});
    return file;
  }

  /// Opens a variable c that has the three values along x.
  void open_profile(const Numbers &values, const Attributes &attributes, const nc_type type) {
    const auto profile = [&](auto &at) { return values[(at["x"] > 0) + (at["x"] == 1)]; };
    square()->variable("c", {"y", "x"}, profile, attributes, type);
    open("a.nc");
  }

  Numbers profile() const { return {value({0}), value({0.25}), value({1})}; }
};

TEST_F(NetcdfData, DimensionsComeInAnyOrder) {
  use_dimension(3);
  std::vector<std::string> order = {"time", "x", "y", "z"};
  for (int i = 0; i < 24; ++i, std::ranges::next_permutation(order)) {
    std::vector<std::string> dimensions = order;
    dimensions.insert(dimensions.begin() + i % 5, "member");
    square("a.nc", i % 2 == 0 ? NC_NETCDF4 : NC_64BIT_DATA)
        ->axis("z", {9, 7, 5, 4, 3, 2, 0.5, -1})
        .axis("time", i % 3 == 0 ? Numbers{3, 2, 0.4, 0} : Numbers{-2, -1, 0.4, 1})
        .dimension("member", {0})
        .variable("c", dimensions, multilinear_at);
    open("a.nc");
    EXPECT_LT(error(multilinear), 1e-12) << i;
  }
}

TEST_F(NetcdfData, AxesAreKnownByTheirAttributes) {
  NetcdfWriter(path("a.nc"))
      .axis("first", {0, 100},
            {{"axis", "Y"}, {"units", "cm"}, {"valid_max", Typed{NC_DOUBLE, {50}}}})
      .dimension("i", {0, 1})
      .variable("east", {"i"}, [](auto &at) { return at["i"] / 1000; },
                {{"standard_name", "projection_x_coordinate"}, {"units", "km"}})
      .variable("c", {"i", "first"}, [](auto &at) {
        return steady({at["i"], at["first"] / 100}, 0);
      });
  open("a.nc");
  EXPECT_LT(error(steady), 1e-13);
}

TEST_F(NetcdfData, TwoDimensionalProblemReadsOneLevelOrASection) {
  square()
      ->axis("z", {5, 0, -1})
      .variable("c", {"z", "y", "x"}, multilinear_at)
      .variable("section", {"z", "x"}, multilinear_at);
  open("a.nc", {"c"});
  EXPECT_LT(error([](const Point &x, double) { return steady({x[0], x[1], 5}, 0); }), 1e-12);
  open("a.nc", {"c"}, 1);
  EXPECT_LT(error(steady), 1e-13);
  EXPECT_TRUE(refuses("a.nc", "Data level cannot be 3", {"c"}, 3));
  open("a.nc", {"section"});
  EXPECT_LT(error([](const Point &x, double) { return steady({x[0], 0, x[1]}, 0); }), 1e-12);
}

TEST_F(NetcdfData, PackingIsUndone) {
  Attributes packing = {{"scale_factor", Typed{NC_FLOAT, {0.5}}},
                        {"add_offset", Typed{NC_FLOAT, {10}}}};
  open_profile({-4, 0, 6}, packing, NC_SHORT);
  EXPECT_EQ(profile(), (Numbers{8, 10, 13}));
  packing["_Unsigned"] = "true";
  packing["_FillValue"] = Typed{NC_BYTE, {-1}};
  open_profile({-1, -2, 6}, packing, NC_BYTE);
  EXPECT_EQ(profile(), (Numbers{137, 137, 13}));
}

TEST_F(NetcdfData, EachMarkOfAMissingValueIsKnown) {
  for (const auto &[mark, attributes] : std::vector<std::pair<double, Attributes>>{
           {NAN, {}},
           {NC_FILL_FLOAT, {}},
           {-9, {{"_FillValue", Typed{NC_FLOAT, {-9}}}}},
           {1e20, {{"missing_value", Typed{NC_DOUBLE, {7, 1e20}}}}},
           {-99.9, {{"missing_value", "-99.9"}}},
           {4, {{"valid_range", Typed{NC_FLOAT, {2, 3}}}}},
           {1, {{"valid_min", Typed{NC_FLOAT, {2}}}}}}) {
    open_profile({2, mark, 3}, attributes, NC_FLOAT);
    EXPECT_EQ(profile(), (Numbers{2, 2, 3})) << mark;
  }
  for (const Typed &limit : {Typed{NC_SHORT, {30}}, Typed{NC_FLOAT, {15}}}) {
    open_profile({20, 32, 30}, {{"scale_factor", Typed{NC_FLOAT, {0.5}}}, {"valid_max", limit}},
                 NC_SHORT);
    EXPECT_EQ(profile(), (Numbers{10, 10, 15}));
  }
}

TEST_F(NetcdfData, VelocityIsFoundByStandardNamesAndIsZeroOnLand) {
  use_velocity();
  square()
      ->variable("a", {"x", "y"}, [](auto &at) { return at["x"] == 1 ? NAN : 50; },
                 {{"standard_name", "northward_sea_water_velocity"}, {"units", "cm/s"}})
      .variable("salt", {"y", "x"}, constant(35), {{"units", "psu"}})
      .variable("b", {"y", "x"}, constant(3600),
                {{"standard_name", "eastward_sea_water_velocity"}, {"units", "knots"}});
  open("a.nc");
  EXPECT_DOUBLE_EQ(value({1, 1}), 1852);
  EXPECT_DOUBLE_EQ(value({0.25, 1}, 0, 1), 0.5);
  EXPECT_EQ(value({1, 1}, 0, 1), 0);
  EXPECT_TRUE(refuses("a.nc", "no known velocity", {"b", "salt"}));
  EXPECT_TRUE(refuses("a.nc", "the file has: a, salt, b", {"u", "v"}));
}

TEST_F(NetcdfData, RatesComeToSecondsAndOtherUnitsStay) {
  for (const auto &[units, factor] : std::map<std::string, double>{
           {"cm2 s-1", 1e-4}, {"1/h", 1.0 / 3600}, {"mg cm-3 day-1", 1.0 / 86400}, {"mg/L", 1}}) {
    open_profile({1, 1, 1}, {{"units", units}}, NC_DOUBLE);
    EXPECT_DOUBLE_EQ(value({}), factor) << units;
  }
}

TEST_F(NetcdfData, UpwardFlowRisesWhicheverWayTheDomainCountsDepth) {
  use_dimension(3);
  use_velocity();
  square()
      ->axis("depth", {0, 1}, {{"positive", "down"}})
      .variable("u", {"depth", "y", "x"}, [](auto &at) { return at["depth"]; })
      .variable("w", {"depth", "y", "x"}, constant(2),
                {{"standard_name", "upward_sea_water_velocity"}});
  for (const double down : {1, -1}) {
    context.region.lower[2] = std::min(0.0, down);
    context.region.upper[2] = std::max(0.0, down);
    open("a.nc", {"u", "u", "w"});
    EXPECT_EQ(value({0, 0, 0.25 * down}), 0.25);
    EXPECT_EQ(value({0, 0, 0.25 * down}, 0, 2), -2 * down);
  }
}

TEST_F(NetcdfData, LongitudesMatchUpToWholeTurns) {
  // Linear between multiples of 10°, and different on the two sides of each seam.
  const auto saw = [](const double lon) { return std::abs(std::remainder(lon - 90, 360)); };
  struct Case {
    Numbers longitudes;
    Interval span;
  };
  for (const auto &[longitudes, span] : std::vector<Case>{{counting(36, 0, 10), {-180, 180}},
                                                          {counting(37, 0, 10), {-25, 15}},
                                                          {counting(36, 170, -10), {0, 360}},
                                                          {counting(4, 300, 10), {-60, -30}},
                                                          {{160, 170, -180, -170}, {165, 190}},
                                                          {{0, 10, 20, 340, 350}, {-20, 20}}}) {
    NetcdfWriter(path("a.nc"))
        .axis("a", longitudes, {{"units", "degrees_east"}})
        .axis("b", {60, 0}, {{"units", "degrees_north"}})
        .variable("c", {"b", "a"}, [&](auto &at) { return saw(at["a"]) + at["b"]; });
    context.region.lower[0] = span.lower;
    context.region.upper[0] = span.upper;
    open("a.nc");
    EXPECT_TRUE(field->traits().geographic);
    EXPECT_LT(error([&](const Point &x, double) { return saw(x[0]) + x[1]; }), 1e-12) << span.lower;
  }
  context.region.upper[0] = 30;
  EXPECT_TRUE(refuses("a.nc", "from -20 to 20 degrees, and does not cover"));
}

TEST_F(NetcdfData, SeriesCountsSecondsFromTheReferenceDate) {
  const auto write_part = [&](const char *name, const char *units, const Numbers &times,
                              const double start, const double unit) {
    square(name)
        ->axis("time", times, {{"units", units}, {"calendar", "noleap"}}, NC_FLOAT)
        .variable("c", {"time", "y", "x"}, [=](auto &at) { return start + unit * at["time"]; });
  };
  write_part("b.nc", "hours since 2024-02-28 00:00", {22, 23, 24}, -22 * 3600, 3600);
  write_part("a.nc", "days since 2024-03-01", {0, 1.0 / 24, 7.0 / 24}, 7200, 86400);
  context.region.time = {0, 9 * 3600};
  open("*.nc");
  EXPECT_EQ(context.reference_date, "2024-02-28T22:00:00");
  EXPECT_EQ(field->kinks({0, 9 * 3600}), (Numbers{3600, 7200, 10800}));
  EXPECT_LT(error([](const Point &, double t) { return t; }), 1e-10);

  context.reference_date = "2024-03-01";
  EXPECT_TRUE(refuses("*.nc", "from t = -7200 to 25200"));
  context.region.time = {-7200, 100};
  open("*.nc");
  EXPECT_LT(error([](const Point &, double t) { return t + 7200; }), 1e-10);

  write_part("c.nc", "hours since 2024-03-01", {2, 9}, 0, 1);
  EXPECT_TRUE(refuses("*.nc", "overlap"));
  context.reference_date = "2024-02-29";
  EXPECT_TRUE(refuses("a.nc", "Reference date"));
}

TEST_F(NetcdfData, LoneRecordIsSteadyAndMonthsHaveNoLength) {
  const Attributes months = {{"units", "months since 2000-01-01"}};
  square()->axis("time", {0}, months).variable("c", {"time", "y", "x"}, multilinear_at);
  open("a.nc");
  EXPECT_TRUE(field->traits().steady);
  EXPECT_LT(error(steady), 1e-13);
  square()->axis("time", {0, 1}, months).variable("c", {"time", "y", "x"}, multilinear_at);
  EXPECT_TRUE(refuses("a.nc", "differ in length"));
}

TEST_F(NetcdfData, CoverageAllowsForSinglePrecisionOnly) {
  NetcdfWriter(path("a.nc"))
      .axis("x", {0.1, 0.7}, {}, NC_FLOAT)
      .axis("y", {0, 1})
      .variable("c", {"y", "x"}, multilinear_at);
  context.region.lower[0] = 0.1;
  context.region.upper[0] = 0.7;
  open("a.nc");
  EXPECT_LT(error(steady), 1e-6);
  context.region.upper[0] = 0.7001;
  EXPECT_TRUE(refuses("a.nc", "does not cover"));
}

TEST_F(NetcdfData, OtherGridsAreRefusedByName) {
  square()
      ->axis("rlon", {0, 1}, {{"standard_name", "grid_longitude"}, {"units", "degrees"}})
      .axis("s_rho", {-1, 1}, {{"standard_name", "ocean_s_coordinate_g2"}})
      .axis("plev", {1000, 850}, {{"units", "hPa"}})
      .axis("member", {0, 1})
      .axis("x_folded", {0, 1, 0.5})
      .dimension("node", {0, 1, 2})
      .dimension("bottom_top", {0, 1})
      .variable("lon", {"node"}, constant(0))
      .variable("lat", {"node"}, constant(0))
      .variable("crs", {}, constant(0), {{"grid_mapping_name", "polar_stereographic"}})
      .variable("u", {"y", "x"}, constant(1), {{"location", "edge1"}})
      .variable("v", {"y", "x"}, constant(1))
      .variable("east", {"y", "x"}, constant(1),
                {{"standard_name", "eastward_wind"}, {"grid_mapping", "crs: x y"}})
      .variable("rotated", {"y", "rlon"}, constant(1))
      .variable("layered", {"s_rho", "y", "x"}, constant(1))
      .variable("of_wrf", {"bottom_top", "y", "x"}, constant(1))
      .variable("isobaric", {"plev", "y", "x"}, constant(1))
      .variable("ensemble", {"member", "y", "x"}, constant(1))
      .variable("folded", {"y", "x_folded"}, constant(1))
      .variable("scattered", {"node"}, constant(1), {{"coordinates", "lon lat"}});
  EXPECT_TRUE(refuses("a.nc", "rotated-pole", {"rotated"}));
  EXPECT_TRUE(refuses("a.nc", "unstructured points", {"scattered"}));
  EXPECT_TRUE(refuses("a.nc", "dimension 'member'", {"ensemble"}));
  EXPECT_TRUE(refuses("a.nc", "neither ascends nor descends", {"folded"}));
  use_velocity();
  EXPECT_TRUE(refuses("a.nc", "staggered", {"u", "v"}));
  EXPECT_TRUE(refuses("a.nc", "polar_stereographic", {"east", "v"}));
  use_dimension(3);
  EXPECT_TRUE(refuses("a.nc", "terrain-following", {"layered"}));
  EXPECT_TRUE(refuses("a.nc", "terrain-following", {"of_wrf"}));
  EXPECT_TRUE(refuses("a.nc", "pressure levels", {"isobaric"}));
  use_dimension(1);
  EXPECT_TRUE(refuses("a.nc", "the problem is 1D", {"v"}));
}

TEST_F(NetcdfData, OtherFormatsAreRefusedByName) {
  using namespace std::string_literals;
  for (const auto &[bytes, name] : std::map<std::string, std::string>{
           {"GRIB\0\0\0\2"s, "GRIB"},
           {"HTXA50 EGRR 010000\r\r\nGRIB\0\1\0\1"s, "GRIB"},
           {"# vtk DataFile Version 3.0\n", "VTK"},
           {"<?xml version=\"1.0\"?>\n<VTKFile type=\"ImageData\">", "VTK"},
           {"II*\0\x08"s, "GeoTIFF"},
           {"PK\3\4", "spreadsheet"}}) {
    write("a.dat", bytes);
    EXPECT_TRUE(refuses("a.dat", name));
    EXPECT_TRUE(refuses("a.dat", "read from NetCDF files and from text tables"));
  }
}

TEST_F(NetcdfData, BytesWithARangeBeyond127AreUnsigned) {
  open_profile({-56, 0, 127}, {{"valid_range", Typed{NC_SHORT, {0, 255}}}}, NC_BYTE);
  EXPECT_EQ(profile(), (Numbers{200, 0, 127}));
}

TEST_F(NetcdfData, SlicesOfExpverAreMerged) {
  square()
      ->axis("time", {0, 1})
      .axis("expver", {1, 5})
      .variable("c", {"time", "expver", "y", "x"}, [](auto &at) {
        return (at["time"] == 0) == (at["expver"] == 1) ? multilinear_at(at) : NAN;
      });
  open("a.nc");
  EXPECT_LT(error(multilinear), 1e-12);
}

TEST_F(NetcdfData, ForecastHoldsAtItsStartPlusItsPeriod) {
  const Attributes start = {{"units", "seconds since 2024-01-01"},
                            {"standard_name", "forecast_reference_time"}};
  const Attributes period = {{"units", "s"}, {"standard_name", "forecast_period"}};
  const auto hour = [](auto &at) { return at["time"] + at["step"] + 6; };
  square("a.nc")
      ->axis("time", {0, 24}, start)
      .variable("step", {}, constant(6), period)
      .variable("c", {"time", "y", "x"}, hour);
  square("b.nc")
      ->axis("step", {0, 24}, period)
      .variable("time", {}, constant(6), start)
      .variable("c", {"step", "y", "x"}, hour);
  square("c.nc")
      ->axis("time", {0, 24}, start)
      .variable("valid", {"time"}, hour,
                {{"units", "seconds since 2024-01-01"}, {"standard_name", "time"}})
      .variable("c", {"time", "y", "x"}, hour);
  context.reference_date = "2024-01-01T00:00:12";
  for (const char *name : {"a.nc", "b.nc", "c.nc"}) {
    open(name);
    EXPECT_DOUBLE_EQ(value({}), 12) << name;
  }
}

TEST_F(NetcdfData, TimeIsNeverGuessedInSilence) {
  const auto write_times = [&](const Numbers &times, const Attributes &attributes) {
    square()->axis("time", times, attributes).variable("c", {"time", "y", "x"}, [=](auto &at) {
      return at["time"] > times[0];
    });
  };
  write_times({0, 2}, {});
  open("a.nc");
  EXPECT_TRUE(says(context.log->warnings, "Data time units"));
  write_times({7, 8}, {{"Unit", "days since 1900-1-1"}});
  open("a.nc");
  EXPECT_DOUBLE_EQ(value({}, 0.864), 1e-5);
  write_times({0, 1}, {{"units", "days since 1-1-1"}, {"month_lengths", Typed{NC_INT, {34, 31}}}});
  EXPECT_TRUE(refuses("a.nc", "month_lengths"));

  write_times({20200101, 20200201}, {});
  EXPECT_TRUE(refuses("a.nc", "Data time units"));
  context.reference_date.clear();
  field = read_data_field({.paths = {path("a.nc")}, .time_units = "YYYYMMDD"}, context);
  EXPECT_DOUBLE_EQ(value({}, 86400), 1.0 / 31);
}

TEST_F(NetcdfData, AnotherPlanetIsRefused) {
  use_velocity();
  for (const double radius : {6378137.0, 3389500.0}) {
    NetcdfWriter(path("a.nc"))
        .axis("lon", {0, 1})
        .axis("lat", {0, 1})
        .variable("crs", {}, constant(0), {{"earth_radius", Typed{NC_DOUBLE, {radius}}}})
        .variable("u", {"lat", "lon"}, constant(1), {{"grid_mapping", "crs"}});
    EXPECT_EQ(bool(refuses("a.nc", "earth_radius", {"u", "u"})), radius < 6e6);
    field.reset();
  }
}

TEST_F(NetcdfData, FieldIsConstantAlongTheAxesThatItLacks) {
  use_dimension(3);
  square()
      ->axis("z", {0, 1})
      .axis("time", {0, 0.5, 1})
      .axis("x_station", {40})
      .variable("gauge", {"time", "x_station"}, multilinear_at)
      .variable("profile", {"z"}, multilinear_at)
      .variable("section", {"time", "z", "y"}, multilinear_at);
  open("a.nc", {"gauge"});
  EXPECT_LT(error([](const Point &, double t) { return multilinear({}, t); }), 1e-13);
  EXPECT_TRUE(field->traits().uniform);
  EXPECT_EQ(field->range(0, {{}, {1, 1, 1}, {0.25, 2}}).value().lower, multilinear({}, 1));
  open("a.nc", {"profile"});
  EXPECT_LT(error([](const Point &x, double) { return multilinear({0, 0, x[2]}, 0); }), 1e-13);
  EXPECT_EQ(field->traits().depends_on, (std::array{false, false, true, false}));
  open("a.nc", {"section"});
  EXPECT_LT(error([](const Point &x, double t) { return multilinear({0, x[1], x[2]}, t); }), 1e-12);
}

TEST_F(NetcdfData, RecordsRepeatAfterThePeriod) {
  const auto triangle = [](const Point &, double t) { return std::abs(std::remainder(t - 1, 4)); };
  context.region.time = {-9, 30};
  for (const Numbers &times : {Numbers{1, 2, 3}, Numbers{1, 3, 5}}) {
    square()->axis("time", times, {{"units", "s"}}).variable("c", {"time"}, [&](auto &at) {
      return triangle({}, at["time"]);
    });
    field = read_data_field({.paths = {path("a.nc")}, .period = 4}, context);
    EXPECT_LT(error(triangle), 1e-13);
    EXPECT_EQ(field->kinks({22.5, 25.5}), (Numbers{23, 25}));
  }
  const auto open_with = [&](const double period) {
    return [=, this] { read_data_field({.paths = {path("a.nc")}, .period = period}, context); };
  };
  EXPECT_TRUE(is_refused(open_with(3), "more than the Data period"));
  context.region.time.upper = 1e12;
  EXPECT_TRUE(is_refused(open_with(4), "the limit is"));
}

TEST_F(NetcdfData, EachComponentComesFromTheFilesThatHoldIt) {
  use_velocity();
  const auto negative = [](auto &at) { return -multilinear_at(at); };
  square("v.nc")->axis("time", {0, 0.3, 1}).variable("v", {"time", "y", "x"}, negative);
  square("u1.nc")->axis("time", {0, 0.5}).variable("u", {"time", "y", "x"}, multilinear_at);
  square("u0.nc")->axis("time", {0.7, 1}).variable("u", {"time", "y", "x"}, multilinear_at);
  for (const std::vector<std::string> &names : {std::vector<std::string>{"u", "v"}, {}}) {
    open("*.nc", names);
    EXPECT_LT(error(multilinear, 0), 1e-12);
    EXPECT_LT(error([](const Point &x, double t) { return -multilinear(x, t); }, 1), 1e-12);
    EXPECT_EQ(field->kinks({0, 1}), (Numbers{0.3, 0.5, 0.7}));
  }
  EXPECT_TRUE(refuses("u*.nc", "has no variable 'v'", {"u", "v"}));

  write("a.csv", "x,y,v\n0,0,5\n1,0,5\n0,1,5\n1,1,5\n");
  write("b.csv", "x,y,u\n0,0,0\n1,0,2\n0,1,0\n1,1,2\n");
  open("*.csv", {"u", "v"});
  EXPECT_EQ(value({0.25, 0}, 0, 0), 0.5);
  EXPECT_EQ(value({0.25, 0}, 0, 1), 5);
}

TEST_F(NetcdfData, NamedDataHasTheComponentsThatAreListed) {
  const auto with_land = [](auto &at) { return at["x"] == 1 ? NAN : 3; };
  square()
      ->variable("u", {"y", "x"}, with_land, {{"units", "m/s"}})
      .variable("salt", {"y", "x"}, with_land, {{"units", "psu"}});
  context.n_components = {};
  open("a.nc", {"u", "salt", "salt"});
  EXPECT_EQ(field->n_components(), 3);
  EXPECT_EQ(value({1, 1}), 3);
  EXPECT_FALSE(context.log->flow_has_land);
  open("a.nc", {"u", "u"});
  EXPECT_EQ(value({1, 1}), 0);
  EXPECT_TRUE(context.log->flow_has_land);
}

TEST_F(NetcdfData, LogSaysWhatWasRead) {
  context.n_components = {};
  square()
      ->axis("time", {0, 5, 6}, {{"units", "days since 2021-03-04"}, {"calendar", "365_day"}})
      .variable("speed", {"time", "y", "x"}, [](auto &at) { return 12.5 + 5 * at["time"]; },
                {{"units", "cm/s"}});
  open("a.nc");
  for (const char *words : {"Field: ", "speed (cm/s, times 0.01) from 0.125 to 0.375",
                            "3 x 2 nodes", "3 records from 2021-03-04", "to 2021-03-10"})
    EXPECT_TRUE(says(context.log->notes, words));
  EXPECT_TRUE(context.log->warnings.empty());
  EXPECT_EQ(context.calendar, "noleap");
}

TEST_F(NetcdfData, TruncatedFilesAreRefused) {
  for (const int format : {0, NC_64BIT_OFFSET, NC_64BIT_DATA, NC_NETCDF4})
    for (const bool unlimited : {false, true}) {
      square("a.nc", format)
          ->dimension("time", {0, 1, 2}, unlimited)
          .variable(
              "time", {"time"}, [](auto &at) { return at["time"]; }, {}, NC_SHORT)
          .variable("c", {"time", "y", "x"}, multilinear_at);
      open("a.nc");
      EXPECT_LT(error(multilinear), 1e-12);
      const std::string bytes = bytes_of("a.nc");
      for (std::size_t n_lost = 1; n_lost + 8 < bytes.size(); n_lost += bytes.size() / 20) {
        write("cut.nc", bytes.substr(0, bytes.size() - n_lost));
        EXPECT_TRUE(refuses("cut.nc", "truncated")) << format << ' ' << n_lost;
      }
    }
}

TEST_F(NetcdfData, OnlyLocalNetcdfFilesAreOpened) {
  square()->variable("c", {"y", "x"}, multilinear_at);
  EXPECT_TRUE(is_refused([&] { read_data_field({{"file://" + path("a.nc")}}, context); }, "URL"));
  write("b.nc", "<html>The download has failed.</html>");
  EXPECT_TRUE(refuses("b.nc", "not a NetCDF file"));
  EXPECT_TRUE(refuses("c.nc", "Field: The file"));
}

} // namespace
