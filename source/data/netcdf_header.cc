#include <adelm/data/netcdf_header.h>

#include <adelm/errors.h>

#include <fmt/format.h>
#include <netcdf.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <vector>

namespace adelm {
namespace {

std::string first_bytes(std::istream &stream) {
  std::string bytes(4, '\0');
  stream.read(bytes.data(), 4);
  return bytes;
}

bool is_classic(const std::string &magic) {
  return magic.starts_with("CDF") && (magic[3] == 1 || magic[3] == 2 || magic[3] == 5);
}

double padded(const double size) {
  return 4 * std::ceil(size / 4);
}

/// Walks through the header of a CDF-1, CDF-2 or CDF-5 file. Sizes are doubles, which are exact for
/// any real file and do not wrap round for a damaged one.
class ClassicHeader {
public:
  ClassicHeader(const std::string &path, std::istream &stream, const int version)
      : path(path), stream(stream), version(version),
        file_size(static_cast<double>(std::filesystem::file_size(path))) {}

  void check() {
    const double n_records = count();
    for (std::size_t n = list_length(); n > 0; --n) {
      skip_name();
      lengths.push_back(count());
      require(lengths.back() < 0x1p53);
    }
    skip_attributes();

    double end = 0, first_record_end = 0;
    std::vector<double> record_sizes;
    for (std::size_t n = list_length(); n > 0; --n) {
      const auto [begin, size, has_records] = variable();
      double &its_end = has_records ? first_record_end : end;
      its_end = std::max(its_end, begin + size);
      if (has_records)
        record_sizes.push_back(size);
    }
    double stride = 0;
    for (const double size : record_sizes)
      stride += record_sizes.size() == 1 ? size : padded(size);
    if (n_records > 0)
      end = std::max(end, first_record_end + (n_records - 1) * stride);
    if (end > file_size)
      throw InputError(fmt::format("'{}' is truncated: it has {} bytes, but its header announces "
                                   "{}.",
                                   path, file_size, end));
  }

private:
  struct Extent {
    double begin, size;
    bool has_records;
  };

  void require(const bool condition) const {
    if (!condition)
      throw InputError(fmt::format("The NetCDF file '{}' is truncated or damaged.", path));
  }

  double number(const int n_bytes) {
    double value = 0;
    for (int i = 0; i < n_bytes; ++i)
      value = 256 * value + stream.get();
    require(stream.good());
    return value;
  }

  double count() { return number(version == 5 ? 8 : 4); }

  std::size_t count_up_to(const double limit) {
    const double n = count();
    require(n <= limit);
    return static_cast<std::size_t>(n);
  }

  std::size_t list_length() {
    number(4);
    return count_up_to(file_size);
  }

  void skip(const double n_bytes) {
    require(n_bytes <= file_size);
    stream.ignore(static_cast<std::streamsize>(padded(n_bytes)));
    require(stream.good());
  }

  void skip_name() { skip(static_cast<double>(count_up_to(NC_MAX_NAME))); }

  double type_size() {
    constexpr int sizes[] = {1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    const double type = number(4);
    require(type >= NC_BYTE && type <= (version == 5 ? NC_UINT64 : NC_DOUBLE));
    return sizes[static_cast<int>(type) - NC_BYTE];
  }

  void skip_attributes() {
    for (std::size_t n = list_length(); n > 0; --n) {
      skip_name();
      const double size = type_size();
      skip(size * count());
    }
  }

  Extent variable() {
    skip_name();
    Extent extent = {0, 1, false};
    for (std::size_t n = count_up_to(NC_MAX_VAR_DIMS); n > 0; --n) {
      const double length = lengths[count_up_to(static_cast<double>(lengths.size()) - 1)];
      extent.has_records |= length == 0;
      extent.size *= std::max(length, 1.0);
    }
    skip_attributes();
    extent.size *= type_size();
    count();
    extent.begin = number(version == 1 ? 4 : 8);
    require(extent.begin + extent.size < 0x1p53);
    return extent;
  }

  const std::string &path;
  std::istream &stream;
  int version;
  double file_size;
  /// Of the dimensions; zero for that of the records.
  std::vector<double> lengths;
};

} // namespace

void require_complete_netcdf(const std::string &path) {
  std::ifstream stream(path, std::ios::binary);
  if (const std::string magic = first_bytes(stream); is_classic(magic))
    ClassicHeader(path, stream, magic[3]).check();
}

} // namespace adelm
