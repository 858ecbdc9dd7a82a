#include <adelm/data/netcdf_positions.h>

#include <adelm/data/data_axis.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace adelm {
namespace {

/// Records of a coordinate that are compared, to see whether the grid moves.
constexpr std::size_t most_records_probed = 16;

/// Along x or y, if the variable is a position in a plane.
Direction planar_direction(const NetcdfVariable &candidate, const NetcdfVariable &variable) {
  const std::string name = lower_case(candidate.name), standard = candidate.text("standard_name");
  if (standard.starts_with("grid_l") || candidate.name == candidate.dimensions[0].name)
    return unknown_direction;
  if (standard == "projection_x_coordinate" || name.ends_with("node_x") ||
      is_among(name, " x x_rho x_u x_v x_psi xc xg xu xv xz easting "))
    return along_x;
  if (standard == "projection_y_coordinate" || name.ends_with("node_y") ||
      is_among(name, " y y_rho y_u y_v y_psi yc yg yu yv yz northing "))
    return along_y;
  return lists_as_coordinate(variable, candidate) ? direction_of(candidate) : unknown_direction;
}

/// Whether two names differ as those of an x and its y do.
bool are_partners(const std::string &x_name, const std::string &y_name) {
  constexpr std::pair<std::string_view, std::string_view> changes[] = {
      {"longitude", "latitude"}, {"long", "lat"},   {"lon", "lat"},
      {"glam", "gphi"},          {"east", "north"}, {"x", "y"}};
  const std::string x = lower_case(x_name), y = lower_case(y_name);
  for (const auto &[from, to] : changes)
    for (std::size_t at = x.find(from); at != x.npos; at = x.find(from, at + 1))
      if (std::string(x).replace(at, from.size(), to) == y)
        return true;
  return false;
}

Direction index_direction(const NetcdfFile &file, const NetcdfDimension &dimension) {
  const std::string name = lower_case(dimension.name);
  const std::string word = name.substr(0, name.find('_'));
  if (is_among(word, " i ni xi nlon west m mc "))
    return along_x;
  if (is_among(word, " j nj eta nlat south n nc "))
    return along_y;
  const NetcdfVariable *const namesake = file.find(dimension.name);
  return namesake != nullptr && namesake->dimensions.size() == 1 ? direction_of(*namesake)
                                                                 : direction_of_name(name);
}

std::vector<double> probes_of(const NetcdfPositions &positions, const std::size_t record) {
  const std::vector<NetcdfDimension> &all = positions.x->dimensions;
  std::vector<double> probes;
  for (int node = 0; node < (positions.dimensions.size() == 1 ? 3 : 9); ++node) {
    std::vector<std::size_t> first;
    for (const NetcdfDimension &its : all) {
      const int third = its == positions.dimensions[0] ? node % 3 : node / 3;
      first.push_back(std::ranges::count(positions.dimensions, its) > 0
                          ? third * (its.length - 1) / 2
                          : record * (its.length - 1) / (most_records_probed - 1));
    }
    for (const NetcdfVariable *variable : {positions.x, positions.y})
      probes.push_back(variable->read(first, std::vector<std::size_t>(all.size(), 1), false)[0]);
  }
  return probes;
}

} // namespace

std::vector<double> NetcdfPositions::probes() const {
  std::vector<double> first = probes_of(*this, 0);
  const bool has_records = std::ranges::any_of(x->dimensions, [&](const NetcdfDimension &its) {
    return its.length > 1 && std::ranges::count(dimensions, its) == 0;
  });
  for (std::size_t record = 1; has_records && record < most_records_probed; ++record)
    if (!are_alike(first, probes_of(*this, record)))
      x->fail("changes with time: the grid moves, as a moving nest does. Regrid the data to a "
              "fixed grid first");
  return first;
}

std::array<std::vector<double>, 2> NetcdfPositions::read() const {
  std::array<std::vector<double>, 2> result;
  for (int d = 0; d < 2; ++d) {
    const NetcdfVariable &variable = d == 0 ? *x : *y;
    const double factor = coordinate_factor(variable, in_degrees);
    const double largest = !in_degrees ? 1e40 : d == 0 ? 1e4 : 90.001;
    result[d] = read_plane(variable, dimensions);
    for (double &value : result[d])
      value = std::abs(factor * value) <= largest ? factor * value : NAN;
    if (std::ranges::all_of(result[d], [](const double value) { return std::isnan(value); }))
      variable.fail(in_degrees ? "holds no valid position in degrees" : "holds no valid position");
  }
  return result;
}

