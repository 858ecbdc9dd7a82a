#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace adelm {

struct NetcdfDimension {
  std::string name;
  std::size_t length = 0;

  bool operator==(const NetcdfDimension &) const = default;
};

/// A variable in an open file. Throws InputError.
class NetcdfVariable {
public:
  NetcdfVariable(std::string path, int file, int id);

  /// The attribute without outer blanks; empty if there is none.
  std::string text(const char *attribute) const;
  /// Empty if there is no such attribute.
  std::vector<double> numbers(const char *attribute) const;
  bool has(const char *attribute) const;

  /// The number of its values.
  double size() const;
  bool is_text() const;
  /// All the strings, or rows of characters, of a variable that is text.
  std::vector<std::string> read_texts() const;

  /// A box of values with their packing undone, and NaN for those that are missing or invalid.
  std::vector<double> read(const std::vector<std::size_t> &first,
                           const std::vector<std::size_t> &count,
                           bool apply_valid_range = true) const;
  /// All of a coordinate. Its valid range is ignored, as tools that join files leave it stale.
  std::vector<double> read_all() const;

  /// The relative rounding error of the stored numbers.
  double precision() const;

  /// Keeps the chunks of a box unpacked, if they also hold the next values along a dimension.
  void cache_chunks(const std::vector<std::size_t> &count, std::size_t dimension) const;

  /// "The variable … of …"
  std::string title() const;

  /// Throws InputError: "<title> <complaint>."
  [[noreturn]] void fail(const std::string &complaint) const;

  std::string name;
  std::vector<NetcdfDimension> dimensions;
  bool is_in_grid_file = false;

private:
  void check(int status) const;
  bool is_unsigned() const;
  bool is_real(const char *attribute) const;

  std::string path;
  int file;
  int id;
  int type = 0;
  mutable std::size_t cache_size = 0;
};

/// A local NetCDF file, open for reading. Throws InputError.
class NetcdfFile {
public:
  /// A grid file adds the variables that the file lacks.
  explicit NetcdfFile(const std::string &path, const std::string &grid_path = {});
  NetcdfFile(const NetcdfFile &) = delete;
  NetcdfFile &operator=(const NetcdfFile &) = delete;
  ~NetcdfFile();

  /// Null if there is none of this name.
  const NetcdfVariable *find(const std::string &name) const;

  const std::string path;
  /// Those of the root group.
  std::vector<NetcdfVariable> variables;

private:
  void add_grid_file(const std::string &grid_path);

  int id = -1;
  std::unique_ptr<NetcdfFile> grid_file;
};

} // namespace adelm
