#pragma once

#include <support/input_files.h>

#include <adelm/data/data_field.h>

#include <netcdf.h>

#include <cmath>
#include <map>
#include <random>
#include <variant>

using Numbers = std::vector<double>;
using Formula = std::function<double(const adelm::Point &, double time)>;

/// Multilinear, so that interpolation reproduces it, and without symmetry.
inline double multilinear(const adelm::Point &x, const double t) {
  return (1 + 2 * x[0]) * (3 - x[1]) * (2 + x[2]) * (5 + t) + x[0] - 7 * t;
}

/// Writes a NetCDF file, which is complete when this goes out of scope.
class NetcdfWriter {
public:
  struct Typed {
    nc_type type;
    Numbers values;
  };
  using Attributes = std::map<std::string, std::variant<std::string, Typed>>;
  /// From the coordinates along the variable's dimensions, by their names; zero for other names.
  using Values = std::function<double(std::map<std::string, double> &)>;

  explicit NetcdfWriter(const std::string &path, const int format = 0) {
    check(nc_create(path.c_str(), NC_CLOBBER | format, &file));
  }
  NetcdfWriter(const NetcdfWriter &) = delete;
  ~NetcdfWriter() { nc_close(file); }

  NetcdfWriter &dimension(const std::string &name, const Numbers &nodes,
                          const bool unlimited = false) {
    int id = 0;
    check(nc_def_dim(file, name.c_str(), unlimited ? NC_UNLIMITED : nodes.size(), &id));
    axes[name] = nodes;
    return *this;
  }

  NetcdfWriter &axis(const std::string &name, const Numbers &nodes,
                     const Attributes &attributes = {}, const nc_type type = NC_DOUBLE) {
    dimension(name, nodes);
    return variable(
        name, {name}, [&](auto &at) { return at[name]; }, attributes, type);
  }

  NetcdfWriter &variable(const std::string &name, const std::vector<std::string> &dimensions,
                         const Values &formula, const Attributes &attributes = {},
                         const nc_type type = NC_DOUBLE) {
    std::vector<int> ids;
    std::vector<std::size_t> counts;
    std::size_t size = 1;
    for (const std::string &dimension : dimensions) {
      check(nc_inq_dimid(file, dimension.c_str(), &ids.emplace_back()));
      size *= counts.emplace_back(axes[dimension].size());
    }
    int id = 0;
    check(nc_def_var(file, name.c_str(), type, static_cast<int>(ids.size()), ids.data(), &id));
    for (const auto &[key, value] : attributes)
      if (const auto *text = std::get_if<std::string>(&value))
        check(nc_put_att_text(file, id, key.c_str(), text->size(), text->data()));
      else {
        const auto &[its_type, numbers] = std::get<Typed>(value);
        check(nc_put_att_double(file, id, key.c_str(), its_type, numbers.size(), numbers.data()));
      }
    check(nc_enddef(file));

    Numbers values(size);
    std::map<std::string, double> at;
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t d = counts.size(), rest = i; d-- > 0; rest /= counts[d])
        at[dimensions[d]] = axes[dimensions[d]][rest % counts[d]];
      values[i] = formula(at);
    }
    const std::vector<std::size_t> first(counts.size());
    check(nc_put_vara_double(file, id, first.data(), counts.data(), values.data()));
    check(nc_redef(file));
    return *this;
  }

  /// A row of characters, all of one length, for each node of the dimension.
  NetcdfWriter &texts(const std::string &name, const std::string &along,
                      const std::vector<std::string> &rows) {
    std::array<int, 2> ids = {};
    int id = 0;
    check(nc_inq_dimid(file, along.c_str(), &ids[0]));
    check(nc_def_dim(file, "DateStrLen", rows[0].size(), &ids[1]));
    check(nc_def_var(file, name.c_str(), NC_CHAR, 2, ids.data(), &id));
    check(nc_enddef(file));
    std::string all;
    for (const std::string &row : rows)
      all += row;
    check(nc_put_var_text(file, id, all.data()));
    check(nc_redef(file));
    return *this;
  }

private:
  static void check(const int status) {
    if (status != NC_NOERR)
      throw std::runtime_error(nc_strerror(status));
  }

  int file = 0;
  std::map<std::string, Numbers> axes;
};

using Typed = NetcdfWriter::Typed;
using Attributes = NetcdfWriter::Attributes;

inline NetcdfWriter::Values constant(const double value) {
  return [=](auto &) { return value; };
}

/// n numbers from `first` on, a step apart.
inline Numbers counting(const int n, const double first = 0, const double step = 1) {
  Numbers numbers(n);
  for (int i = 0; i < n; ++i)
    numbers[i] = first + i * step;
  return numbers;
}

inline testing::AssertionResult says(const std::vector<std::string> &lines,
                                     const std::string &words) {
  for (const std::string &line : lines)
    if (line.find(words) != line.npos)
      return testing::AssertionSuccess();
  return testing::AssertionFailure() << "no '" << words << "' in " << testing::PrintToString(lines);
}

inline double multilinear_at(std::map<std::string, double> &at) {
  return multilinear({at["x"], at["y"], at["z"]}, at["time"]);
}

/// Starts with a scalar on the unit square, from t = 0 to 1.
class WithDataFiles : public WithFiles {
protected:
  WithDataFiles() {
    context.name = "Field";
    context.region = {{0, 0, 0}, {1, 1, 0}, {0, 1}};
  }

  void use_dimension(const int dimension) {
    context.dimension = dimension;
    for (int d = 0; d < 3; ++d)
      context.region.upper[d] = d < dimension;
  }

  void use_velocity() {
    context.role = adelm::Role::velocity;
    context.n_components = {context.dimension};
  }

  void open(const std::string &name, const std::vector<std::string> &variables = {},
            const int level = 0) {
    field.reset();
    field = adelm::read_data_field({{path(name)}, variables, level}, context);
  }

  testing::AssertionResult refuses(const std::string &name, const std::string &words,
                                   const std::vector<std::string> &variables = {},
                                   const int level = 0) {
    return is_refused([&] { open(name, variables, level); }, words);
  }

  double value(const adelm::Point &x, const double time = 0, const int component = 0) const {
    std::array<double, 9> results = {};
    std::array<double *, 9> pointers = {};
    for (int c = 0; c < 9; ++c)
      pointers[c] = &results[c];
    field->evaluate({1, {&x[0], &x[1], &x[2]}, time}, pointers.data());
    return results[component];
  }

  std::pair<adelm::Point, double> random_point(const adelm::Region &region) {
    std::uniform_real_distribution<double> fraction;
    adelm::Point x;
    for (int d = 0; d < 3; ++d)
      x[d] = std::lerp(region.lower[d], region.upper[d], fraction(random));
    return {x, std::lerp(region.time.lower, region.time.upper, fraction(random))};
  }

  /// The largest at random points of the region; NaN if any is.
  double error(const Formula &exact, const int component = 0) {
    double largest = 0;
    for (int i = 0; i < 300; ++i) {
      const auto [x, time] = random_point(context.region);
      const double difference = std::abs(value(x, time, component) - exact(x, time));
      largest = std::isnan(difference) ? difference : std::max(largest, difference);
    }
    return largest;
  }

  adelm::FieldContext context;
  std::shared_ptr<adelm::Evaluator> field;
  std::mt19937 random{7};
};
