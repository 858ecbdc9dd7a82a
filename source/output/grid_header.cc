#include <adelm/output/grid_header.h>

#include <adelm/data/calendar.h>
#include <adelm/output/file_names.h>

#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <cstdlib>

namespace adelm {

namespace {

void check(const int status) {
  if (status != NC_NOERR)
    throw RunError(fmt::format("Cannot write {}: {}.", file_names::grid, nc_strerror(status)));
}

using Attributes = std::vector<std::pair<const char *, std::string>>;

void describe(const int file, const int variable, const Attributes &attributes) {
  for (const auto &[name, text] : attributes)
    check(nc_put_att_text(file, variable, name, text.size(), text.data()));
}

int define(const int file, const std::string &name, const std::vector<int> &dimensions,
           const Attributes &attributes) {
  int variable = 0;
  check(nc_def_var(file, name.c_str(), NC_DOUBLE, static_cast<int>(dimensions.size()),
                   dimensions.data(), &variable));
  describe(file, variable, attributes);
  return variable;
}

Attributes of_time(const InputSummary &input, Screen &screen) {
  const std::string name = input.calendar.empty() ? "proleptic_gregorian" : input.calendar;
  const Calendar calendar = calendar_of_name(name).value_or(Calendar::proleptic_gregorian);
  if (const std::optional<Instant> origin = parse_date(input.reference_date, calendar))
    return {{"standard_name", "time"},
            {"units", "seconds since " + format_date(*origin, calendar)},
            {"calendar", name},
            {"axis", "T"}};
  if (!input.reference_date.empty())
    screen.warn(fmt::format("{} has no dates, as the Reference date is none of the calendar {}.",
                            file_names::grid, name));
  return {{"long_name", "time"}, {"axis", "T"}};
}

Attributes of_coordinate(const int d, const bool geographic) {
  const std::string axis(1, "XYZ"[d]);
  if (!geographic || d == 2)
    return {{"long_name", std::string(1, "xyz"[d])}, {"axis", axis}};
  return {{"standard_name", d == 0 ? "longitude" : "latitude"},
          {"units", d == 0 ? "degrees_east" : "degrees_north"},
          {"axis", axis}};
}

} // namespace

std::int64_t EvenGrid::n_points() const {
  std::int64_t product = n_cells.empty() ? 0 : 1;
  for (const int n : n_cells)
    product *= n;
  return product;
}

double EvenGrid::coordinate(const int d, const std::int64_t i) const {
  return lower[d] + (upper[d] - lower[d]) * (static_cast<double>(i) + 0.5) / n_cells[d];
}

Point EvenGrid::point(std::int64_t index) const {
  Point x = {};
  for (int d = 0; d < dimension(); index /= n_cells[d++])
    x[d] = coordinate(d, index % n_cells[d]);
  return x;
}

std::string grid_header(const EvenGrid &grid, const InputSummary &input, Screen &screen) {
  int file = 0;
  check(nc_create_mem(file_names::grid, NC_64BIT_OFFSET, 0, &file));
  describe(file, NC_GLOBAL, {{"source", file_names::signature}, {"Conventions", "CF-1.8"}});

  std::vector<int> dimensions(1), axes(grid.dimension());
  check(nc_def_dim(file, "time", NC_UNLIMITED, dimensions.data()));
  define(file, "time", dimensions, of_time(input, screen));
  for (int d = grid.dimension() - 1; d >= 0; --d) {
    const std::string name(1, "xyz"[d]);
    check(nc_def_dim(file, name.c_str(), grid.n_cells[d], &dimensions.emplace_back()));
    axes[d] = define(file, name, {dimensions.back()}, of_coordinate(d, input.geographic));
  }
  const int u = define(file, "u", dimensions, {{"long_name", "solution"}});
  check(nc_put_att_double(file, u, "_FillValue", NC_DOUBLE, 1, &grid_fill_value));
  check(nc_enddef(file));

  for (int d = 0; d < grid.dimension(); ++d) {
    std::vector<double> centres(grid.n_cells[d]);
    for (int i = 0; i < grid.n_cells[d]; ++i)
      centres[i] = grid.coordinate(d, i);
    check(nc_put_var_double(file, axes[d], centres.data()));
  }
  NC_memio image = {};
  check(nc_close_memio(file, &image));
  std::string bytes(static_cast<const char *>(image.memory), image.size);
  std::free(image.memory);
  return bytes;
}

} // namespace adelm