std::vector<NetcdfPositions> find_positions(const NetcdfFile &file,
                                            const NetcdfVariable &variable) {
  std::array<std::vector<NetcdfPositions>, 2> halves;
  for (const NetcdfVariable &candidate : file.variables) {
    std::vector<NetcdfDimension> dimensions;
    std::ranges::copy_if(candidate.dimensions, std::back_inserter(dimensions), [](const auto &its) {
      return its.length > 1 && direction_of_name(its.name) != in_time;
    });
    if (dimensions.empty() || dimensions.size() > 2 || candidate.size() == 0 ||
        (dimensions.size() == 2 && dimensions[0] == dimensions[1]))
      continue;
    if (dimensions.size() == 2)
      dimensions = as_grid_directions(file, dimensions[0], dimensions[1]);
    const Direction geographic = geographic_direction(candidate);
    const Direction direction =
        geographic != unknown_direction ? geographic : planar_direction(candidate, variable);
    if (direction <= along_y)
      halves[direction].push_back({&candidate, &candidate, geographic <= along_y, dimensions});
  }

  std::vector<NetcdfPositions> pairs;
  for (NetcdfPositions &pair : halves[along_x]) {
    int best_rank = 0;
    for (const NetcdfPositions &other : halves[along_y])
      if (other.y->dimensions == pair.x->dimensions && other.in_degrees == pair.in_degrees)
        if (const int rank = are_partners(pair.x->name, other.y->name) ? 3
                             : lists_as_coordinate(variable, *other.y) ? 2
                                                                       : 1;
            rank > best_rank) {
          best_rank = rank;
          pair.y = other.y;
        }
    if (best_rank > 0)
      pairs.push_back(pair);
  }
  return pairs;
}

bool may_be_in_degrees(const Region &region) {
  return !(region.lower[0] < -720 || region.upper[0] > 720 || region.lower[1] < -90 ||
           region.upper[1] > 90);
}

void keep_one_kind(std::vector<NetcdfPositions> &candidates, const Region &region) {
  const auto in_degrees = std::ranges::find(candidates, true, &NetcdfPositions::in_degrees);
  if (in_degrees == candidates.end() ||
      std::ranges::all_of(candidates, &NetcdfPositions::in_degrees))
    return;
  const bool keeps_degrees =
      may_be_in_degrees(region) &&
      std::ranges::any_of(in_degrees->probes(), [](const double x) { return std::abs(x) > 0; });
  std::erase_if(candidates, [&](const auto &its) { return its.in_degrees != keeps_degrees; });
}

std::vector<NetcdfDimension> as_grid_directions(const NetcdfFile &file, const NetcdfDimension &slow,
                                                const NetcdfDimension &fast) {
  if (index_direction(file, slow) == along_x && index_direction(file, fast) == along_y)
    return {slow, fast};
  return {fast, slow};
}

std::vector<double> read_plane(const NetcdfVariable &variable,
                               const std::vector<NetcdfDimension> &dimensions,
                               const std::size_t level) {
  std::vector<std::size_t> first, count;
  std::vector<NetcdfDimension> met;
  double size = 1;
  for (const NetcdfDimension &its : variable.dimensions) {
    const bool is_read =
        std::ranges::count(dimensions, its) > 0 && std::ranges::count(met, its) == 0;
    if (is_read)
      met.push_back(its);
    const bool is_level = !is_read && direction_of_name(its.name) == along_z && level < its.length;
    first.push_back(is_level ? level : 0);
    size *= static_cast<double>(count.emplace_back(is_read ? its.length : 1));
  }
  if (met.size() != dimensions.size())
    variable.fail("lacks a dimension of its grid");
  if (size > position_limit)
    variable.fail(fmt::format("has {:.0f} values; the limit for a curved grid or a mesh is {}",
                              size, position_limit));
  std::vector<double> values = variable.read(first, count, false);
  if (met.size() < 2 || met[1] == dimensions[0])
    return values;
  std::vector<double> transposed(values.size());
  for (std::size_t i = 0; i < met[0].length; ++i)
    for (std::size_t j = 0; j < met[1].length; ++j)
      transposed[j * met[0].length + i] = values[i * met[1].length + j];
  return transposed;
}

} // namespace adelm
