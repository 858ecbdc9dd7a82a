// Any bytes are refused with InputError, or give finite points, times and axes, and no infinite
// value.

#include <adelm/data/data_file.h>
#include <adelm/data/sample_points.h>
#include <adelm/errors.h>

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>

using namespace adelm;

namespace {

template <typename Numbers>
void require_finite(const Numbers &numbers) {
  if (!std::ranges::all_of(numbers, [](const double x) { return std::isfinite(x); }))
    std::abort();
}

void read_as_points(const std::string &path, const int dimension) {
  std::vector<std::string> warnings;
  for (const Point &point : read_sample_points(path, dimension, warnings))
    require_finite(point);
}

void read_as_data(const DataFiles &request, const int dimension, const Role role) {
  FieldContext context;
  context.dimension = dimension;
  context.role = role;
  context.region = {{0, 0, -1}, {1, 1, 0}, {0, 1}};
  const auto file = open_ascii_data(request.paths[0], request, context);
  GridIndex count = {0, 0, 0, file->n_records};
  for (int d = 0; d < 3; ++d) {
    require_finite(file->grid.axes[d]);
    count[d] = file->grid.axes[d].size();
  }
  for (int c = 0; c < file->grid.n_components; ++c)
    for (const double value : file->read(c, {}, count).values)
      if (std::isinf(value))
        std::abort();
  const std::vector<double> seconds = file->times().seconds;
  require_finite(seconds);
  if (std::max<std::size_t>(seconds.size(), 1) != file->n_records)
    std::abort();
}

} // namespace

/// The last byte chooses how the others are read.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size) {
  static const int file = memfd_create("table", 0);
  if (size == 0)
    return 0;
  if (ftruncate(file, 0) != 0 || pwrite(file, data, size - 1, 0) < 0)
    std::abort();
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  const DataFiles listing = {.paths = {path}, .variables = {"3", "3"}, .time_units = "hours"};
  const int use = data[size - 1] % 12, dimension = 1 + use % 3;
  try {
    if (use < 3)
      read_as_points(path, dimension);
    else
      read_as_data(use < 9 ? DataFiles{{path}} : listing, dimension,
                   use < 6 ? Role::velocity : Role::other);
  } catch (const InputError &) {
  }
  return 0;
}
