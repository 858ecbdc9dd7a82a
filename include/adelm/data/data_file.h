#pragma once

#include <adelm/data/calendar.h>
#include <adelm/evaluation/field_context.h>

#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

/// One number each for x, y, z and the record.
using GridIndex = std::array<std::size_t, 4>;

/// Values in any order of directions. NaN stands for a missing one.
struct DataBlock {
  std::vector<double> values;
  GridIndex strides = {};
};

struct RecordTimes {
  /// In the file's order; empty if it gives no time.
  std::vector<double> seconds;
  /// The date from which they count, if any.
  std::optional<Instant> epoch;
  Calendar calendar = Calendar::standard;
  /// How far the file's number format may have moved them.
  double rounding = 0;
};

struct DataGrid {
  /// In the file's order. The field is constant along an axis with one node, as are those that the
  /// problem lacks.
  std::array<std::vector<double>, 3> axes = {{{0}, {0}, {0}}};
  bool geographic = false;
  int n_components = 0;
  /// Time is not the slowest dimension, so reading one record passes over all the others.
  bool mixes_records = false;
  /// Where the axes only number the nodes: some positions, which tell one grid from another.
  std::vector<double> probes = {};
};

/// What the log says of one component.
struct DataVariable {
  std::string name;
  std::string units = {};
  /// That has been applied to the file's numbers.
  double factor = 1;
};

/// One open file of gridded data, seen in the problem's dimension and units. Throws InputError.
class DataFile {
public:
  virtual ~DataFile() = default;

  virtual RecordTimes times() const = 0;
  virtual DataBlock read(int component, const GridIndex &first, const GridIndex &count) const = 0;

  DataGrid grid;
  std::size_t n_records = 1;
  /// One for each component.
  std::vector<DataVariable> variables;
};

std::unique_ptr<DataFile> open_ascii_data(const std::string &path, const DataFiles &request,
                                          const FieldContext &context);

/// Adds the field's name and a complaint to the log's warnings, unless they are there.
inline void warn_once(const FieldContext &context, const std::string &complaint) {
  const std::string line = context.name + ": " + complaint;
  if (std::ranges::count(context.log->warnings, line) == 0)
    context.log->warnings.push_back(line);
}

} // namespace adelm
