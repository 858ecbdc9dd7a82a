#include <adelm/data/netcdf_file.h>

#include <adelm/data/file_format.h>
#include <adelm/data/netcdf_header.h>
#include <adelm/errors.h>
#include <adelm/input/cells.h>

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <filesystem>

namespace adelm {
namespace {

constexpr std::size_t axis_limit = 100'000'000;
constexpr double text_limit = 1e8;
/// Finding what they mean takes time in proportion to the square of their number.
constexpr int variable_limit = 8192;
constexpr std::size_t cache_limit = std::size_t(128) << 20;

void check_status(const int status, const std::string &path) {
  if (status == NC_ENOTNC)
    throw InputError(fmt::format("'{}' is not a NetCDF file.", path));
  if (status != NC_NOERR)
    throw InputError(fmt::format("Cannot read '{}', which may be truncated or damaged ({}).", path,
                                 nc_strerror(status)));
}

/// What the library writes where a program wrote nothing. Bytes use all their values.
std::vector<double> default_fill(const nc_type type) {
  constexpr std::pair<nc_type, double> fills[] = {{NC_SHORT, NC_FILL_SHORT},
                                                  {NC_USHORT, NC_FILL_USHORT},
                                                  {NC_INT, NC_FILL_INT},
                                                  {NC_UINT, NC_FILL_UINT},
                                                  {NC_INT64, double(NC_FILL_INT64)},
                                                  {NC_UINT64, double(NC_FILL_UINT64)},
                                                  {NC_FLOAT, NC_FILL_FLOAT},
                                                  {NC_DOUBLE, NC_FILL_DOUBLE}};
  for (const auto &[known, fill] : fills)
    if (known == type)
      return {fill};
  return {};
}

/// What a negative number lacks of the unsigned one with the same bits.
double unsigned_shift(const nc_type type) {
  return type == NC_BYTE    ? 0x1p8
         : type == NC_SHORT ? 0x1p16
         : type == NC_INT   ? 0x1p32
         : type == NC_INT64 ? 0x1p64
                            : 0;
}

} // namespace

NetcdfVariable::NetcdfVariable(std::string file_path, const int file, const int id)
    : path(std::move(file_path)), file(file), id(id) {
  char buffer[NC_MAX_NAME + 1] = {};
  int n_dimensions = 0;
  check(nc_inq_var(file, id, buffer, &type, &n_dimensions, nullptr, nullptr));
  name = buffer;
  std::vector<int> ids(n_dimensions);
  check(nc_inq_vardimid(file, id, ids.data()));
  for (const int dimension : ids) {
    std::size_t length = 0;
    check(nc_inq_dim(file, dimension, buffer, &length));
    dimensions.push_back({buffer, length});
  }
}

void NetcdfVariable::check(const int status) const {
  if (status == NC_ECHAR || status == NC_EBADTYPE)
    fail("does not hold numbers");
  check_status(status, path);
}

std::string NetcdfVariable::title() const {
  return fmt::format("The variable '{}' of '{}'", name, path);
}

void NetcdfVariable::fail(const std::string &complaint) const {
  throw InputError(fmt::format("{} {}.", title(), complaint));
}

std::string NetcdfVariable::text(const char *attribute) const {
  nc_type its_type = NC_NAT;
  std::size_t length = 0;
  std::string value;
  if (nc_inq_att(file, id, attribute, &its_type, &length) != NC_NOERR)
    return value;
  if (its_type == NC_CHAR) {
    value.resize(length);
    check(nc_get_att_text(file, id, attribute, value.data()));
  } else if (its_type == NC_STRING) {
    std::vector<char *> parts(length);
    check(nc_get_att_string(file, id, attribute, parts.data()));
    for (const char *part : parts)
      value.append(part != nullptr ? part : "") += ' ';
    nc_free_string(length, parts.data());
  }
  return std::string(trimmed(value.c_str()));
}

std::vector<double> NetcdfVariable::numbers(const char *attribute) const {
  nc_type its_type = NC_NAT;
  std::size_t length = 0;
  if (nc_inq_att(file, id, attribute, &its_type, &length) != NC_NOERR)
    return {};
  if (its_type != NC_CHAR && its_type != NC_STRING) {
    std::vector<double> values(length);
    check(nc_get_att_double(file, id, attribute, values.data()));
    return values;
  }
  const std::string words = text(attribute);
  std::vector<std::string_view> cells;
  split_cells(words, words.find(", ") == words.npos ? ' ' : ',', cells);
  std::vector<double> values;
  for (std::string_view cell : cells) {
    cell.remove_suffix(cell.ends_with('f') && !cell.ends_with("nf"));
    const std::optional<double> value = parse_number(cell);
    if (!value)
      fail(fmt::format("has the {} '{}', which is not a number", attribute, words));
    values.push_back(*value);
  }
  return values;
}

bool NetcdfVariable::has(const char *attribute) const {
  return nc_inq_attid(file, id, attribute, nullptr) == NC_NOERR;
}

double NetcdfVariable::size() const {
  double n = 1;
  for (const NetcdfDimension &dimension : dimensions)
    n *= static_cast<double>(dimension.length);
  return n;
}

bool NetcdfVariable::is_text() const {
  return type == NC_CHAR || type == NC_STRING;
}

std::vector<std::string> NetcdfVariable::read_texts() const {
  const double limit = type == NC_STRING ? text_limit / 32 : text_limit;
  if (size() > limit)
    fail(fmt::format("has {:.0f} values; the limit for text is {:.0f}", size(), limit));
  const auto n = static_cast<std::size_t>(size());
  std::vector<std::string> texts;
  if (type == NC_STRING) {
    std::vector<char *> parts(n);
    check(nc_get_var_string(file, id, parts.data()));
    for (const char *part : parts)
      texts.emplace_back(trimmed(part != nullptr ? part : ""));
    nc_free_string(n, parts.data());
  } else if (n > 0 && !dimensions.empty() && dimensions.back().length > 1) {
    std::string all(n, '\0');
    check(nc_get_var_text(file, id, all.data()));
    for (std::size_t at = 0; at < n && all[at] != '\0'; at += dimensions.back().length)
      texts.emplace_back(trimmed(all.substr(at, dimensions.back().length).c_str()));
  }
  return texts;
}

/// Before there were unsigned types, a valid range beyond 127 marked unsigned bytes.
bool NetcdfVariable::is_unsigned() const {
  if (has("_Unsigned") || type != NC_BYTE || is_real("valid_range") || is_real("valid_max"))
    return lower_case(text("_Unsigned")) == "true";
  const std::vector<double> range = numbers("valid_range"), largest = numbers("valid_max");
  return (range.size() == 2 && range[0] >= 0 && range[1] > 127) ||
         (!largest.empty() && largest[0] > 127);
}

bool NetcdfVariable::is_real(const char *attribute) const {
  nc_type its_type = NC_NAT;
  nc_inq_atttype(file, id, attribute, &its_type);
  return its_type == NC_FLOAT || its_type == NC_DOUBLE;
}

std::vector<double> NetcdfVariable::read(const std::vector<std::size_t> &first,
                                         const std::vector<std::size_t> &count,
                                         const bool apply_valid_range) const {
  std::size_t size = 1;
  for (const std::size_t n : count)
    size *= n;
  std::vector<double> values(size);
  check(nc_get_vara_double(file, id, first.data(), count.data(), values.data()));

  const auto number = [&](const char *attribute, const double otherwise) {
    const std::vector<double> given = numbers(attribute);
    return given.empty() ? otherwise : given[0];
  };
  const double scale = number("scale_factor", 1), offset = number("add_offset", 0);
  if (!std::isfinite(scale) || !std::isfinite(offset))
    fail("has a scale_factor or add_offset that is not finite");
  const double shift = is_unsigned() ? unsigned_shift(type) : 0;
  // An attribute may be more precise than the values that it marks.
  const auto as_stored = [&](const double value) -> double {
    return type == NC_FLOAT && std::abs(value) <= FLT_MAX ? static_cast<float>(value)
                                                          : value + (value < 0 ? shift : 0);
  };

  std::vector<double> marks = numbers("_FillValue");
  if (marks.empty() && shift == 0)
    marks = default_fill(type);
  std::ranges::copy(numbers("missing_value"), std::back_inserter(marks));
  std::ranges::transform(marks, marks.begin(), as_stored);

  std::vector<double> valid = numbers("valid_range");
  if (!apply_valid_range)
    valid = {-HUGE_VAL, HUGE_VAL};
  else if (valid.size() != 2)
    valid = {number("valid_min", -HUGE_VAL), number("valid_max", HUGE_VAL)};
  // Real limits on packed integers are meant for the unpacked values.
  const bool limits_unpacked =
      type != NC_FLOAT && type != NC_DOUBLE && (scale != 1 || offset != 0) &&
      (is_real("valid_range") || is_real("valid_min") || is_real("valid_max"));
  const double slack = limits_unpacked ? std::abs(scale) / 2 : 0;
  const double least = limits_unpacked ? valid[0] - slack : as_stored(valid[0]);
  const double largest = limits_unpacked ? valid[1] + slack : as_stored(valid[1]);
  if (least > largest)
    fail("has a valid range that ends before it starts");

  for (double &value : values) {
    const double stored = value + (value < 0 ? shift : 0), unpacked = stored * scale + offset;
    const double limited = limits_unpacked ? unpacked : stored;
    bool is_missing = limited < least || limited > largest || !(std::abs(unpacked) < 1e200);
    for (const double mark : marks)
      is_missing |= stored == mark;
    value = is_missing ? NAN : unpacked;
  }
  return values;
}

std::vector<double> NetcdfVariable::read_all() const {
  const std::size_t length = dimensions.empty() ? 1 : dimensions[0].length;
  if (length > axis_limit)
    fail(fmt::format("has {} values; the limit for an axis is {}", length, axis_limit));
  return read({0}, {length}, false);
}

double NetcdfVariable::precision() const {
  return type == NC_FLOAT ? FLT_EPSILON : DBL_EPSILON;
}

void NetcdfVariable::cache_chunks(const std::vector<std::size_t> &count,
                                  const std::size_t dimension) const {
  int storage = NC_CONTIGUOUS;
  std::vector<std::size_t> chunk(count.size());
  if (nc_inq_var_chunking(file, id, &storage, chunk.data()) != NC_NOERR || storage != NC_CHUNKED ||
      chunk[dimension] <= 1)
    return;
  std::size_t size = 0;
  check(nc_inq_type(file, type, nullptr, &size));
  for (std::size_t d = 0; d < count.size(); ++d) {
    const std::size_t n_in_all = (dimensions[d].length - 1) / chunk[d] + 1;
    const std::size_t n_met = d == dimension ? 1 : (count[d] + 2 * chunk[d] - 2) / chunk[d];
    size = std::min(cache_limit, size * chunk[d] * std::min(n_in_all, n_met));
  }
  // Setting the size empties the cache.
  if (size > cache_size)
    check(nc_set_var_chunk_cache(file, id, cache_size = size, 10007, 0.75));
}

NetcdfFile::NetcdfFile(const std::string &path, const std::string &grid_path) : path(path) {
  require_complete_netcdf(path);
  // The library fetches what looks like a URL. A canonical path, without "//", never does.
  check_status(nc_open(std::filesystem::canonical(path).c_str(), NC_NOWRITE, &id), path);
  try {
    int n_variables = 0;
    check_status(nc_inq_nvars(id, &n_variables), path);
    if (n_variables > variable_limit)
      throw InputError(fmt::format("'{}' has {} variables; the limit is {}.", path, n_variables,
                                   variable_limit));
    for (int v = 0; v < n_variables; ++v)
      variables.emplace_back(path, id, v);
    if (!grid_path.empty())
      add_grid_file(grid_path);
  } catch (...) {
    nc_close(id);
    throw;
  }
}

void NetcdfFile::add_grid_file(const std::string &grid_path) {
  if (!is_netcdf(grid_path))
    throw InputError(fmt::format("The Data grid file '{}' is not a NetCDF file.", grid_path));
  grid_file = std::make_unique<NetcdfFile>(grid_path);
  for (const NetcdfVariable &variable : grid_file->variables)
    if (find(variable.name) == nullptr)
      variables.emplace_back(variable).is_in_grid_file = true;
}

NetcdfFile::~NetcdfFile() {
  nc_close(id);
}

const NetcdfVariable *NetcdfFile::find(const std::string &name) const {
  const auto found = std::ranges::find(variables, name, &NetcdfVariable::name);
  return found == variables.end() ? nullptr : &*found;
}

} // namespace adelm
